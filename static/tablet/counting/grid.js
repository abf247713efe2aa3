// The day grid: the paper form's layout, for transcribing and correcting. A cell is saved on leaving it.

import { missingHours } from "../checks/counts.js";
import { warnings } from "../checks/warnings.js";
import { addDays, dayName, hourName, isDate } from "../data/time.js";
import { edited } from "../data/values.js";
import { moveByKey, TypedCells } from "../ui/cells.js";
import { fill, go, h, href, icon, notice } from "../ui/dom.js";
import { badge } from "../ui/entries.js";
import {
  cellEdit,
  cellOf,
  dayEntries,
  dayTotals,
  groupsOf,
  isUsed,
  passage,
  signature,
  siteChoice,
} from "./design.js";
import { shiftButton, shiftOf } from "./shift.js";

export { moveByKey };

/** @typedef {import("./design.js").Design} Design */
/** @typedef {{field: Field, group: import("./design.js").Group | null, label: string}} Column */
/** @typedef {{hour: number, column: Column, key: string, input: HTMLInputElement}} Cell */

const COUNTS = ["up", "down", "net"];

/** Today, or for another year's season its last day with a count. @param {App} app @param {Design} design */
function usualDate(app, design) {
  const today = app.now().date;
  if (today.startsWith(String(app.setup.year))) return today;
  return (
    app.records
      .list(design.form)
      .map((entry) => entry.values.date)
      .filter(isDate)
      .sort()
      .at(-1) ?? today
  );
}

/** @param {App} app @param {Design} design @param {Record<string, string>} params @returns {View} */
export function gridView(app, design, params) {
  const { form } = design;
  const date = isDate(params.date) ? params.date : usualDate(app, design);
  const { site, element: siteButtons } = siteChoice(app, design, params.site, design.grid, () => ({
    date,
  }));
  const fieldsNamed = (/** @type {string[]} */ names) =>
    names.flatMap((name) => app.field(form, name) ?? []);
  let entries = dayEntries(app, design, site, date);
  const groups = groupsOf(app, design, entries);
  const [counts, others] = [
    fieldsNamed(COUNTS),
    fieldsNamed(["clarity", "missed", "minutes_watched", "comment"]),
  ];
  /** @type {Column[]} */
  const columns = [
    ...groups.flatMap((each) =>
      counts.map((field) => ({ field, group: each, label: `${each.name} ${field.name}` })),
    ),
    ...others.map((field) => ({ field, group: null, label: field.label })),
  ];

  const resume = {
    label: `Cells of the grid for ${dayName(date)}`,
    href: href(design.grid, { site, date }),
  };
  const typed = new TypedCells(app, `grid:${form}:${site}:${date}`, resume);

  /** @param {Cell} cell */
  async function saveCell({ hour, key, column: { field, group } }) {
    if (typed.text(key) === undefined) return;
    await typed.save(key, field, async (value, was) => {
      const entry = app.records.find(form, { site, date, hour });
      if (!entry && (value === null || value === false)) return true;
      const seen = entry && {
        ...entry,
        values: edited(
          entry.values,
          cellEdit(field.name, group, was ?? (group ? null : field.default)),
        ),
      };
      const replacesNet =
        value !== null &&
        ["up", "down"].includes(field.name) &&
        cellOf(entry?.values, "net", group) !== null;
      const edit = {
        ...(!entry && signature(app, design)),
        site,
        date,
        hour,
        ...cellEdit(field.name, group, value),
        ...(replacesNet && cellEdit("net", group, null)),
      };
      return app.save(form, edit, { seen });
    });
    update();
  }

  /** @param {number} hour @param {Column} column @returns {Cell} */
  function makeCell(hour, column) {
    const { field } = column;
    const input = h("input", {
      "aria-label": `${hourName(hour)} ${column.label}`,
      type: field.kind === "yes_no" ? "checkbox" : "text",
      inputmode: Number(field.min) >= 0 ? (field.kind === "real" ? "decimal" : "numeric") : null,
      autocomplete: "off",
      enterkeyhint: "next",
      onfocus: () => input.select(),
      oninput: () => {
        const isBox = input.type === "checkbox";
        typed.type(
          cell.key,
          isBox ? String(input.checked) : input.value,
          cellOf(entries[hour]?.values, field.name, column.group),
        );
        if (isBox) saveCell(cell);
      },
      onblur: () => saveCell(cell),
    });
    const cell = {
      hour,
      column,
      input,
      key: `${hour}:${field.name}:${column.group?.species ?? column.group?.prefix ?? ""}`,
    };
    return cell;
  }

  /** @param {Cell} cell */
  function showCell({ hour, key, input, column: { field, group } }) {
    const values = entries[hour]?.values;
    const value = field.name === "net" ? passage(values, group) : cellOf(values, field.name, group);
    const text = typed.text(key) ?? String(value ?? "");
    if (field.name === "net") {
      input.readOnly =
        typed.text(key) === undefined &&
        (cellOf(values, "up", group) !== null || cellOf(values, "down", group) !== null);
      input.tabIndex = input.readOnly || value === null ? -1 : 0;
    }
    if (input.type === "checkbox") input.checked = text === "true";
    else if (input.value !== text) {
      input.value = text;
      if (document.activeElement === input) input.select();
    }
    input.setAttribute("aria-invalid", String(typed.faults.has(key)));
  }

  const rows = entries.map((_, hour) => {
    const cells = columns.map((column) => makeCell(hour, column));
    const standing = h("td.standing");
    const element = h(
      "tr",
      h(
        "th",
        { scope: "row" },
        h("a", { href: href(design.tally, { site, date, hour }), tabindex: -1 }, hourName(hour)),
      ),
      cells.map(({ column, input }) => h(`td.${column.field.name}`, input)),
      standing,
    );
    return { cells, standing, element };
  });
  const shifts = design.shiftForm ? [...new Set(rows.map((_, hour) => shiftOf(app, hour)))] : [];
  const shiftCells = shifts.map(() => h("td", { colspan: columns.length + 2 }));
  const bodies = shifts.map((shift, at) =>
    h(
      "tbody",
      h("tr.shift-row", shiftCells[at]),
      rows.filter((_, hour) => shiftOf(app, hour) === shift).map((row) => row.element),
    ),
  );
  const [totals, notices] = [h("div"), h("div.notices")];

  /** The checks on hours that the server has not seen yet, each said once. */
  function dayWarnings() {
    const found = entries.flatMap((entry) =>
      entry?.unsent ? warnings(app, form, entry.values, entry) : [],
    );
    const gaps = missingHours(entries);
    return [
      ...new Map(found.map((each) => [each.textContent, each])).values(),
      gaps.length > 0 && notice("info", `No entry yet for ${gaps.map(hourName).join(", ")}.`),
    ];
  }

  function update() {
    entries = dayEntries(app, design, site, date);
    const now = app.now();
    rows.forEach(({ cells, standing, element }, hour) => {
      const entry = entries[hour];
      cells.forEach(showCell);
      element.classList.toggle("unused", Boolean(entry && !isUsed(app, design, entry.values)));
      element.classList.toggle("now", now.date === date && now.hour === hour);
      fill(
        standing,
        entry &&
          h("a", { href: href("record", { id: entry.id }), tabindex: -1 }, badge(app, entry)),
      );
    });
    shifts.forEach((shift, at) =>
      fill(shiftCells[at], shiftButton(app, String(design.shiftForm), { site, date, shift })),
    );
    fill(totals, dayTotals(app, design, entries));
    const faulty = rows.flatMap((row) => row.cells).filter(({ key }) => typed.faults.has(key));
    fill(
      notices,
      faulty.map(({ hour, column, key }) =>
        notice("bad", `${hourName(hour)} ${column.label}: ${typed.faults.get(key)}`),
      ),
      dayWarnings(),
    );
  }

  const open = (/** @type {string} */ day) =>
    isDate(day) && day !== date && go(design.grid, { site, date: day });
  // A date being typed passes through other dates, so it is opened only when done.
  let typingDate = false;
  const picker = h("input", {
    type: "date",
    value: date,
    "aria-label": "Date",
    onkeydown: (/** @type {KeyboardEvent} */ event) =>
      event.key === "Enter" ? picker.blur() : (typingDate = true),
    onchange: () => typingDate || open(picker.value),
    onblur: () => typingDate && open(picker.value),
  });
  const inputs = rows.map((row) => row.cells.map((cell) => cell.input));
  const element = h(
    "div.grid",
    h(
      "div.grid-top",
      h(
        "div.period",
        h(
          "button",
          {
            "aria-label": "Day before",
            "data-repeats": true,
            onclick: () => open(addDays(date, -1)),
          },
          icon("back"),
        ),
        picker,
        h(
          "button",
          {
            "aria-label": "Day after",
            "data-repeats": true,
            onclick: () => open(addDays(date, 1)),
          },
          icon("next"),
        ),
        h(
          "a.button",
          { href: href(design.tally, { site }), "aria-label": "Tally" },
          icon("timer"),
          h("span.roomy", "Tally"),
        ),
      ),
      siteButtons,
      totals,
    ),
    notices,
    h(
      "div.sheet",
      h(
        "table",
        { onkeydown: (/** @type {KeyboardEvent} */ event) => moveByKey(event, inputs) },
        h("caption.unseen", `${app.setup.forms[form].plural}, ${dayName(date)}`),
        h(
          "thead",
          h(
            "tr",
            h("th", { rowspan: 2, scope: "col" }, "Hour"),
            groups.map((each) =>
              h("th.up", { colspan: counts.length, scope: "colgroup" }, each.name),
            ),
            others.map((field) => h(`th.${field.name}`, { rowspan: 2, scope: "col" }, field.label)),
            h("th", { rowspan: 2, scope: "col" }, "Status"),
          ),
          h(
            "tr",
            groups.map(() =>
              counts.map(({ name }) =>
                h(`th.${name}`, { scope: "col" }, name[0].toUpperCase() + name.slice(1)),
              ),
            ),
          ),
        ),
        shifts.length
          ? bodies
          : h(
              "tbody",
              rows.map((row) => row.element),
            ),
      ),
    ),
    h(
      "p.hint",
      "A cell is saved when you leave it. Enter moves down, Tab moves right. Blank is not zero.",
    ),
  );

  for (const row of rows) row.cells.forEach(saveCell);
  return { element, update };
}

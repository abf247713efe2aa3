// Scale ageing in the lab: one card at a time, by keyboard. A cell is saved on leaving it.

import { byDate, serialKey } from "../checks/serials.js";
import { findingsFor } from "../checks/warnings.js";
import { dayName } from "../data/time.js";
import { moveByKey, TypedCells } from "../ui/cells.js";
import { fill, go, h, href, icon, notice } from "../ui/dom.js";
import { badge, valueText } from "../ui/entries.js";
import { confirmedReplacement } from "../ui/form-keys.js";

/** @param {Entry} entry */
const isRead = ({ values }) => Boolean(values.age || values.age_error);

/** The season's cards by site, species and number, each with its fish by column. @param {App} app */
function cardsOf(app) {
  /** @type {Map<string, Entry[]>} */
  const cards = new Map();
  for (const entry of app.records.list("fish").filter(({ values }) => values.card)) {
    const key = [entry.values.site ?? "", entry.values.species, serialKey(entry.values.card)].join(
      "|",
    );
    cards.set(key, [...(cards.get(key) ?? []), entry]);
  }
  const byNumber = new Intl.Collator("en", { numeric: true }).compare;
  return [...cards]
    .sort(([a], [b]) => byNumber(a, b))
    .map(([key, fish]) => {
      const { site, species, card } = fish[0].values;
      const name = [
        `Card ${card}`,
        site && valueText(app, "fish", "site", site),
        app.speciesName(species),
      ]
        .filter(Boolean)
        .join(" · ");
      return {
        key,
        name,
        fish: fish.sort((a, b) => byDate(a.values, b.values) || a.values.column - b.values.column),
      };
    });
}

/** @param {App} app @param {Record<string, string>} params @returns {View} */
function open(app, params) {
  const cards = cardsOf(app);
  const card =
    cards.find((each) => each.key === params.card) ??
    cards.find((each) => !each.fish.every(isRead)) ??
    cards[0];
  if (!card)
    return {
      element: h(
        "div.page",
        notice(
          "info",
          "No fish has a scale card yet. Cards appear here as sampled fish are entered or synced.",
        ),
      ),
    };
  const [before, after] = [-1, 1].map((step) => cards[cards.indexOf(card) + step]);
  const turnTo = (/** @type {string} */ key) => go("scales", { card: key });
  const resume = { label: `Ages on ${card.name}`, href: href("scales", { card: card.key }) };
  const typed = new TypedCells(app, `scales:${card.key}`, resume);

  const rows = card.fish.map(({ id, values }) => {
    const cells = [
      ["age", "age"],
      ["age_error", "error code"],
    ].map(([name, label]) => {
      const [key, field] = [`${id}:${name}`, /** @type {Field} */ (app.field("fish", name))];
      const stored = () => app.records.get(id)?.values[name];
      const wanted = () =>
        typed.text(key) === undefined ? stored() : typed.read(key, field).value;
      const replaces = () => stored() != null && wanted() !== stored();
      async function save() {
        if (typed.text(key) === undefined) return;
        await typed.save(key, field, async (value, was) => {
          const entry = app.records.get(id);
          const place = `Column ${values.column} ${label}`;
          // Declining drops what was typed.
          if (replaces() && !(await confirmedReplacement(place, stored(), value))) return true;
          return (
            entry &&
            app.save(
              "fish",
              { [name]: value },
              { seen: { ...entry, values: { ...entry.values, [name]: was } } },
            )
          );
        });
        update();
      }
      const input = h("input", {
        "aria-label": `Column ${values.column} ${label}`,
        inputmode: "decimal",
        autocomplete: "off",
        enterkeyhint: "next",
        onfocus: () => input.select(),
        oninput: () => typed.type(key, input.value, stored()),
        onblur: save,
      });
      save();
      return { field, key, input, wanted, replaces, save };
    });
    const [length, remark, standing] = [h("td"), h("td.remark"), h("td.standing")];
    const element = h(
      "tr",
      h("th", { scope: "row" }, values.column ?? "–"),
      cells.map(({ input }) => h("td.reading", input)),
      length,
      h("td.roomy", values.sex && valueText(app, "fish", "sex", values.sex)),
      h("td.roomy", values.date && dayName(values.date)),
      remark,
      standing,
    );
    return { id, cells, length, remark, standing, element };
  });
  const inputs = rows.map((row) => row.cells.map((cell) => cell.input));
  const progress = h("p.hint");

  function update() {
    for (const { id, cells, length, remark, standing } of rows) {
      const entry = /** @type {Entry} */ (app.records.get(id));
      for (const { field, key, input } of cells) {
        const text = typed.text(key) ?? entry.values[field.name] ?? "";
        if (input.value !== text) input.value = text;
        input.setAttribute("aria-invalid", String(typed.faults.has(key)));
      }
      fill(length, entry.values.length);
      fill(
        remark,
        cells.map(({ key }) => typed.faults.has(key) && h("p.error", typed.faults.get(key))),
        app.setup.limits.age_errors[entry.values.age_error],
        findingsFor(app, "fish", entry.values, entry).map(({ message }) => h("p.doubt", message)),
      );
      fill(standing, h("a", { href: href("fish", { id }), tabindex: -1 }, badge(app, entry)));
    }
    const all = app.records.list("fish").filter(({ values }) => values.card);
    fill(progress, `${all.filter(isRead).length} of ${all.length} fish read this season`);
  }

  /** A cell that cannot be read holds the card. @param {string} key */
  function leaveFor(key) {
    if (!rows.some((row) => row.cells.some(({ key, field }) => typed.read(key, field).fault)))
      turnTo(key);
  }

  /** To the next unread fish: down this card, then on the cards after it, then round to the start. @param {number} from */
  function moveOn(from) {
    const unread = rows.filter((row) => row.cells.every((cell) => !cell.wanted()));
    const all = cardsOf(app);
    const here = all.findIndex((each) => each.key === card.key);
    const nextCard = [...all.slice(here + 1), ...all.slice(0, here)].find(
      (each) => !each.fish.every(isRead),
    );
    const below = unread.find((row) => rows.indexOf(row) > from);
    if (!below && nextCard) leaveFor(nextCard.key);
    else (below ?? unread.at(0) ?? rows[from]).cells[0].input.focus();
  }

  /** @param {HTMLInputElement} input */
  async function enter(input) {
    const row = inputs.findIndex((each) => each.includes(input));
    const cell = rows[row].cells[inputs[row].indexOf(input)];
    // It waits only for a question, so that the next fish's keys are not lost.
    if (cell.replaces()) await cell.save();
    input.blur();
    if (typed.read(cell.key, cell.field).fault) input.focus();
    else moveOn(row);
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    const turn = { PageUp: before, PageDown: after }[event.key];
    const entered = event.key === "Enter" && !event.shiftKey;
    if (entered && event.target instanceof HTMLInputElement) enter(event.target);
    else if (turn) leaveFor(turn.key);
    else return moveByKey(event, inputs);
    event.preventDefault();
  }

  const picker = h(
    "select",
    { "aria-label": "Card", onchange: () => turnTo(picker.value) },
    cards.map((each) =>
      h(
        "option",
        { value: each.key, selected: each === card },
        `${each.name}${each.fish.every(isRead) ? " ✓" : ""}`,
      ),
    ),
  );
  const element = h(
    "div.grid.scales",
    h(
      "div.grid-top",
      h(
        "div.period",
        h(
          "button",
          {
            "aria-label": "Card before",
            "data-repeats": true,
            disabled: !before,
            onclick: () => turnTo(before.key),
          },
          icon("back"),
        ),
        picker,
        h(
          "button",
          {
            "aria-label": "Card after",
            "data-repeats": true,
            disabled: !after,
            onclick: () => turnTo(after.key),
          },
          icon("next"),
        ),
      ),
      progress,
    ),
    h(
      "div.sheet",
      h(
        "table",
        { onkeydown },
        h("caption.unseen", card.name),
        h(
          "thead",
          h(
            "tr",
            ["Column", "Age", "Error code", "Length", "Sex", "Date", "Remarks", "Status"].map(
              (name) =>
                h(["Sex", "Date"].includes(name) ? "th.roomy" : "th", { scope: "col" }, name),
            ),
          ),
        ),
        h(
          "tbody",
          rows.map((row) => row.element),
        ),
      ),
    ),
    h(
      "p.hint",
      "Type 13 for age 1.3. Enter moves to the next unread fish. Error codes: ",
      Object.entries(app.setup.limits.age_errors)
        .map(([code, meaning]) => `${code}\u00a0${meaning.toLowerCase()}`)
        .join(", "),
      ".",
    ),
  );
  // After the frame has put the focus on its title.
  queueMicrotask(() =>
    (inputs[card.fish.findIndex((entry) => !isRead(entry))] ?? inputs[0])[0].focus(),
  );
  return { element, update };
}

/** @type {AppScreen} */
export default {
  name: "scales",
  title: "Scale ageing",
  tile: {
    order: 60,
    icon: "M12 3a8 9 0 100 18 8 9 0 000-18zM12 9a4 4.500 0 100 9 4 4.500 0 000-9zM12 14v.010",
    hint: "Ages by card and column",
    form: "fish",
    usual: (app) => app.records.list("fish").some(({ values }) => values.card),
  },
  open,
};

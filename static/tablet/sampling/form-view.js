// A form filled in field by field, beside the list of its records.

import { warnings } from "../checks/warnings.js";
import { blank, edited } from "../data/values.js";
import { confirmed, fill, go, h, href, notice, once, toast } from "../ui/dom.js";
import { badge, confirmedVoid, entryNotices, errorsOf } from "../ui/entries.js";
import { fieldset } from "../ui/fields.js";
import { carried, carry, fieldsNamed } from "./outing.js";

/** @typedef {import("../ui/dom.js").Child} Child */
/** @typedef {(edit: Values | ((values: Values) => Values)) => void} Apply */
/**
 * @typedef {object} FormDesign
 * @property {string} screen
 * @property {string} form
 * @property {string[]} front The fields shown at once.
 * @property {string} rest What the others are called.
 * @property {(app: App, values: Values) => [headline: string, details: unknown[]]} row
 * @property {(app: App) => Values | undefined} [start] The site, date and species to begin with, in place of those carried over.
 * @property {(app: App, values: Values) => Values} [filled] What a new record starts with, given its site, date and species.
 * @property {(app: App, values: Values, apply: Apply) => Child} [aids] Figures and shortcuts, redrawn at each change.
 * @property {(values: Values) => boolean} [unfinished] Whether it stays open once saved.
 * @property {(app: App, id: string, was?: Values) => Promise<unknown>} [saved]
 * @property {(app: App) => Child} [above]
 */

const MOST_ROWS = 60;
const FEWEST_SEARCHED = 6;
const PLACE = ["site", "date", "species"];

/** Numbers under their names. @param {[label: string, figure: string | number | null | undefined][]} pairs */
export const figures = (pairs) =>
  h(
    "dl.figures",
    pairs.map(([label, figure]) => h("div", h("dt", label), h("dd", figure ?? "–"))),
  );

/** @param {App} app @param {FormDesign} design @param {string} sought @param {string} [open] */
function rowsOf(app, design, sought, open) {
  const rows = app.records
    .list(design.form)
    .reverse()
    .sort((a, b) => String(b.values.date).localeCompare(String(a.values.date)))
    .map((entry) => ({ entry, words: design.row(app, entry.values) }))
    .filter(({ words }) =>
      words.flat().join(" ").toLowerCase().includes(sought.trim().toLowerCase()),
    );
  return [
    ...rows
      .slice(0, MOST_ROWS)
      .map(({ entry, words: [headline, details] }) =>
        h(
          "a.row",
          {
            href: href(design.screen, { id: entry.id }),
            "aria-current": entry.id === open || null,
          },
          h("span", h("b", headline), h("span", details.filter(Boolean).join(" · "))),
          badge(app, entry),
        ),
      ),
    !rows.length && h("p.hint", sought ? "None match." : "None yet."),
    rows.length > MOST_ROWS && h("p.hint", `${rows.length - MOST_ROWS} more. Search to find one.`),
  ];
}

/** @param {App} app @param {FormDesign} design @param {Record<string, string>} params @returns {View} */
export function formView(app, design, params) {
  const { screen, form } = design;
  const { fields, label, plural, slot } = app.setup.forms[form];
  const draft = `form:${form}:${params.id ?? "new"}`;
  const kept = app.drafts.get(draft);
  /** @type {Entry | undefined} */
  const seen = kept?.seen ?? app.records.get(params.id);
  const resume = { label, href: href(screen, seen ? { id: seen.id } : { new: 1 }) };
  const start = {
    ...blank(app.setup.forms[form]),
    ...carried(app, form, form),
    ...design.start?.(app),
  };
  let suggested = seen ? {} : (kept?.suggested ?? design.filled?.(app, start) ?? {});
  /** @type {Values} */
  let values = kept?.values ?? seen?.values ?? { ...start, ...suggested };
  const groups = [
    fieldsNamed(app, form, design.front),
    fields.filter((field) => !design.front.includes(field.name)),
  ];
  const holders = groups.map(() => h("div"));
  /** @type {ReturnType<typeof fieldset>[]} */
  let controls = [];

  function draw() {
    controls = groups.map((group) => fieldset(app, group, values));
    controls.forEach((each, at) => holders[at].replaceChildren(each.element));
  }

  function keep() {
    app.drafts.set(draft, { seen, values, suggested, resume });
    update();
  }

  /** @type {Apply} */
  function apply(edit) {
    values = edited(values, typeof edit === "function" ? edit(values) : edit);
    if (!seen) suggested = design.filled?.(app, values) ?? {};
    draw();
    keep();
  }

  function oninput() {
    const before = values;
    values = Object.assign({ ...values }, ...controls.map((each) => each.peek().values));
    if (
      !seen &&
      design.filled &&
      values.date &&
      PLACE.some((name) => values[name] !== before[name])
    ) {
      // What was filled in follows the place, unless it has been typed over.
      const fresh = design.filled(app, values);
      const untouched = Object.entries(fresh).filter(
        ([name, value]) => values[name] === suggested[name] && value?.constructor !== Object,
      );
      suggested = fresh;
      for (const [name, value] of untouched)
        controls.forEach((each) => each.write(name, (values[name] = value)));
    }
    keep();
  }

  async function save() {
    if (Object.keys(controls[1].peek().errors).length) rest.open = true;
    const read = controls.map((each) => each.read());
    if (read.includes(null)) return;
    const edit = Object.assign({}, ...read);
    const id = await app.save(form, edit, { seen, draft });
    if (!id) return;
    if (!seen)
      carry(
        app,
        form,
        Object.fromEntries(
          fields.filter((field) => field.carry).map(({ name }) => [name, edit[name]]),
        ),
      );
    await design.saved?.(app, id, seen?.values);
    toast(`${label} saved on this tablet`);
    go(screen, design.unfinished?.(edit) ? { id } : { new: 1 });
  }

  async function voidRecord() {
    if (!(await confirmedVoid()) || !(await app.save(form, { voided: true }, { seen, draft })))
      return;
    toast("Voided");
    go(screen, { new: 1 });
  }

  async function discard() {
    if (
      app.drafts.get(draft) &&
      !(await confirmed(
        "Discard what is not saved?",
        "What was typed since the last save will be gone.",
        "Discard",
      ))
    )
      return;
    app.drafts.drop(draft);
    go(screen, { new: 1 });
  }

  const [above, heading, aids, notices, rows] = [
    h("div.above"),
    h("h2"),
    h("div.stack"),
    h("div.notices", { "aria-live": "polite" }),
    h("div"),
  ];
  const search = h("input", {
    type: "search",
    "aria-label": "Search",
    placeholder: "Search",
    oninput: update,
  });
  const rest = h("details.card", h("summary", design.rest), holders[1]);

  function update() {
    const entry = app.records.get(seen?.id);
    const begun = Boolean(app.drafts.get(draft));
    const rival =
      slot.length > 0 &&
      app.records.find(form, Object.fromEntries(slot.map((name) => [name, values[name]])));
    fill(above, design.above?.(app));
    fill(
      heading,
      seen
        ? design.row(app, seen.values)[0]
        : `New ${label.replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase())}`,
      " ",
      begun ? h("span.badge.warn", "Not saved") : entry && badge(app, entry),
    );
    fill(aids, design.aids?.(app, values, apply));
    fill(
      notices,
      entryNotices(app, entry, { fixLink: false, flags: false }),
      rival &&
        rival.id !== seen?.id &&
        begun &&
        notice(
          "warn",
          "This one is already entered.",
          h("a.button", { href: href(screen, { id: rival.id }) }, "Open it"),
        ),
      (seen || begun) && warnings(app, form, values, seen, apply),
    );
    search.hidden = !search.value && app.records.list(form).length < FEWEST_SEARCHED;
    fill(rows, rowsOf(app, design, search.value, seen?.id));
  }

  draw();
  for (const each of controls) each.showErrors(errorsOf(seen));
  const element = h(
    "div.page.desk",
    above,
    h(
      "form.stack",
      { oninput, onsubmit: once(save), novalidate: true },
      h("section.card.stack", heading, holders[0], aids),
      rest,
      h(
        "div.foot",
        notices,
        h(
          "div.actions",
          h("button", { onclick: discard }, seen ? "Close" : "Clear"),
          seen && h("button", { onclick: once(voidRecord) }, "Void"),
          h("button.primary", { type: "submit" }, "Save"),
        ),
      ),
    ),
    h("section.card.stack.day-list", h("h2", plural), search, rows),
  );
  return { element, update };
}

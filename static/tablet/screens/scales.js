// Scale ageing in the lab: one card at a time, by keyboard. A cell is saved on leaving it.

import { serialKey } from "../checks/serials.js";
import { findingsFor } from "../checks/warnings.js";
import { moveByKey } from "../counting/grid.js";
import { dayName } from "../data/time.js";
import { fill, go, h, href, icon, notice } from "../ui/dom.js";
import { badge, valueText } from "../ui/entries.js";
import { parse } from "../ui/fields.js";

/** @param {Entry} entry */
const isRead = ({ values }) => Boolean(values.age || values.age_error);

/** The season's cards by site, species and number, each with its fish by column. @param {App} app */
function cardsOf(app) {
  /** @type {Map<string, Entry[]>} */
  const cards = new Map();
  for (const entry of app.records.list("fish").filter(({ values }) => values.card)) {
    const key = [entry.values.site ?? "", entry.values.species, serialKey(entry.values.card)].join("|");
    cards.set(key, [...(cards.get(key) ?? []), entry]);
  }
  const byNumber = new Intl.Collator("en", { numeric: true }).compare;
  return [...cards].sort(([a], [b]) => byNumber(a, b)).map(([key, fish]) => {
    const { site, species, card } = fish[0].values;
    const name = [`Card ${card}`, site && valueText(app, "fish", "site", site), app.speciesName(species)].filter(Boolean).join(" · ");
    return { key, name, fish: fish.sort((a, b) => a.values.date.localeCompare(b.values.date) || a.values.column - b.values.column) };
  });
}

/** @param {App} app @param {Record<string, string>} params @returns {View} */
function open(app, params) {
  const cards = cardsOf(app);
  const card = cards.find((each) => each.key === params.card) ?? cards.find((each) => !each.fish.every(isRead)) ?? cards[0];
  if (!card) return { element: h("div.page", notice("info", "No fish has a scale card yet. Cards appear here as sampled fish are entered or synced.")) };
  const [before, after] = [-1, 1].map((step) => cards[cards.indexOf(card) + step]);
  const turnTo = (/** @type {string} */ key) => go("scales", { card: key });
  const draft = `scales:${card.key}`;
  const resume = { label: `Ages on ${card.name}`, href: href("scales", { card: card.key }) };
  /** @type {Record<string, {text: string, was: unknown}>} Cells typed and not saved, with what they replaced. */
  const typed = { ...app.drafts.get(draft)?.typed };
  const keepDraft = () => (Object.keys(typed).length ? app.drafts.set(draft, { typed, resume }) : app.drafts.drop(draft));
  /** @type {Map<string, string>} */
  const faults = new Map();
  let saves = Promise.resolve();

  /** @param {string} id @param {string} name */
  async function saveCell(id, name) {
    const key = `${id}:${name}`;
    const [entered, entry] = [typed[key], app.records.get(id)];
    if (!entered || !entry) return;
    try {
      const value = parse(/** @type {Field} */ (app.field("fish", name)), entered.text);
      // If the cell changed elsewhere while it was being typed, the server must see both edits.
      if (await app.save("fish", { [name]: value }, { seen: { ...entry, values: { ...entry.values, [name]: entered.was } } })) {
        faults.delete(key);
        if (typed[key] === entered) delete typed[key];
        else if (typed[key]) typed[key].was = value;
        keepDraft();
      } else faults.set(key, "Not saved.");
    } catch (error) {
      faults.set(key, /** @type {Error} */ (error).message);
    }
    update();
  }

  const rows = card.fish.map(({ id, values }) => {
    const cells = [["age", "age"], ["age_error", "error code"]].map(([name, label]) => {
      const key = `${id}:${name}`;
      const store = () => (saves = saves.then(() => saveCell(id, name)));
      const input = h("input", {
        "aria-label": `Column ${values.column} ${label}`, inputmode: "decimal", autocomplete: "off", enterkeyhint: "next",
        onfocus: () => input.select(),
        oninput: () => {
          typed[key] = { text: input.value, was: key in typed ? typed[key].was : app.records.get(id)?.values[name] };
          keepDraft();
        },
        onblur: store,
      });
      if (key in typed) store();
      return { name, key, input };
    });
    const [length, remark, standing] = [h("td"), h("td.remark"), h("td.standing")];
    const element = h("tr", h("th", { scope: "row" }, values.column ?? "–"), cells.map(({ input }) => h("td.reading", input)),
      length, h("td.roomy", values.sex && valueText(app, "fish", "sex", values.sex)), h("td.roomy", dayName(values.date)), remark, standing);
    return { id, cells, length, remark, standing, element };
  });
  const inputs = rows.map((row) => row.cells.map((cell) => cell.input));
  const progress = h("p.hint");

  function update() {
    for (const { id, cells, length, remark, standing } of rows) {
      const entry = /** @type {Entry} */ (app.records.get(id));
      for (const { name, key, input } of cells) {
        const text = typed[key]?.text ?? entry.values[name] ?? "";
        if (input.value !== text) input.value = text;
        input.setAttribute("aria-invalid", String(faults.has(key)));
      }
      fill(length, entry.values.length);
      fill(remark,
        cells.map(({ key }) => faults.has(key) && h("p.error", faults.get(key))),
        app.setup.limits.age_errors[entry.values.age_error],
        findingsFor(app, "fish", entry.values, entry).map(({ message }) => h("p.doubt", message)));
      fill(standing, h("a", { href: href("fish", { id }), tabindex: -1 }, badge(app, entry)));
    }
    const all = app.records.list("fish").filter(({ values }) => values.card);
    fill(progress, `${all.filter(isRead).length} of ${all.length} fish read this season`);
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    const atEnd = event.key === "Enter" && !event.shiftKey && inputs.at(-1)?.includes(/** @type {HTMLInputElement} */ (event.target));
    const turn = event.key === "PageUp" ? before : (event.key === "PageDown" || atEnd) && after;
    moveByKey(event, inputs);
    if (!turn) return;
    event.preventDefault();
    // At once, so that the next card's first keys are not lost. A cell that cannot be read holds the card.
    if (!rows.some((row) => row.cells.some(({ key }) => key in typed && unreadable(key)))) turnTo(turn.key);
  }

  /** @param {string} key */
  function unreadable(key) {
    try {
      parse(/** @type {Field} */ (app.field("fish", key.split(":")[1])), typed[key].text);
      return false;
    } catch {
      return true;
    }
  }

  const picker = h("select", { "aria-label": "Card", onchange: () => turnTo(picker.value) },
    cards.map((each) => h("option", { value: each.key, selected: each === card }, `${each.name}${each.fish.every(isRead) ? " ✓" : ""}`)));
  const element = h("div.grid.scales",
    h("div.grid-top", h("div.period",
      h("button", { "aria-label": "Card before", disabled: !before, onclick: () => turnTo(before.key) }, icon("back")), picker,
      h("button", { "aria-label": "Card after", disabled: !after, onclick: () => turnTo(after.key) }, icon("next"))), progress),
    h("div.sheet", h("table", { onkeydown }, h("caption.unseen", card.name),
      h("thead", h("tr", ["Column", "Age", "Error code", "Length", "Sex", "Date", "Remarks", "Status"].map((name) => h(["Sex", "Date"].includes(name) ? "th.roomy" : "th", { scope: "col" }, name)))),
      h("tbody", rows.map((row) => row.element)))),
    h("p.hint", "Type 13 for age 1.3. Enter moves down, then to the next card. Error codes: ",
      Object.entries(app.setup.limits.age_errors).map(([code, meaning]) => `${code}\u00a0${meaning.toLowerCase()}`).join(", "), "."));
  // After the frame has put the focus on its title.
  queueMicrotask(() => inputs[Math.max(0, card.fish.findIndex((entry) => !isRead(entry)))][0].focus());
  return { element, update };
}

/** @type {AppScreen} */
export default {
  name: "scales",
  title: "Scale ageing",
  tile: {
    order: 60, icon: "M12 3a8 9 0 100 18 8 9 0 000-18zM12 9a4 4.500 0 100 9 4 4.500 0 000-9zM12 14v.010", hint: "Ages by card and column", form: "fish",
    usual: (app) => app.records.list("fish").some(({ values }) => values.card),
  },
  open,
};

// Any fish of the season, by a number on it or its scales. It needs no signal.

import { byDate, serialKey } from "../checks/serials.js";
import { dayName } from "../data/time.js";
import { fishRow } from "../sampling/fish-parts.js";
import { counted, fill, h, href } from "../ui/dom.js";
import { badge, valueText } from "../ui/entries.js";
import { isCharacter, KeyRun } from "../ui/key-run.js";

const MOST_ROWS = 50;
const SHORTEST_PART = 3;
const FIELDS = { tag: "Tag", cinch: "Cinch", card: "Card", fish_number: "Fish number" };

/** Without the marks that readers and people put between a code's parts. @param {unknown} code */
const bare = (code) =>
  String(code)
    .replace(/[\s._*#-]/g, "")
    .toUpperCase();

/** 2 for the number itself, with or without its letters and zeros; 1 for a part of it; else 0.
 * @param {unknown} value @param {string} sought */
function closeness(value, sought) {
  if (value == null) return 0;
  const [key, wanted] = [serialKey(bare(value)), serialKey(bare(sought))];
  if (key === wanted || key.replace(/^\D+/, "") === wanted) return 2;
  return bare(sought).length >= SHORTEST_PART && bare(value).includes(bare(sought)) ? 1 : 0;
}

/** The closest first, and then the latest. `12/3` is card 12, column 3.
 * @param {App} app @param {string} sought @param {string[]} names */
function matches(app, sought, names) {
  const [, card, column] = /^(.+)\/\s*(\d+)$/.exec(sought) ?? [];
  /** @param {Values} fish */
  function score(fish) {
    const onCard = fish.column === Number(column) ? closeness(fish.card, card) : 0;
    return Math.max(onCard, ...names.map((name) => closeness(fish[name], sought)));
  }
  return app.records
    .list("fish", {}, { voided: true })
    .map((entry) => ({ entry, score: score(entry.values) }))
    .filter(({ score }) => score > 0)
    .sort(
      (a, b) =>
        b.score - a.score ||
        byDate(b.entry.values, a.entry.values) ||
        a.entry.values.column - b.entry.values.column,
    )
    .map(({ entry }) => entry);
}

/** @param {App} app @param {Record<string, string>} params @returns {View} */
function open(app, params) {
  const input = h("input", {
    type: "search",
    value: params.q,
    autocomplete: "off",
    autocapitalize: "characters",
    oninput: update,
  });
  const among = h(
    "select",
    { onchange: update },
    h("option", { value: "" }, "Any number"),
    Object.entries(FIELDS).map(([value, label]) =>
      h("option", { value, selected: value === params.by }, label),
    ),
  );
  const results = h("section.card.list.day-list", { "aria-live": "polite" });

  function update() {
    const sought = input.value.trim();
    if (!bare(sought)) {
      const fish = counted(app.records.list("fish").length, "fish", "fish");
      const hint = `This tablet holds ${fish}. Letters and leading zeros may be left out, and 12/3 is card 12, column 3.`;
      return fill(results, h("p.hint", hint));
    }
    const found = matches(app, sought, among.value ? [among.value] : Object.keys(FIELDS));
    const back = href("find-fish", { q: sought, by: among.value });
    const rows = found.slice(0, MOST_ROWS).map((entry) => {
      const { date, site, event } = entry.values;
      const where = [
        date && dayName(date),
        site && valueText(app, "fish", "site", site),
        valueText(app, "fish", "event", event),
      ];
      return fishRow(app, entry, { link: { back }, lead: where, standing: badge(app, entry) });
    });
    fill(
      results,
      h("h2", found.length ? `${counted(found.length, "fish", "fish")} found` : "None found"),
      rows,
      !found.length && h("p.hint", "Another tablet’s fish are here only once both have synced."),
      found.length > MOST_ROWS && h("p.hint", `The first ${MOST_ROWS} are shown.`),
    );
  }

  const run = new KeyRun();
  /** A reading replaces the last search, wherever the focus is. @param {KeyboardEvent} press */
  function onkeydown(press) {
    if (!element.isConnected) return removeEventListener("keydown", onkeydown);
    if (isCharacter(press)) {
      run.add(press);
      if (press.target === input || press.key === " ") return;
      input.focus();
      input.select();
    } else if (press.key === "Enter" && press.target === input) {
      if (run.isBurst && run.continuesAt(press.timeStamp)) input.value = run.text;
      run.clear();
      input.select();
      update();
    }
  }
  addEventListener("keydown", onkeydown);

  const element = h(
    "div.page.narrow",
    h(
      "div.fields",
      h("label.field", h("span.label", "Tag, cinch, card or fish number"), input),
      h("label.field", h("span.label", "Look in"), among),
    ),
    results,
  );
  // After the frame has put the focus on its title.
  if (!params.q) queueMicrotask(() => input.focus());
  return { element, update };
}

/** @type {AppScreen} */
export default {
  name: "find-fish",
  title: "Find a fish",
  tile: {
    order: 34,
    icon: "M10 3a7 7 0 100 14 7 7 0 000-14zM15 15l6 6",
    hint: "By tag, card, cinch or number",
    form: "fish",
    usual: (app) => app.records.list("fish").length > 0,
  },
  open,
};

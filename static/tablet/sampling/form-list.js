// The list of a form's records, beside the form.

import { fill, h, href } from "../ui/dom.js";
import { badge } from "../ui/entries.js";

/** @typedef {import("./form-view.js").FormDesign} FormDesign */

const MOST_ROWS = 60;
const FEWEST_SEARCHED = 6;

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
    ...rows.slice(0, MOST_ROWS).map(({ entry, words: [headline, details] }) =>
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

/** @param {App} app @param {FormDesign} design @param {string} [open] The id of the record on screen. */
export function formList(app, design, open) {
  const rows = h("div");
  const search = h("input", {
    type: "search",
    "aria-label": "Search",
    placeholder: "Search",
    oninput: show,
  });
  function show() {
    search.hidden = !search.value && app.records.list(design.form).length < FEWEST_SEARCHED;
    fill(rows, rowsOf(app, design, search.value, open));
  }
  const heading = h("h2", app.setup.forms[design.form].plural);
  return { element: h("section.card.stack.day-list", heading, search, rows), show };
}

// A boat survey as a whole: its number, its miles and its totals.

import { sum } from "../checks/figures.js";
import { counting } from "../checks/warnings.js";
import { h } from "../ui/dom.js";
import { figures } from "./form-view.js";
import { carried } from "./outing.js";

const FORM = "boat_section";

/** A survey keeps its number into the next day; after a longer gap it is a new one. @param {App} app @returns {Values} */
export function boatOuting(app) {
  const outing = carried(app, FORM, FORM);
  if (outing.survey_number && app.drafts.get(`carry:${FORM}`)?.on === app.now().date) return outing;
  const last = counting(app, FORM)
    .filter((each) => each.species === outing.species)
    .sort((a, b) => a.date.localeCompare(b.date))
    .at(-1);
  const continues = last && Date.parse(outing.date) - Date.parse(last.date) <= 86_400_000;
  return { ...outing, survey_number: (last?.survey_number ?? 0) + (continues ? 0 : 1) };
}

/** @param {Entry | undefined} saved */
function mileCount(saved) {
  if (!saved) return "";
  const { missed, live, dead } = saved.values;
  return missed ? "✕" : sum([live, dead]);
}

/** @param {number} mile @param {Entry | undefined} saved @param {{open: boolean, begun: boolean, show: (mile: number) => void}} state */
export const mileButton = (mile, saved, { open, begun, show }) =>
  h(
    saved ? "button.done" : "button",
    { "aria-pressed": open, onclick: () => show(mile) },
    h("span.unseen", "Mile "),
    h("b", mile),
    " ",
    h("small", begun ? "…" : mileCount(saved)),
  );

/** @param {Entry[]} saved @param {number} length In miles. */
export function surveyTotals(saved, length) {
  const counts = saved.map((each) => each.values).filter((each) => !each.missed);
  return figures([
    ["Miles counted", `${counts.length} of ${length}`],
    ["Live so far", sum(counts.map((each) => each.live))],
    ["Dead so far", sum(counts.map((each) => each.dead))],
  ]);
}

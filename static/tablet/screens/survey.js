import { sum } from "../checks/figures.js";
import { counting } from "../checks/warnings.js";
import { dayName } from "../data/time.js";
import { figures, formView } from "../sampling/form-view.js";
import { h } from "../ui/dom.js";
import { valueText } from "../ui/entries.js";

const STEPS = /** @type {const} */ ([
  ["live", 1],
  ["live", 10],
  ["dead", 1],
]);

/** Item A, or else the sum of the parts counted. @param {Values} survey @returns {number | null} */
function total(survey) {
  const parts = [survey.live, survey.dead, survey.mouth, survey.tidal].filter(
    (count) => count != null,
  );
  return survey.count ?? (parts.length ? sum(parts) : null);
}

/** @param {App} app @param {Values} survey */
const earlierHere = (app, { site, species, date }) =>
  counting(app, "survey").filter(
    (each) => each.site === site && each.species === species && each.date <= date,
  );

/** @param {App} app @param {Values} survey */
export const nextSurveyNumber = (app, survey) =>
  Math.max(0, ...earlierHere(app, survey).map((each, at) => each.survey_number ?? at + 1)) + 1;

/** @type {import("../sampling/form-view.js").FormDesign} */
const design = {
  screen: "survey",
  form: "survey",
  front: [
    "site",
    "species",
    "method",
    "date",
    "crew",
    "live",
    "dead",
    "count",
    "rating",
    "percent_counted",
    "survey_number",
  ],
  rest: "Items D to G, conditions and comment",
  filled: (app, survey) => ({ survey_number: nextSurveyNumber(app, survey) }),
  row: (app, survey) => [
    `${valueText(app, "survey", "site", survey.site)}, ${dayName(survey.date)}`,
    [
      `${total(survey)?.toLocaleString("en-US") ?? "No count of"} ${app.speciesName(survey.species)}`,
      survey.method,
      !survey.usable && "not usable",
    ],
  ],
  aids(app, survey, apply) {
    const earlier = earlierHere(app, survey)
      .filter((each) => each.usable && each.date < survey.date)
      .flatMap((each) => total(each) ?? []);
    return [
      h(
        "div.chooser",
        STEPS.map(([name, step]) =>
          h(
            "button",
            {
              "data-counts": true,
              onclick: () => apply((now) => ({ [name]: (now[name] ?? 0) + step })),
            },
            `+${step} ${name}`,
          ),
        ),
      ),
      figures([
        ["Total", total(survey)],
        ["Peak here before", earlier.length ? Math.max(...earlier) : null],
      ]),
    ];
  },
};

/** @type {AppScreen} */
export default {
  name: design.screen,
  title: "Spawning survey",
  tile: {
    order: 50,
    icon: "M2 12c5-9 15-9 20 0-5 9-15 9-20 0zM12 9a3 3 0 100 6 3 3 0 000-6z",
    hint: "The whole form, and past surveys",
    form: design.form,
    siteKinds: ["tributary", "section"],
  },
  edits: [design.form],
  open: (app, params) => formView(app, design, params),
};

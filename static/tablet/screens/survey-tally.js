// A foot or aerial survey, tallied with eyes on the water. It is saved as one survey for each species.

import { warnings } from "../checks/warnings.js";
import { tallyPad } from "../counting/pad.js";
import { beginning, dayCheck } from "../sampling/draft-days.js";
import { carry, editInSheet, fieldsNamed, outingButton } from "../sampling/outing.js";
import { attachLate, NO_POSITION, positionButton } from "../sampling/position.js";
import { SaveGate } from "../sampling/save-gate.js";
import { speciesDraft, SURVEY_DRAFT, SurveyTaps } from "../sampling/survey-taps.js";
import { confirmed, counted, fill, h, href, notice, toast } from "../ui/dom.js";
import { photoButton } from "../ui/photos.js";
import { nextSurveyNumber } from "./survey.js";

const FORM = "survey";
const OUTING = ["site", "date", "method", "crew"];
const AT_THE_END = ["rating", "percent_counted", "visibility", "usable", "comment"];
const SIDES = [
  { id: "live", name: "Live" },
  { id: "dead", name: "Dead" },
];

/** A species with no tap may not have been looked for, which is not a count of 0.
 * @param {App} app @param {string} species @returns {Field} */
const noneSeenField = (app, species) => ({
  .../** @type {Field} */ (app.field(FORM, "usable")),
  name: `none_${species}`,
  label: `Looked for ${app.speciesName(species)} and saw none`,
  help: "Yes saves a count of 0.",
});

/** @param {App} app @param {SurveyTaps} taps @param {string[]} species @param {Values} details
 * @returns {Promise<string[] | null>} The records' ids, or null if any is not saved. */
async function storeSurveys(app, taps, species, details) {
  const { outing } = taps;
  const { began = {} } = app.drafts.get(SURVEY_DRAFT) ?? { began: beginning(app) };
  const ids = [];
  for (const code of species) {
    /** @type {Values} */
    const survey = { ...outing, ...details, species: code };
    for (const { id } of SIDES) survey[id] = taps.count(code, id);
    survey.survey_number = nextSurveyNumber(app, survey);
    const id = await app.save(FORM, survey, { draft: speciesDraft(code) });
    if (!id) return null;
    ids.push(id);
  }
  const first = /** @type {Entry} */ (app.records.get(ids[0]));
  for (const photo of app.photos.of({ form: FORM, draft: SURVEY_DRAFT }))
    await app.photos.attach(photo, first).catch((error) => app.failed(error));
  carry(app, FORM, Object.fromEntries(OUTING.map((name) => [name, outing[name]])), began);
  app.drafts.drop(SURVEY_DRAFT);
  return ids;
}

/** @param {App} app @param {Values} outing */
function alreadySurveyed(app, { site, date }) {
  const earlier = app.records.list(FORM, { site, date });
  if (!earlier.length) return null;
  const names = new Set(earlier.map(({ values }) => app.speciesName(values.species)));
  return notice(
    "info",
    `Saved here on this day: ${[...names].join(", ")}. A new tally is another survey.`,
    h("a.button", { href: href("survey", { id: earlier[0].id }) }, "Open"),
  );
}

/** @param {App} app @returns {View} */
function open(app) {
  const taps = new SurveyTaps(app);
  const gate = new SaveGate();
  /** @type {string[]} */
  const species = [
    ...new Set([...app.setup.protocol.species, ...taps.all.map((tap) => tap.species)]),
  ];
  const groups = species.map((id) => ({ id, name: app.speciesName(id) }));

  /** @param {() => void} work */
  function change(work) {
    gate.after(() => {
      work();
      update();
    });
  }

  function finish() {
    if (gate.saving || dayInQuestion()) return;
    if (where.lacksSite()) return where.element.click();
    const untallied = species.filter((code) => !taps.of(code).length);
    const questions = untallied.map((code) => noneSeenField(app, code));
    const fields = [...questions, ...fieldsNamed(app, FORM, AT_THE_END)];
    const start = {
      usable: true,
      ...Object.fromEntries(questions.map(({ name }) => [name, false])),
    };
    editInSheet(app, "Save this survey", fields, start, save);
  }

  /** @param {Values} answers */
  function save(answers) {
    const surveyed = species.filter((code) => taps.of(code).length || answers[`none_${code}`]);
    if (!surveyed.length) return toast("Nothing counted, so not saved.", { bad: true });
    const details = Object.fromEntries(AT_THE_END.map((name) => [name, answers[name]]));
    const fix = gps.release();
    gate.through(
      () => storeSurveys(app, taps, surveyed, details),
      (ids) => {
        attachLate(app, fix, ids);
        toast(`${counted(ids.length, "survey")} saved on this tablet`);
        update();
      },
    );
  }

  function startAgain() {
    gps.release();
    change(() => taps.discard());
  }

  async function discardTally() {
    if (await confirmed("Discard this tally?", "Its counts will be gone.", "Discard")) startAgain();
  }

  function update() {
    if (gate.saving) return;
    if (!app.drafts.get(SURVEY_DRAFT)) taps.keep();
    const last = taps.all.at(-1);
    pad.show({
      count: (group, side) => taps.count(group.id, side),
      last: last && { ...last, group: { name: app.speciesName(last.species) } },
    });
    where.show();
    gps.show();
    photos.update();
    discard.disabled = !app.drafts.get(SURVEY_DRAFT);
    fill(notices, alreadySurveyed(app, taps.outing), warnings(app, FORM, taps.outing));
    dayInQuestion();
  }

  const dayInQuestion = dayCheck(app, SURVEY_DRAFT, {
    what: "tally",
    date: () => taps.outing.date,
    redate: (date) => change(() => taps.keep({ date, ...NO_POSITION })),
    discard: startAgain,
    dawn: update,
  });
  const pad = tallyPad(app, {
    name: "survey",
    groups,
    sides: SIDES,
    steps: [10, 100],
    tap: (group, side, step) => change(() => taps.add(group.id, side, step)),
    undo: () => change(() => taps.undo()),
  });
  const keep = (/** @type {Values} */ edit) => change(() => taps.keep(edit));
  /** @param {Values} edit */
  function setCarried(edit) {
    carry(app, FORM, edit);
    keep(edit);
  }
  const where = outingButton(app, FORM, OUTING, () => taps.outing, setCarried);
  const gps = positionButton(app, () => taps.outing, keep);
  const photos = photoButton(app, () => ({ form: FORM, draft: SURVEY_DRAFT }));
  const discard = h("button", { onclick: discardTally }, "Discard");
  const notices = h("div.notices", { "aria-live": "polite" });
  const element = h(
    "div.boat.survey-tally",
    h("div.form-top", where.element, gps.element),
    pad.element,
    notices,
    h("div.chooser", discard, photos.element, pad.clicker),
    h("div.actions", pad.undo, h("button.primary", { onclick: finish }, "Finish")),
  );
  return { element, update, tick: dayInQuestion };
}

/** @type {AppScreen} */
export default {
  name: "survey-tally",
  title: "Survey tally",
  tile: {
    order: 49,
    icon: "M5 4v16M10 4v16M15 4v16M20 4v16M2 17L23 7",
    hint: "Live and dead, on foot or by air",
    form: FORM,
    siteKinds: ["tributary", "section"],
  },
  open,
};

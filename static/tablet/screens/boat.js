// A boat survey: live and dead fish, tallied a river mile at a time.

import { warnings } from "../checks/warnings.js";
import { buzz } from "../counting/timer.js";
import { boatOuting, mileButton, surveyTotals } from "../sampling/boat-parts.js";
import { beginning, dayCheck, keepDraft } from "../sampling/draft-days.js";
import { carry, editInSheet, fieldsNamed, outingButton } from "../sampling/outing.js";
import { attachLate, NO_POSITION, positionButton } from "../sampling/position.js";
import { SaveGate } from "../sampling/save-gate.js";
import { fill, go, h, href, icon, notice, toast } from "../ui/dom.js";
import { badge, entryNotices } from "../ui/entries.js";
import { photoButton } from "../ui/photos.js";

const FORM = "boat_section";
const OUTING = ["date", "species", "survey_number", "crew", "visibility", "conditions"];
const STEPS = { live: [1, 5, 10, 50], dead: [1, 5] };
const gate = new SaveGate();
/** @type {(name: string, step: number) => void} Counts on the mile that is open, which after a save is the next one. */
let countOnOpenMile;

/** @param {App} app @param {Record<string, string>} params @returns {View} */
function open(app, params) {
  const opened = app.records.get(params.id);
  /** @type {Values} */
  const outing = opened?.values ?? app.drafts.get(params.draft)?.outing ?? boatOuting(app);
  const { species, survey_number } = outing;
  const survey = () =>
    app.records.list(FORM, { species, survey_number }).filter((entry) => entry.state === "active");
  const stored = (/** @type {number} */ at) => survey().find((entry) => entry.values.mile === at);
  const length = Math.max(
    app.setup.protocol.boat_survey_miles,
    ...survey().map((entry) => entry.values.mile),
  );
  const miles = Array.from({ length }, (_, at) => at + 1);
  const prefix = `boat:${species}:${survey_number}:`;
  const mile =
    opened?.values.mile ??
    miles.find((at) => at === Number(params.mile)) ??
    miles.find((at) => app.drafts.get(prefix + at)) ??
    uncountedAfter(survey().at(-1)?.values.mile ?? 0) ??
    1;
  const draft = prefix + mile;
  const resume = { label: `Boat survey, mile ${mile}`, href: href("boat", { mile, draft }) };
  /** @returns {{seen?: Entry, outing?: Values, steps: Values[]}} Each step is an edit, so any can be undone. */
  const tally = () => app.drafts.get(draft) ?? { seen: opened ?? stored(mile), steps: [] };
  /** @returns {Values} */
  const current = () =>
    Object.assign(
      {
        ...(tally().seen?.values ?? {
          ...(tally().outing ?? outing),
          mile,
          live: 0,
          dead: 0,
          missed: false,
        }),
      },
      ...tally().steps,
    );

  /** The nearest mile still to count, so a survey may run up the river or down. @param {number} from */
  function uncountedAfter(from) {
    return miles
      .filter((at) => !stored(at))
      .sort((a, b) => Math.abs(a - from) - Math.abs(b - from) || b - a)[0];
  }

  /** @param {Values[]} steps */
  function keep(steps) {
    if (gate.saving) return;
    if (steps.length)
      keepDraft(app, draft, {
        seen: tally().seen,
        outing: tally().outing ?? outing,
        steps,
        resume,
      });
    else app.drafts.drop(draft);
    update();
  }
  const set = (/** @type {Values} */ edit) => keep([...tally().steps, edit]);
  countOnOpenMile = (name, step) => set({ [name]: (current()[name] ?? 0) + step, missed: false });

  /** @param {number} at */
  function show(at) {
    if (opened) carry(app, FORM, { species, survey_number });
    go("boat", { mile: at });
  }

  function saveMile() {
    if (dayInQuestion()) return;
    const [values, { seen }] = [current(), tally()];
    const { began = {} } = app.drafts.get(draft) ?? { began: beginning(app) };
    const uncounted = values.missed && !values.live && !values.dead;
    const edit = uncounted ? { ...values, live: null, dead: null } : values;
    const fix = gps.release();
    gate.through(
      () => app.save(FORM, edit, { seen, draft }),
      (id) => {
        const carriedOver = Object.fromEntries(OUTING.map((name) => [name, values[name]]));
        if (!seen) carry(app, FORM, carriedOver, began);
        attachLate(app, fix, [id]);
        toast(`Mile ${mile} saved on this tablet`);
        show(uncountedAfter(mile) ?? mile);
      },
    );
  }

  const checkDay = dayCheck(app, draft, {
    what: "mile",
    date: () => current().date,
    redate: (date) => set({ date, ...NO_POSITION }),
    discard() {
      app.drafts.drop(draft);
      app.photos.discard(draft);
      go("boat");
    },
    dawn: () => go("boat"),
  });
  const dayInQuestion = () => !tally().seen && !gate.saving && checkDay();
  const photos = photoButton(app, () => ({ form: FORM, id: tally().seen?.id, draft }));
  const gps = positionButton(app, current, set);
  const where = outingButton(app, FORM, OUTING, current, (edit) => {
    if (!tally().seen) carry(app, FORM, { survey_number, ...edit });
    if (tally().seen || tally().steps.length) set(edit);
    else go("boat", { mile });
  });
  const counters = Object.entries(STEPS).map(([name, steps]) => {
    const count = h("b");
    const add = (/** @type {number} */ step) => () => {
      buzz(20);
      gate.after(() => countOnOpenMile(name, step));
    };
    const element = h(
      `section.boat-count.${name}`,
      h("h2", name === "live" ? "Live " : "Dead ", count),
      steps.map((step) =>
        h(
          "button",
          { "aria-label": `+${step} ${name}`, "data-counts": true, onclick: add(step) },
          `+${step}`,
        ),
      ),
    );
    return { name, count, element };
  });
  const missed = h(
    "button",
    { onclick: () => set({ missed: !current().missed }) },
    "Could not count",
  );
  const type = h(
    "button",
    {
      onclick: () =>
        editInSheet(
          app,
          `Mile ${mile}`,
          fieldsNamed(app, FORM, ["live", "dead", "comment"]),
          current(),
          set,
        ),
    },
    "Type or comment",
  );
  const undo = h(
    "button",
    { "data-repeats": true, onclick: () => keep(tally().steps.slice(0, -1)) },
    icon("undo"),
    "Undo",
  );
  const save = h("button.primary", { onclick: saveMile });
  const [state, strip, totals, notices] = [
    h("span"),
    h("nav.miles", { "aria-label": "Miles" }),
    h("div"),
    h("div.notices"),
  ];

  function update() {
    const [values, entry, begun] = [
      current(),
      opened ? app.records.get(opened.id) : stored(mile),
      tally().steps.length > 0,
    ];
    where.show();
    gps.show();
    photos.update();
    dayInQuestion();
    for (const { name, count } of counters)
      count.textContent = values.missed ? "–" : String(values[name] ?? "–");
    missed.setAttribute("aria-pressed", String(values.missed));
    undo.disabled = !begun;
    save.disabled = Boolean(entry) && !begun;
    fill(
      save,
      save.disabled
        ? "Saved"
        : `Save mile ${mile}${values.missed ? ": not counted" : values.live || values.dead ? "" : ": no fish"}`,
    );
    fill(
      state,
      begun
        ? h("span.badge.warn", "Not saved")
        : entry && h("a.plain-link", { href: href("record", { id: entry.id }) }, badge(app, entry)),
    );
    fill(
      strip,
      miles.map((at) =>
        mileButton(at, stored(at), {
          open: at === mile,
          begun: Boolean(app.drafts.get(prefix + at)),
          show,
        }),
      ),
    );
    fill(totals, surveyTotals(survey(), length));
    fill(
      notices,
      entryNotices(app, entry),
      warnings(app, FORM, values, entry),
      survey().length >= length && notice("good", "Every mile is entered."),
    );
  }

  const element = h(
    "div.boat",
    h(
      "div.fish-top",
      where.element,
      h(
        "div.period",
        h(
          "button",
          {
            "aria-label": "Mile before",
            "data-repeats": true,
            disabled: mile <= 1,
            onclick: () => show(mile - 1),
          },
          icon("back"),
        ),
        h("div.when", h("b", `Mile ${mile}`), state),
        h(
          "button",
          {
            "aria-label": "Mile after",
            "data-repeats": true,
            disabled: mile >= length,
            onclick: () => show(mile + 1),
          },
          icon("next"),
        ),
      ),
    ),
    h(
      "div.boat-counts",
      counters.map((each) => each.element),
    ),
    h("div.chooser", missed, type, gps.element),
    strip,
    totals,
    h("div.foot", notices, h("div.actions", undo, photos.element, save)),
  );
  return { element, update, tick: dayInQuestion };
}

/** @type {AppScreen} */
export default {
  name: "boat",
  title: "Boat survey",
  tile: {
    order: 51,
    icon: "M2 13h20l-4 6H6zM8 13V8h6l2 5",
    hint: "Live and dead, mile by mile",
    form: FORM,
    usual: (app) => !app.setup.sites.length || app.records.list(FORM).length > 0,
  },
  edits: [FORM],
  open,
};

import { effortOf, sum } from "../checks/figures.js";
import { counting } from "../checks/warnings.js";
import { addDays, dayName } from "../data/time.js";
import { figures, formView } from "../sampling/form-view.js";
import { carried } from "../sampling/outing.js";
import { chosen, h, notice, sheet } from "../ui/dom.js";
import { valueText } from "../ui/entries.js";

/** @param {string} code */
const oneMore = (code) => (/** @type {Values} */ set) => ({
  catch: { [code]: (set.catch[code] ?? 0) + 1 },
});

/** @param {App} app @param {import("../sampling/form-view.js").Apply} apply */
function pickBycatch(app, apply) {
  const pick = (/** @type {string} */ code) => () => {
    dialog.close();
    apply(oneMore(code));
  };
  const dialog = sheet(
    "Add one to the catch",
    h(
      "div.chooser",
      Object.entries(app.setup.species_names).map(([code, name]) =>
        h("button", { onclick: pick(code) }, name),
      ),
    ),
    h("div.buttons", h("button", { onclick: () => dialog.close() }, "Cancel")),
  );
}

/** Text that sorts in the order of time. @param {string} date @param {string} time */
const moment = (date, time) => `${date} ${time.slice(0, 5)}`;

/** An end before the start is on the next day, so no set can last 24 hours.
 * @param {Values} set @param {Values} event A fish, or the present. */
function isDuring({ date, start_time: start, end_time: end }, event) {
  if (!date || !start || !event.time) return false;
  const [at, nextDay] = [moment(event.date, event.time), addDays(date, 1)];
  if (at < moment(date, start)) return false;
  return end ? at <= moment(end < start ? nextDay : date, end) : at < moment(nextDay, start);
}

/** @param {App} app @param {Values} set */
const isOut = (app, set) => !set.end_time && isDuring(set, app.now());

/** The species of which more fish were entered during a set than its catch holds.
 * @param {App} app @param {Values} set @returns {[code: string, sampled: number][]} */
function beyondCatch(app, set) {
  /** @type {Record<string, number>} */
  const sampled = {};
  for (const fish of counting(app, "fish")) {
    if (fish.site === set.site && !fish.recapture && isDuring(set, fish))
      sampled[fish.species] = (sampled[fish.species] ?? 0) + 1;
  }
  return Object.entries(sampled).filter(([code, count]) => count > (set.catch[code] ?? 0));
}

/** A set is not closed on a catch below the fish sampled from it without a word.
 * @param {App} app @param {Values} set @returns {Promise<Values | null>} */
async function reviewCatch(app, set) {
  const short = set.end_time ? beyondCatch(app, set) : [];
  if (!short.length) return {};
  const lines = short.map(
    ([code, count]) =>
      `${app.speciesName(code)}: ${count} sampled, and a catch of ${set.catch[code] ?? 0}.`,
  );
  const answer = await chosen("More fish were sampled than caught", lines.join(" "), {
    keep: "Keep the catch",
    raise: "Count the sampled fish",
  });
  if (answer === "raise") return { catch: { ...set.catch, ...Object.fromEntries(short) } };
  return answer ? {} : null;
}

/** @param {App} app @param {Values} set @param {import("../sampling/form-view.js").Apply} apply */
function clockButton(app, set, apply) {
  if (set.end_time) return null;
  function start() {
    const { date, time } = app.now();
    apply({ date, start_time: time });
  }
  if (!set.start_time) return h("button.primary", { onclick: start }, "Start now");
  const end = () => apply({ end_time: app.now().time });
  return isOut(app, set) && h("button.primary", { onclick: end }, "End now");
}

/** @type {import("../sampling/form-view.js").FormDesign} */
const design = {
  screen: "net",
  form: "net_set",
  front: ["site", "date", "crew", "delay_minutes", "start_time", "end_time", "catch"],
  rest: "Water, tide, weather and comment",
  filled: (app) => ({
    catch: Object.fromEntries(
      app.setup.protocol.species.map((/** @type {string} */ code) => [code, 0]),
    ),
  }),
  unfinished: (set) => !set.end_time,
  underWay: isOut,
  reviewed: reviewCatch,
  row(app, set) {
    const { hours } = effortOf(app.setup.protocol, set);
    return [
      `${dayName(set.date)}, ${set.start_time.slice(0, 5)}`,
      [
        valueText(app, "net_set", "site", set.site),
        set.crew,
        `${sum(Object.values(set.catch))} fish`,
        set.end_time ? hours && `${hours.toFixed(2)} h` : "net still out",
      ],
    ];
  },
  aids(app, set, apply) {
    const running = isOut(app, set);
    const { process, hours } = effortOf(
      app.setup.protocol,
      running ? { ...set, end_time: app.now().time } : set,
    );
    const species = Object.keys(set.catch);
    return [
      h(
        "div.chooser",
        species.map((code) =>
          h(
            "button",
            { "data-counts": true, onclick: () => apply(oneMore(code)) },
            `+1 ${app.speciesName(code)}`,
          ),
        ),
        h("button", { onclick: () => pickBycatch(app, apply) }, "+1 other"),
        clockButton(app, set, apply),
      ),
      ...beyondCatch(app, set).map(([code, count]) =>
        notice(
          "info",
          `${count} ${app.speciesName(code)} sampled here during this set.`,
          h("button", { onclick: () => apply({ catch: { [code]: count } }) }, `Use ${count}`),
        ),
      ),
      figures([
        ["Process time", `${Number(process.toFixed(1))} min`],
        [running ? "Effort so far" : "Effort", hours && `${hours.toFixed(2)} h`],
        ...species.map(
          (code) =>
            /** @type {[string, string | null]} */ ([
              `${app.speciesName(code)} CPUE`,
              hours && set.catch[code] != null
                ? `${(set.catch[code] / hours).toFixed(2)} /h`
                : null,
            ]),
        ),
      ]),
    ];
  },
};

/** Coming back from tagging, the crew finds its net, whatever the date and whoever set it. @param {App} app */
function netStillOut(app) {
  const { site, date, crew } = carried(app, design.form, design.form);
  const out = app.records
    .list(design.form, { site, end_time: null })
    .filter(({ values }) => values.date === date || isOut(app, values));
  return out.findLast(({ values }) => values.crew === crew) ?? out.at(-1);
}

/** @type {AppScreen} */
export default {
  name: design.screen,
  title: "Net set",
  tile: {
    order: 30,
    icon: "M2 5h20M4 5l4 14h8l4-14M9 5l7 14M15 5L8 19M6 12h12",
    hint: "Times, catch and effort",
    form: design.form,
    siteKinds: ["net"],
  },
  edits: [design.form],
  open(app, params) {
    const out = !params.id && !params.new && netStillOut(app);
    return formView(app, design, out ? { id: out.id } : params);
  },
};

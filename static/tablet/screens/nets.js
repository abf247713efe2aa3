import { effortOf, sum } from "../checks/figures.js";
import { counting } from "../checks/warnings.js";
import { dayName } from "../data/time.js";
import { figures, formView } from "../sampling/form-view.js";
import { carried } from "../sampling/outing.js";
import { h, notice, sheet } from "../ui/dom.js";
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

/** Offers the fish that were entered during a set, where its catch is fewer.
 * @param {App} app @param {Values} set @param {import("../sampling/form-view.js").Apply} apply */
function fishNotCaught(app, set, apply) {
  const during = counting(app, "fish").filter(
    (fish) =>
      fish.site === set.site &&
      fish.date === set.date &&
      !fish.recapture &&
      fish.time >= set.start_time &&
      !(fish.time > set.end_time),
  );
  return [...new Set(during.map((fish) => fish.species))].map((code) => {
    const count = during.filter((fish) => fish.species === code).length;
    return (
      count > (set.catch[code] ?? 0) &&
      notice(
        "info",
        `${count} ${app.speciesName(code)} sampled here during this set.`,
        h("button", { onclick: () => apply({ catch: { [code]: count } }) }, `Use ${count}`),
      )
    );
  });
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
    const running =
      !set.end_time && set.date === app.now().date && set.start_time <= app.now().time;
    const { process, hours } = effortOf(
      app.setup.protocol,
      running ? { ...set, end_time: app.now().time } : set,
    );
    const species = Object.keys(set.catch);
    const clock = set.start_time ? "end_time" : "start_time";
    return [
      h(
        "div.chooser",
        species.map((code) =>
          h("button", { onclick: () => apply(oneMore(code)) }, `+1 ${app.speciesName(code)}`),
        ),
        h("button", { onclick: () => pickBycatch(app, apply) }, "+1 other"),
        !set.end_time &&
          h(
            "button.primary",
            { onclick: () => apply({ [clock]: app.now().time }) },
            set.start_time ? "End now" : "Start now",
          ),
      ),
      ...(set.start_time ? fishNotCaught(app, set, apply) : []),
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
    // Coming back from tagging, the crew finds its net still out.
    const { site, date, crew } = carried(app, design.form, design.form);
    const out =
      !params.id &&
      !params.new &&
      app.records.list(design.form, { site, date, crew, end_time: null }).at(-1);
    return formView(app, design, out ? { id: out.id } : params);
  },
};

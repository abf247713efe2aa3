// Coded wire tags: the day's sample, its heads, and the releases and past years that they are read against.

import { cwtTally, sameSampling, sum } from "../checks/figures.js";
import { nextUnused, serialKey, sharing } from "../checks/serials.js";
import { counting } from "../checks/warnings.js";
import { dayName } from "../data/time.js";
import { fishDay } from "../sampling/fish-parts.js";
import { matchHead } from "../sampling/fish.js";
import { figures, formView } from "../sampling/form-view.js";
import { counted, h, href, notice, once } from "../ui/dom.js";
import { valueText } from "../ui/entries.js";

/** @typedef {import("../sampling/form-view.js").FormDesign} FormDesign */

const MOST_OFFERED = 4;

/** @param {App} app @param {Values} values */
const siteName = (app, { site }) => site && valueText(app, "cwt_sample", "site", site);

/** The sample for a site, date and species, as the fish give it. @param {App} app @param {Values} place */
function sampleFromFish(app, place) {
  const samples = counting(app, "cwt_sample").sort((a, b) => a.date.localeCompare(b.date));
  const last = samples.findLast((each) => each.site === place.site);
  return {
    ...cwtTally(counting(app, "fish"), place),
    sample_number: nextUnused(
      last?.sample_number,
      samples.flatMap((each) => each.sample_number ?? []),
    ),
    stream_code:
      last?.stream_code ||
      app.setup.sites.find((site) => site.code === place.site)?.stream_code ||
      null,
  };
}

/** The places with examined fish and no sample, latest first. @param {App} app */
function unsummarized(app) {
  const key = (/** @type {Values} */ { site, date, species }) => `${date}|${site}|${species}`;
  const examined = counting(app, "fish").filter(
    (fish) => fish.date && fish.adipose_clip != null && !fish.recapture,
  );
  const places = new Map(
    examined.map(({ site, date, species, crew }) => [
      key({ site, date, species }),
      { site, date, species, crew },
    ]),
  );
  for (const sample of counting(app, "cwt_sample")) places.delete(key(sample));
  return [...places.values()].sort((a, b) => b.date.localeCompare(a.date));
}

/** @type {FormDesign} */
const sample = {
  screen: "cwt",
  form: "cwt_sample",
  front: [
    "site",
    "species",
    "date",
    "sample_number",
    "stream_code",
    "examined",
    "clipped",
    "heads",
  ],
  rest: "Crew and comment",
  scanned: "sample_number",
  start: (app) => unsummarized(app)[0],
  filled: sampleFromFish,
  row: (app, values) => [
    `${dayName(values.date)}${values.sample_number ? `, ${values.sample_number}` : ""}`,
    [
      siteName(app, values),
      `${values.examined} examined`,
      `${values.clipped} clipped`,
      counted(values.heads, "head"),
    ],
  ],
  aids(app, values, apply) {
    const heads = counting(app, "cwt_head").filter((head) => sameSampling(head, values));
    const waiting = unsummarized(app)
      .filter((place) => !sameSampling(place, values))
      .slice(0, MOST_OFFERED);
    return [
      h(
        "p.hint",
        "The counts start from the fish entered on this tablet or synced to it.",
        heads.length > 0 && ` Cinch numbers: ${heads.map((head) => head.cinch).join(", ")}.`,
      ),
      waiting.length > 0 && h("p.label", "Also without a sample"),
      waiting.length > 0 &&
        h(
          "div.chooser",
          waiting.map((place) =>
            h(
              "button",
              { onclick: () => apply({ ...place, ...sampleFromFish(app, place) }) },
              [dayName(place.date), siteName(app, place), app.speciesName(place.species)]
                .filter(Boolean)
                .join(" · "),
            ),
          ),
        ),
    ];
  },
  async saved(app, id, was) {
    const { values } = /** @type {Entry} */ (app.records.get(id));
    const own = (/** @type {Values} */ head) =>
      sameSampling(head, values) && [null, was?.sample_number].includes(head.sample_number);
    for (const seen of app.records.list("cwt_head").filter((head) => own(head.values)))
      await app.save("cwt_head", { sample_number: values.sample_number }, { seen });
  },
};

/** Fish that have a cinch number and no head listed under it. @param {App} app */
function headless(app) {
  const listed = new Set(
    app.records.list("cwt_head", {}, { voided: true }).map((head) => serialKey(head.values.cinch)),
  );
  return app.records
    .list("fish")
    .filter(({ values }) => values.cinch && !listed.has(serialKey(values.cinch)));
}

/** @type {FormDesign} */
const head = {
  screen: "cwt-heads",
  form: "cwt_head",
  front: ["cinch", "date", "tag_code", "tag_status"],
  rest: "Site, fish, sample number and comment",
  scanned: "cinch",
  row: (app, values) => [
    `Cinch ${values.cinch}`,
    [
      dayName(values.date),
      siteName(app, values),
      values.tag_code ??
        (values.tag_status
          ? valueText(app, "cwt_head", "tag_status", values.tag_status)
          : "awaiting the lab"),
    ],
  ],
  aids(app, values) {
    const [fish] = sharing(counting(app, "fish"), "cinch", values.cinch);
    const release =
      values.tag_code && app.records.find("cwt_release", { tag_code: values.tag_code })?.values;
    const lacking = headless(app).length;
    const listAll = once(async () => {
      for (const each of headless(app)) await matchHead(app, undefined, each.values, each.id);
    });
    return [
      fish &&
        notice(
          "info",
          `From a ${app.speciesName(fish.species)}${fish.length ? ` of ${fish.length} mm` : ""}, ${fishDay(fish.date)}.`,
        ),
      release &&
        notice(
          "good",
          `Tag ${release.tag_code} is of brood year ${release.brood_year}${release.other_stock ? ", from another stock" : ""}.`,
        ),
      lacking > 0 &&
        notice(
          "warn",
          `${counted(lacking, "fish has", "fish have")} a cinch number and no head here.`,
          h("button", { onclick: listAll }, "Add"),
        ),
    ];
  },
};

/** @type {FormDesign} */
const release = {
  screen: "cwt-releases",
  form: "cwt_release",
  front: ["species", "tag_code", "brood_year", "year_tagged", "stage", "clipped", "tagged"],
  rest: "Dates, stock, site and comment",
  scanned: "tag_code",
  row: (app, values) => [
    values.tag_code,
    [
      app.speciesName(values.species),
      `brood ${values.brood_year}`,
      values.stage,
      values.tagged != null && `${values.tagged.toLocaleString("en-US")} tagged`,
    ],
  ],
};

/** @param {Values} row */
const validTags = (row) => row.valid_total ?? sum([row.valid_fall, row.valid_spring]);
/** @param {number} part @param {number} whole */
const percent = (part, whole) => (whole ? `${((100 * part) / whole).toFixed(1)}%` : null);

/** @type {FormDesign} */
const summary = {
  screen: "cwt-summaries",
  form: "cwt_summary",
  front: [
    "species",
    "brood_year",
    "age",
    "year_examined",
    "examined",
    "clipped",
    "heads",
    "valid_fall",
    "valid_spring",
  ],
  rest: "Total, events and comment",
  row: (app, values) => [
    `Brood ${values.brood_year}${values.age ? `, age ${values.age}` : ""}`,
    [
      app.speciesName(values.species),
      `${values.examined} examined in ${values.year_examined}`,
      `${validTags(values)} valid`,
    ],
  ],
  aids: (_, row) =>
    figures([
      ["Valid tags", validTags(row)],
      ["Clipped", percent(row.clipped, row.examined)],
      ["Heads with valid tags", percent(validTags(row), row.heads)],
    ]),
};

/** @type {[FormDesign, string][]} */
const TABS = [
  [sample, "Day sample"],
  [head, "Heads"],
  [release, "Releases"],
  [summary, "Past years"],
];

/** @type {AppScreen[]} */
export default TABS.map(([design]) => {
  const above = () =>
    h(
      "nav.tabs",
      { "aria-label": "Coded wire tags" },
      TABS.map(([each, name]) =>
        h(
          "a.button",
          { href: href(each.screen), "aria-current": each === design ? "page" : null },
          name,
        ),
      ),
    );
  const usual = (/** @type {App} */ app) =>
    app.setup.protocol.take_heads !== "none" &&
    (app.sites(["net"]).length > 0 || app.records.list("fish", { adipose_clip: true }).length > 0);
  return {
    name: design.screen,
    title: "Coded wire tags",
    ...(design === sample && {
      tile: {
        order: 40,
        icon: "M3 9h18v6H3zM7 9v3M11 12v3M14 9v3M18 12v3",
        hint: "Day sample, heads, lab results",
        form: design.form,
        usual,
      },
    }),
    edits: [design.form],
    open: (app, params) => formView(app, { ...design, above }, params),
  };
});

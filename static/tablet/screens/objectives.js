// Progress toward the season's objectives. Samples are counted from this tablet's records, so they
// need no signal; precision comes from the server, and is kept for when there is none.

import { fishTowardObjectives } from "../checks/progress.js";
import { callApi } from "../data/http.js";
import { dayName } from "../data/time.js";
import { fill, h, notice } from "../ui/dom.js";

// The latest weeks are the ones that a crew can still act on.
const WEEKS_SHOWN = 4;

/** @typedef {{scales: number, marked: number | null, examined: number | null, least_length: number | null}} Targets */
/** @param {App} app @returns {Targets | undefined} */
const targetsOf = (app) => /** @type {Values} */ (app.setup).targets;

/** @param {App} app */
function tally(app) {
  const every = fishTowardObjectives(
    app.records.list("fish", { species: app.setup.protocol.species[0] }),
  );
  const least = targetsOf(app)?.least_length ?? 0;
  const large = every.filter(({ entry }) => (entry.values.length ?? 0) >= least);
  return {
    scales: large.filter((fish) => fish.scales).length,
    marked: large.filter((fish) => fish.tagged).length,
    examined: large.filter((fish) => fish.examined).length,
    experiment: every.some(({ entry }) => ["marking", "recovery"].includes(entry.values.event)),
    /** @type {string[]} */
    sampledOn: every.flatMap(({ entry, scales }) => (scales && entry.values.date) || []),
  };
}

/** @param {string} label @param {number} count @param {number | null} target */
function sample(label, count, target) {
  const left =
    target &&
    (count >= target ? "Objective met" : `${(target - count).toLocaleString("en-US")} to go`);
  return h(
    "section.objective",
    h(
      "div",
      h("b", label),
      h(
        "b",
        count.toLocaleString("en-US") + (target ? ` of ${target.toLocaleString("en-US")}` : ""),
      ),
    ),
    Boolean(target) && h("progress", { value: count, max: target, "aria-label": label }),
    h("span.hint", left || "No target yet: a biologist can set the expected run."),
  );
}

/**
 * A week's passage is the server's, and its sample is counted here, so that unsent fish count.
 * @param {Values} week @param {string[]} sampledOn @param {number} enough the share that keeps pace
 */
function pace(week, sampledOn, enough) {
  const count = sampledOn.filter((day) => day >= week.first_day && day <= week.last_day).length;
  const label = `Week ${week.week}, from ${dayName(week.first_day)}`;
  const verdict = count < enough * week.due ? `Behind by ${week.due - count}` : "In step";
  return h(
    "section.objective",
    h("div", h("b", label), h("b", `${count} of ${week.due}`)),
    week.due > 0 && h("progress", { value: count, max: week.due, "aria-label": label }),
    h("span.hint", `${verdict}: ${Math.round(week.passage).toLocaleString("en-US")} fish passed`),
  );
}

/** @param {Values} row */
function precision({ label, kind, target, achieved, met, note }) {
  const share = (/** @type {number} */ value) =>
    `${kind === "cv" ? "CV " : "±"}${Number((value * 100).toFixed(1))}%`;
  return h(
    "section.objective",
    h("div", h("b", label), h("b", achieved === null ? "–" : share(achieved))),
    h(
      "span.hint",
      `Objective ${share(target)}: ${met === null ? "too few data yet" : met ? "met" : "not met"}`,
    ),
    Boolean(note) && h("span.hint", note),
  );
}

/** @param {App} app @returns {View} */
function open(app) {
  const element = h("div.page.narrow");
  const key = `objectives:${app.records.season}`;

  function update() {
    const [targets, { protocol }] = [targetsOf(app), app.setup];
    if (!targets)
      return fill(
        element,
        notice("info", "The objectives arrive when a biologist next saves the settings."),
      );
    const counts = tally(app);
    const kept = app.settings[key];
    const experiment = counts.experiment || app.sites(["net"]).length > 0;
    fill(
      element,
      h(
        "h2",
        app.speciesName(protocol.species[0]) +
          (targets.least_length ? ` of ${targets.least_length} mm or more` : ""),
      ),
      sample("Sampled for scales", counts.scales, targets.scales),
      experiment && [
        sample("Marked", counts.marked, targets.marked),
        sample("Examined for marks", counts.examined, targets.examined),
      ],
      h("p.hint", "With this tablet’s unsent fish, and other tablets’ as of the last sync."),
      kept?.weeks?.length > 0 && [
        h("h2", `Sampling against passage, as of ${dayName(kept.date)} at ${kept.time}`),
        kept.weeks.map((/** @type {Values} */ week) =>
          pace(week, counts.sampledOn, /** @type {Values} */ (protocol).sampling_pace),
        ),
      ],
      kept?.rows.length > 0 && [
        h("h2", `Precision on ${dayName(kept.date)} at ${kept.time}`),
        kept.rows.map(precision),
      ],
    );
  }

  async function refresh() {
    const [station, year] = String(app.records.season).split("/");
    /** @param {string} table @returns {Promise<Values[]>} */
    const rowsOf = async (table) => {
      const address = `stations/${station}/seasons/${year}/results/${table}/`;
      return (await callApi(app.settings.device.token, address)).results;
    };
    const [rows, weeks] = await Promise.all([rowsOf("objectives"), rowsOf("sampling-pace")]);
    await app.set(key, {
      ...app.now(),
      rows: rows.filter((row) => ["precision", "cv"].includes(row.kind)),
      weeks: weeks.slice(-WEEKS_SHOWN).reverse(),
    });
    update();
  }

  // Without a signal, the figures kept from last time stay, with their date.
  refresh().catch(() => {});
  return { element, update };
}

/** @type {AppScreen} */
export default {
  name: "objectives",
  title: "Objectives",
  tile: { order: 90, icon: "check", hint: "How many fish are still needed" },
  open,
};

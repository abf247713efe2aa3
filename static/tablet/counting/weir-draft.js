// A weir's unsaved tally, and the record that it becomes.

import { dayName } from "../data/time.js";
import { href } from "../ui/dom.js";

export const FORM = "weir_count";
/** @typedef {{site: string, date: string, method: string}} Place */
/** @typedef {[species: string, field: string, step: number]} Tap */
/** It is stored as a draft, so its shape must last.
 * @typedef {{taps: Tap[], values: Values, resume: {label: string, href: string}}} WeirTally */

/** @param {Place} place */
export const keyOf = ({ site, date, method }) => `weir:${site}:${date}:${method}`;

/** @param {App} app @param {Place} place */
export const stretchesOf = (app, place) =>
  app.records
    .list(FORM, place)
    .filter((entry) => entry.state === "active")
    .sort((a, b) => (a.values.start_time ?? "").localeCompare(b.values.start_time ?? ""));

/** @param {Values} values @param {string} species @returns {number | undefined} */
function netOf({ up, down, net }, species) {
  const [ups, downs] = [up?.[species], down?.[species]];
  return (ups ?? downs) == null ? (net?.[species] ?? undefined) : (ups ?? 0) - (downs ?? 0);
}

/** As on the server, a whole day's count takes the place of its parts.
 * @param {Entry[]} stretches @param {string} species */
export function dayTotal(stretches, species) {
  const whole = stretches.find(({ values }) => !values.start_time);
  const added = stretches.reduce((sum, { values }) => sum + (netOf(values, species) ?? 0), 0);
  return (whole && netOf(whole.values, species)) ?? added;
}

/** When a new tally starts. Null puts it in the whole day's count. @param {App} app @param {Place} place */
function startOf(app, place) {
  const stretches = stretchesOf(app, place).map(({ values }) => values);
  const hasCounts = (/** @type {Values} */ values) =>
    Object.keys({ ...values.up, ...values.net }).length > 0;
  if (stretches.some((values) => !values.start_time && hasCounts(values))) return null;
  const last = stretches.filter(hasCounts).at(-1);
  if (place.method === "video") return last?.end_time ?? last?.start_time ?? "00:00";
  const { date, time } = app.now();
  if (date !== place.date) return last?.start_time ?? null;
  // Seconds keep two tablets' tallies apart. The server writes a whole minute without them.
  return `${time}:${String(new Date().getSeconds() || 1).padStart(2, "0")}`;
}

/** The draft, or else an untouched tally. @param {App} app @param {Place} place @returns {WeirTally} */
export const tallyOf = (app, place) =>
  app.drafts.get(keyOf(place)) ?? {
    taps: [],
    values: { start_time: startOf(app, place) },
    resume: { label: `Weir count for ${dayName(place.date)}`, href: href("weir", place) },
  };

/** A fish that is sampled is also a fish up. @param {Tap[]} taps @param {string} species @param {string} field */
export function tapped(taps, species, field) {
  const fields = field === "up" ? [field, "sampled"] : [field];
  const own = taps.filter((tap) => tap[0] === species && fields.includes(tap[1]));
  return own.reduce((sum, tap) => sum + tap[2], 0);
}

/** The saved record that a tally adds to, if it starts at the same time.
 * @param {App} app @param {Place} place @param {WeirTally} tally */
export const addsTo = (app, place, { values }) =>
  stretchesOf(app, place).find((entry) => (entry.values.start_time ?? null) === values.start_time);

/** @param {WeirTally} tally @param {string[]} species @param {Values} saved @returns {Values} */
export function editOf({ taps, values }, species, saved = {}) {
  /** @type {Values} */
  const edit = { ...values };
  for (const code of species) {
    const isNetOnly = saved.net?.[code] != null && saved.up?.[code] == null;
    /** @param {string} field @param {number} fish */
    const add = (field, fish) =>
      (edit[field] = { ...edit[field], [code]: (saved[field]?.[code] ?? 0) + fish });
    const [up, down] = ["up", "down"].map((field) => tapped(taps, code, field));
    if (isNetOnly) add("net", up - down);
    else {
      add("up", up);
      add("down", down);
    }
    for (const field of ["jacks_up", "jacks_down", "sampled"])
      if (tapped(taps, code, field)) add(field, tapped(taps, code, field));
  }
  return edit;
}

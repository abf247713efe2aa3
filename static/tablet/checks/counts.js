// Checks on one hour's count, worded as in fieldforms/checks/counts.py.

import { hourName } from "../data/time.js";

// As in fieldforms/watching.py.
const LEAST_SHARE = 0.5;

/** A blank means the whole period. @param {Values} count @param {number} period In minutes. */
export const shareWatched = (count, period) => (count.minutes_watched ?? period) / period;

/** @param {Values} count @param {number} period */
export const isTooShort = (count, period) => shareWatched(count, period) < LEAST_SHARE;

/** @param {Values} count */
const clockOf = ({ date, hour }) => Date.parse(date) / 3_600_000 + hour;

/** Net fish by species. Sonar has one count, under the empty name. @param {Values} count @returns {Record<string, number>} */
function passages({ up, down, net }) {
  if (![up, down, net].some((each) => each?.constructor === Object))
    return { "": (up ?? 0) - (down ?? 0) };
  return {
    ...net,
    ...Object.fromEntries(
      Object.keys({ ...up, ...down }).map((code) => [
        code,
        (up?.[code] ?? 0) - (down?.[code] ?? 0),
      ]),
    ),
  };
}

/** @param {Setup} setup @param {Values} count @param {Values[]} others @returns {Generator<Finding>} */
export function* countFindings({ protocol, limits, species_names: names }, count, others) {
  const usable = (/** @type {Values} */ each) =>
    !each.missed && !(each.clarity > protocol.max_clarity);
  if (!count.missed && isTooShort(count, protocol.period_minutes)) {
    yield {
      message: `Only ${count.minutes_watched} of ${protocol.period_minutes} minutes were watched, so this count is not used.`,
    };
  }
  if (!usable(count)) {
    if (!["up", "down", "net"].some((name) => Object.values(count[name] ?? {}).some(Boolean)))
      return;
    const where = count.missed
      ? "for a period marked “could not count”"
      : `beside clarity ${count.clarity}`;
    return yield { message: `Fish are entered ${where}, so they are left out.` };
  }
  const periods = others.filter(
    (each) => each.site === count.site && usable(each) && clockOf(each) !== clockOf(count),
  );
  const near = periods
    .filter((each) => Math.abs(clockOf(each) - clockOf(count)) <= limits.neighbour_hours)
    .map(passages);
  const day = [count, ...periods.filter((each) => each.date === count.date)].sort(
    (a, b) => a.hour - b.hour,
  );
  for (const [species, fish] of Object.entries(passages(count))) {
    const around = near.filter((each) => species in each).map((each) => Math.abs(each[species]));
    if (
      Math.abs(fish) >= protocol.spike_fish &&
      around.length >= 2 &&
      Math.abs(fish) > protocol.spike_ratio * Math.max(...around)
    ) {
      yield {
        message: `${fish} ${names[species] ?? (species || "fish")} at ${hourName(count.hour)} is far beyond the hours around it.`,
      };
    }
    const matches = (/** @type {Values | undefined} */ each) =>
      each?.clarity && passages(each)[species] === each.clarity;
    if (!matches(count)) continue;
    let [first, last] = [day.indexOf(count), day.indexOf(count)];
    while (matches(day[first - 1])) first--;
    while (matches(day[last + 1])) last++;
    if (last - first + 1 >= limits.matches_in_a_row) {
      const hours = `from ${hourName(day[first].hour)} to ${hourName(day[last].hour)}`;
      yield {
        message: `The ${names[species] ?? species} counts ${hours} equal the clarity ratings. Was the wrong column copied?`,
      };
    }
  }
}

/** The hours with no entry between a day's first and last. @param {unknown[]} entries One for each hour. */
export function missingHours(entries) {
  const [first, last] = [entries.findIndex(Boolean), entries.findLastIndex(Boolean)];
  return [...entries.keys()].filter((hour) => hour > first && hour < last && !entries[hour]);
}

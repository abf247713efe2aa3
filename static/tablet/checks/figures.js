// Figures worked out from net sets and fish, as in fieldforms/models/setnet.py and services/cwt_tallies.py.

const MINUTES_A_DAY = 24 * 60;

/** @param {(number | null)[]} numbers */
export const sum = (numbers) =>
  numbers.reduce((/** @type {number} */ total, each) => total + (each ?? 0), 0);

/** @param {string} time */
function minutesOf(time) {
  const [hours, minutes, seconds = 0] = time.split(":").map(Number);
  return hours * 60 + minutes + seconds / 60;
}

/** Minutes on site, minutes of process time, and hours fished (null if there were none).
 * @param {Values} protocol @param {Values} set */
export function effortOf(protocol, set) {
  const onSite =
    set.start_time && set.end_time
      ? (minutesOf(set.end_time) - minutesOf(set.start_time) + MINUTES_A_DAY) % MINUTES_A_DAY
      : null;
  /** @type {number} */
  const process =
    set.process_minutes ??
    sum(Object.values(set.catch ?? {})) * protocol.minutes_per_fish + (set.delay_minutes ?? 0);
  return {
    onSite,
    process,
    hours: onSite !== null && onSite > process ? (onSite - process) / 60 : null,
  };
}

/** @param {Values} a @param {Values} b */
export const sameSampling = (a, b) =>
  ["site", "date", "species"].every((name) => (a[name] ?? null) === (b[name] ?? null));

/** What the fish say that a day's CWT sample holds. @param {Values[]} fish @param {Values} sample */
export function cwtTally(fish, sample) {
  // A fish caught before was examined then, unless its head was only taken now.
  const examined = fish.filter(
    (each) =>
      sameSampling(each, sample) && (each.cinch || (each.adipose_clip != null && !each.recapture)),
  );
  return {
    examined: examined.length,
    clipped: examined.filter((each) => each.adipose_clip || each.cinch).length,
    heads: examined.filter((each) => each.cinch).length,
  };
}

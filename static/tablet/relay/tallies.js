// Fish do not fit a message, but their numbers do.

import { fishTowardObjectives } from "../checks/progress.js";

const COUNTED = /** @type {const} */ (["tagged", "examined", "with_marks", "scales"]);

/** For each date and species, the numbers among the fish that the server has never had.
 * @param {Entry[]} every The season's fish. @param {Entry[]} waiting In the order entered. @returns {Values[]} */
export function fishTallies(every, waiting) {
  const counted = new Map(fishTowardObjectives(every).map((fish) => [fish.entry.id, fish]));
  /** @type {Map<string, Values>} */
  const tallies = new Map();
  for (const { id, version, values } of waiting) {
    const fish = counted.get(id);
    if (version || !fish) continue;
    const key = `${values.date} ${values.species}`;
    const tally = tallies.get(key) ?? { date: values.date, species: values.species };
    for (const name of COUNTED) tally[name] = (tally[name] ?? 0) + Number(fish[name]);
    // The server drops the tally when this fish arrives.
    tallies.set(key, { ...tally, last_fish: id });
  }
  return [...tallies.values()].filter((tally) => COUNTED.some((name) => tally[name]));
}

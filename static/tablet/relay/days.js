// What the server lacks, as messages for each date. It knows nothing of the browser.

import { isDate } from "../data/time.js";
import { crc32 } from "./bits.js";
import { SECTIONS } from "./layout.js";
import { EDITION_BITS, messagesOf, SENDER_BITS } from "./messages.js";
import { pack } from "./packing.js";
import { fishTallies } from "./tallies.js";

/**
 * @typedef {object} Day
 * @property {string} date
 * @property {Record<string, Values[]>} rows What its messages carry, by form.
 * @property {import("./messages.js").Message[]} messages
 * @property {string} [problem] Why it has none.
 * @property {number} edition It rises whenever the day's messages change.
 * @property {number} sent The edition that the crew last marked as sent, or 0.
 */

/** @param {Entry} entry */
const isWaiting = (entry) => entry.unsent && !entry.refused.length;

/** @param {Entry} entry @returns {Values} */
function rowOf({ id, version, state, values }) {
  return version ? { ...values, record: id, version, voided: state === "voided" } : values;
}

/** @param {import("../data/records.js").Records} records @returns {Map<string, Record<string, Values[]>>} */
function rowsByDate(records) {
  const queued = records.queue.filter((each) => each.season === records.season);
  const operations = queued
    .map((each) => each.operation)
    .filter(({ form }) => form === "fish" || SECTIONS.some((section) => section.form === form));
  // A date that its entries have left must still be able to say so.
  const dates = operations.flatMap(({ values, base_values }) => [values.date, base_values?.date]);
  const days = new Map(dates.filter(isDate).map((date) => [date, /** @type {Values} */ ({})]));
  const add = (/** @type {string} */ form, /** @type {Values} */ row) => {
    const rows = days.get(row.date);
    if (rows) (rows[form] ??= []).push(row);
  };
  // In the order first entered, which an edit does not change.
  const ids = new Set(operations.map((operation) => operation.record_id));
  const entries = [...ids].flatMap((id) => records.get(id) ?? []).filter(isWaiting);
  for (const entry of entries) {
    if (entry.form !== "fish" && (entry.version || entry.state !== "voided"))
      add(entry.form, rowOf(entry));
  }
  for (const tally of fishTallies(records.list("fish"), entries)) add("fish_tally", tally);
  return days;
}

/** @param {Transaction} tx @param {string} season */
async function editionsOf(tx, season) {
  const key = `relay:${season}`;
  const sender = Math.floor(Math.random() * 2 ** SENDER_BITS);
  return (await tx.get("settings", key)) ?? { key, value: { sender, days: {} } };
}

/** The days with something to say, the latest first. Their editions are stored before they are shown.
 * @param {Database} database @param {import("../data/records.js").Records} records @returns {Promise<Day[]>} */
export function daysToRelay(database, records) {
  const { season } = records;
  const dated = [...rowsByDate(records)].sort(([a], [b]) => b.localeCompare(a));
  return database.write(async (tx) => {
    const stored = await editionsOf(tx, season);
    const { sender, days } = stored.value;
    const found = dated
      .filter(([date, rows]) => date in days || Object.keys(rows).length)
      .map(([date, rows]) => {
        const known = (days[date] ??= { edition: 0, sent: 0 });
        try {
          const bits = pack(rows);
          if (known.content !== crc32(bits)) known.edition++;
          known.content = crc32(bits);
          if (known.edition >= 2 ** EDITION_BITS) throw new RangeError("It has changed too often.");
          const messages = messagesOf(bits, { season, date, sender, edition: known.edition });
          return { ...known, date, rows, messages };
        } catch (error) {
          if (!(error instanceof RangeError)) throw error;
          return { ...known, date, rows, messages: [], problem: error.message };
        }
      });
    tx.put("settings", stored);
    return found;
  });
}

/** @param {Database} database @param {string} season @param {Day} day */
export function markSent(database, season, { date, edition }) {
  return database.write(async (tx) => {
    const stored = await editionsOf(tx, season);
    stored.value.days[date].sent = edition;
    tx.put("settings", stored);
  });
}

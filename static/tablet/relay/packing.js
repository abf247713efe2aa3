// A day's entries as bits, a column at a time. fieldforms/relay/unpacking.py reads them.

import { crc32, fixed, flags, list, number, numbers, spelled } from "./bits.js";
import { DIGITS, EDITING, ID_BITS, LETTERS, SECTIONS, SITE_BITS, WORDS } from "./layout.js";

const MINUTES_A_DAY = 24 * 60;

/** @param {number} value */
const signed = (value) => (value < 0 ? -2 * value - 1 : 2 * value);

/** @param {string} text */
const word = (text) =>
  WORDS.includes(text) ? number(WORDS.indexOf(text) + 1) : number(0) + spelled(text, LETTERS);

/** @param {string} text */
function time(text) {
  const [hour, minute, second = 0] = text.split(":").map(Number);
  return second * MINUTES_A_DAY + hour * 60 + minute;
}

/** Each different value once, and then which of them each row has.
 * @param {string[]} values @param {(value: string) => string} write */
function named(values, write) {
  const names = [...new Set(values)];
  const which = names.length > 1 ? numbers(values.map((value) => names.indexOf(value))) : "";
  return list(names, write) + which;
}

/** @type {Record<string, (values: any[]) => string>} */
const WRITERS = {
  site: (codes) => named(codes, (code) => fixed(crc32(code) % 2 ** SITE_BITS, SITE_BITS)),
  word: (words) => named(words, word),
  real: (values) => named(values.map(String), (text) => spelled(text, DIGITS)),
  id: (ids) => ids.map((id) => fixed(parseInt(id.slice(0, ID_BITS / 4), 16), ID_BITS)).join(""),
  whole: numbers,
  signed: (values) => numbers(values.map(signed)),
  rising: (values) =>
    numbers(values.map((value, at) => signed(value - (values[at - 1] ?? -1) - 1))),
  time: (times) => numbers(times.map(time)),
};

/** @param {string} kind @param {any[]} values */
function column(kind, values) {
  if (kind === "yes_no") return flags(values.map(Boolean));
  const filled = values.filter((value) => value != null);
  return flags(values.map((value) => value != null)) + (filled.length ? WRITERS[kind](filled) : "");
}

/** @param {Values[]} rows @param {Record<string, string>} columns */
function section(rows, columns) {
  const written = [number(rows.length)];
  if (!rows.length) return written[0];
  const counts = Object.keys(columns).filter((name) => columns[name].endsWith("_each"));
  const seen = rows.flatMap((row) => counts.flatMap((name) => Object.keys(row[name] ?? {})));
  const species = [...new Set(seen)].sort();
  if (counts.length) written.push(list(species, word));
  for (const [name, kind] of Object.entries({ ...columns, ...EDITING })) {
    const values = rows.map((row) => row[name]);
    if (counts.includes(name)) {
      for (const code of species)
        written.push(
          column(
            kind.replace("_each", ""),
            values.map((each) => each?.[code]),
          ),
        );
    } else {
      written.push(column(kind, values));
    }
  }
  return written.join("");
}

/** @param {string[]} key @returns {(a: Values, b: Values) => number} */
const byKey = (key) => (a, b) => {
  const name = key.find((each) => a[each] !== b[each]);
  if (!name) return 0;
  return (a[name] ?? "") < (b[name] ?? "") ? -1 : 1;
};

/** @param {Record<string, Values[]>} rows By form. */
export function pack(rows) {
  return SECTIONS.map(({ form, key, columns }) =>
    section([...(rows[form] ?? [])].sort(byKey(key)), columns),
  ).join("");
}

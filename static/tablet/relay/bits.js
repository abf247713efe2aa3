// Numbers as strings of "0" and "1". Each function throws a RangeError at what it cannot write.

import { CODING_BITS } from "./layout.js";

/** @param {number} value @param {number} width */
export function fixed(value, width) {
  if (!Number.isInteger(value) || value < 0 || value >= 2 ** width)
    throw new RangeError(`${value} does not fit a message.`);
  return value.toString(2).padStart(width, "0");
}

/** An exponential Golomb code. A higher order suits larger numbers. @param {number} value */
export function number(value, order = 0) {
  fixed(value, 32);
  const digits = (value + 2 ** order).toString(2);
  return "0".repeat(digits.length - 1 - order) + digits;
}

/** @template T @param {T[]} items @param {(item: T) => string} write */
export const list = (items, write) => number(items.length) + items.map(write).join("");

/** Each run of equal values, with its length. That of the last is 0, for "the rest".
 * @template T @param {T[]} values */
function runs(values) {
  const starts = [...values.keys()].filter((at) => at === 0 || values[at] !== values[at - 1]);
  return starts.map((start, at) => ({
    value: values[start],
    length: number((starts[at + 1] ?? start) - start),
  }));
}

/** @param {boolean[]} values */
export const flags = (values) =>
  Number(values[0]) +
  runs(values)
    .map((run) => run.length)
    .join("");

/** As runs, or one by one in the order that is shortest. @param {number[]} values */
export function numbers(values) {
  if (values.length === 1) return number(values[0]);
  let best = `0${runs(values)
    .map((run) => number(run.value) + run.length)
    .join("")}`;
  for (let order = 0; order < 2 ** CODING_BITS; order++) {
    const each = values.map((value) => number(value, order)).join("");
    const written = `1${fixed(order, CODING_BITS)}${each}`;
    if (written.length < best.length) best = written;
  }
  return best;
}

/** @param {string} text @param {string} alphabet */
export function spelled(text, alphabet) {
  const width = alphabet.length.toString(2).length;
  return list([...text], (letter) => fixed(alphabet.indexOf(letter), width));
}

/** The CRC-32 of zlib. @param {string} text */
export function crc32(text) {
  let crc = ~0;
  for (const byte of new TextEncoder().encode(text)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xedb88320 : crc >>> 1;
  }
  return ~crc >>> 0;
}

// Bits as messages of checked groups. fieldforms/relay/messages.py reads them.

import { crc32, fixed } from "./bits.js";

const ALPHABET = "0123456789ACDEFGHJKMNPQRTVWXY";
const MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];
const LONGEST = 160;
const MOST_PARTS = 99;
const GROUP_LENGTH = 6;
const GROUP_BITS = 24;
const STATION_LENGTH = 9;
const FORMAT = "00";
export const SENDER_BITS = 13;
export const EDITION_BITS = 9;

/** Five characters, and one that checks them and the group's place. @param {number} value @param {number} place */
function group(value, place) {
  const base = ALPHABET.length;
  const body = [...value.toString(base).padStart(GROUP_LENGTH - 1, "0")];
  const digits = body.map((digit) => parseInt(digit, base));
  const check = digits.reduce((sum, digit, at) => sum + (at + 1) * digit, place) % base;
  return [...digits, check].map((digit) => ALPHABET[digit]).join("");
}

/**
 * @typedef {{heading: string, groups: string[], text: string}} Message
 * @param {string} bits
 * @param {{season: string, date: string, sender: number, edition: number}} day
 * @returns {Message[]}
 */
export function messagesOf(bits, { season, date, sender, edition }) {
  const [station, year] = season.split("/");
  const name = station
    .toUpperCase()
    .replace(/[^A-Z0-9]/g, "")
    .slice(0, STATION_LENGTH);
  const start = `${name} ${date.slice(8)}${MONTHS[Number(date.slice(5, 7)) - 1]}${date.slice(2, 4)}`;
  const first = parseInt(FORMAT + fixed(sender, SENDER_BITS) + fixed(edition, EDITION_BITS), 2);
  const values = Array.from({ length: Math.ceil(bits.length / GROUP_BITS) }, (_, at) =>
    parseInt(bits.slice(at * GROUP_BITS, (at + 1) * GROUP_BITS).padEnd(GROUP_BITS, "0"), 2),
  );

  /** @param {number} part @param {number} parts */
  function message(part, parts) {
    const end = (/** @type {number} */ number) => Math.ceil((number * values.length) / parts);
    const held = [first, ...values.slice(end(part - 1), end(part))];
    const check = crc32([station, year, date, part, parts, ...held].join(" ")) % 2 ** GROUP_BITS;
    const groups = [...held, check].map((value, at) => group(value, at + 1));
    const heading = [start, parts > 1 && `${part}OF${parts}`, groups.length]
      .filter(Boolean)
      .join(" ");
    return { heading, groups, text: [heading, ...groups].join(" ") };
  }

  for (let parts = 1; parts <= MOST_PARTS; parts++) {
    const messages = Array.from({ length: parts }, (_, at) => message(at + 1, parts));
    if (messages.every(({ text }) => text.length <= LONGEST)) return messages;
  }
  throw new RangeError(`It would take more than ${MOST_PARTS} messages.`);
}

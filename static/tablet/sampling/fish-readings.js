// What a run of keys means for a fish. A machine's reading is placed by its shape, since a board and
// a reader send in any order. What a person types goes to the outlined box.

import { isPitCode, lettersOf } from "../checks/serials.js";

/** @type {Record<string, string>} */
const SEXES = { m: "male", f: "female", u: "unknown" };
/** As boards send it: `815`, `0815`, `815.0`, `815 mm` or `81.5cm`. */
const MEASURE = /^\+?(\d{1,4}(?:[.,]\d{0,2})?) ?(mm|cm)?$/i;
/** As a person types it, with second thoughts: `815f`, `f815` or `851f815`. */
const LENGTH_AND_SEX = /^(\d{0,4}[mfu])*\d{0,4}$/i;
const LONGEST_CODE = 30;

/**
 * @typedef {object} Setting How things stood at the first key.
 * @property {Values} fish
 * @property {import("./keypad.js").Aim} aim
 * @property {{tag?: string, cinch?: string}} last The latest of each in the season.
 * @property {boolean} headDue
 */

/** `A-0099` and `A-0100` have one shape. @param {string | undefined} code */
const shapeOf = (code) => code?.toUpperCase().replace(/\d/g, "9");

/** @param {string} name @param {string} code */
const coded = (name, code) => (name === "tag" ? { tag: code, tag_present: true } : { cinch: code });

/** @param {string} text */
function measured(text) {
  const [, number, unit] = MEASURE.exec(text) ?? [];
  if (!number) return null;
  const millimetres = Number(number.replace(",", ".")) * (/cm/i.test(unit ?? "") ? 10 : 1);
  return { length: Math.round(millimetres) || null };
}

/** @param {string} text */
function lengthAndSex(text) {
  if (!LENGTH_AND_SEX.test(text)) return null;
  const [digits, letter] = [/\d+/g, /[mfu]/gi].map((pattern) => text.match(pattern)?.at(-1));
  return {
    ...(digits && { length: Number(digits) || null }),
    ...(letter && { sex: SEXES[letter.toLowerCase()] }),
  };
}

/** @param {string} text @param {Setting} setting */
function byHand(text, { aim, fish }) {
  if (aim.name === "length") return measured(text) ?? lengthAndSex(text);
  if (!text) return { [aim.name]: null };
  const [whole, digits, letter] = (aim.focused ? /^(\d+)$/ : /^(\d*)([mfu])?$/i).exec(text) ?? [];
  if (!whole) return coded(aim.name, text);
  return {
    ...(digits && coded(aim.name, lettersOf(fish[aim.name]) + digits)),
    ...(letter && { sex: SEXES[letter.toLowerCase()] }),
  };
}

/** @param {string} text @param {Setting} setting */
function byMachine(text, { aim, fish, last, headDue }) {
  const measure = measured(text);
  // A short number is a length, unless the crew has asked for another box and the fish is measured.
  const asked = aim.name !== "length" && (aim.focused || (aim.chosen && fish.length));
  if (asked && /^\d+$/.test(text)) return coded(aim.name, text);
  if (measure) return measure;
  const [likeTag, likeCinch] = [last.tag, last.cinch].map(
    (code) => shapeOf(code) === shapeOf(text),
  );
  if (likeTag !== likeCinch) return coded(likeTag ? "tag" : "cinch", text);
  if (!asked && /^([mfu][1-9]\d{1,3}|\d{2,4}[mfu])$/i.test(text)) return lengthAndSex(text);
  if (!/\d/.test(text)) return null;
  if (aim.name !== "length") return coded(aim.name, text);
  return coded(headDue ? "cinch" : "tag", text);
}

/** The edit that the keys ask for, or null if they make no sense.
 * @param {{text: string, isBurst: boolean}} run @param {Setting} setting @returns {Values | null} */
export function meaningOf({ text: typed, isBurst }, setting) {
  const text = typed.trim();
  if (text.length > LONGEST_CODE) return null;
  const isLongCinch = setting.aim.name === "cinch" && /^\d{1,12}$/.test(text);
  if (isPitCode(text) && !isLongCinch) return coded("tag", text.toUpperCase());
  return isBurst ? byMachine(text, setting) : byHand(text, setting);
}

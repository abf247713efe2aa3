// Tag, cinch and card numbers: text that ends in digits.

/** What they are matched by: `a-0012` and `A12` are one tag. @param {string} text */
export const serialKey = (text) =>
  text
    .replace(/[\s-]/g, "")
    .toUpperCase()
    .replace(/(^|\D)0+(?=\d)/g, "$1");

/** Such as `3DD.003BC1F2A4` or `985 121012345678`. These are not used in order. @param {string | null | undefined} text */
export const isPitCode = (text) =>
  /^[0-9A-F]{10,16}$|^\d{3}\*\d{3}\*\d{3}$/i.test(text?.replace(/[._ ]/g, "") ?? "");

/** What comes before the number: `A-` of `A-0099`. A PIT code has no such part. @param {string | null | undefined} text */
export const lettersOf = (text) => (!text || isPitCode(text) ? "" : text.replace(/\d+$/, ""));

/** `A-0099` gives `A-0100`. Null if there is no number in it. @param {string | null | undefined} text */
export function nextSerial(text) {
  const parts = text?.match(/^(.*?)(\d+)(\D*)$/);
  return parts
    ? parts[1] + String(BigInt(parts[2]) + 1n).padStart(parts[2].length, "0") + parts[3]
    : null;
}

/** The first number after `last` that is not among `used`. @param {string | undefined} last @param {string[]} used */
export function nextUnused(last, used) {
  const taken = new Set(used.map(serialKey));
  let next = nextSerial(last);
  while (next && taken.has(serialKey(next))) next = nextSerial(next);
  return next;
}

/** An imported fish may have no date, and comes first. @param {Values} a @param {Values} b */
export const byDate = (a, b) => (a.date ?? "").localeCompare(b.date ?? "");

/** The records that have this number in `field`, earliest first.
 * @param {Values[]} records @param {string} field @param {string | null} number */
export function sharing(records, field, number) {
  if (!number) return [];
  const key = serialKey(number);
  return records.filter((each) => each[field] && serialKey(each[field]) === key).sort(byDate);
}

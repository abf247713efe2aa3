// Edits of a record's values, by the server's rule: each species of a count is a field of its own.

/** @param {unknown} value @returns {value is Values} */
const isCounts = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** @param {unknown} a @param {unknown} b */
const same = (a, b) => JSON.stringify(a ?? null) === JSON.stringify(b ?? null);

/** @param {Form} form @returns {Values} */
export function blank(form) {
  return Object.fromEntries(
    form.fields.map((field) => [field.name, structuredClone(field.default)]),
  );
}

/** `values` with `edit` applied. A species left out keeps its count, and null blanks it.
 * @param {Values} values @param {Values} edit @returns {Values} */
export function edited(values, edit) {
  const result = { ...values };
  for (const [name, value] of Object.entries(edit)) {
    if (isCounts(value)) {
      const counts = Object.entries({ ...values[name], ...value });
      result[name] = Object.fromEntries(counts.filter(([, count]) => count !== null));
    } else if (value !== undefined) {
      result[name] = value === null && isCounts(values[name]) ? {} : value;
    }
  }
  return result;
}

/** The edit that turns `old` into `wanted`.
 * @param {Values} old @param {Values} wanted @returns {Values} */
export function difference(old, wanted) {
  /** @type {Values} */
  const edit = {};
  for (const name of Object.keys({ ...old, ...wanted })) {
    const value = wanted[name] ?? null;
    if (isCounts(value)) {
      const counts = difference(old[name] ?? {}, value);
      if (Object.keys(counts).length) edit[name] = counts;
    } else if (!same(old[name], value)) {
      edit[name] = value;
    }
  }
  return edit;
}

/** The edit that gives the cells named in `edit` the values that they have in `source`.
 * @param {Values} edit @param {Values} source @returns {Values} */
export function cellsFrom(edit, source) {
  return Object.fromEntries(
    Object.entries(edit).map(([name, value]) => [
      name,
      isCounts(value) ? cellsFrom(value, source[name] ?? {}) : (source[name] ?? null),
    ]),
  );
}

/** `edit` without the cells that `later` sets.
 * @param {Values} edit @param {Values} later @returns {Values} */
export function without(edit, later) {
  /** @type {Values} */
  const rest = {};
  for (const [name, value] of Object.entries(edit)) {
    if (!(name in later)) rest[name] = value;
    else if (isCounts(value) && isCounts(later[name])) {
      const counts = without(value, later[name]);
      if (Object.keys(counts).length) rest[name] = counts;
    }
  }
  return rest;
}

/** What an operation's author changed. @param {Operation} operation */
export function changeOf({ values, base_values: base }) {
  return base ? difference(base, edited(base, values)) : values;
}

/** `crypto.randomUUID` is missing on plain HTTP. */
export function uuid() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 0x0f) | 0x40;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  const hex = [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

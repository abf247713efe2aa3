// Controls for a form's fields, drawn from the server's definitions.

import { isDate } from "../data/time.js";
import { h, icon, uniqueId } from "./dom.js";
import { takeKeys } from "./form-keys.js";

const MOST_BUTTONS = 8;
const CROSS = "M6 6l12 12M18 6L6 18";

/** What was typed, as the field's value. Throws a RangeError whose message is for the crew.
 * @param {Field} field @param {string} typed */
export function parse(field, typed) {
  const text = typed.trim();
  if (!text) return null;
  if (field.min !== undefined && field.max !== undefined) {
    // A comma is a decimal point on some keypads, but "1,200" is not 1.2.
    const plain = text
      .replace("−", "-")
      .replace(/,(?=\d{3}\b)/g, "")
      .replace(",", ".");
    if (!/^[+-]?(\d+\.?\d*|\.\d+)$/.test(plain)) throw new RangeError(`“${text}” is not a number.`);
    const number = Number(plain);
    if (field.kind !== "real" && !Number.isInteger(number))
      throw new RangeError(`${text} is not a whole number.`);
    if (number < field.min || number > field.max) {
      throw new RangeError(
        `${text} is not between ${field.min.toLocaleString("en-US")} and ${field.max.toLocaleString("en-US")}.`,
      );
    }
    return number;
  }
  if (field.kind === "date" && !isDate(text)) throw new RangeError(`“${text}” is not a date.`);
  if (field.kind === "age") {
    if (!/^\d[.,]?\d$/.test(text)) throw new RangeError(`“${text}” is not an age such as 1.3.`);
    return `${text[0]}.${text.at(-1)}`;
  }
  if (field.kind === "tag_code") {
    const code = text.replace(/[\s/-]/g, "").toUpperCase();
    if (!/^([0-9A-Z*!#$]{6,14}|BLANK)$/.test(code))
      throw new RangeError(`“${text}” is not a tag code such as 04-38-03.`);
    return code;
  }
  if (text.length > (field.max_length ?? Infinity))
    throw new RangeError(`Use at most ${field.max_length} characters.`);
  return text;
}

/** @param {App} app @param {Field} field @returns {Choice[] | undefined} */
export function choicesOf(app, field) {
  if (field.kind === "site")
    return app
      .sites(field.site_kinds ?? [])
      .map((site) => ({ value: site.code, label: site.name }));
  if (field.kind === "species")
    return app.setup.protocol.species.map((/** @type {string} */ value) => ({
      value,
      label: app.speciesName(value),
    }));
  if (field.kind === "yes_no")
    return [
      { value: true, label: "Yes" },
      { value: false, label: "No" },
    ];
  if (field.kind === "rating")
    return field.choices?.map((choice) => ({
      ...choice,
      label: `${choice.value} ${choice.label}`,
    }));
  return field.choices;
}

/**
 * A row of buttons, of which one at most is pressed.
 * @param {string} label @param {{value: any, label: import("./dom.js").Child}[]} choices @param {(value: any) => void} pick
 */
export function chooser(label, choices, pick) {
  const buttons = choices.map((choice) =>
    h("button", { onclick: () => pick(choice.value) }, choice.label),
  );
  return {
    element: h("div.chooser", { role: "group", "aria-label": label }, buttons),
    /** @param {unknown} value */
    show: (value) =>
      buttons.forEach((button, at) =>
        button.setAttribute("aria-pressed", String(choices[at].value === value)),
      ),
  };
}

/** The way to take a choice back, since a second tap on it may be a slip. @param {string} label @param {() => void} onclick */
export const clearButton = (label, onclick) =>
  h("button.unchoose", { "aria-label": `Leave ${label} blank`, onclick }, icon(CROSS));

/** @typedef {{element: HTMLElement, read(): any}} Control */

/** A tablet's number pads have no minus sign, which a longitude cannot do without. @param {Field} field */
function keyboardFor({ name, kind, min }) {
  if (min === undefined || name === "latitude" || name === "longitude") return null;
  if (kind === "real") return "decimal";
  return min < 0 ? null : "numeric";
}

/** @param {Field} field @param {any} value @param {Values} attributes @returns {Control} */
function typedControl(field, value, attributes) {
  const type = { date: "date", time: "time" }[field.kind] ?? "text";
  const inputmode = keyboardFor(field);
  const element =
    field.kind === "note"
      ? h("textarea", { rows: 2, ...attributes })
      : h("input", { type, inputmode, autocomplete: "off", ...attributes });
  element.value = value ?? "";
  return { element, read: () => parse(field, element.value) };
}

/** @param {Field} field @param {Choice[]} offered @param {any} value @param {string} id @returns {Control} */
function choiceControl(field, offered, value, id) {
  const choices =
    value == null || offered.some((choice) => choice.value === value)
      ? offered
      : [...offered, { value, label: String(value) }];
  if (choices.length > MOST_BUTTONS) {
    const options = choices.map((choice) =>
      h("option", { selected: choice.value === value }, choice.label),
    );
    const element = h("select", { id }, h("option", "—"), options);
    return { element, read: () => choices[element.selectedIndex - 1]?.value ?? null };
  }
  /** @param {unknown} picked */
  function pick(picked) {
    value = picked;
    show(value);
    clear.disabled = value === null;
    element.dispatchEvent(new Event("input", { bubbles: true }));
  }
  const { element, show } = chooser(field.label, choices, pick);
  const clear = clearButton(field.label, () => pick(null));
  if (!field.required && field.default == null) element.append(clear);
  element.tabIndex = -1;
  clear.disabled = value == null;
  show(value);
  return { element, read: () => value ?? null };
}

/** @param {App} app @param {Field} field @param {Values} counts @returns {Control} */
function countsControl(app, field, counts) {
  const species = [...new Set([...app.setup.protocol.species, ...Object.keys(counts)])];
  const controls = species.map((code) =>
    typedControl(field, counts[code], { "aria-label": `${field.label}, ${app.speciesName(code)}` }),
  );
  return {
    element: h(
      "div.by-species",
      species.map((code, at) => h("label", app.speciesName(code), controls[at].element)),
    ),
    read: () => Object.fromEntries(species.map((code, at) => [code, controls[at].read()])),
  };
}

/** @param {Field} field @param {Control} control @returns {{value?: unknown, fault?: string}} */
function attempt(field, control) {
  try {
    const value = control.read();
    if (field.required && value === null) return { value, fault: `${field.label} is required.` };
    return { value };
  } catch (error) {
    return { fault: /** @type {Error} */ (error).message };
  }
}

/** As in fieldforms/positions.py. @param {Values} values @returns {Record<string, string>} */
function incompletePosition(values) {
  if ((values.latitude ?? values.longitude ?? values.gps_accuracy) == null) return {};
  const blank = ["latitude", "longitude"].filter((name) => values[name] === null);
  const cause = "A position needs both a latitude and a longitude.";
  return Object.fromEntries(blank.map((name) => [name, cause]));
}

/**
 * Labelled controls for `fields`. Its element fires `input` at every change.
 * @param {App} app @param {Field[]} fields @param {Values} values
 * @param {Values} [stored] What is saved already. A reader asks before it replaces any of it.
 */
export function fieldset(app, fields, values, stored = {}) {
  const rows = fields.map((field) => {
    const [id, value, choices] = [uniqueId(), values[field.name], choicesOf(app, field)];
    const control = choices
      ? choiceControl(field, choices, value, id)
      : field.kind === "by_species"
        ? countsControl(app, field, value ?? {})
        : typedControl(field, value, { id, "aria-describedby": `${id}-notes` });
    const error = h("p.error");
    const notes = h(
      "div.notes",
      { id: `${id}-notes` },
      error,
      field.help && h("p.hint", field.help),
    );
    const label = h(
      control.element.id ? "label.label" : "span.label",
      { for: control.element.id || null },
      field.label,
      field.unit && h("small", ` (${field.unit})`),
    );
    const wide = control.element.matches(".chooser, .by-species, textarea");
    const markLacking = () =>
      element.toggleAttribute("data-lacking", Boolean(attempt(field, control).fault));
    function oninput() {
      // An error is about the value that was there.
      error.textContent = "";
      control.element.removeAttribute("aria-invalid");
      markLacking();
    }
    const element = h(
      wide ? "div.field.wide" : "div.field",
      { oninput },
      label,
      control.element,
      notes,
    );
    function check() {
      error.textContent = attempt(field, control).fault ?? "";
      return !error.textContent;
    }
    const saved = field.kind === "by_species" ? null : stored[field.name];
    for (const input of element.querySelectorAll("input"))
      takeKeys(input, { label: field.label, stored: saved, check });
    markLacking();
    return { field, control, error, element, markLacking };
  });

  /** Shows each cause under its field. @param {Record<string, string | string[]>} errors */
  function showErrors(errors) {
    for (const { field, control, error } of rows) {
      error.textContent = [errors[field.name] ?? []].flat().join(" ");
      if (control.element.id)
        control.element.setAttribute("aria-invalid", String(field.name in errors));
    }
  }

  /** The values that can be read, and why the others cannot. */
  function peek() {
    /** @type {{values: Values, errors: Record<string, string>}} */
    const found = { values: {}, errors: {} };
    for (const { field, control } of rows) {
      const { value, fault } = attempt(field, control);
      if (value !== undefined) found.values[field.name] = value;
      if (fault) found.errors[field.name] = fault;
    }
    found.errors = { ...incompletePosition(found.values), ...found.errors };
    return found;
  }

  /** The values, or null after showing what is wrong with them. */
  function read() {
    const { values, errors } = peek();
    showErrors(errors);
    rows.find(({ field }) => field.name in errors)?.element.scrollIntoView({ block: "center" });
    return Object.keys(errors).length ? null : values;
  }

  /** Sets a field that is typed in, leaving the focus where it is. @param {string} name @param {unknown} value */
  function write(name, value) {
    const row = rows.find(({ field }) => field.name === name);
    if (!(row?.control.element instanceof HTMLInputElement)) return;
    row.control.element.value = String(value ?? "");
    row.markLacking();
  }

  return {
    element: h(
      "div.fields",
      rows.map((row) => row.element),
    ),
    write,
    /** @param {string} name */
    focus: (name) => rows.find(({ field }) => field.name === name)?.control.element.focus(),
    read,
    peek,
    showErrors,
  };
}

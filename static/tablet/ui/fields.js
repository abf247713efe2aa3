// Controls for a form's fields, drawn from the server's definitions.

import { isDate } from "../data/time.js";
import { h, uniqueId } from "./dom.js";

const MOST_BUTTONS = 8;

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
    if (!/^[0-9A-Z*!#$]{6,14}$/.test(code))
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

/** @typedef {{element: HTMLElement, read(): any}} Control */

/** @param {Field} field @param {any} value @param {Values} attributes @returns {Control} */
function typedControl(field, value, attributes) {
  const type = { date: "date", time: "time" }[field.kind] ?? "text";
  const inputmode =
    field.min === undefined || (field.min < 0 && field.kind !== "real")
      ? null
      : field.kind === "real"
        ? "decimal"
        : "numeric";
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
  const { element, show } = chooser(field.label, choices, (picked) => {
    value = picked === value && !field.required ? field.default : picked;
    show(value);
    element.dispatchEvent(new Event("input", { bubbles: true }));
  });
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

/**
 * Labelled controls for `fields`. Its element fires `input` at every change.
 * @param {App} app @param {Field[]} fields @param {Values} values
 */
export function fieldset(app, fields, values) {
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
    // An error is about the value that was there.
    const oninput = () => {
      error.textContent = "";
      control.element.removeAttribute("aria-invalid");
    };
    return {
      field,
      control,
      error,
      element: h(wide ? "div.field.wide" : "div.field", { oninput }, label, control.element, notes),
    };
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
      try {
        found.values[field.name] = control.read();
        if (field.required && found.values[field.name] === null)
          found.errors[field.name] = `${field.label} is required.`;
      } catch (error) {
        found.errors[field.name] = /** @type {Error} */ (error).message;
      }
    }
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
    const input = rows.find(({ field }) => field.name === name)?.control.element;
    if (input instanceof HTMLInputElement) input.value = String(value ?? "");
  }

  return {
    element: h(
      "div.fields",
      rows.map((row) => row.element),
    ),
    write,
    read,
    peek,
    showErrors,
  };
}

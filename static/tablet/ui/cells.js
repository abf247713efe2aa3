// What spreadsheet screens share: the keys, and cells that are saved on leaving them.

import { parse } from "./fields.js";

/** Arrows and Enter move between the inputs of `rows`, as in a spreadsheet.
 * @param {KeyboardEvent} event @param {HTMLInputElement[][]} rows */
export function moveByKey(event, rows) {
  const input = /** @type {HTMLInputElement} */ (event.target);
  const row = rows.findIndex((inputs) => inputs.includes(input));
  if (row < 0 || event.altKey || event.ctrlKey || event.metaKey || event.isComposing) return;
  const column = rows[row].indexOf(input);
  const isStop = (/** @type {HTMLInputElement} */ each) => !each.readOnly;
  const isBox = input.type === "checkbox";
  const targets = {
    Enter: rows[row + (event.shiftKey ? -1 : 1)]?.[column] ?? input,
    ArrowDown: rows[row + 1]?.[column],
    ArrowUp: rows[row - 1]?.[column],
    ArrowLeft: (isBox || input.selectionStart === 0) && rows[row].slice(0, column).findLast(isStop),
    ArrowRight:
      (isBox || input.selectionEnd === input.value.length) &&
      rows[row].slice(column + 1).find(isStop),
  };
  const target = targets[/** @type {keyof targets} */ (event.key)];
  if (!target) return;
  event.preventDefault();
  input.blur();
  target.focus();
}

/** Cells typed and not yet saved. They are stored as a draft, so its shape must last. */
export class TypedCells {
  /** @type {Record<string, {text: string, was: unknown}>} Each with the value that it replaced. */
  #typed;
  /** @type {Map<string, string>} Why a cell was not saved. */
  faults = new Map();
  // One at a time, so that a row's second cell edits the record that its first made.
  #saves = Promise.resolve();
  #keep;

  /** @param {App} app @param {string} draft @param {{label: string, href: string}} resume */
  constructor(app, draft, resume) {
    const typed = (this.#typed = { ...app.drafts.get(draft)?.typed });
    this.#keep = () =>
      Object.keys(typed).length ? app.drafts.set(draft, { typed, resume }) : app.drafts.drop(draft);
  }

  /** @param {string} key @returns {string | undefined} Undefined if nothing is waiting to be saved. */
  text(key) {
    return this.#typed[key]?.text;
  }

  /** @param {string} key @param {string} text @param {unknown} stored What the record holds now. */
  type(key, text, stored) {
    this.#typed[key] = { text, was: key in this.#typed ? this.#typed[key].was : stored };
    this.#keep();
  }

  /** What was typed, as the field's value or as why it is none.
   * @param {string} key @param {Field} field @returns {{value?: unknown, fault?: string}} */
  read(key, field) {
    const text = this.text(key) ?? "";
    try {
      return { value: field.kind === "yes_no" ? text === "true" : parse(field, text) };
    } catch (error) {
      return { fault: /** @type {Error} */ (error).message };
    }
  }

  /**
   * Saves the cell if it was typed in. `store` says whether it could. It must edit from `was`, so that
   * the server sees both edits if the cell changed elsewhere meanwhile.
   * @param {string} key @param {Field} field @param {(value: unknown, was: unknown) => Promise<unknown>} store
   */
  save(key, field, store) {
    return (this.#saves = this.#saves.then(async () => {
      const entered = this.#typed[key];
      if (!entered) return;
      const { value, fault } = this.read(key, field);
      if (fault || !(await store(value, entered.was)))
        return void this.faults.set(key, fault ?? "Not saved.");
      this.faults.delete(key);
      if (this.#typed[key] === entered) delete this.#typed[key];
      else this.#typed[key].was = value;
      this.#keep();
    }));
  }
}

// Keys in a form. A reading replaces its field's value, and Enter moves on: it saves only from the Save button.

import { confirmed } from "./dom.js";
import { isCharacter, KeyRun } from "./key-run.js";

/** @param {string} label @param {unknown} stored @param {unknown} wanted */
export const confirmedReplacement = (label, stored, wanted) =>
  confirmed(
    "Replace what is saved?",
    `${label} is saved as ${stored}. It would become ${wanted ?? "blank"}.`,
    "Replace",
  );

/** The next blank box, or else anything required that was passed over, or else the Save button.
 * @param {HTMLFormElement} form @param {HTMLInputElement} from */
function nextToDo(form, from) {
  const inputs = [...form.querySelectorAll("input")].filter(
    (input) => !input.closest("details:not([open]), [hidden]"),
  );
  const blank = inputs.slice(inputs.indexOf(from) + 1).find((input) => !input.value);
  /** @type {HTMLElement | null} */
  const fallback =
    form.querySelector("[data-lacking] :is(input, select, [role=group])") ??
    form.querySelector("[type=submit]");
  return blank ?? fallback;
}

/**
 * @typedef {object} KeyedField
 * @property {string} label
 * @property {unknown} stored What the saved record holds, if there is one.
 * @property {() => boolean} check Shows why the value cannot be read, and says whether it can.
 */

/** @type {WeakMap<HTMLInputElement, KeyedField>} */
const keyed = new WeakMap();
const run = new KeyRun();
/** @type {EventTarget | null} */
let typedInto = null;

/** @param {HTMLInputElement} input @param {string} text */
function put(input, text) {
  input.value = text;
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

/** @param {HTMLInputElement} input @param {KeyedField} field @param {string | null} reading */
async function finish(input, { label, stored, check }, reading) {
  if (reading !== null && input.type === "text") {
    const replaces = stored != null && String(stored) !== reading;
    put(input, replaces ? String(stored) : reading);
    if (replaces && (await confirmedReplacement(label, stored, reading))) put(input, reading);
  }
  const next = check() && input.form ? nextToDo(input.form, input) : input;
  next?.focus();
  if (next instanceof HTMLInputElement) next.select();
}

/** @param {KeyboardEvent} press */
function onkeydown(press) {
  // Not the event's target: a screen may have moved the focus to take this key.
  const target = /** @type {HTMLInputElement} */ (document.activeElement);
  if (target !== typedInto) run.clear();
  typedInto = target;
  if (isCharacter(press)) return run.add(press);
  if (press.key === "Backspace") return run.clear();

  const typed = run.continuesAt(press.timeStamp);
  const reading = typed && run.isBurst ? run.text.trim() : null;
  const field = keyed.get(target);
  const ends = press.key === "Enter" || (press.key === "Tab" && field && reading !== null);
  if (!ends || press.isComposing) return;
  const echo = run.enter(press);
  // The Enter that ends a reading is not a press of whichever button has the focus.
  const strays = target.matches("button") && (echo || typed);
  // Some browsers submit a form at Enter in a list.
  if (field || strays || target.matches("form select")) press.preventDefault();
  if (field && !echo) finish(target, field, reading);
}

/** @param {HTMLInputElement} input @param {KeyedField} field */
export function takeKeys(input, field) {
  keyed.set(input, field);
  input.enterKeyHint = "next";
  // Adding the same listener again does nothing.
  document.addEventListener("keydown", onkeydown);
}

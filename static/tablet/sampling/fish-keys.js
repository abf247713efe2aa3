// The fish screen's keyboard, measuring board and tag reader.

import { confirmedReplacement } from "../ui/form-keys.js";
import { isCharacter, KeyRun } from "../ui/key-run.js";
import { meaningOf } from "./fish-readings.js";
import { headIsDue, lastCodes } from "./fish.js";

const LABELS = { length: "Length", tag: "Tag number", cinch: "Cinch number" };

/**
 * The Enter that ends a reading moves on and never saves, since another reading may follow.
 * An Enter by itself, or after a sex is typed, saves a fish that lacks nothing.
 * @param {App} app @param {import("./fish-draft.js").FishDraft} draft
 * @param {object} screen
 * @param {HTMLElement} screen.element
 * @param {ReturnType<typeof import("./keypad.js").keypad>} screen.pad
 * @param {(edit: Values, box?: string) => void} screen.set
 * @param {(fault: string) => void} screen.refuse
 * @param {() => boolean} screen.moveOn Says whether anything is still to do.
 * @param {() => void} screen.save
 * @param {(work: () => void) => void} screen.afterSave
 */
export function listenForKeys(app, draft, { element, pad, set, refuse, moveOn, save, afterSave }) {
  const run = new KeyRun();
  /** @type {import("./fish-readings.js").Setting} */
  let setting;
  /** @type {Values} What the run has replaced so far. Its next key may give it another meaning. */
  let replaced = {};

  function begin() {
    const { fish } = draft;
    const headDue = headIsDue(app.setup.protocol, fish);
    setting = { fish, aim: pad.aimed(), last: lastCodes(app), headDue };
    replaced = {};
  }

  /** @param {Values} edit */
  function apply(edit, box = "") {
    const undo = replaced;
    const before = { ...draft.entered, ...undo };
    replaced = Object.fromEntries(Object.keys(edit).map((name) => [name, before[name]]));
    set({ ...undo, ...edit }, box);
  }

  function showRun() {
    const edit = meaningOf(run, setting) ?? {};
    apply(edit, Object.keys(LABELS).find((name) => name in edit) ?? setting.aim.name);
    pad.startAfresh();
  }

  /** @param {KeyboardEvent} press */
  function type(press) {
    if (!run.continuesAt(press.timeStamp)) begin();
    run.add(press);
    showRun();
  }

  /** @param {KeyboardEvent} press */
  function erase(press) {
    const continues = run.continuesAt(press.timeStamp) && run.text.length > 1;
    if (!continues) begin();
    const text = continues ? run.text : String(draft.fish[setting.aim.name] ?? "");
    run.resume(text.slice(0, -1));
    if (run.text) showRun();
    else set({ [setting.aim.name]: null }, setting.aim.name);
  }

  /** A saved fish may be open only to be looked at, while the next one goes on the board. @param {Values} edit */
  async function askBeforeReplacing(edit) {
    for (const [name, label] of Object.entries(LABELS)) {
      const stored = draft.seen?.values[name];
      if (stored == null || !(name in edit) || edit[name] === stored) continue;
      apply({});
      if (await confirmedReplacement(label, stored, edit[name])) set(edit);
    }
  }

  /** @param {KeyboardEvent} press */
  function enter(press) {
    const { text, isBurst } = run;
    const edit = run.continuesAt(press.timeStamp) ? meaningOf(run, setting) : {};
    if (run.enter(press)) return;
    if (!edit) return refuse(`“${text.slice(0, 40)}” was not read as a length, tag or cinch.`);
    const isReading = Object.keys(edit).length > 0 && !edit.sex;
    if (isReading && isBurst) askBeforeReplacing(edit);
    if (!moveOn() && !isReading && press.key === "Enter") save();
  }

  /** @param {KeyboardEvent} press */
  function handlerOf(press) {
    const target = /** @type {HTMLElement} */ (press.target);
    const running = run.continuesAt(press.timeStamp);
    if (isCharacter(press)) return press.key !== " " || running ? type : null;
    if (press.key === "Backspace") return erase;
    if (press.key === "Tab" && running && run.isBurst) return enter;
    if (press.key === "Tab") run.clear();
    // Only a button that was reached by Tab has the focus.
    return press.key === "Enter" && !target.closest("button, a") ? enter : null;
  }

  /** @param {KeyboardEvent} press */
  function onkeydown(press) {
    if (!element.isConnected) return removeEventListener("keydown", onkeydown);
    const target = /** @type {HTMLElement} */ (press.target);
    const handle = !target.closest("dialog") && !press.isComposing && handlerOf(press);
    if (!handle) return;
    press.preventDefault();
    if (target.matches("button, a")) target.blur();
    afterSave(() => handle(press));
  }

  addEventListener("keydown", onkeydown);
  element.addEventListener("click", () => run.interrupt());
  element.addEventListener("input", () => run.clear());
  return run;
}

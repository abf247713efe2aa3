// Keys that press tally buttons, so that a Bluetooth clicker counts with eyes on the river.

import { counted, fill, h, icon, sheet } from "../ui/dom.js";

/** @typedef {{id: string, name: string, button: HTMLButtonElement}} Action */

const KEYBOARD = "M2 6h20v12H2zM7 14h10M6 10h.010M10 10h.010M14 10h.010M18 10h.010";
// These are needed to get about the screen, or only ever come with another key.
const RESERVED = /^(Tab|Escape|Shift|Control|Alt|Meta|CapsLock|Unidentified)/;
const EDITING = /^(.|Enter|Backspace|Delete|Home|End|Arrow\w+)$/;
const TEXT_FIELDS = "input, textarea, select";

/** The key's place on the keyboard, which Caps Lock does not change. @param {KeyboardEvent} event */
function keyOf(event) {
  const key = event.code || event.key;
  return RESERVED.test(key) || event.ctrlKey || event.metaKey || event.altKey ? null : key;
}

/** Such as "Page Down" or "A". @param {string} key */
const keyName = (key) => key.replace(/^(Key|Digit)/, "").replace(/([a-z])([A-Z\d])/g, "$1 $2");

/** @param {KeyboardEvent} event */
function pressBoundButton(event) {
  const key = keyOf(event);
  const typing = event.target instanceof Element && event.target.matches(TEXT_FIELDS);
  if (!key || (typing && EDITING.test(event.key))) return;
  const screen = [...document.querySelectorAll("dialog")].at(-1) ?? document;
  const button = screen.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (!(button instanceof HTMLElement) || !button.getClientRects().length) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  // A key that is held down is one fish.
  if (!event.repeat) button.click();
}

/** @param {App} app @param {string} setting @param {Action[]} actions @param {Record<string, string>} keys */
function chooseKeys(app, setting, actions, keys) {
  /** @type {Action | null} */
  let waiting = null;
  const rows = actions.map((action) => ({
    action,
    button: h("button", { onclick: () => draw(action) }),
  }));

  /** @param {Action | null} next The action that waits for its key. */
  function draw(next) {
    waiting = next;
    for (const { action, button } of rows) {
      const key = keys[action.id] ? keyName(keys[action.id]) : "No key";
      button.setAttribute("aria-pressed", String(action === waiting));
      fill(button, action.name, " ", h("kbd", action === waiting ? "Press its key" : key));
    }
  }

  /** @param {Record<string, string>} chosen */
  function keep(chosen) {
    keys = chosen;
    app.set(setting, keys).catch((error) => app.failed(error));
    draw(null);
  }

  /** @param {KeyboardEvent} event */
  function listen(event) {
    const key = keyOf(event);
    if (!waiting || !key || event.repeat) return;
    event.preventDefault();
    const others = Object.entries(keys).filter(([, bound]) => bound !== key);
    keep({ ...Object.fromEntries(others), [waiting.id]: key });
  }

  draw(null);
  const dialog = sheet(
    "Clicker keys",
    h("p", "Pair the clicker as a keyboard. Tap a row, then press the key that should count it."),
    h(
      "div.bindings",
      { "aria-live": "polite" },
      rows.map((row) => row.button),
    ),
    h(
      "div.buttons",
      h("button", { onclick: () => keep({}) }, "Clear all"),
      h("button.primary", { onclick: () => dialog.close() }, "Done"),
    ),
  );
  addEventListener("keydown", listen, true);
  dialog.addEventListener("close", () => removeEventListener("keydown", listen, true));
}

/** @param {App} app @param {string} name @param {Action[]} actions @param {Record<string, string>} [usual] */
export function clicker(app, name, actions, usual = {}) {
  const setting = `keys:${name}`;
  const chosen = () => app.settings[setting] ?? usual;
  const button = h("button.clicker", {
    onclick: () => chooseKeys(app, setting, actions, chosen()),
  });
  const paused = h("p.paused.notice.warn", "The clicker may not count while you type.");
  addEventListener("keydown", pressBoundButton, true);

  function show() {
    const keys = chosen();
    for (const { id, button } of actions) {
      button.dataset.key = keys[id] ?? "";
      if (keys[id]) button.dataset.shortcut = keyName(keys[id]);
      else delete button.dataset.shortcut;
    }
    const bound = actions.filter((action) => keys[action.id]).length;
    fill(button, icon(KEYBOARD), bound ? `Clicker: ${counted(bound, "key")}` : "Clicker");
    paused.hidden = !bound;
  }

  return { button, paused, show };
}

// A keypad for wet gloves. It types into one of several boxes.

import { lettersOf } from "../checks/serials.js";
import { buzz } from "../counting/timer.js";
import { h, icon } from "../ui/dom.js";

const LONGEST_IN_LARGE_TYPE = 9;
const ERASE = "M9 5h12v14H9l-7-7zM12 9l5 6M17 9l-5 6";

/** @typedef {{name: string, chosen: boolean, focused: boolean}} Aim `chosen` if a tap asked for the box. */

/** @param {{name: string, label: string, most: number, letters?: boolean}[]} fields The first is the usual one.
 * @param {(name: string, text: string) => void} typed
 * @param {(work: () => void) => void} inTurn Runs a key's work, at once or when the screen is ready for it. */
export function keypad(fields, typed, inTurn) {
  const boxes = fields.map((field) => {
    const input = h("input", {
      inputmode: "none",
      autocomplete: "off",
      autocapitalize: "characters",
      maxlength: field.most,
      onfocus: () => aim(field.name),
      onblur: () => (input.inputMode = "none"),
      oninput: () => write(input.value),
    });
    return {
      ...field,
      input,
      element: h(`label.box.${field.name}`, h("span", field.label), input),
    };
  });
  let active = boxes[0];
  let replacing = false;
  let chosen = false;

  /** Points the keys at a box. The next digit starts its number afresh, after any letters. @param {string} name */
  function aim(name) {
    active = boxes.find((box) => box.name === name) ?? boxes[0];
    replacing = true;
    chosen = true;
    for (const box of boxes) box.element.classList.toggle("active", box === active);
    letters.disabled = !active.letters;
    for (const box of boxes) if (box !== active) box.input.blur();
  }

  /** As `aim`, where the screen and not the crew has picked the box. @param {string} name */
  function moveTo(name) {
    aim(name);
    chosen = false;
    active.input.blur();
  }

  /** @param {string} text */
  function write(text) {
    replacing = false;
    const kept = (active.letters ? text : text.replace(/\D|^0+/g, "")).slice(0, active.most);
    if (active.input.value !== kept) active.input.value = kept;
    typed(active.name, active.input.value);
  }

  /** @param {string} digit */
  function press(digit) {
    write((replacing ? lettersOf(active.input.value) : active.input.value) + digit);
  }

  function showLetters() {
    active.input.blur();
    active.input.inputMode = "text";
    active.input.focus();
    active.input.select();
  }

  /** @param {() => void} work */
  const counting = (work) => ({
    "data-counts": true,
    onclick() {
      buzz(10);
      inTurn(work);
    },
  });
  const key = (/** @type {string} */ digit) =>
    h(
      "button",
      counting(() => press(digit)),
      digit,
    );
  const letters = h("button.minor", { onclick: showLetters }, "ABC");
  const erase = h(
    "button.minor",
    { "aria-label": "Erase", ...counting(() => write(active.input.value.slice(0, -1))) },
    icon(ERASE),
  );
  aim(active.name);
  return {
    boxes: h(
      "div.boxes",
      boxes.map((box) => box.element),
    ),
    keys: h(
      "div.keypad",
      { role: "group", "aria-label": "Keypad" },
      [..."123456789"].map(key),
      letters,
      key("0"),
      erase,
    ),
    aim,
    moveTo,
    /** @returns {Aim} */
    aimed: () => ({ name: active.name, chosen, focused: active.input === document.activeElement }),
    /** The next digit starts the number again. */
    startAfresh() {
      replacing = true;
    },
    /** @param {string} name @param {unknown} value @param {boolean} shown */
    show(name, value, shown) {
      const box = boxes.find((each) => each.name === name) ?? boxes[0];
      if (box.input.value.trim() !== String(value ?? "")) box.input.value = String(value ?? "");
      box.element.hidden = !shown;
      box.element.classList.toggle("long", box.input.value.length > LONGEST_IN_LARGE_TYPE);
      if (!shown && box === active) aim(boxes[0].name);
    },
  };
}

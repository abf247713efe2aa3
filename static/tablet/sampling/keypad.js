// A keypad for wet gloves. It types into one of several boxes, which also take a real keyboard.

import { buzz } from "../counting/timer.js";
import { h, icon } from "../ui/dom.js";

const ERASE = "M9 5h12v14H9l-7-7zM12 9l5 6M17 9l-5 6";

/** @param {{name: string, label: string, most: number, letters?: boolean}[]} fields The first is the usual one.
 * @param {(name: string, text: string) => void} typed */
export function keypad(fields, typed) {
  const boxes = fields.map((field) => {
    const input = h("input", {
      inputmode: "none",
      autocomplete: "off",
      autocapitalize: "characters",
      maxlength: field.most,
      onfocus() {
        aim(field.name);
        // So that a real keyboard replaces the number too. On a touch screen it would raise the copy menu.
        if (matchMedia("(pointer: fine)").matches)
          input.setSelectionRange(input.value.search(/\d*$/), input.value.length);
      },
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

  /** Points the keys at a box. The next digit starts its number afresh, after any letters. @param {string} name */
  function aim(name) {
    active = boxes.find((box) => box.name === name) ?? boxes[0];
    replacing = true;
    for (const box of boxes) box.element.classList.toggle("active", box === active);
    letters.disabled = !active.letters;
    if (boxes.some((box) => box !== active && box.input === document.activeElement))
      active.input.focus();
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
    buzz(10);
    write((replacing ? active.input.value.replace(/\d+$/, "") : active.input.value) + digit);
  }

  function showLetters() {
    active.input.blur();
    active.input.inputMode = "text";
    active.input.focus();
  }

  const key = (/** @type {string} */ digit) => h("button", { onclick: () => press(digit) }, digit);
  const letters = h("button.minor", { onclick: showLetters }, "ABC");
  const erase = h(
    "button.minor",
    { "aria-label": "Erase", onclick: () => write(active.input.value.slice(0, -1)) },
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
    press,
    /** @param {string} name @param {unknown} value @param {boolean} shown */
    show(name, value, shown) {
      const box = boxes.find((each) => each.name === name) ?? boxes[0];
      if (box.input.value.trim() !== String(value ?? "")) box.input.value = String(value ?? "");
      box.element.hidden = !shown;
      if (!shown && box === active) aim(boxes[0].name);
    },
  };
}

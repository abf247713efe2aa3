// Turns fingers into clicks, for every button and link of the app.
//
// A browser makes a click only of one finger that is alone on the glass and keeps still. It also
// stops sending pointer events once any finger has slid, so this reads touch events.
//
// A button with `data-counts` (a tally or keypad button) takes every finger, however fast.
// One with `data-repeats` (such as "Hour after") can be tapped quickly again and again.
// Any other ignores a second tap, as does whatever has appeared in its place.

const BUTTONS = "button, a[href], summary";
const FIELDS = "input, select, textarea, label";
const REPEATING = "[data-counts], [data-repeats]";
const REPEAT_MS = 600;
const REPEAT_PX = 32;
const RESTING_MS = 1000;
const COASTING_MS = 100;
/** How far a finger may slide, where the page can scroll, and still press. */
const SLIDE_PX = { counting: 40, other: 28 };
const SWIPE_PX = 96;

/** @typedef {{control: HTMLElement, x: number, y: number, at: number}} Press */
/**
 * @typedef {object} Finger
 * @property {HTMLElement | null} control What it came down on.
 * @property {Element | null} screen The screen or sheet that held the control.
 * @property {Element | null} scroller
 * @property {number} x
 * @property {number} y
 * @property {number} at
 * @property {number} lastY
 * @property {boolean} crowded Whether another finger has been down with it.
 * @property {"down" | "dragging" | "spent"} state
 */

/** @type {Map<number, Finger>} In the order that they came down. */
const fingers = new Map();
/** @type {Press | null} */
let lastPress = null;
/** When the page last moved after a flick, and whether it has moved since the finger left it. */
let flick = { at: -Infinity, coasting: false };
/** When a finger last ended in a way that leaves the browser free to add a click of its own. */
let unclaimedAt = -Infinity;

/** @param {Element | null} control */
const counts = (control) => Boolean(control?.hasAttribute("data-counts"));

/** @param {Element | null} element @returns {Element | null} */
function scrollerOf(element) {
  if (!element) return null;
  const scrolls =
    element.scrollHeight > element.clientHeight + 1 &&
    /auto|scroll/.test(getComputedStyle(element).overflowY);
  return scrolls ? element : scrollerOf(element.parentElement);
}

/** @param {Press} press */
function isRepeat({ control, x, y, at }) {
  if (!lastPress || at - lastPress.at > REPEAT_MS) return false;
  if (control.matches(REPEATING) && lastPress.control.matches(REPEATING)) return false;
  return control === lastPress.control || Math.hypot(x - lastPress.x, y - lastPress.y) < REPEAT_PX;
}

/** A touched button takes no focus, so that a reader's Enter cannot press it again. */
function leaveField() {
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
}

/** @param {Finger} finger @param {Finger["state"]} state */
function settle(finger, state) {
  finger.state = state;
  finger.control?.removeAttribute("data-held");
}

/** @param {Finger} finger @param {number} now @returns {boolean} Whether the browser's own click must be stopped. */
function press(finger, now) {
  const { control, screen, x, y, at, crowded } = finger;
  settle(finger, "spent");
  if (!control) return false;
  const rested = !counts(control) && now - at > RESTING_MS && crowded;
  const isButton = control.matches(BUTTONS);
  if (rested || !screen?.isConnected) return true;
  if (control !== document.activeElement && isRepeat({ control, x, y, at })) return true;
  // The browser places the caret and opens pickers, if it sees the tap at all.
  if (!isButton && !crowded) return false;
  lastPress = { control, x, y, at: now };
  if (isButton) leaveField();
  else control.focus();
  control.click();
  return true;
}

/** @param {TouchEvent} event */
function touched(event) {
  const stopsFlick = flick.coasting && event.timeStamp - flick.at < COASTING_MS;
  flick = { at: -Infinity, coasting: false };
  for (const { identifier, target, clientX: x, clientY: y } of event.changedTouches) {
    if (target !== event.target || !(target instanceof Element)) continue;
    /** @type {HTMLElement | null} */
    const control = target.closest(BUTTONS) ?? target.closest(FIELDS);
    fingers.set(identifier, {
      control,
      screen: target.closest("main > *, body > *"),
      scroller: scrollerOf(target),
      x,
      y,
      at: event.timeStamp,
      lastY: y,
      crowded: false,
      state: stopsFlick ? "spent" : "down",
    });
    control?.toggleAttribute("data-held", !stopsFlick);
    if (counts(control) && event.cancelable) event.preventDefault();
    // A finger's events go to where it came down, even if that has left the page.
    const source = /** @type {HTMLElement} */ (target);
    source.addEventListener("touchmove", moved, { passive: true });
    source.addEventListener("touchend", lifted);
    source.addEventListener("touchcancel", lifted);
  }
  if (fingers.size > 1) for (const finger of fingers.values()) finger.crowded = true;
}

/** @param {Finger} finger @param {number} x @param {number} y */
function isDrag(finger, x, y) {
  const distance = Math.hypot(x - finger.x, y - finger.y);
  if (!counts(finger.control)) return distance > (finger.scroller ? SLIDE_PX.other : SWIPE_PX / 2);
  if (finger.scroller && Math.abs(y - finger.y) > SLIDE_PX.counting) return true;
  return distance > SWIPE_PX && !finger.control?.contains(document.elementFromPoint(x, y));
}

/** @param {TouchEvent} event */
function moved(event) {
  for (const { identifier, clientX: x, clientY: y } of event.changedTouches) {
    const finger = fingers.get(identifier);
    if (!finger) continue;
    if (finger.state === "down" && isDrag(finger, x, y)) settle(finger, "dragging");
    // The browser may not scroll from a counting button, or a slip would move it from under the hand.
    if (finger.state === "dragging" && counts(finger.control))
      finger.scroller?.scrollBy(0, finger.lastY - y);
    finger.lastY = y;
  }
}

/** Overlapping fingers count in the order that they came down. @param {Finger} finger @param {number} now */
function pressEarlier(finger, now) {
  for (const earlier of fingers.values()) {
    if (earlier === finger) return;
    if (earlier.state === "down" && counts(earlier.control)) press(earlier, now);
  }
}

/** @param {TouchEvent} event */
function lifted(event) {
  moved(event);
  const now = event.timeStamp;
  for (const { identifier } of event.changedTouches) {
    const finger = fingers.get(identifier);
    if (!finger) continue;
    if (finger.state === "dragging" && !counts(finger.control))
      flick = { at: now, coasting: false };
    // A fish whose touch the system took away was still seen.
    const meant = finger.state === "down" && (event.type === "touchend" || counts(finger.control));
    if (meant && finger.control) pressEarlier(finger, now);
    fingers.delete(identifier);
    const claimed = meant ? press(finger, now) : Boolean(finger.control);
    settle(finger, "spent");
    if (claimed && event.cancelable) event.preventDefault();
    else if (claimed) unclaimedAt = now;
  }
}

/** The browser's own clicks: a mouse, a key, a screen reader, or a finger just off a button's edge.
 * @param {PointerEvent} event */
function clicked(event) {
  /** @type {HTMLElement | null} */
  const control = /** @type {Element} */ (event.target).closest(BUTTONS);
  if (!event.isTrusted || !control || !event.detail) return;
  const click = { control, x: event.clientX, y: event.clientY, at: event.timeStamp };
  const repeated =
    event.pointerType === "touch"
      ? click.at - unclaimedAt < COASTING_MS || isRepeat(click)
      : event.detail > 1 && isRepeat(click);
  if (repeated) {
    event.preventDefault();
    event.stopImmediatePropagation();
  } else lastPress = click;
}

export function watchPresses() {
  addEventListener("touchstart", touched, { capture: true, passive: false });
  addEventListener("click", clicked, true);
  addEventListener("mousedown", (event) => {
    if (!(event.target instanceof Element && event.target.closest(BUTTONS))) return;
    event.preventDefault();
    leaveField();
  });
  // What is typed between two taps shows that the second is meant.
  addEventListener("keydown", () => (lastPress = null), true);
  addEventListener(
    "scroll",
    ({ timeStamp: at }) => {
      if (at - flick.at < COASTING_MS) flick = { at, coasting: true };
    },
    true,
  );
  // A resting thumb is a long press, whose menu would take every other finger away.
  addEventListener("contextmenu", (event) => {
    const inField = event.target instanceof Element && event.target.closest(FIELDS);
    if (fingers.size && !inField) event.preventDefault();
  });
}

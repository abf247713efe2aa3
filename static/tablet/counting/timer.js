// The period timer. Any draft with `endsAt` keeps the screen awake and rings, whichever screen or station is open.

import { h } from "../ui/dom.js";
import { alarm, allowSound } from "./alarm.js";
import { keepAwake } from "./wake.js";

export { buzz } from "./alarm.js";

/** A timer that ran out this long before the app opened still rings. */
const LATE_RING_MS = 5 * 60_000;
/** How long an alarm that nobody answers keeps the screen on. */
const UNANSWERED_MS = 10 * 60_000;
const MOST_REMEMBERED = 10;

/** Such as "19:05". @param {number} milliseconds */
export function clockFace(milliseconds) {
  const seconds = Math.max(0, Math.ceil(milliseconds / 1000));
  return [Math.floor(seconds / 60), seconds % 60]
    .map((part) => String(part).padStart(2, "0"))
    .join(":");
}

/** @param {App} app @returns {{endsAt: number, label: string}[]} */
function timers(app) {
  const here = app.drafts.list().map((draft) => ({ draft, place: "" }));
  return [...here, ...app.draftsElsewhere]
    .filter(({ draft }) => draft.endsAt)
    .map(({ draft, place }) => ({
      endsAt: draft.endsAt,
      label: [draft.resume.label, place].filter(Boolean).join(" at "),
    }));
}

/** @param {App} app */
export function watchTimers(app) {
  /** @type {Set<number>} */
  let running = new Set();
  /** @type {number | null} When the alarm on screen began. */
  let ringing = null;
  const ends = () => timers(app).flatMap(({ endsAt }) => (endsAt > Date.now() ? [endsAt] : []));
  const needed = () =>
    ends().length > 0 || (ringing !== null && Date.now() - ringing < UNANSWERED_MS);

  /** @param {number} endsAt */
  function isDue(endsAt) {
    const late = Date.now() - endsAt;
    if (late < 0 || app.settings.alarms_answered?.includes(endsAt)) return false;
    return running.has(endsAt) || late < LATE_RING_MS;
  }

  /** @param {{endsAt: number, label: string}} timer */
  function ring({ endsAt, label }) {
    const dialog = alarm(
      "Time is up",
      `${label}: stop counting, and save.`,
      h("button", { onclick: () => dialog.close() }, "OK"),
    );
    ringing = Date.now();
    dialog.addEventListener("close", async () => {
      const answered = [endsAt, ...(app.settings.alarms_answered ?? [])].slice(0, MOST_REMEMBERED);
      // Held in memory too, so that a full disk does not make it ring again.
      app.settings.alarms_answered = answered;
      await app.set("alarms_answered", answered).catch((error) => app.failed(error));
      ringing = null;
    });
  }

  // Browsers give sound and the wake lock only after a tap, and take them away in the background.
  for (const type of ["click", "keyup"]) {
    addEventListener(type, () => {
      if (needed()) allowSound();
      keepAwake(needed(), { retry: true });
    });
  }
  document.addEventListener("visibilitychange", () => keepAwake(needed(), { retry: true }));

  setInterval(() => {
    if (!ringing) {
      const due = timers(app).find(({ endsAt }) => isDue(endsAt));
      running = new Set(ends());
      if (due) ring(due);
    }
    keepAwake(needed());
  }, 1000);
}

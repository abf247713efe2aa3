// The tally's timer, and the minutes watched that are saved with a count.

import { chosen, fill, h, icon, notice, sheet } from "../ui/dom.js";
import { fieldset } from "../ui/fields.js";
import { canSound } from "./alarm.js";
import { isTimed, NO_TIMER } from "./draft.js";
import { EARLY_START_MINUTES, minutesInto } from "./period.js";
import { clockFace } from "./timer.js";
import { AUTO_LOCK_ADVICE, canKeepAwake, wakeLockRefused } from "./wake.js";

/** @typedef {import("./draft.js").Tally} Tally */

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
/** A count this close to its period's length is a whole one. */
const SLACK_MINUTES = 0.5;
/** Fish that are tapped this soon after the alarm were seen before it. */
const LATE_FISH_MS = MINUTE_MS;

/** @param {Tally} tally @returns {number | null} */
export const statedMinutes = ({ seen, values }) =>
  ({ ...seen?.values, ...values }).minutes_watched ?? null;

/** A count that was cut short carries on from there. @param {Tally} tally @param {number} period */
function msToWatch(tally, period) {
  const stated = statedMinutes(tally) ?? period;
  return (stated < period ? period - stated : period) * MINUTE_MS;
}

/** @param {Tally} tally @param {number} period */
const msLeft = (tally, period) =>
  tally.endsAt ? Math.max(0, tally.endsAt - Date.now()) : tally.leftMs || msToWatch(tally, period);

/** @param {Tally} tally @param {number} period */
function timedMinutes(tally, period) {
  const overrun = tally.endsAt ? (tally.lastFishAt ?? 0) - tally.endsAt : 0;
  const extra =
    (tally.earlierMs ?? 0) + (overrun > LATE_FISH_MS && overrun < HOUR_MS ? overrun : 0);
  return Math.round((period + (extra - msLeft(tally, period)) / MINUTE_MS) * 10) / 10;
}

/** What a fish does to the timer: whoever sees one is watching. @param {Tally} tally @returns {Partial<Tally>} */
export const fishSeen = ({ leftMs }) => ({
  lastFishAt: Date.now(),
  ...(leftMs && { endsAt: Date.now() + leftMs, leftMs: null }),
});

/** Whether the clock shows that a period cannot be over. @param {App} app @param {Tally["slot"]} slot @param {number} period */
export function cannotBeOver(app, slot, period) {
  const minutes = minutesInto(app, slot);
  return minutes >= -EARLY_START_MINUTES && minutes < period - EARLY_START_MINUTES;
}

/** Why a tally may not be of a whole period, and its likely minutes. @param {App} app @param {Tally} tally @param {number} period */
export function doubtOf(app, tally, period) {
  if (isTimed(tally)) {
    const minutes = timedMinutes(tally, period);
    if (Math.abs(minutes - period) <= SLACK_MINUTES) return null;
    const reason = `By the timer, you watched ${minutes} of ${period} minutes.`;
    return { reason, minutes: minutes <= 60 ? minutes : null };
  }
  const unasked = !tally.seen && !("minutes_watched" in tally.values);
  if (!unasked || !tally.taps.length || !cannotBeOver(app, tally.slot, period)) return null;
  const reason = `The timer was not started, and it is only ${app.now().time}.`;
  return { reason, minutes: Math.max(0, minutesInto(app, tally.slot)) };
}

/**
 * @param {App} app @param {Field} field @param {number} period
 * @param {{reason?: string, minutes: number | null}} doubt
 * @returns {Promise<{minutes_watched: number | null} | null>} Null if the crew goes back.
 */
export function askMinutes(app, field, period, { reason, minutes }) {
  const help = `The count is scaled to ${period} minutes. One of under ${period / 2} is kept, but not used.`;
  const asked = { ...field, required: true, unit: "", help };
  const controls = fieldset(app, [asked], { minutes_watched: minutes });
  return new Promise((resolve) => {
    /** @param {number | null} watched */
    function answer(watched) {
      resolve({ minutes_watched: watched === period ? null : watched });
      dialog.close();
    }
    /** @param {Event} event */
    function onsubmit(event) {
      event.preventDefault();
      const values = controls.read();
      if (values) answer(values.minutes_watched);
    }
    const dialog = sheet(
      "How long did you watch?",
      reason && h("p", reason),
      h(
        "form",
        { onsubmit },
        controls.element,
        h(
          "div.buttons",
          h("button", { onclick: () => dialog.close() }, "Go back"),
          h("button", { onclick: () => answer(null) }, `The whole ${period}`),
          h("button.primary", { type: "submit" }, "Use these minutes"),
        ),
      ),
    );
    dialog.addEventListener("close", () => resolve(null));
  });
}

/** @param {App} app */
function alarmProblem(app) {
  if (!canKeepAwake(app)) return `This tablet may lock, and then cannot ring. ${AUTO_LOCK_ADVICE}`;
  if (wakeLockRefused()) return "The screen may lock. Tap any button to keep it on.";
  return !canSound() && "The alarm has no sound until you tap a button.";
}

/** @param {App} app @param {number} period @param {() => Tally} current
 * @param {(changed: (tally: Tally) => Partial<Tally>) => void} change */
export function timerButton(app, period, current, change) {
  const [face, action, gauge, advice] = [h("b"), h("span"), h("i"), h("div.notices")];
  const element = h("button.timer", { onclick }, gauge, icon("timer"), face, " ", action);

  /** @returns {"idle" | "running" | "paused" | "done"} */
  function state() {
    const { endsAt, leftMs } = current();
    if (endsAt) return endsAt > Date.now() ? "running" : "done";
    return leftMs ? "paused" : "idle";
  }

  /** @param {Tally} tally */
  function reset(tally) {
    // The fish are kept, so the time in which they were seen is too.
    const spentMs = msToWatch(tally, period) - msLeft(tally, period);
    return { ...NO_TIMER, earlierMs: tally.taps.length ? (tally.earlierMs ?? 0) + spentMs : 0 };
  }

  async function onclick() {
    if (!current().endsAt)
      return change((tally) => ({ endsAt: Date.now() + msLeft(tally, period), leftMs: null }));
    const answer = await chosen("Stop the timer?", "The fish tallied so far are kept.", {
      reset: "Reset",
      ...(state() === "running" && { pause: "Pause" }),
    });
    if (answer === "reset") change(reset);
    if (answer === "pause" && state() === "running")
      change((tally) => ({ endsAt: null, leftMs: msLeft(tally, period) }));
  }

  function tick() {
    const [now, left] = [state(), msLeft(current(), period)];
    const words = { idle: "Start", running: "left", paused: "Paused", done: "Time is up" };
    face.textContent = clockFace(left);
    action.textContent = words[now];
    element.dataset.state = now;
    gauge.style.width = `${100 - (100 * left) / (period * MINUTE_MS)}%`;
    // Sound takes a moment to start after a tap.
    const settled = Date.now() - current().touchedAt > 1000 || !canKeepAwake(app);
    const problem = now === "running" && settled && alarmProblem(app);
    fill(advice, problem && notice("warn", problem));
  }

  return { element, advice, state, tick };
}

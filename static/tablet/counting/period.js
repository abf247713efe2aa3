// Which period the tally is for, and what to do when an old one is taken up again.

import { addHours, dayName, hourName, isDate } from "../data/time.js";
import { chosen, go, h, href, icon, notice } from "../ui/dom.js";
import { draftKey, isOld, keep, NO_TIMER, sameHour, slotName, tallyOf } from "./draft.js";

/** @typedef {import("./design.js").Design} Design */
/** @typedef {import("./draft.js").Slot} Slot */
/** @typedef {import("./draft.js").Tally} Tally */

export const EARLY_START_MINUTES = 5;

/** Negative before the period's hour begins. @param {App} app @param {Slot} slot */
export function minutesInto(app, { date, hour }) {
  const now = app.now();
  const hours = (Date.parse(now.date) - Date.parse(date)) / 3_600_000 + now.hour - hour;
  return hours * 60 + Number(now.time.slice(3));
}

/** The current hour; or the next, if that is minutes away and this one is done, so an early start adds to no saved count.
 * @param {App} app @param {Design} design @param {string} site @returns {Slot} */
export function slotDue(app, design, site) {
  const { date, hour } = app.now();
  const slot = { site, date, hour };
  const early =
    minutesInto(app, slot) >= 60 - EARLY_START_MINUTES && app.records.find(design.form, slot);
  return { site, ...addHours(date, hour, early ? 1 : 0) };
}

/** The period to open: the one asked for, a tally under way, or the current hour.
 * @param {App} app @param {Design} design @param {string} site @param {Record<string, string>} params */
export function periodOf(app, design, site, params) {
  if (isDate(params.date) && /^(1?\d|2[0-3])$/.test(params.hour))
    return { slot: { site, date: params.date, hour: Number(params.hour) }, following: false };
  /** @type {Tally | undefined} */
  const underWay = app.drafts
    .list(`tally:${design.form}:${site}:`)
    .filter((tally) => !isOld(tally))
    .sort((a, b) => b.touchedAt - a.touchedAt)[0];
  return { slot: underWay?.slot ?? slotDue(app, design, site), following: true };
}

/** The hour's name, between buttons to the hours around it. @param {App} app @param {Design} design @param {Slot} slot @param {HTMLElement} state */
export function periodBar(app, design, { site, date, hour }, state) {
  /** @param {string} label @param {number} hours */
  function stepper(label, hours) {
    function onclick() {
      const next = { site, ...addHours(date, hour, hours) };
      go(design.tally, sameHour(periodOf(app, design, site, {}).slot, next) ? { site } : next);
    }
    const attributes = { "aria-label": label, "data-repeats": true, onclick };
    return h("button", attributes, icon(hours < 0 ? "back" : "next"));
  }
  return h(
    "div.period",
    stepper("Hour before", -1),
    h("div.when", h("b", hourName(hour)), h("span", h("span", dayName(date)), state)),
    stepper("Hour after", 1),
    h(
      "a.button",
      { href: href(design.grid, { site, date }), "aria-label": "Day grid" },
      icon("grid"),
      h("span.roomy", "Day grid"),
    ),
  );
}

/** The tally, with the place marked where new taps begin if it is old.
 * @param {App} app @param {Design} design @param {Tally} tally @returns {Tally} */
export function takenUp(app, design, tally) {
  if (!isOld(tally)) return tally;
  const slot = slotDue(app, design, tally.slot.site);
  if (sameHour(slot, tally.slot)) return tally;
  return {
    ...tally,
    reopened: { taps: tally.reopened?.taps ?? tally.taps.length, slot, at: Date.now() },
  };
}

/** Goes to the period that is due, taking along what was tapped and timed since an old tally was taken up.
 * @param {App} app @param {Design} design @param {Slot} slot */
function moveOn(app, design, slot) {
  const old = takenUp(app, design, tallyOf(app, design, slot));
  if (!old.reopened) return;
  const due = tallyOf(app, design, old.reopened.slot);
  const timed = Number(old.endsAt) > old.reopened.at;
  const taps = [...due.taps, ...old.taps.slice(old.reopened.taps)];
  keep(app, design, { ...due, taps, ...(timed && { endsAt: old.endsAt }) });
  app.drafts.set(draftKey(design, slot), {
    ...old,
    ...(timed && NO_TIMER),
    taps: old.taps.slice(0, old.reopened.taps),
    lastFishAt: 0,
    reopened: null,
    // It stays old, so that the screen does not come back to it.
    touchedAt: 1,
  });
  const { site } = slot;
  go(design.tally, sameHour(due.slot, slotDue(app, design, site)) ? { site } : due.slot);
}

/** @param {App} app @param {Design} design @param {Tally} tally */
export function oldTallyNotice(app, design, tally) {
  const { slot, reopened } = takenUp(app, design, tally);
  return (
    reopened &&
    notice(
      "warn",
      `This tally is for ${slotName(slot)}, and was never saved. Are you counting ${slotName(reopened.slot)}?`,
      h(
        "button",
        { onclick: () => moveOn(app, design, slot) },
        `Count ${hourName(reopened.slot.hour)}`,
      ),
    )
  );
}

/** Asks about fish that were added to an old tally. @param {App} app @param {Design} design @param {Tally} tally
 * @returns {Promise<boolean>} Whether they stay, so that it can be saved. */
export async function newFishStay(app, design, { slot, taps, reopened }) {
  if (!reopened || taps.length <= reopened.taps) return true;
  const answer = await chosen(
    "Which hour are the new fish for?",
    `This tally was left unsaved, and ${taps.length - reopened.taps} of its taps were made much later.`,
    { stay: slotName(slot), move: slotName(reopened.slot) },
  );
  if (answer === "move") moveOn(app, design, slot);
  return answer === "stay";
}

// A draft knows when it was begun, so that one left from another day cannot date today's entry unasked.

import { dayName } from "../data/time.js";
import { h, sheet } from "../ui/dom.js";

/** Work that goes on through midnight is not left over. */
const LONGEST_BREAK_MS = 30 * 60_000;

/** @typedef {{date: string, time: string, observer: string | null}} Beginning */

/** @param {App} app @returns {Beginning} */
export const beginning = (app) => ({ ...app.now(), observer: app.observer });

/** @param {App} app */
const thisMoment = (app) => ({ date: app.now().date, at: Date.now() });

/** A draft with no stamp is judged by its entry's date. @param {App} app @param {Values | undefined} draft */
function isLeftOver(app, draft) {
  if (!draft) return false;
  const { date, at } = draft.touched ?? { date: (draft.values ?? draft.outing)?.date, at: 0 };
  return date !== app.now().date && Math.abs(Date.now() - at) > LONGEST_BREAK_MS;
}

/** Stores a draft with its stamps. One left over stays so until its question is answered.
 * @param {App} app @param {string} key @param {Values} value */
export function keepDraft(app, key, value) {
  const kept = app.drafts.get(key);
  return app.drafts.set(key, {
    ...value,
    began: kept ? kept.began : beginning(app),
    touched: isLeftOver(app, kept) ? kept.touched : thisMoment(app),
  });
}

/**
 * Gives a check to make on opening, each second, and before a save. It says whether the day is in question.
 * @param {App} app @param {string} key The draft of a new entry.
 * @param {object} entry
 * @param {string} entry.what Such as "fish".
 * @param {() => string} entry.date
 * @param {(today: string) => void} entry.redate
 * @param {() => void} entry.discard
 * @param {() => void} entry.dawn Called when the day changes under a screen with nothing entered.
 */
export function dayCheck(app, key, { what, date, redate, discard, dawn }) {
  let shownOn = app.now().date;

  function ask() {
    /** @param {Values} stamps */
    const settle = (stamps) =>
      app.drafts.set(key, { ...app.drafts.get(key), touched: thisMoment(app), ...stamps });
    function moveToToday() {
      settle({ began: beginning(app) });
      redate(app.now().date);
    }
    /** @param {string} selector @param {string} label @param {() => unknown} action */
    const answer = (selector, label, action) =>
      h(
        selector,
        {
          onclick() {
            dialog.close();
            action();
          },
        },
        label,
      );
    const dialog = sheet(
      `Which day is this ${what} from?`,
      h("p", `It is dated ${dayName(date())}, and was left unsaved.`),
      h(
        "div.stack",
        answer("button", `Keep ${dayName(date())}`, () => settle({})),
        answer("button", `Today, ${dayName(app.now().date)}`, moveToToday),
        answer("button.danger", "Discard it", discard),
      ),
    );
  }

  return () => {
    const [draft, today] = [app.drafts.get(key), app.now().date];
    const inQuestion = isLeftOver(app, draft) && date() !== today;
    if (document.querySelector("dialog[open]")) return inQuestion;
    if (inQuestion) ask();
    if (!draft && shownOn !== today) {
      shownOn = today;
      dawn();
    }
    return inQuestion;
  };
}

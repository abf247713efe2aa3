// What the tally screen says about its period, and about the day so far.

import { warnings } from "../checks/warnings.js";
import { h, href, notice } from "../ui/dom.js";
import { entryNotices } from "../ui/entries.js";
import { dayEntries, dayTotals } from "./design.js";
import { draftKey, tallied } from "./draft.js";
import { minutesInto } from "./period.js";

/** @typedef {import("./design.js").Design} Design */
/** @typedef {import("./draft.js").Tally} Tally */

/** @param {App} app @param {Design} design @param {Tally} tally @param {boolean} saving */
export function tallyNotices(app, design, tally, saving) {
  const { slot, seen, resume } = tally;
  const entry = app.records.find(design.form, slot);
  const unsaved = Boolean(app.drafts.get(draftKey(design, slot)));
  const inSeason = slot.date.startsWith(String(app.setup.year));
  const others = app.drafts
    .list(`tally:${design.form}:`)
    .filter((other) => other.resume.href !== resume.href);
  return [
    entryNotices(app, entry),
    (unsaved || entry) &&
      inSeason &&
      warnings(app, design.form, { ...tallied(tally), ...slot }, entry),
    unsaved &&
      entry &&
      !saving &&
      entry.id !== seen?.id &&
      notice(
        "warn",
        "This hour has been saved elsewhere meanwhile. Save yours too: both are kept, and a biologist chooses.",
      ),
    minutesInto(app, slot) < 0 && notice("warn", "This hour has not started yet."),
    !inSeason &&
      notice(
        "warn",
        `This date is not in ${app.setup.year}, the season that is open.`,
        h("a.button", { href: href("season") }, "Change season"),
      ),
    others.map((other) =>
      notice(
        "warn",
        `Not saved: ${other.resume.label}.`,
        h("a.button", { href: other.resume.href }, "Open"),
      ),
    ),
  ];
}

/** @param {App} app @param {Design} design @param {Tally["slot"]} slot */
export function daySoFar(app, design, { site, date, hour }) {
  const entries = dayEntries(app, design, site, date);
  const marks = entries.map((entry, at) => {
    const mark = h(at === hour ? "i.here" : "i");
    if (entry) mark.classList.add(entry.values.missed ? "missed" : "entered");
    return mark;
  });
  const label = `${entries.filter(Boolean).length} of 24 hours entered`;
  return [
    h("h2", "This day, provisional"),
    h("div.hours", { role: "img", "aria-label": label }, marks),
    dayTotals(app, design, entries),
  ];
}

// An unsaved tally: what its taps add up to, and how long it has been timed.

import { dayName, hourName } from "../data/time.js";
import { edited } from "../data/values.js";
import { href } from "../ui/dom.js";
import { cellEdit, cellOf, passage } from "./design.js";

/** @typedef {import("./design.js").Design} Design */
/** @typedef {import("./design.js").Group} Group */
/** @typedef {{site: string, date: string, hour: number}} Slot */
/**
 * It is stored as a draft, so its shape must last. Drafts of earlier releases lack the optional parts.
 * @typedef {object} Tally
 * @property {Slot} slot
 * @property {Entry | null} seen The record that it corrects, as it was when the tally began.
 * @property {[field: string, group: Group, step: number][]} taps
 * @property {Values} values Clarity, comment, minutes watched and "could not count", where they were touched.
 * @property {number | null} endsAt Set while the timer runs, and after it has run out.
 * @property {number | null} [leftMs] Set while the timer is paused.
 * @property {number} [earlierMs] Time in which its fish were tallied before the timer was reset.
 * @property {number} [lastFishAt]
 * @property {{taps: number, slot: Slot, at: number} | null} [reopened] Set when an old tally is touched again: how
 *   many taps it had, and the period that was then due.
 * @property {number} touchedAt
 * @property {{label: string, href: string}} resume
 */

const RESUME_WITHIN_MS = 45 * 60_000;
export const NO_TIMER = { endsAt: null, leftMs: null, earlierMs: 0 };

/** @param {Design} design @param {Slot} slot */
export const draftKey = ({ form }, { site, date, hour }) => `tally:${form}:${site}:${date}:${hour}`;

/** Such as "09:00, Mon, Jul 14". @param {Slot} slot */
export const slotName = ({ date, hour }) => `${hourName(hour)}, ${dayName(date)}`;

/** @param {Slot} one @param {Slot} other */
export const sameHour = (one, other) => one.date === other.date && one.hour === other.hour;

/** The period's draft, or else an untouched tally. @param {App} app @param {Design} design @param {Slot} slot @returns {Tally} */
export function tallyOf(app, design, slot) {
  const kept = app.drafts.get(draftKey(design, slot));
  if (kept) return kept;
  const sites = app.sites(app.field(design.form, "site")?.site_kinds ?? []);
  const place = sites.length > 1 ? ` (${sites.find(({ code }) => code === slot.site)?.name})` : "";
  return {
    slot,
    seen: app.records.find(design.form, slot) ?? null,
    taps: [],
    values: {},
    endsAt: null,
    touchedAt: 0,
    resume: {
      label: `${app.setup.forms[design.form].label} for ${slotName(slot)}${place}`,
      href: href(design.tally, slot),
    },
  };
}

/** Stores a tally. One that holds nothing is dropped, so that it cannot catch a later hour's fish.
 * @param {App} app @param {Design} design @param {Tally} tally */
export function keep(app, design, tally) {
  const key = draftKey(design, tally.slot);
  const changed = Object.entries(tally.values).some(
    ([name, value]) =>
      value !== (tally.seen?.values[name] ?? app.field(design.form, name)?.default),
  );
  if (changed || tally.taps.length || isTimed(tally))
    app.drafts.set(key, { ...tally, touchedAt: Date.now() });
  else app.drafts.drop(key);
}

/** Whether it was left so long ago that the next fish may belong to another period. @param {Tally} tally */
export const isOld = ({ touchedAt, endsAt }) =>
  touchedAt > 0 && Math.max(touchedAt, endsAt ?? 0) < Date.now() - RESUME_WITHIN_MS;

/** @param {Tally} tally */
export const isTimed = ({ endsAt, leftMs, earlierMs }) => Boolean(endsAt || leftMs || earlierMs);

/** The record's values with a tally's taps added. @param {Tally} tally */
export function tallied({ seen, taps, values }) {
  let result = edited(seen?.values ?? {}, values);
  for (const [field, group, step] of taps) {
    const net = cellOf(result, "net", group);
    if (net !== null) {
      // A tap on an hour that has only a net count carries on from that net.
      const split = isNetOnly(result, group) && {
        ...cellEdit("up", group, Math.max(net, 0)),
        ...cellEdit("down", group, Math.max(-net, 0)),
      };
      result = edited(result, { ...cellEdit("net", group, null), ...split });
    }
    result = edited(
      result,
      cellEdit(field, group, Math.max(0, (cellOf(result, field, group) ?? 0) + step)),
    );
  }
  return result;
}

/** @param {Values} values @param {Group} group */
export const isNetOnly = (values, group) =>
  passage(values, group) !== null &&
  cellOf(values, "up", group) === null &&
  cellOf(values, "down", group) === null;

/** Blank is not zero: zeros are saved only for a period that was watched, and not into an old record's blanks.
 * @param {App} app @param {Design} design @param {Group[]} groups @param {Tally} tally */
export function isZeroed(app, design, groups, { seen, values }) {
  const { missed, clarity } = { ...seen?.values, ...values };
  const hidden = clarity != null && clarity === app.field(design.form, "clarity")?.max;
  return !missed && !hidden && groups.every((group) => passage(seen?.values, group) === null);
}

/** The edit that saves a tally. @param {Tally} tally @param {Group[]} groups @param {boolean} zeroed @returns {Values} */
export function editOf(tally, groups, zeroed) {
  let values = tallied(tally);
  for (const group of groups) {
    const tapped = tally.taps.some((tap) => tap[1].name === group.name);
    for (const field of ["up", "down"]) {
      if ((zeroed || tapped) && cellOf(values, field, group) === null)
        values = edited(values, cellEdit(field, group, 0));
    }
  }
  // A net that a tap replaced has to be blanked by name.
  const blanked = Object.keys(tally.seen?.values.net ?? {}).map((code) => [
    code,
    values.net[code] ?? null,
  ]);
  return { ...values, ...tally.slot, ...(blanked.length && { net: Object.fromEntries(blanked) }) };
}

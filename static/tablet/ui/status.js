// How the tablet stands with the server and with the calendar, in a few words.

import { unconfirmed } from "../data/doubts.js";
import { counted, h, href, notice } from "./dom.js";

/** The sync status. It says "All sent" only when nothing is, or may be, on this tablet alone.
 * @param {App} app @returns {[level: string, icon: string, words: string]} */
export function syncStatus(app) {
  const { records, sync, photos } = app;
  const number = (/** @type {number} */ count) => count.toLocaleString("en-US");
  const refused = new Set(
    records.queue.filter((queued) => queued.errors).map((queued) => queued.operation.record_id),
  ).size;
  const toFix = refused + photos.unsent.filter((photo) => photo.error).length;
  const waiting = records.queue.filter((queued) => !queued.errors).length;
  const unsentPhotos = photos.unsent.filter((photo) => !photo.error).length;
  const doubted = unconfirmed(app).reduce((sum, [, count]) => sum + count, 0);
  const allSent = !waiting && !toFix && !unsentPhotos && !doubted;
  const conflicts = records.row.conflicts.length;
  const unreachable = sync.problem === "offline" || sync.problem === "timeout";
  const words = [
    allSent && "All sent",
    waiting && `${number(waiting)} unsent`,
    unsentPhotos && `${counted(unsentPhotos, "photo")}${waiting ? "" : " unsent"}`,
    doubted && `${number(doubted)} unconfirmed`,
    toFix && `${toFix} to fix`,
    !doubted && records.held.length && `${number(records.held.length)} held`,
    sync.problem ? (unreachable ? "offline" : "not syncing") : waiting && sync.running && "sending",
    allSent && !sync.problem && conflicts && counted(conflicts, "conflict"),
  ]
    .filter(Boolean)
    .join(" · ");
  if (toFix || doubted || (sync.problem && !unreachable)) return ["bad", "alert", words];
  if (!allSent) return ["warn", "send", words];
  return (conflicts || records.held.length) && !sync.problem
    ? ["warn", "alert", words]
    : ["good", "check", words];
}

/** A warning if today is not in the season that is open. @param {App} app */
export function seasonNotice(app) {
  const { year, protocol } = app.setup;
  const { date } = app.now();
  const first = protocol.first_day ?? `${year}-01-01`;
  const last = protocol.last_day ?? `${year + 1}-04-30`;
  if (first <= date && date <= last) return null;
  return notice(
    "warn",
    `Today, ${date}, is outside the season that is open. Change it if you can. If not, a biologist can move your entries.`,
    h("a.button", { href: href("season") }, "Change"),
  );
}

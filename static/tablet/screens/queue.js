// What has not reached the server and why, conflicts, flags, and the rescue file.

import { unconfirmed, vouchFor } from "../data/doubts.js";
import { PROBLEMS } from "../data/sync.js";
import { dayName, localTime } from "../data/time.js";
import { changeOf } from "../data/values.js";
import { confirmed, counted, fill, h, href, notice } from "../ui/dom.js";
import {
  badge,
  conflictSides,
  editHref,
  errorsText,
  summary,
  title,
  valuesText,
} from "../ui/entries.js";
import { photoRow } from "../ui/photos.js";
import { rescueCard } from "../ui/rescue.js";

const MOST_LISTED = 30;
const entries = (/** @type {number} */ count) => counted(count, "entry", "entries");

/** @template T @param {string} heading @param {T[]} items @param {(item: T) => HTMLElement} draw */
function section(heading, items, draw, { hint = "", total = items.length } = {}) {
  return (
    items.length > 0 &&
    h(
      "section.card.list",
      h("h2", heading, total > 0 && ` (${total.toLocaleString("en-US")})`),
      hint && h("p.hint", hint),
      items.slice(0, MOST_LISTED).map(draw),
      items.length > MOST_LISTED &&
        h("p.hint", `And ${(items.length - MOST_LISTED).toLocaleString("en-US")} more.`),
    )
  );
}

/** @param {App} app @param {Queued} queued */
function described(app, { season, operation }) {
  const { form, base_values: base, values } = operation;
  const elsewhere = season !== app.records.season && ` (${season.replace("/", " ")})`;
  return h(
    "span",
    h("b", title(app, form, { ...base, ...values }), elsewhere),
    h(
      "span",
      base
        ? `Changed to ${valuesText(app, form, changeOf(operation))}`
        : summary(app, form, values),
    ),
  );
}

/** @param {App} app @param {Queued} queued */
function refusedRow(app, queued) {
  const { form, record_id: id } = queued.operation;
  const failed = (/** @type {unknown} */ error) => app.failed(error);
  const discard = async () => {
    if (
      await confirmed(
        "Discard this entry?",
        "The server never stored it, so it will be gone for good.",
        "Discard",
      )
    )
      app.records.discard([queued]).catch(failed);
  };
  return h(
    "div.row",
    { "data-order": queued.order },
    described(app, queued),
    h("p.error", errorsText(app, form, queued.errors ?? {})),
    h(
      "div.more",
      queued.season === app.records.season
        ? h("a.button.primary", { href: href("record", { id }) }, "Fix")
        : h("a.button", { href: href("season") }, "Open its season to fix"),
      h("button", { onclick: () => app.records.retry([queued]).catch(failed) }, "Send again"),
      h("button", { onclick: discard }, "Discard"),
    ),
  );
}

/** @param {App} app @param {string | null} id @param {import("../ui/dom.js").Child} content */
function linkedRow(app, id, content) {
  const entry = app.records.get(id);
  return entry
    ? h("a.row", { href: editHref(app, entry) }, content, badge(app, entry))
    : h("div.row", content);
}

/** @param {App} app */
function lists(app) {
  const { queue, row } = app.records;
  const named = (/** @type {string} */ form, /** @type {string | null} */ id) => {
    const entry = app.records.get(id);
    return h("b", entry ? title(app, form, entry.values) : (app.setup?.forms[form]?.label ?? form));
  };
  return [
    section(
      "To fix",
      queue.filter((queued) => queued.errors),
      (queued) => refusedRow(app, queued),
      { hint: "The server refused these. They stay here, and hold up nothing else." },
    ),
    section(
      "Conflicts",
      row.conflicts,
      (conflict) =>
        linkedRow(
          app,
          conflict.rival_id ?? conflict.record_id,
          h("span", named(conflict.form, conflict.record_id), conflictSides(app, conflict)),
        ),
      {
        hint: "Both entries are kept. The first to reach the server counts until a biologist chooses.",
      },
    ),
    section(
      "Held for review",
      app.records.held,
      (held) => linkedRow(app, held.operation.record_id, described(app, held)),
      {
        hint: "The season was finalized before these arrived. The server has them, and a biologist decides whether they count.",
      },
    ),
    section(
      "Set aside by a biologist",
      (row.held ?? []).filter((held) => held.set_aside),
      (held) => h("div.row", described(app, held)),
      { hint: "The server keeps these, but they do not count." },
    ),
    section("Waiting to be sent", queue.filter((queued) => !queued.errors).reverse(), (queued) =>
      linkedRow(app, queued.operation.record_id, described(app, queued)),
    ),
    section("Photos not sent", app.photos.unsent, (photo) => photoRow(app, photo), {
      hint: "They are sent after the entries, and hold none up.",
    }),
    section("Worth a second look", row.flags, (flag) =>
      linkedRow(
        app,
        flag.record_id,
        h("span", named(flag.form, flag.record_id), h("span", flag.message)),
      ),
    ),
    section(
      "Latest records",
      app.records.latest(10),
      (entry) =>
        linkedRow(
          app,
          entry.id,
          h("span", named(entry.form, entry.id), h("span", summary(app, entry.form, entry.values))),
        ),
      { total: 0 },
    ),
  ];
}

/** @param {App} app */
function headline(app) {
  const here = [
    app.records.queue.length > 0 && entries(app.records.queue.length),
    app.photos.unsent.length > 0 && counted(app.photos.unsent.length, "photo"),
  ].filter(Boolean);
  if (here.length) return `${here.join(" and ")} on this tablet only`;
  return unconfirmed(app).length
    ? "The server may have lost entries"
    : "Every entry has reached the server";
}

/** @param {App} app @param {[season: string, count: number]} doubted */
function doubtNotice(app, [season, count]) {
  async function vouch() {
    const detail =
      "Do this only if the office has checked that it has them. They stay on the tablet.";
    if (await confirmed("Stop warning of these?", detail, "Stop warning"))
      vouchFor(app, season).catch((error) => app.failed(error));
  }
  return h(
    "div.stack",
    notice(
      "bad",
      `${season.replace("/", " ")}: ${count.toLocaleString("en-US")} sent earlier may be missing, if the server was restored from a backup. They are safe here, and are sent again once this tablet can reach that season. If it cannot, save them to a file.`,
    ),
    app.sync.unreachable.has(season) && h("button", { onclick: vouch }, "The office has them"),
  );
}

/** @param {App} app @returns {View} */
function open(app) {
  const [state, listed] = [h("div.stack"), h("div.stack")];
  function update() {
    const { sync, records, settings } = app;
    const waiting = records.queue.filter((queued) => !queued.errors).length;
    const sending = sync.running && !sync.problem && waiting > 0;
    const synced =
      settings.synced_at && app.setup && localTime(app.setup.station.time_zone, settings.synced_at);
    const total = sync.sent + waiting;
    fill(
      state,
      h(
        "h2",
        sending
          ? `Sending: ${sync.sent.toLocaleString("en-US")} of ${total.toLocaleString("en-US")}`
          : headline(app),
      ),
      sending && h("progress", { max: total, value: sync.sent, "aria-label": "Entries sent" }),
      sync.problem &&
        notice(
          "warn",
          `${PROBLEMS[sync.problem]} Saved entries stay here, and the tablet keeps trying.`,
        ),
      unconfirmed(app).map((doubted) => doubtNotice(app, doubted)),
      sync.photos.stalled &&
        app.photos.due.length > 0 &&
        notice("warn", "The last photo did not get through. The tablet keeps trying."),
      h(
        "p.hint",
        synced ? `Last synced ${dayName(synced.date)} at ${synced.time}.` : "Not synced yet.",
      ),
    );
    fill(listed, lists(app));
  }
  const top = h(
    "section.card.stack",
    state,
    h(
      "div.more",
      h("button.primary", { onclick: () => app.sync.everything() }, "Sync now"),
      app.setup && h("a.button", { href: href("relay") }, "Send by text or radio"),
    ),
  );
  return { element: h("div.page.narrow", top, listed, rescueCard(app)), update };
}

/** @type {AppScreen} */
export default { name: "queue", title: "Entries and sync", standalone: true, open };

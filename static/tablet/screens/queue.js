// What has not reached the server and why, conflicts, flags, and the rescue file.

import { LARGEST_FILE, loadRescueFile, rescueFile } from "../data/rescue.js";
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
function rescueCard(app) {
  const outcome = h("div", { role: "status" });
  async function save() {
    const { name } = app.settings.device;
    const file = new Blob([await rescueFile(app.database, name)], { type: "application/json" });
    const stamp = new Date().toISOString().slice(0, 16).replace(":", "");
    const link = h("a", {
      href: URL.createObjectURL(file),
      download: `upriver-${name.replace(/\W+/g, "-")}-${stamp}.json`,
    });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }
  async function load() {
    const file = picker.files?.[0];
    if (!file) return;
    try {
      if (file.size > LARGEST_FILE)
        throw new RangeError(`The limit is ${LARGEST_FILE / 2 ** 20} MB.`);
      const { added, total } = await loadRescueFile(app.database, await file.text());
      fill(
        outcome,
        notice(
          "good",
          `Loaded ${entries(added)}.${added < total ? ` ${entries(total - added)} had been loaded before.` : ""}`,
        ),
      );
      await app.refresh();
      app.sync.now();
    } catch (error) {
      if (error instanceof RangeError)
        fill(outcome, notice("bad", `${file.name}: ${error.message}`));
      else app.failed(error);
    }
    picker.value = "";
  }
  const picker = h("input", {
    type: "file",
    accept: ".json,application/json",
    hidden: true,
    onchange: load,
  });
  return h(
    "section.card.stack",
    h("h2", "Carry entries out by hand"),
    h(
      "p",
      "Save this tablet’s entries to a file. Upload it at the office under Import, or load it here on another tablet. Nothing is counted twice when this tablet syncs later.",
    ),
    h(
      "div.more",
      h(
        "button",
        { onclick: () => save().catch((error) => app.failed(error)) },
        "Save entries to a file",
      ),
      h("button", { onclick: () => picker.click() }, "Load a file"),
      picker,
    ),
    outcome,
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
          : records.queue.length
            ? `${entries(records.queue.length)} on this tablet only`
            : "Every entry has reached the server",
      ),
      sending && h("progress", { max: total, value: sync.sent, "aria-label": "Entries sent" }),
      sync.problem &&
        notice(
          "warn",
          `${PROBLEMS[sync.problem]} Saved entries stay here, and the tablet keeps trying.`,
        ),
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
    h("div.more", h("button.primary", { onclick: () => app.sync.now() }, "Sync now")),
  );
  return { element: h("div.page.narrow", top, listed, rescueCard(app)), update };
}

/** @type {AppScreen} */
export default { name: "queue", title: "Entries and sync", standalone: true, open };

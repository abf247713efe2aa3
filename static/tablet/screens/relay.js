// What the server lacks, as short messages to copy, share or read aloud.

import { dayName } from "../data/time.js";
import { daysToRelay, markSent } from "../relay/days.js";
import { counted, fill, h, notice, sheet, toast } from "../ui/dom.js";

/** @typedef {import("../relay/days.js").Day} Day */
/** @typedef {import("../relay/messages.js").Message} Message */

const SPOKEN = Object.fromEntries(
  "Alfa Charlie Delta Echo Foxtrot Golf Hotel Juliett Kilo Mike November Papa Quebec Romeo Tango Victor Whiskey X-ray Yankee"
    .split(" ")
    .map((name) => [name[0], name]),
);

/** The clipboard is missing on plain HTTP. @param {string} text @param {Element} shown */
async function copy(text, shown) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    getSelection()?.selectAllChildren(shown);
    return document.execCommand("copy");
  }
}

/** @param {Message} message */
function readAloud({ heading, groups }) {
  const spelled = (/** @type {string} */ group) =>
    [...group].map((each) => SPOKEN[each] ?? each).join(" ");
  const dialog = sheet(
    "Read aloud",
    h(
      "p",
      "Spell the heading, then each group. If the office finds a group wrong, read that one again.",
    ),
    h("p.message", heading),
    h(
      "ol.groups",
      groups.map((group) => h("li", h("b.message", group), h("span", spelled(group)))),
    ),
    h("div.buttons", h("button.primary", { onclick: () => dialog.close() }, "Done")),
  );
}

/** @param {Message} message @param {string} label */
function messageBlock(message, label) {
  const { text } = message;
  const shown = h("p.message", text);
  async function onCopy() {
    if (await copy(text, shown)) toast("Copied");
    else toast("Not copied. Select the message and copy it by hand.", { bad: true });
  }
  // It rejects when the crew closes the share sheet.
  const onShare = () => navigator.share({ text }).catch(() => {});
  return h(
    "div.stack",
    label && h("h3", label),
    shown,
    h(
      "div.more",
      h("button", { onclick: onCopy }, "Copy"),
      "share" in navigator && h("button", { onclick: onShare }, "Share"),
      h("button", { onclick: () => readAloud(message) }, "Read aloud"),
    ),
  );
}

/** @param {App} app @param {Day} day */
function contents(app, { rows }) {
  const parts = Object.entries(rows).map(([name, entries]) => {
    const form = app.setup.forms[name];
    return form
      ? counted(entries.length, form.label, form.plural).toLowerCase()
      : "numbers of fish";
  });
  return parts.length
    ? `Holds ${parts.join(", ")}.`
    : "Takes back this day’s entries that were not synced.";
}

/** @param {App} app @param {Day} day @param {() => void} changed */
function dayCard(app, day, changed) {
  const { date, messages, edition, sent, problem } = day;
  const isSent = sent === edition && !problem;
  const onSent = () =>
    markSent(app.database, app.records.season, day).then(changed, (error) => app.failed(error));
  const standing = sent ? "Changed: send again" : "To send";
  return h(
    "details.card.relayed",
    { open: !isSent },
    h(
      "summary",
      h("b", dayName(date)),
      isSent ? h("span.badge.good", "Sent") : h("span.badge.warn", standing),
    ),
    h(
      "div.stack",
      h("p.hint", contents(app, day), date === app.now().date && " The day is not over yet."),
      problem && notice("bad", `This day cannot be put in a message. ${problem}`),
      messages.map((message, at) =>
        messageBlock(message, messages.length > 1 ? `Message ${at + 1} of ${messages.length}` : ""),
      ),
      !isSent && !problem && h("button.primary", { onclick: onSent }, "Mark as sent"),
    ),
  );
}

/** @param {App} app @returns {View} */
function open(app) {
  const listed = h("div.stack");
  async function update() {
    try {
      const days = await daysToRelay(app.database, app.records);
      fill(
        listed,
        days.map((day) => dayCard(app, day, update)),
        !days.length && notice("good", "The server lacks nothing that a message can carry."),
      );
    } catch (error) {
      // Not `app.failed`, which would call this again.
      fill(listed, notice("bad", `This tablet could not make the messages. ${error}`));
    }
  }
  const about = h(
    "p",
    "Send each day to the office by satellite messenger, text or radio. Tower and weir counts, net sets, surveys and the numbers of fish go. Comments, sonar counts and each fish’s details wait for a sync.",
  );
  return { element: h("div.page.narrow", about, listed), update };
}

/** @type {AppScreen} */
export default { name: "relay", title: "Text or radio", open };

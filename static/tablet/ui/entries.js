// A record in words, and what there is to say about it: errors, conflicts and flags.

import { dayName, hourName } from "../data/time.js";
import { confirmed, h, href, notice } from "./dom.js";
import { choicesOf } from "./fields.js";

/** @param {App} app @param {string} form @param {string} name @param {any} value @returns {string} */
export function valueText(app, form, name, value) {
  if (name === "voided") return value ? "yes" : "no";
  if (value?.constructor === Object) {
    return (
      Object.entries(value)
        .map(([code, count]) => `${app.speciesName(code)} ${count ?? "blank"}`)
        .join(", ") || "blank"
    );
  }
  if (value == null) return "blank";
  const field = app.setup && app.field(form, name);
  if (name === "date") return dayName(value);
  if (name === "hour") return hourName(value);
  return (
    (field && choicesOf(app, field)?.find((choice) => choice.value === value)?.label) ??
    String(value)
  );
}

/** @param {App} app @param {string} form @param {string} name */
const labelOf = (app, form, name) =>
  (app.setup && app.field(form, name)?.label) ?? (name === "voided" ? "Voided" : name);

/** Such as "Up: Coho 3; Clarity: 2 Good". @param {App} app @param {string} form @param {Values} values */
export function valuesText(app, form, values) {
  return Object.entries(values)
    .map(([name, value]) => `${labelOf(app, form, name)}: ${valueText(app, form, name, value)}`)
    .join("; ");
}

/** What was filled in, apart from what the title says. @param {App} app @param {string} form @param {Values} values */
export function summary(app, form, values) {
  const named = namingFields(app, form);
  const filled = Object.entries(values).filter(
    ([name, value]) =>
      !named.includes(name) && value !== false && valueText(app, form, name, value) !== "blank",
  );
  return valuesText(app, form, Object.fromEntries(filled));
}

/** @param {App} app @param {string} name */
function namingFields(app, name) {
  const form = app.setup?.forms[name];
  return form?.slot.length
    ? form.slot
    : (form?.fields
        .filter((field) => field.required)
        .map((field) => field.name)
        .slice(0, 3) ?? []);
}

/** Such as "Tower count · Mon, Jul 14 · 03:00". @param {App} app @param {string} form @param {Values} values */
export function title(app, form, values) {
  const parts = namingFields(app, form).flatMap((name) => {
    const [field, text] = [app.field(form, name), valueText(app, form, name, values[name])];
    if (values[name] == null || (field?.kind === "site" && choicesOf(app, field)?.length === 1))
      return [];
    return field?.kind === "whole" && name !== "hour" ? `${field.label} ${text}` : text;
  });
  return [app.setup?.forms[form]?.label ?? form, ...parts].join(" · ");
}

/** Why the server refused a record's edits, by field. @param {Entry | null | undefined} entry @returns {Record<string, string[]>} */
export const errorsOf = (entry) =>
  Object.assign({}, ...(entry?.refused ?? []).map((queued) => queued.errors));

/** @param {App} app @param {string} form @param {Record<string, string[]>} errors */
export function errorsText(app, form, errors) {
  return Object.entries(errors)
    .map(([name, causes]) => `${labelOf(app, form, name)}: ${causes.join(" ")}`)
    .join(" ");
}

/** Where a record is edited. @param {App} app @param {Entry} entry */
export function editHref(app, entry) {
  const screen = [...app.screens.values()].find((each) => each.edits?.includes(entry.form));
  return href(screen?.name ?? "record", { id: entry.id });
}

/** @param {string} what Such as "fish". */
export const confirmedVoid = (what = "record") =>
  confirmed(
    `Void this ${what}?`,
    "It stops counting, stays in the history, and can be brought back.",
    "Void",
  );

/** Both sides of a conflict. @param {App} app @param {Conflict} conflict */
export function conflictSides(app, { form, kind, offered, record_id, device, author }) {
  const held = app.records.get(record_id);
  /** @type {Values} */
  const values = { ...held?.values, voided: held?.state === "voided" };
  const disputed = Object.fromEntries(Object.keys(offered).map((name) => [name, values[name]]));
  const [counts, other] =
    kind === "slot"
      ? [summary(app, form, values), summary(app, form, offered)]
      : [valuesText(app, form, disputed), valuesText(app, form, offered)];
  return h(
    "span.sides",
    h("span", h("b", "Counts for now"), held ? counts : "An entry that is not on this tablet"),
    h("span", h("b", `Also kept, from ${device || author || "the office"}`), other),
  );
}

/** Notices for a record's errors, conflicts and flags. @param {App} app @param {Entry | null | undefined} entry */
export function entryNotices(app, entry, { fixLink = true, flags = true } = {}) {
  if (!entry) return [];
  return [
    entry.refused.length > 0 &&
      notice(
        "bad",
        `The server refused this. ${errorsText(app, entry.form, errorsOf(entry))}`,
        fixLink && h("a.button", { href: href("record", { id: entry.id }) }, "Fix"),
      ),
    ...app.records
      .conflicts(entry.id)
      .map((conflict) =>
        notice("warn", [
          "Two entries conflict. A biologist will choose.",
          conflictSides(app, conflict),
        ]),
      ),
    ...(flags ? app.records.flags(entry.id) : []).map((flag) =>
      notice("warn", `Check: ${flag.message}`),
    ),
  ];
}

/** A record's standing in a word. @param {App} app @param {Entry} entry @returns {[level: string, word: string]} */
export function standing(app, entry) {
  if (entry.refused.length) return ["bad", "Fix"];
  if (entry.state === "contested" || app.records.conflicts(entry.id).length)
    return ["bad", "Conflict"];
  if (entry.unsent) return ["warn", "Unsent"];
  if (entry.held) return ["warn", "Held"];
  if (entry.state === "voided") return ["info", "Voided"];
  return app.records.flags(entry.id).length ? ["warn", "Check"] : ["good", "Sent"];
}

/** @param {App} app @param {Entry} entry */
export function badge(app, entry) {
  const [level, word] = standing(app, entry);
  return h(`span.badge.${level}`, word);
}

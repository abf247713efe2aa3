// The checks' findings, on screen.

import { h, notice } from "../ui/dom.js";
import { findings } from "./findings.js";

/** The values of a form's records that count, apart from one. @param {App} app @param {string} form @param {string} [except] */
export const counting = (app, form, except) =>
  app.records
    .list(form)
    .filter((entry) => entry.state === "active" && entry.id !== except)
    .map((entry) => entry.values);

/** @param {App} app @param {string} form @param {Values} values @param {Entry | null} [entry] The record that they are for. */
export const findingsFor = (app, form, values, entry) =>
  findings(app.setup, form, values, (other) => counting(app, other, entry?.id));

/** @param {Values} fix */
function fixLabel(fix) {
  const [[name, value]] = Object.entries(fix);
  return typeof value === "number"
    ? `Use ${value}`
    : { recapture: "Caught before", adipose_clip: "Clipped", tag_status: "Tag read" }[name];
}

/**
 * A notice for each finding. Without `apply`, which offers their fixes, those that the server has flagged are left to `entryNotices`.
 * @param {App} app @param {string} form @param {Values} values @param {Entry | null} [entry] @param {(fix: Values) => void} [apply]
 */
export function warnings(app, form, values, entry, apply) {
  const flagged = entry && !apply ? app.records.flags(entry.id).map((flag) => flag.message) : [];
  return findingsFor(app, form, values, entry)
    .filter(({ message }) => !flagged.includes(message))
    .map(({ message, fix }) =>
      notice(
        "warn",
        message,
        fix && apply && h("button", { onclick: () => apply(fix) }, fixLabel(fix)),
      ),
    );
}

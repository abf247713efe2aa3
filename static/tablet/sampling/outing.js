// What carries over from one entry to the next: date, site, crew, gear.

import { fill, h, icon, sheet } from "../ui/dom.js";
import { valueText } from "../ui/entries.js";
import { choicesOf, fieldset } from "../ui/fields.js";
import { beginning } from "./draft-days.js";

/** @param {App} app @param {string} form @param {string[]} names */
export const fieldsNamed = (app, form, names) =>
  names.flatMap((name) => app.field(form, name) ?? []);

/** A date lasts only for the day on which it was set, and a crew until the observer changes.
 * @param {App} app @param {string} key @returns {Values} */
function stillCarried(app, key) {
  const kept = app.drafts.get(`carry:${key}`);
  const values = { ...kept?.values };
  if (kept?.on !== app.now().date || !values.date) delete values.date;
  if (app.observer && kept?.observer !== app.observer) delete values.crew;
  return values;
}

/** The values last carried under `key`, over a first guess.
 * @param {App} app @param {string} form @param {string} key @param {Values} [guess] @returns {Values} */
export function carried(app, form, key, guess = {}) {
  const site = app.field(form, "site");
  const sites = (site && choicesOf(app, site)) ?? [];
  /** @type {Values} */
  const values = {
    site: sites.length === 1 ? sites[0].value : null,
    species: app.setup.protocol.species[0],
    crew: app.observer,
    date: app.now().date,
    ...guess,
    ...stillCarried(app, key),
  };
  return Object.fromEntries(Object.entries(values).filter(([name]) => app.field(form, name)));
}

/** @param {App} app @param {string} key @param {Values} values
 * @param {Partial<import("./draft-days.js").Beginning>} began When they were chosen, and by whom. */
export function carry(app, key, values, began = beginning(app)) {
  return app.drafts.set(`carry:${key}`, {
    on: began.date,
    observer: began.observer,
    values: { ...stillCarried(app, key), ...values },
  });
}

/** A sheet of fields. `done` is given those that were changed.
 * @param {App} app @param {string} title @param {Field[]} fields @param {Values} values @param {(edit: Values) => void} done
 * @param {(close: () => void) => import("../ui/dom.js").Child} [extra] */
export function editInSheet(app, title, fields, values, done, extra) {
  // What was typed before a reload comes back only to the entry that it was typed for.
  const [draft, about] = [`sheet:${title}`, JSON.stringify(values)];
  const kept = app.drafts.get(draft);
  const controls = fieldset(app, fields, { ...values, ...(kept?.about === about && kept.values) });
  const oninput = () => app.drafts.set(draft, { about, values: controls.peek().values });
  const close = () => dialog.close();
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    const read = controls.read();
    if (!read) return;
    close();
    done(
      Object.fromEntries(
        Object.entries(read).filter(([name, value]) => value !== (values[name] ?? null)),
      ),
    );
  };
  const dialog = sheet(
    title,
    h(
      "form.stack",
      { oninput, onsubmit },
      controls.element,
      extra?.(close),
      h(
        "div.buttons.pinned",
        h("button", { onclick: close }, "Cancel"),
        h("button.primary", { type: "submit" }, "Done"),
      ),
    ),
  );
  dialog.addEventListener("close", () => app.drafts.drop(draft));
}

/** A button that says what is carried over, and changes it. The first two of `names` are its headline.
 * @param {App} app @param {string} form @param {string[]} names @param {() => Values} read @param {(edit: Values) => void} done */
export function outingButton(app, form, names, read, done) {
  const fields = fieldsNamed(app, form, names).filter(
    (field) => choicesOf(app, field)?.length !== 0,
  );
  const element = h("button.shift.outing", {
    onclick: () => editInSheet(app, "For this entry and the next", fields, read(), done),
  });
  const lacksSite = () => fields.some(({ name, kind }) => kind === "site" && read()[name] == null);
  function show() {
    const values = read();
    element.classList.toggle("lacking", lacksSite());
    const words = fields.map(({ name, kind, label, unit }) => {
      if (values[name] == null) return kind === "site" ? "Pick the site" : "";
      const text = valueText(app, form, name, values[name]);
      return typeof values[name] === "number" ? `${label} ${text} ${unit}`.trim() : text;
    });
    const line = (/** @type {string[]} */ parts) => parts.filter(Boolean).join(" · ");
    fill(
      element,
      h(
        "span",
        h("b", line(words.slice(0, 2))),
        h("span", line(words.slice(2)) || "Add the crew and other details"),
      ),
      icon("next"),
    );
  }
  return { element, show, lacksSite };
}

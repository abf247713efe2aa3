// Any record of any form, field by field: to mend one that was refused, move it, or void it.

import { warnings } from "../checks/warnings.js";
import { fill, go, h, href, notice, once, toast } from "../ui/dom.js";
import { badge, confirmedVoid, entryNotices, errorsOf, title } from "../ui/entries.js";
import { fieldset } from "../ui/fields.js";
import { photoButton } from "../ui/photos.js";

/** @param {App} app @param {Record<string, string>} params @returns {View} */
function open(app, { id }) {
  const draft = `record:${id}`;
  const kept = app.drafts.get(draft);
  /** @type {Entry | undefined} */
  const seen = kept?.seen ?? app.records.get(id);
  const form = seen && app.setup.forms[seen.form];
  if (!seen || !form)
    return {
      element: h(
        "div.page",
        notice("warn", "This tablet has no such record in the season that is open."),
      ),
    };

  const label = title(app, form.name, seen.values);
  const controls = fieldset(app, form.fields, { ...seen.values, ...kept?.values }, seen.values);
  controls.showErrors(errorsOf(seen));
  const [heading, notices] = [h("h2"), h("div.notices")];
  const leave = () => (history.length > 1 ? history.back() : go("queue"));
  const photos = photoButton(app, () => ({ form: form.name, id }));
  const voided = seen.state === "voided";

  /** @param {Values | null} edit @param {string} done */
  async function store(edit, done) {
    if (!edit || !seen || !(await app.save(seen.form, edit, { seen, draft }))) return;
    toast(done);
    leave();
  }
  function oninput() {
    app.drafts.set(draft, {
      seen,
      values: controls.peek().values,
      resume: { label, href: href("record", { id }) },
    });
    update();
  }
  const cancel = () => app.drafts.drop(draft).then(leave);
  const switchVoided = once(async () => {
    if (voided) await store({ voided: false }, "Brought back");
    else if (await confirmedVoid()) await store({ voided: true }, "Voided");
  });

  const element = h(
    "form.page.narrow",
    { oninput, onsubmit: once(() => store(controls.read(), "Saved on this tablet")) },
    notices,
    h("section.card.stack", heading, controls.element),
    h(
      "div.actions",
      h("button", { onclick: cancel }, "Cancel"),
      h("button", { onclick: switchVoided }, voided ? "Bring back" : "Void"),
      photos.element,
      h("button.primary", { type: "submit" }, "Save"),
    ),
  );
  const update = () => {
    const entry = app.records.get(id) ?? seen;
    fill(heading, label, " ", badge(app, entry));
    const values = { ...entry.values, ...controls.peek().values };
    fill(
      notices,
      entryNotices(app, entry, { fixLink: false }),
      warnings(app, form.name, values, entry),
    );
    photos.update();
  };
  return { element, update };
}

/** @type {AppScreen} */
export default { name: "record", title: "Edit a record", open };

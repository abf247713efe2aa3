// A form filled in field by field, beside the list of its records.

import { warnings } from "../checks/warnings.js";
import { blank, difference, edited } from "../data/values.js";
import { confirmed, fill, go, h, href, notice, once, toast } from "../ui/dom.js";
import { badge, confirmedVoid, entryNotices, errorsOf } from "../ui/entries.js";
import { fieldset } from "../ui/fields.js";
import { isCharacter } from "../ui/key-run.js";
import { photoButton } from "../ui/photos.js";
import { beginning, dayCheck, keepDraft } from "./draft-days.js";
import { formList } from "./form-list.js";
import { carried, carry, fieldsNamed } from "./outing.js";
import { attachLate, NO_POSITION, positionButton, positionOf } from "./position.js";
import { SaveGate } from "./save-gate.js";

/** @typedef {import("../ui/dom.js").Child} Child */
/** @typedef {(edit: Values | ((values: Values) => Values)) => void} Apply */
/**
 * @typedef {object} FormDesign
 * @property {string} screen
 * @property {string} form
 * @property {string[]} front The fields shown at once.
 * @property {string} rest What the others are called.
 * @property {(app: App, values: Values) => [headline: string, details: unknown[]]} row
 * @property {(app: App) => Values | undefined} [start] The site, date and species to begin with, in place of those carried over.
 * @property {(app: App, values: Values) => Values} [filled] What a new record starts with, given its site, date and species.
 * @property {(app: App, values: Values, apply: Apply) => Child} [aids] Figures and shortcuts, redrawn at each change.
 * @property {(values: Values) => boolean} [unfinished] Whether it stays open once saved.
 * @property {(app: App, values: Values) => boolean} [underWay] Whether it is still going on, though begun on another day.
 * @property {(app: App, values: Values) => Promise<Values | null>} [reviewed] A last edit before a save, or null to stop it.
 * @property {string} [scanned] The field that takes a reading when none has the focus.
 * @property {(app: App, id: string, was?: Values) => Promise<unknown>} [saved]
 * @property {(app: App) => Child} [above]
 */

const PLACE = ["site", "date", "species"];
const gate = new SaveGate();
/** @type {Apply} Edits the form that is open, which after a save is the next one. */
let applyToOpen;

/** Numbers under their names. @param {[label: string, figure: string | number | null | undefined][]} pairs */
export const figures = (pairs) =>
  h(
    "dl.figures",
    pairs.map(([label, figure]) => h("div", h("dt", label), h("dd", figure ?? "–"))),
  );

/** @param {App} app @param {FormDesign} design @param {Record<string, string>} params @returns {View} */
export function formView(app, design, params) {
  const { screen, form } = design;
  const { fields, label, slot } = app.setup.forms[form];
  const noun = label.replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase());
  const draft = `form:${form}:${params.id ?? "new"}`;
  const kept = app.drafts.get(draft);
  /** @type {Entry | undefined} */
  let seen = kept?.seen ?? app.records.get(params.id);
  const resume = { label, href: href(screen, seen ? { id: seen.id } : { new: 1 }) };
  const start = {
    ...blank(app.setup.forms[form]),
    ...carried(app, form, form),
    ...design.start?.(app),
  };
  let suggested = seen ? {} : (kept?.suggested ?? design.filled?.(app, start) ?? {});
  /** @type {Values} */
  let values = kept?.values ?? seen?.values ?? { ...start, ...suggested };
  const groups = [
    fieldsNamed(app, form, design.front),
    fields.filter((field) => !design.front.includes(field.name)),
  ];
  const holders = groups.map(() => h("div"));
  /** @type {ReturnType<typeof fieldset>[]} */
  let controls = [];

  function draw() {
    controls = groups.map((group) => fieldset(app, group, values, seen?.values));
    controls.forEach((each, at) => holders[at].replaceChildren(each.element));
  }

  const hasNewPhotos = () => app.photos.of({ form, draft }).length > 0;

  function keep() {
    const untouched = seen?.values ?? { ...start, ...suggested };
    if (Object.keys(difference(untouched, values)).length || hasNewPhotos())
      keepDraft(app, draft, { seen, values, suggested, resume });
    else app.drafts.drop(draft);
    update();
  }

  /** @type {Apply} */
  function apply(edit) {
    values = edited(values, typeof edit === "function" ? edit(values) : edit);
    if (!seen) suggested = design.filled?.(app, values) ?? {};
    draw();
    keep();
  }
  applyToOpen = apply;
  /** @type {Apply} */
  const applyInTurn = (edit) => gate.after(() => applyToOpen(edit));

  /** The other controls are left alone, since a fix may come while one is typed in. @param {Values} position */
  function place(position) {
    values = { ...values, ...position };
    for (const [name, value] of Object.entries(position)) controls[1].write(name, value);
  }

  /** A fix that came after the last save is on the record, and is not an edit of it. @param {Entry} entry */
  function takeLateFix(entry) {
    if (!seen || (seen.values.latitude ?? values.latitude) != null || entry.values.latitude == null)
      return;
    seen = { ...seen, values: { ...seen.values, ...positionOf(entry.values) } };
    place(positionOf(entry.values));
  }

  function oninput() {
    if (gate.saving) return;
    const before = values;
    values = Object.assign({ ...values }, ...controls.map((each) => each.peek().values));
    if (
      !seen &&
      design.filled &&
      values.date &&
      PLACE.some((name) => values[name] !== before[name])
    ) {
      // What was filled in follows the place, unless it has been typed over.
      const fresh = design.filled(app, values);
      const untouched = Object.entries(fresh).filter(
        ([name, value]) => values[name] === suggested[name] && value?.constructor !== Object,
      );
      suggested = fresh;
      for (const [name, value] of untouched)
        controls.forEach((each) => each.write(name, (values[name] = value)));
    }
    keep();
  }

  /** @param {Values} edit */
  async function store(edit) {
    const { began = {} } = app.drafts.get(draft) ?? { began: beginning(app) };
    const id = await app.save(form, edit, { seen, draft });
    if (!id) return null;
    const carriedOver = fields.filter((field) => field.carry).map(({ name }) => [name, edit[name]]);
    if (!seen) carry(app, form, Object.fromEntries(carriedOver), began);
    await design.saved?.(app, id, seen?.values);
    return id;
  }

  async function save() {
    if (dayInQuestion()) return;
    if (Object.keys(controls[1].peek().errors).length) rest.open = true;
    const read = controls.map((each) => each.read());
    if (read.includes(null)) return;
    const entered = Object.assign({}, ...read);
    const lastEdit = design.reviewed ? await design.reviewed(app, entered) : {};
    if (!lastEdit) return;
    const edit = { ...entered, ...(gps && positionOf(values)), ...lastEdit };
    const fix = gps?.release() ?? null;
    await gate.through(
      () => store(edit),
      (id) => {
        attachLate(app, fix, [id]);
        toast(`${label} saved on this tablet`);
        go(screen, design.unfinished?.(edit) ? { id } : { new: 1 });
      },
    );
  }

  async function voidRecord() {
    if (!(await confirmedVoid()) || !(await app.save(form, { voided: true }, { seen, draft })))
      return;
    toast("Voided");
    go(screen, { new: 1 });
  }

  async function discard() {
    if (
      app.drafts.get(draft) &&
      !(await confirmed(
        "Discard what is not saved?",
        "What was typed since the last save will be gone.",
        "Discard",
      ))
    )
      return;
    startAgain();
  }

  async function startAgain() {
    gps?.release();
    if (hasNewPhotos()) await app.photos.discard(draft);
    app.drafts.drop(draft);
    go(screen, { new: 1 });
  }

  const checkDay = dayCheck(app, draft, {
    what: noun,
    date: () => values.date,
    redate: (date) => apply({ date, ...(gps && NO_POSITION) }),
    discard: startAgain,
    dawn: startAgain,
  });
  const dayInQuestion = () =>
    !seen && "date" in start && !gate.saving && !design.underWay?.(app, values) && checkDay();

  /** @param {KeyboardEvent} press */
  function onkeydown(press) {
    if (!element.isConnected) return removeEventListener("keydown", onkeydown, true);
    const inField = /** @type {Element} */ (press.target).closest(
      "input, textarea, select, dialog",
    );
    if (design.scanned && isCharacter(press) && press.key !== " " && !inField)
      controls[0].focus(design.scanned);
  }
  addEventListener("keydown", onkeydown, true);

  /** @param {Values} position */
  function locate(position) {
    place(position);
    keep();
  }
  const gps = app.field(form, "latitude") && positionButton(app, () => values, locate);

  const [above, heading, aids] = [h("div.above"), h("h2"), h("div.stack")];
  const notices = h("div.notices", { "aria-live": "polite" });
  const photos = photoButton(app, () => ({ form, id: seen?.id, draft }));
  const list = formList(app, design, seen?.id);
  const rest = h("details.card", h("summary", design.rest), holders[1]);

  function update() {
    const entry = app.records.get(seen?.id);
    if (hasNewPhotos() && !app.drafts.get(draft)) return keep();
    if (entry) takeLateFix(entry);
    const begun = Boolean(app.drafts.get(draft));
    const rival =
      slot.length > 0 &&
      app.records.find(form, Object.fromEntries(slot.map((name) => [name, values[name]])));
    fill(above, design.above?.(app));
    fill(
      heading,
      seen ? design.row(app, seen.values)[0] : `New ${noun}`,
      " ",
      begun ? h("span.badge.warn", "Not saved") : entry && badge(app, entry),
    );
    fill(aids, design.aids?.(app, values, applyInTurn));
    fill(
      notices,
      entryNotices(app, entry, { fixLink: false, flags: false }),
      rival &&
        rival.id !== seen?.id &&
        begun &&
        notice(
          "warn",
          "This one is already entered.",
          h("a.button", { href: href(screen, { id: rival.id }) }, "Open it"),
        ),
      (seen || begun) && warnings(app, form, values, seen, apply),
    );
    gps?.show();
    photos.update();
    list.show();
    dayInQuestion();
  }

  draw();
  for (const each of controls) each.showErrors(errorsOf(seen));
  const element = h(
    "div.page.desk",
    above,
    h(
      "form.stack",
      { oninput, onsubmit: once(save), novalidate: true },
      h("section.card.stack", h("div.form-top", heading, gps?.element), holders[0], aids),
      rest,
      h(
        "div.foot",
        notices,
        h(
          "div.actions",
          h("button", { onclick: discard }, seen ? "Close" : "Clear"),
          seen && h("button", { onclick: once(voidRecord) }, "Void"),
          photos.element,
          h("button.primary", { type: "submit" }, "Save"),
        ),
      ),
    ),
    list.element,
  );
  return { element, update, tick: dayInQuestion };
}

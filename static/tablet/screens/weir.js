// The tally at a weir or a video screen. Each save is one stretch of the day.

import { siteChoice } from "../counting/design.js";
import { tallyPad } from "../counting/pad.js";
import {
  addsTo,
  dayTotal,
  editOf,
  FORM,
  keyOf,
  stretchesOf,
  tallyOf,
  tapped,
} from "../counting/weir-draft.js";
import { addDays, dayName, isDate } from "../data/time.js";
import { editInSheet, fieldsNamed } from "../sampling/outing.js";
import { SaveGate } from "../sampling/save-gate.js";
import { confirmed, fill, go, h, href, icon, notice, toast } from "../ui/dom.js";
import { badge } from "../ui/entries.js";
import { chooser } from "../ui/fields.js";
import { photoButton } from "../ui/photos.js";

/** @typedef {import("../counting/weir-draft.js").WeirTally} WeirTally */

const SIDES = [
  { id: "up", name: "Up", icon: "up" },
  { id: "down", name: "Down", icon: "down" },
];
const METHODS = [
  { value: "weir", label: "Weir" },
  { value: "video", label: "Video" },
];
const LAPSES = ["fish_tight", "hours_lost"];
const DETAILS = [...LAPSES, "water_level", "temperature", "removed", "dead", "below", "comment"];
const REVIEWED = ["start_time", "end_time", ...LAPSES];
const JACKS = { jacks_up: "Jack up", jacks_down: "Jack down" };
/** A reviewer's keys: a column of the keyboard for each species. */
const KEY_ROWS = { up: "1234567890", down: "QWERTYUIOP", jacks_up: "ASDFGHJKL" };

/** @param {string[]} species */
function reviewerKeys(species) {
  /** @type {Record<string, string>} */
  const keys = { undo: "KeyZ", save: "KeyX" };
  for (const [field, row] of Object.entries(KEY_ROWS))
    for (const [at, code] of species.slice(0, row.length).entries())
      keys[`${code}:${field}:1`] = `${field === "up" ? "Digit" : "Key"}${row[at]}`;
  return keys;
}

/** @param {App} app @param {Entry} entry */
function stretchLink(app, entry) {
  const { start_time: start, end_time: end, fish_tight: tight, hours_lost: lost } = entry.values;
  const when = start ? `${start.slice(0, 5)}${end ? `–${end}` : ""}` : "Whole day";
  const lapse = (tight === false || lost > 0) && ", not whole";
  return h("a.button", { href: href("record", { id: entry.id }) }, when, lapse, badge(app, entry));
}

/** @param {App} app @param {Record<string, string>} params @returns {View} */
function open(app, params) {
  const asked = isDate(params.date) ? { date: params.date } : {};
  const method = params.method ?? app.settings[`method:${FORM}`] ?? "weir";
  const sites = siteChoice(app, { form: FORM }, params.site, "weir", () => ({ ...asked, method }));
  const place = { site: sites.site, date: asked.date ?? app.now().date, method };
  const [key, isVideo, gate] = [keyOf(place), method === "video", new SaveGate()];
  const current = () => tallyOf(app, place);
  /** @type {string[]} */
  const species = [...new Set([...app.setup.protocol.species, ...current().taps.map(([s]) => s)])];

  /** @param {(tally: WeirTally) => Partial<WeirTally>} changed */
  function change(changed) {
    gate.after(() => {
      const tally = { ...current(), ...changed(current()) };
      if (tally.taps.length || Object.keys(tally.values).length > 1) app.drafts.set(key, tally);
      else app.drafts.drop(key);
      update();
    });
  }
  /** @param {string} code @param {string} field */
  const tap = (code, field, step = 1) =>
    change(({ taps }) => ({ taps: [...taps, [code, field, step]] }));

  /** @param {string} title @param {string[]} names @param {() => void} [then] */
  function ask(title, names, then) {
    const tally = current();
    const shown = { fish_tight: true, ...addsTo(app, place, tally)?.values, ...tally.values };
    editInSheet(app, title, fieldsNamed(app, FORM, names), shown, (edit) => {
      change(({ values }) => ({ values: { ...values, ...edit } }));
      then?.();
    });
  }

  function store() {
    const tally = current();
    const seen = addsTo(app, place, tally);
    const edit = { observer: app.observer, ...place, ...editOf(tally, species, seen?.values) };
    gate.through(
      () => app.save(FORM, edit, { seen, draft: key }),
      () => {
        toast("Saved on this tablet");
        update();
      },
    );
  }

  async function discardTally() {
    if (!(await confirmed("Discard this tally?", "Its counts will be gone.", "Discard"))) return;
    app.photos.discard(key);
    change(() => ({ taps: [], values: {} }));
  }

  /** @param {string} code */
  function sample(code) {
    tap(code, "sampled");
    location.hash = href("sample", { species: code, back: location.hash });
  }

  const rows = species.map((code) => {
    const name = app.speciesName(code);
    const jacks = Object.entries(JACKS).map(([field, label]) => {
      const count = h("b");
      const onclick = () => tap(code, field);
      const button = h("button", { "data-counts": true, onclick }, label, " ", count);
      return {
        id: `${code}:${field}:1`,
        name: `${name} ${label.toLowerCase()}`,
        button,
        count,
        field,
      };
    });
    const sampling = !isVideo && h("button", { onclick: () => sample(code) }, "Count and sample");
    const buttons = h("div.chooser", jacks[0].button, jacks[1].button, sampling);
    return { code, jacks, element: h("section", { "aria-label": name }, h("h2", name), buttons) };
  });
  const save = h("button.primary", {
    onclick: () => (isVideo ? ask("What did you review?", REVIEWED, store) : store()),
  });
  const pad = tallyPad(app, {
    name: `${FORM}:${method}`,
    groups: species.map((id) => ({ id, name: app.speciesName(id) })),
    sides: SIDES,
    steps: [10],
    tap: (group, side, step) => tap(group.id, side, step),
    undo: () => change(({ taps }) => ({ taps: taps.slice(0, -1) })),
    moreActions: [...rows.flatMap((row) => row.jacks), { id: "save", name: "Save", button: save }],
    usualKeys: isVideo ? reviewerKeys(species) : {},
  });
  const methods = chooser("Counted by", METHODS, (value) => {
    app.set(`method:${FORM}`, value).catch((error) => app.failed(error));
    go("weir", { site: place.site, ...asked, method: value });
  });
  methods.show(method);
  const details = h("button", { onclick: () => ask("The weir and the water", DETAILS) });
  const photos = photoButton(app, () => ({ form: FORM, draft: key }));
  const discard = h("button", { onclick: discardTally }, "Discard");
  const [state, notices, saved] = [h("span"), h("div.notices"), h("div.chooser")];

  /** @param {string} label @param {number} days */
  function stepper(label, days) {
    const date = addDays(place.date, days);
    const onclick = () => go("weir", { ...place, date: date === app.now().date ? "" : date });
    const attributes = { "aria-label": label, "data-repeats": true, onclick };
    return h("button", attributes, icon(days < 0 ? "back" : "next"));
  }

  function update() {
    if (gate.saving) return;
    const { taps, values } = current();
    const [stretches, last] = [stretchesOf(app, place), taps.at(-1)];
    const net = (/** @type {string} */ id) => tapped(taps, id, "up") - tapped(taps, id, "down");
    pad.show({
      count: ({ id }, side) => tapped(taps, id, side),
      note: ({ id }) => `day ${(dayTotal(stretches, id) + net(id)).toLocaleString("en-US")}`,
      last: last && {
        group: { name: app.speciesName(last[0]) },
        side: last[1].replace("s_", " "),
        step: last[2],
      },
    });
    for (const { code, jacks } of rows)
      for (const { count, field } of jacks) fill(count, tapped(taps, code, field) || "");
    const isHoled = values.fish_tight === false || values.hours_lost > 0;
    fill(details, isHoled ? [icon("alert"), "Not fish-tight"] : "Weir and water");
    discard.disabled = !app.drafts.get(key);
    fill(save, taps.length ? "Save" : "Save: no fish");
    const isToday = place.date === app.now().date;
    fill(
      state,
      h(isToday ? "span.badge.info" : "span.badge.warn", isToday ? "Today" : "Not today"),
      !discard.disabled && h("span.badge.warn", "Not saved"),
    );
    fill(saved, ...stretches.map((entry) => stretchLink(app, entry)));
    const others = app.drafts.list("weir:").filter((draft) => draft !== app.drafts.get(key));
    const link = (/** @type {string} */ to) => h("a.button", { href: to }, "Open");
    fill(
      notices,
      others.map(({ resume }) =>
        notice("warn", `${resume.label} is not saved.`, link(resume.href)),
      ),
    );
    photos.update();
  }

  /** The next fish belongs to the new day. Yesterday's tally stays a draft, and is pointed to. */
  function tick() {
    const isPastMidnight = !asked.date && place.date !== app.now().date;
    if (isPastMidnight && !document.querySelector("dialog"))
      go("weir", { site: place.site, method });
  }

  const day = h("div.when", h("b", dayName(place.date)), state);
  const period = h("div.period", stepper("Day before", -1), day, stepper("Day after", 1));
  const side = h(
    "div.details",
    notices,
    rows.map((row) => row.element),
    h("div.chooser", details, photos.element, pad.clicker),
    saved,
  );
  const element = h(
    `div.tally.weir.${isVideo ? "keyed" : ""}`,
    h("div.tally-top", period, h("div.method", methods.element), sites.element),
    h("div.tally-body", pad.element, side),
    h("div.actions", pad.undo, discard, save),
  );
  return { element, update, tick };
}

/** @type {AppScreen} */
export default {
  name: "weir",
  title: "Weir count",
  tile: {
    order: 9,
    icon: "M5 4v16M10 4v16M15 4v16M20 4v16M2 9h21M2 15h21",
    hint: "Tally at the gate or on video",
    form: FORM,
    siteKinds: ["weir"],
  },
  open,
};

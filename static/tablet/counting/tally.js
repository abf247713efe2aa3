// The tally screen: one period, counted by thumb.

import { warnings } from "../checks/warnings.js";
import { addHours, dayName, hourName, isDate } from "../data/time.js";
import { edited } from "../data/values.js";
import { confirmed, fill, go, h, href, icon, notice, once, toast } from "../ui/dom.js";
import { badge, entryNotices } from "../ui/entries.js";
import { chooser } from "../ui/fields.js";
import {
  cellEdit,
  cellOf,
  dayEntries,
  dayTotals,
  groupsOf,
  passage,
  signature,
  siteChoice,
} from "./design.js";
import { claimShift, shiftButton, shiftOf } from "./shift.js";
import { tallyPad } from "./pad.js";
import { clockFace } from "./timer.js";

/** @typedef {import("./design.js").Design} Design */
/** @typedef {import("./design.js").Group} Group */
/**
 * An unsaved tally. It is stored as a draft, so its shape must last.
 * @typedef {object} Tally
 * @property {{site: string, date: string, hour: number}} slot
 * @property {Entry | null} seen The record that it corrects, as it was when the tally began.
 * @property {[field: string, group: Group, step: number][]} taps
 * @property {Values} values Clarity, comment and "could not count", where they were touched.
 * @property {number | null} endsAt
 * @property {number} touchedAt
 * @property {{label: string, href: string}} resume
 */

const SIDES = [
  { id: "up", name: "Up", icon: "up" },
  { id: "down", name: "Down", icon: "down" },
];
/** @param {Values} values @param {Group} group */
const isNetOnly = (values, group) =>
  passage(values, group) !== null && SIDES.every(({ id }) => cellOf(values, id, group) === null);

/** @param {Values} values @param {Group} group */
function netNote(values, group) {
  const net = passage(values, group);
  return net === null ? "" : `${isNetOnly(values, group) ? "net only" : "net"} ${net}`;
}

/** @param {Values} values @param {string} side @param {Group} group @param {boolean} zeroed Whether a blank would be saved as zero. */
function shownCount(values, side, group, zeroed) {
  const zero = !isNetOnly(values, group) && (zeroed || passage(values, group) !== null);
  return cellOf(values, side, group) ?? (zero ? 0 : null);
}
const RESUME_WITHIN_MS = 45 * 60_000;
const EARLY_START_MINUTE = 55;

/** The record's values with a tally's taps added. @param {Tally} tally */
function tallied({ seen, taps, values }) {
  let result = edited(seen?.values ?? {}, values);
  for (const [field, group, step] of taps) {
    const net = cellOf(result, "net", group);
    if (net !== null) {
      // A tap on an hour that has only a net count carries on from that net.
      const untallied =
        cellOf(result, "up", group) === null && cellOf(result, "down", group) === null;
      const split = {
        ...cellEdit("up", group, Math.max(net, 0)),
        ...cellEdit("down", group, Math.max(-net, 0)),
      };
      result = edited(result, { ...cellEdit("net", group, null), ...(untallied && split) });
    }
    result = edited(
      result,
      cellEdit(field, group, Math.max(0, (cellOf(result, field, group) ?? 0) + step)),
    );
  }
  return result;
}

/** The current hour; or the next, if that is minutes away and this one is done, so an early start adds to no saved count.
 * @param {App} app @param {Design} design @param {string} site */
function hourDue(app, design, site) {
  const { date, hour, time } = app.now();
  const early =
    Number(time.slice(3)) >= EARLY_START_MINUTE &&
    app.records.find(design.form, { site, date, hour });
  return addHours(date, hour, early ? 1 : 0);
}

/** The period to open: the one asked for, a tally under way, or the current hour.
 * @param {App} app @param {Design} design @param {string} site @param {Record<string, string>} params */
function periodOf(app, design, site, params) {
  if (isDate(params.date) && /^(1?\d|2[0-3])$/.test(params.hour))
    return { date: params.date, hour: Number(params.hour), following: false };
  /** @type {Tally | undefined} */
  const underWay = app.drafts
    .list(`tally:${design.form}:${site}:`)
    .filter((tally) => Math.max(tally.touchedAt, tally.endsAt ?? 0) > Date.now() - RESUME_WITHIN_MS)
    .sort((a, b) => b.touchedAt - a.touchedAt)[0];
  const { date, hour } = underWay?.slot ?? hourDue(app, design, site);
  return { date, hour, following: true };
}

/** @param {App} app @param {Design} design @param {Record<string, string>} params @returns {View} */
export function tallyView(app, design, params) {
  const { form } = design;
  const sites = siteChoice(app, design, params.site, design.tally, () =>
    following ? {} : { date, hour },
  );
  const { date, hour, following } = periodOf(app, design, sites.site, params);
  const slot = { site: sites.site, date, hour };
  const shift = { site: sites.site, date, shift: shiftOf(app, hour) };
  const key = `tally:${form}:${slot.site}:${date}:${hour}`;
  const clarity = app.field(form, "clarity");
  const periodMs = design.minutes(app.setup.protocol) * 60_000;
  const resume = {
    label: `${app.setup.forms[form].label} for ${hourName(hour)}, ${dayName(date)}`,
    href: href(design.tally, slot),
  };
  const hoursAhead = () =>
    (Date.parse(date) - Date.parse(app.now().date)) / 3_600_000 + hour - app.now().hour;
  let saving = false;
  let savedAt = 0;
  let askingClarity = false;

  /** @returns {Tally} */
  const current = () =>
    app.drafts.get(key) ?? {
      slot,
      seen: app.records.find(form, slot) ?? null,
      taps: [],
      values: {},
      endsAt: null,
      touchedAt: 0,
      resume,
    };

  /** @param {(tally: Tally) => Partial<Tally>} changed */
  function change(changed) {
    if (saving) return;
    const tally = current();
    app.drafts.set(key, { ...tally, ...changed(tally), touchedAt: Date.now() });
    update();
  }
  /** @param {Values} values */
  const set = (values) => change((tally) => ({ values: { ...tally.values, ...values } }));

  /** Blank is not zero: zeros are saved only for a period that was watched, and not into an old record's blanks.
   * @param {Tally} tally @param {Values} values */
  function zeroed({ seen }, values) {
    const wasCounted = groups.some((each) => passage(seen?.values, each) !== null);
    return !values.missed && !(clarity && values.clarity === clarity.max) && !wasCounted;
  }

  const groups = groupsOf(app, design, [current().seen ?? undefined]);
  const pad = tallyPad(app, {
    name: form,
    groups: groups.map((group) => ({ id: group.species ?? group.name, name: group.name, group })),
    sides: SIDES,
    tap: ({ group }, side, step) =>
      change(({ taps }) => ({ taps: [...taps, [side, group, step]] })),
    undo: () => change(({ taps }) => ({ taps: taps.slice(0, -1) })),
  });
  const ratings = chooser(
    "Clarity",
    (clarity?.choices ?? []).map(({ value, label }) => ({
      value,
      label: [h("b", value), " ", h("span", label)],
    })),
    (value) => set({ clarity: value }),
  );
  const meaning = h("p.meaning", { "aria-live": "polite" });
  const missed = h(
    "button",
    { onclick: () => set({ missed: !tallied(current()).missed }) },
    "Could not count",
  );
  const comment = h("input", {
    "aria-label": "Comment",
    placeholder: "Comment",
    maxlength: app.field(form, "comment")?.max_length,
    oninput: () => set({ comment: comment.value.trim() || null }),
  });
  const [face, action, gauge] = [h("b"), h("span"), h("i")];
  const timer = h(
    "button.timer",
    { onclick: switchTimer },
    gauge,
    icon("timer"),
    face,
    " ",
    action,
  );
  const discard = h("button", { onclick: discardTally }, "Discard");
  const save = h("button.primary", { onclick: once(saveTally) });
  const [state, late, notices, shiftBox, day] = [
    h("span"),
    h("div.notices"),
    h("div.notices"),
    h("div"),
    h("section.card.day"),
  ];

  async function switchTimer() {
    const { endsAt } = current();
    if (
      endsAt &&
      endsAt > Date.now() &&
      !(await confirmed("Reset the timer?", "The fish tallied so far are kept.", "Reset"))
    )
      return;
    change(() => ({ endsAt: endsAt ? null : Date.now() + periodMs }));
  }

  async function discardTally() {
    if (
      !(await confirmed(
        "Discard this tally?",
        "What was tapped since the last save will be gone.",
        "Discard",
      ))
    )
      return;
    app.drafts.drop(key);
    update();
  }

  async function saveTally() {
    const tally = current();
    let values = tallied(tally);
    if (clarity && !values.clarity && !values.missed && !tally.seen) {
      askingClarity = true;
      ratings.element.scrollIntoView({ block: "center" });
      return update();
    }
    const zeros = zeroed(tally, values);
    for (const each of groups) {
      const tapped = tally.taps.some((tap) => tap[1].name === each.name);
      for (const field of ["up", "down"]) {
        if ((zeros || tapped) && cellOf(values, field, each) === null)
          values = edited(values, cellEdit(field, each, 0));
      }
    }
    // A net that a tap replaced has to be blanked by name.
    const blanked = Object.keys(tally.seen?.values.net ?? {}).map((code) => [
      code,
      values.net[code] ?? null,
    ]);
    saving = true;
    const id = await app.save(
      form,
      {
        ...(!tally.seen && signature(app, design)),
        ...values,
        ...slot,
        ...(blanked.length && { net: Object.fromEntries(blanked) }),
      },
      { seen: tally.seen, draft: key },
    );
    saving = false;
    if (!id) return;
    savedAt = Date.now();
    toast(`${hourName(hour)} saved on this tablet`);
    update();
    if (design.shiftForm && !tally.seen && Math.abs(hoursAhead()) <= 1)
      await claimShift(app, design.shiftForm, shift);
  }

  function tick() {
    const { endsAt } = current();
    const left = endsAt ? endsAt - Date.now() : periodMs;
    face.textContent = clockFace(left);
    action.textContent = !endsAt ? "Start" : left > 0 ? "left" : "Time is up";
    timer.dataset.state = !endsAt ? "idle" : left > 0 ? "running" : "done";
    const overdue = following && app.drafts.get(key) && hoursAhead() < 0 && !(endsAt && left > 0);
    fill(
      late,
      overdue &&
        notice(
          "warn",
          `This tally is for ${hourName(hour)}, and it is now past ${hourName(app.now().hour)}. Save it before the next count.`,
        ),
    );
    gauge.style.width = `${100 - (100 * Math.max(0, left)) / periodMs}%`;
  }

  function showClarity(/** @type {Values} */ values) {
    const chosen = clarity?.choices?.find((choice) => choice.value === values.clarity);
    const unusable = values.clarity > app.setup.protocol.max_clarity;
    const asking = askingClarity && !chosen && !values.missed;
    ratings.show(values.clarity);
    meaning.classList.toggle("error", asking);
    fill(
      meaning,
      chosen
        ? [chosen.help, unusable && h("b", " Left out of the estimate.")]
        : asking
          ? "Tap the water’s clarity, then save."
          : "How well can you see the fish?",
    );
  }

  function update() {
    const tally = current();
    const values = tallied(tally);
    const entry = app.records.find(form, slot);
    const unsaved = Boolean(app.drafts.get(key));
    const last = tally.taps.at(-1);
    const ahead = hoursAhead();
    pad.show({
      count: ({ group }, side) => shownCount(values, side, group, zeroed(tally, values)),
      note: ({ group }) => netNote(values, group),
      last: last && { side: last[0], group: last[1], step: last[2] },
      disabled: Boolean(values.missed),
    });
    showClarity(values);
    missed.setAttribute("aria-pressed", String(Boolean(values.missed)));
    if (document.activeElement !== comment) comment.value = values.comment ?? "";
    discard.disabled = !unsaved;
    save.disabled = Boolean(entry) && !unsaved;
    const noFish =
      zeroed(tally, values) &&
      groups.every((each) => !cellOf(values, "up", each) && !cellOf(values, "down", each));
    fill(
      save,
      save.disabled
        ? [icon("check"), "Saved"]
        : values.missed
          ? "Save: not counted"
          : noFish
            ? "Save: no fish"
            : `Save ${hourName(hour)}`,
    );
    fill(
      state,
      unsaved
        ? h("span.badge.warn", "Not saved")
        : entry
          ? badge(app, entry)
          : ahead === 0 && h("span.badge.info", "Now"),
    );
    fill(
      notices,
      entryNotices(app, entry),
      (unsaved || entry) &&
        date.startsWith(String(app.setup.year)) &&
        warnings(app, form, { ...values, ...slot }, entry),
      unsaved &&
        entry &&
        !saving &&
        entry.id !== tally.seen?.id &&
        notice(
          "warn",
          "This hour has been saved elsewhere meanwhile. Save yours too: both are kept, and a biologist chooses.",
        ),
      ahead > 0 && notice("warn", "This hour has not started yet."),
      !date.startsWith(String(app.setup.year)) &&
        notice(
          "warn",
          `This date is not in ${app.setup.year}, the season that is open.`,
          h("a.button", { href: href("season") }, "Change season"),
        ),
      app.drafts
        .list(`tally:${form}:`)
        .filter((other) => other.resume.href !== resume.href)
        .map((other) =>
          notice(
            "warn",
            `Not saved: ${other.resume.label}.`,
            h("a.button", { href: other.resume.href }, "Open"),
          ),
        ),
    );
    if (design.shiftForm) fill(shiftBox, shiftButton(app, design.shiftForm, shift));
    const entries = dayEntries(app, design, slot.site, date);
    fill(
      day,
      h("h2", "This day, provisional"),
      h(
        "div.hours",
        { role: "img", "aria-label": `${entries.filter(Boolean).length} of 24 hours entered` },
        entries.map((each, at) =>
          h(
            `i.${each ? (each.values.missed ? "missed" : "entered") : ""}.${at === hour ? "here" : ""}`,
          ),
        ),
      ),
      dayTotals(app, design, entries),
    );
    tick();
  }

  /** @param {number} hours */
  const step = (hours) => () => {
    const next = addHours(date, hour, hours);
    const usual = periodOf(app, design, slot.site, {});
    go(design.tally, {
      site: slot.site,
      ...(usual.date !== next.date || usual.hour !== next.hour ? next : {}),
    });
  };
  const element = h(
    "div.tally",
    h(
      "div.tally-top",
      h(
        "div.period",
        h(
          "button",
          { "aria-label": "Hour before", "data-repeats": true, onclick: step(-1) },
          icon("back"),
        ),
        h("div.when", h("b", hourName(hour)), h("span", h("span", dayName(date)), state)),
        h(
          "button",
          { "aria-label": "Hour after", "data-repeats": true, onclick: step(1) },
          icon("next"),
        ),
        h(
          "a.button",
          { href: href(design.grid, { site: slot.site, date }), "aria-label": "Day grid" },
          icon("grid"),
          h("span.roomy", "Day grid"),
        ),
      ),
      timer,
      sites.element,
    ),
    late,
    h(
      "div.tally-body",
      pad.element,
      h(
        "div.details",
        clarity && h("section.card.clarity", h("h2", "Water clarity"), ratings.element, meaning),
        h(
          "div.remarks",
          app.field(form, "missed") && missed,
          app.field(form, "comment") && comment,
        ),
        notices,
        design.shiftForm && shiftBox,
        day,
        pad.clicker,
      ),
    ),
    h("div.actions", pad.undo, discard, save),
  );

  return {
    element,
    update,
    tick() {
      // Left open between counts, the screen moves on with the clock, but never away from a tally.
      const idle =
        !app.drafts.get(key) &&
        !document.querySelector("dialog") &&
        document.activeElement !== comment;
      const due = hourDue(app, design, slot.site);
      const justSaved = hoursAhead() === 0 && Date.now() - savedAt < 60_000;
      if (following && idle && !justSaved && (due.date !== date || due.hour !== hour))
        go(design.tally, { site: slot.site });
      else tick();
    },
  };
}

// The tally screen: one period, counted by thumb.

import { hourName } from "../data/time.js";
import { confirmed, fill, go, h, icon, notice, once, toast } from "../ui/dom.js";
import { badge } from "../ui/entries.js";
import { photoButton } from "../ui/photos.js";
import { cellOf, groupsOf, passage, signature, siteChoice } from "./design.js";
import {
  draftKey,
  editOf,
  isNetOnly,
  isTimed,
  isZeroed,
  keep,
  NO_TIMER,
  sameHour,
  tallied,
  tallyOf,
} from "./draft.js";
import { tallyPad } from "./pad.js";
import {
  minutesInto,
  newFishStay,
  oldTallyNotice,
  periodBar,
  periodOf,
  slotDue,
  takenUp,
} from "./period.js";
import { clarityCard, remarksRow } from "./remarks.js";
import { claimShift, shiftButton, shiftOf } from "./shift.js";
import { daySoFar, tallyNotices } from "./tally-notices.js";
import {
  askMinutes,
  cannotBeOver,
  doubtOf,
  fishSeen,
  statedMinutes,
  timerButton,
} from "./watch.js";

/** @typedef {import("./design.js").Design} Design */
/** @typedef {import("./design.js").Group} Group */
/** @typedef {import("./draft.js").Tally} Tally */

const SIDES = [
  { id: "up", name: "Up", icon: "up" },
  { id: "down", name: "Down", icon: "down" },
];
const SHOW_SAVED_MS = 60_000;
/** After this, a screen that was left on an hour chosen by hand goes back to the clock's. */
const LEFT_OPEN_MS = 20 * 60_000;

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

/** @param {App} app @param {Design} design @param {Record<string, string>} params @returns {View} */
export function tallyView(app, design, params) {
  const { form, shiftForm } = design;
  const sites = siteChoice(app, design, params.site, design.tally, () => (following ? {} : slot));
  const { slot, following } = periodOf(app, design, sites.site, params);
  const { site, date, hour } = slot;
  const shift = { site, date, shift: shiftOf(app, hour) };
  const key = draftKey(design, slot);
  const period = design.minutes(app.setup.protocol);
  const [clarityField, minutesField] = [
    app.field(form, "clarity"),
    app.field(form, "minutes_watched"),
  ];
  const current = () => tallyOf(app, design, slot);
  const groups = groupsOf(app, design, [current().seen ?? undefined]);
  /** @type {((tally: Tally) => Partial<Tally>)[] | null} While a save is under way, the changes that wait for it. */
  let waiting = null;
  let [usedAt, savedAt] = [Date.now(), 0];
  /** When an empty period was saved as a whole one, although it could not be over. */
  let savedEarlyAt = "";

  /** @param {(tally: Tally) => Partial<Tally>} changed */
  function change(changed) {
    if (waiting) return void waiting.push(changed);
    const tally = takenUp(app, design, current());
    keep(app, design, { ...tally, ...changed(tally) });
    usedAt = Date.now();
    update();
  }
  /** @param {Values} values @param {Partial<Tally>} [more] */
  const set = (values, more) =>
    change((tally) => ({ values: { ...tally.values, ...values }, ...more }));

  const pad = tallyPad(app, {
    name: form,
    groups: groups.map((group) => ({ id: group.species ?? group.name, name: group.name, group })),
    sides: SIDES,
    tap: ({ group }, side, step) =>
      change((tally) => ({
        taps: [...tally.taps, [side, group, step]],
        ...(step > 0 && fishSeen(tally)),
      })),
    undo: () =>
      change(({ taps, reopened }) => ({
        taps: taps.slice(0, -1),
        reopened: reopened && { ...reopened, taps: Math.min(reopened.taps, taps.length - 1) },
      })),
  });
  const timer = timerButton(app, period, current, change);
  const clarity = clarityField && clarityCard(app, clarityField, set);
  const remarks = remarksRow(app, form, set, editMinutes);
  const photos = photoButton(app, () => ({ form, id: current().seen?.id, draft: key }));
  remarks.element.append(photos.element, pad.clicker);
  const discard = h("button", { onclick: discardTally }, "Discard");
  const save = h("button.primary", { onclick: once(saveTally) });
  const [state, late, notices] = [h("span"), h("div.notices"), h("div.notices")];
  const [shiftBox, day] = [h("div"), h("section.card.day")];

  /** @param {Parameters<typeof askMinutes>[3]} doubt @returns {Promise<boolean>} Whether it was answered. */
  async function settleMinutes(doubt) {
    const answer = minutesField && (await askMinutes(app, minutesField, period, doubt));
    if (answer) set(answer, NO_TIMER);
    return Boolean(answer);
  }

  async function editMinutes() {
    const tally = current();
    await settleMinutes(doubtOf(app, tally, period) ?? { minutes: statedMinutes(tally) });
  }

  async function discardTally() {
    const detail = "What was tapped since the last save will be gone.";
    if (!(await confirmed("Discard this tally?", detail, "Discard"))) return;
    app.drafts.drop(key);
    app.photos.discard(key);
    update();
  }

  /** Asks what a save needs to know. @returns {Promise<boolean>} Whether it can go ahead. */
  async function isReady() {
    if (!(await newFishStay(app, design, current()))) return false;
    const tally = current();
    const values = tallied(tally);
    if (clarity && !values.clarity && !values.missed && !tally.seen) {
      clarity.ask();
      return false;
    }
    if (!minutesField || values.missed || values.clarity > app.setup.protocol.max_clarity)
      return true;
    const doubt = doubtOf(app, tally, period);
    if (doubt) return settleMinutes(doubt);
    // A count that was cut short has been carried on to its end.
    if (isTimed(tally) && Number(statedMinutes(tally)) < period) set({ minutes_watched: null });
    return true;
  }

  async function saveTally() {
    if (!(await isReady())) return;
    const tally = current();
    const { seen } = tally;
    const edit = editOf(tally, groups, isZeroed(app, design, groups, tally));
    waiting = [];
    const id = await app.save(
      form,
      { ...(!seen && signature(app, design)), ...edit },
      { seen, draft: key },
    );
    const changes = waiting;
    waiting = null;
    changes.forEach(change);
    if (!id) return;
    usedAt = savedAt = Date.now();
    const unasked = !seen && !isTimed(tally) && !("minutes_watched" in edit) && !edit.missed;
    savedEarlyAt = minutesField && unasked && cannotBeOver(app, slot, period) ? app.now().time : "";
    toast(`${hourName(hour)} saved on this tablet`);
    update();
    const minutes = minutesInto(app, slot);
    if (shiftForm && !seen && minutes >= -60 && minutes < 120)
      await claimShift(app, shiftForm, shift);
  }

  /** What is said above the buttons, because the next fish could go to the wrong hour or time. */
  function timeNotice() {
    if (!app.drafts.get(key)) {
      const message = `Saved at ${savedEarlyAt} as a whole ${period} minutes. Did you watch less?`;
      const button = h("button", { onclick: editMinutes }, "Give minutes");
      return savedEarlyAt && notice("warn", message, button);
    }
    const overdue = following && minutesInto(app, slot) >= 60 && timer.state() !== "running";
    const message = `This tally is for ${hourName(hour)}, and it is now past ${hourName(app.now().hour)}. Save it before the next count.`;
    return oldTallyNotice(app, design, current()) || (overdue && notice("warn", message));
  }

  function tick() {
    timer.tick();
    fill(late, timeNotice());
  }

  /** @param {Values} values @param {boolean} zeroed */
  function saveLabel(values, zeroed) {
    if (save.disabled) return [icon("check"), "Saved"];
    if (values.missed) return "Save: not counted";
    const anyFish = groups.some((group) => SIDES.some(({ id }) => cellOf(values, id, group)));
    return zeroed && !anyFish ? "Save: no fish" : `Save ${hourName(hour)}`;
  }

  /** @param {Entry | undefined} entry */
  function standing(entry) {
    if (app.drafts.get(key)) return h("span.badge.warn", "Not saved");
    if (entry) return badge(app, entry);
    return sameHour(slot, { site, ...app.now() }) && h("span.badge.info", "Now");
  }

  function update() {
    const tally = current();
    const values = tallied(tally);
    const zeroed = isZeroed(app, design, groups, tally);
    const entry = app.records.find(form, slot);
    const last = tally.taps.at(-1);
    pad.show({
      count: ({ group }, side) => shownCount(values, side, group, zeroed),
      note: ({ group }) => netNote(values, group),
      last: last && { side: last[0], group: last[1], step: last[2] },
      disabled: Boolean(values.missed),
    });
    clarity?.show(values);
    remarks.show(values);
    photos.update();
    discard.disabled = !app.drafts.get(key);
    save.disabled = Boolean(entry) && discard.disabled;
    fill(save, saveLabel(values, zeroed));
    fill(state, standing(entry));
    fill(notices, ...tallyNotices(app, design, tally, Boolean(waiting)));
    if (shiftForm) fill(shiftBox, shiftButton(app, shiftForm, shift));
    fill(day, daySoFar(app, design, slot));
    tick();
  }

  /** Left open between counts, the screen moves on with the clock, but never away from a tally. */
  function shouldMoveOn() {
    const typing = remarks.element.contains(document.activeElement);
    if (app.drafts.get(key) || typing || document.querySelector("dialog")) return false;
    if (sameHour(slot, slotDue(app, design, site))) return false;
    if (!following) return Date.now() - usedAt > LEFT_OPEN_MS;
    return minutesInto(app, slot) >= 60 || Date.now() - savedAt > SHOW_SAVED_MS;
  }

  const element = h(
    "div.tally",
    h("div.tally-top", periodBar(app, design, slot, state), timer.element, sites.element),
    late,
    h(
      "div.tally-body",
      pad.element,
      h(
        "div.details",
        clarity?.element,
        remarks.element,
        timer.advice,
        notices,
        shiftForm && shiftBox,
        day,
      ),
    ),
    h("div.actions", pad.undo, discard, save),
  );
  return { element, update, tick: () => (shouldMoveOn() ? go(design.tally, { site }) : tick()) };
}

// One fish at a time: length on the keypad, sex, save. This module joins the screen's parts.

import { fill, go, h, notice, once } from "../ui/dom.js";
import { photoButton } from "../ui/photos.js";
import { dayCheck } from "./draft-days.js";
import { editTheRest, markPanel, topBar, traitPickers } from "./fish-controls.js";
import { FishDraft } from "./fish-draft.js";
import { listenForKeys } from "./fish-keys.js";
import { asJudged, fishNotices, faultOf, omissions, stillToDo } from "./fish-notices.js";
import { dayList } from "./fish-parts.js";
import { storeFish, voidFish } from "./fish-saving.js";
import { headIsDue } from "./fish.js";
import { keypad } from "./keypad.js";
import { attachLate, NO_POSITION, positionButton } from "./position.js";
import { SaveGate } from "./save-gate.js";

const BOXES = [
  { name: "length", label: "Length (mm)", most: 4 },
  { name: "tag", label: "Tag number", most: 30, letters: true },
  { name: "cinch", label: "Cinch number", most: 30, letters: true },
];

/** @param {string} address Such as `#/find-fish?q=12`. */
function goTo(address) {
  const [screen, query] = address.replace(/^#?\/?/, "").split("?");
  go(screen, Object.fromEntries(new URLSearchParams(query)));
}

/**
 * @param {App} app @param {string} event @param {Entry} [entry] The fish to correct.
 * @param {Record<string, string>} [params] `species` sets the species. `back` is an address to return to after one fish.
 * @returns {View}
 */
export function fishView(app, event, entry, params = {}) {
  const { protocol } = app.setup;
  const draft = new FishDraft(app, event, entry, params);
  const { seen } = draft;
  const leaves = Boolean(seen || params.back);
  const gate = new SaveGate();
  const afterSave = (/** @type {() => void} */ work) => gate.after(work);
  /** `typing` is the box whose number may be only half there, `wanted` what Enter asked for, and
   * `warned` whether a save has said what the fish lacks. */
  const fresh = { typing: "", fault: "", wanted: "", warned: false };
  const state = { ...fresh };

  /** @param {Values} edit */
  function set(edit, box = "") {
    draft.set(edit);
    Object.assign(state, { typing: box, fault: "", wanted: "" });
    show();
    // On a phone the notices lie under the keys, which must not move while a number is typed.
    if (!box) revealNotices();
  }

  function revealNotices() {
    if (notices.querySelector(".bad, .warn, .good")) notices.scrollIntoView({ block: "nearest" });
  }

  /** @param {Values} edit */
  function setCarried(edit) {
    draft.carry(edit);
    update();
  }

  /** @param {Values} edit */
  function setTrait(edit) {
    set(edit);
    if (!draft.fish.length) pad.aim("length");
  }

  /** @param {string} fault */
  function refuse(fault) {
    state.fault = fault;
    show();
    revealNotices();
  }

  function moveOn() {
    const next = stillToDo(app, draft);
    Object.assign(state, { typing: "", wanted: next ?? "save" });
    show();
    pad.moveTo(next ?? "length");
    revealNotices();
    return Boolean(next);
  }

  function startAgain() {
    draft.drop();
    gps.release();
    keys.clear();
    Object.assign(state, fresh);
    pad.moveTo("length");
    update();
    element.scrollIntoView();
  }

  async function discard() {
    if (draft.hasNewPhotos) await app.photos.discard(draft.key);
    finish();
  }

  function finish() {
    startAgain();
    if (leaves) goTo(params.back ?? event);
  }

  function saveFish() {
    if (gate.saving || (!seen && (!draft.begun || dayInQuestion()))) return;
    const fault = faultOf(app, draft.fish);
    if (fault) return refuse(fault);
    if (!state.warned && omissions(app, draft).length) {
      state.warned = true;
      return void moveOn();
    }
    const fix = gps.release();
    gate.through(
      () => storeFish(app, draft),
      (id) => {
        attachLate(app, fix, [id]);
        finish();
      },
    );
  }

  function show() {
    const { fish, begun } = draft;
    const judged = asJudged(fish, state.typing);
    const due = headIsDue(protocol, judged);
    const lacks = state.warned ? omissions(app, draft) : [];
    const pickSite = top.where.lacksSite() ? () => top.where.element.click() : null;
    const said = fishNotices(app, draft, judged, { set, aim: pad.aim, pickSite });
    top.show(fish);
    pad.show("length", fish.length, true);
    pad.show("tag", fish.tag, Boolean(fish.tag_present || fish.tag));
    pad.show("cinch", fish.cinch, due || Boolean(fish.cinch) || state.typing === "cinch");
    traits.show(fish, state.wanted);
    marks.show(fish);
    gps.show();
    fill(
      notices,
      state.fault && notice("bad", state.fault),
      lacks.map((message) => notice("warn", message)),
      said.notices,
    );
    save.disabled = !seen && !begun;
    save.classList.toggle("wanted", state.wanted === "save" && begun);
    clear.disabled = save.disabled && !leaves;
    if (due && !fish.cinch) fill(save, "Save without head");
    else if (said.doubted || lacks.length) fill(save, "Save anyway");
    else fill(save, seen ? "Save changes" : "Save fish");
  }

  function update() {
    if (gate.saving) return;
    if (draft.hasNewPhotos && !draft.begun) draft.set({});
    photos.update();
    show();
    fill(list, dayList(app, draft.fish, seen?.id));
    tick();
  }

  function tick() {
    if (!seen && !gate.saving) dayInQuestion();
  }

  const dayInQuestion = dayCheck(app, draft.key, {
    what: "fish",
    date: () => draft.fish.date,
    redate(date) {
      draft.set({ date, ...NO_POSITION });
      update();
    },
    discard,
    dawn: update,
  });
  const pad = keypad(
    BOXES,
    (name, text) => {
      keys.clear();
      set({ [name]: name === "length" ? Number(text) || null : text.trim() || null }, name);
    },
    afterSave,
  );
  const top = topBar(app, draft, set, setCarried);
  const traits = traitPickers(
    app,
    draft,
    (edit) => afterSave(() => setTrait(edit)),
    (edit) => afterSave(() => setCarried(edit)),
  );
  const marks = markPanel(app, draft, set, () => pad.aim("tag"), afterSave);
  const isPast = () => Boolean(seen) || draft.fish.date !== app.now().date;
  const gps = positionButton(app, () => draft.fish, set, isPast);
  const photos = photoButton(app, () => ({ form: "fish", id: seen?.id, draft: draft.key }));
  const notices = h("div.notices", { "aria-live": "polite" });
  const list = h("section.card.list.day-list");
  const save = h("button.primary", { onclick: saveFish });
  const clear = h("button", { onclick: discard }, leaves ? "Cancel" : "Clear");
  const element = h(
    "div.fish",
    top.element,
    h(
      "div.fish-body",
      pad.boxes,
      pad.keys,
      traits.element,
      h("div.marks", { role: "group", "aria-label": "Marks" }, marks.element, gps.element),
    ),
    h(
      "div.actions",
      clear,
      seen &&
        h(
          "button",
          { onclick: once(async () => (await voidFish(app, draft)) && finish()) },
          "Void",
        ),
      h("button", { onclick: () => editTheRest(app, draft, set) }, "More"),
      photos.element,
      save,
    ),
    h("div.fish-side", notices, list),
  );
  const actions = { set, refuse, moveOn, save: saveFish, afterSave };
  const keys = listenForKeys(app, draft, { element, pad, ...actions });
  return { element, update, tick };
}

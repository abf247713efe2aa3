// One fish at a time: length on the keypad, sex, save.

import { firstCapture } from "../checks/fish.js";
import { counting, warnings } from "../checks/warnings.js";
import { fill, go, h, href, notice, once, toast } from "../ui/dom.js";
import { confirmedVoid, entryNotices, valueText } from "../ui/entries.js";
import { chooser, parse } from "../ui/fields.js";
import { dayList, firstCaptureNotice, headPrompt, markButtons } from "./fish-parts.js";
import {
  corrected,
  expected,
  headIsDue,
  inOrder,
  matchHead,
  NO_SCALES,
  rememberSaved,
} from "./fish.js";
import { keypad } from "./keypad.js";
import { carried, carry, editInSheet, fieldsNamed, outingButton } from "./outing.js";

const OUTING = [
  "date",
  "site",
  "crew",
  "gear",
  "mesh",
  "tag_type",
  "length_type",
  "start_location",
  "end_location",
];
const NUMBERS = ["fish_number", "card", "column"];
const SHORTEST_WHOLE_LENGTH = 100;

/** Before anything has been carried over. @param {App} app @param {string} event */
function firstGuess(app, event) {
  const nets = app.sites(["net"]);
  const sites = event === "marking" && nets.length ? nets : app.sites(["section", "tributary"]);
  return {
    site: sites.length === 1 ? sites[0].code : null,
    gear: event === "marking" && nets.length ? "set_net" : null,
  };
}

/** The letters that the last tag applied starts with. @param {App} app */
const tagPrefix = (app) =>
  inOrder(app, { event: "marking" })
    .findLast(({ values }) => values.tag)
    ?.values.tag.replace(/\d+$/, "") ?? "";

/** @param {App} app @param {string} event @param {Entry} [entry] The fish to correct. @returns {View} */
export function fishView(app, event, entry) {
  const draft = `fish:${entry?.id ?? event}`;
  /** @type {Entry | undefined} */
  const seen = app.drafts.get(draft)?.seen ?? entry;
  const resume = {
    label: seen ? "A correction to a fish" : "A fish",
    href: seen ? href("fish", { id: seen.id }) : href(event),
  };
  const outing = () => carried(app, "fish", event, firstGuess(app, event));
  /** @returns {Values} */
  const entered = () => app.drafts.get(draft)?.values ?? {};
  const current = () =>
    seen ? corrected(seen.values, entered()) : expected(app, { ...outing(), event, ...entered() });
  /** The box being typed in, whose number may be only half there. */
  let typing = "";
  let fault = "";
  let saving = false;

  /** @param {Values} edit */
  function set(edit, box = "") {
    if (saving) return;
    const values = { ...entered(), ...edit };
    // A recapture's tag is read, and a new fish's is the next in the run.
    if ("recapture" in edit && !seen && event === "marking")
      delete values[edit.recapture ? "tag_present" : "tag"];
    // Once begun, a fish keeps its date, even if it is saved after midnight.
    app.drafts.set(draft, {
      seen,
      resume,
      values: { ...(!seen && { date: current().date }), ...values },
    });
    [typing, fault] = [box, ""];
    show();
    // On a phone the notices lie under the keys, which must not move while a number is typed.
    if (!box && notices.querySelector(".bad, .warn, .good"))
      notices.scrollIntoView({ block: "nearest" });
  }

  /** @param {Values} edit */
  function setCarried(edit) {
    if (!seen) carry(app, event, edit);
    if (seen || app.drafts.get(draft)) set(edit);
    update();
  }

  /** @param {string} name */
  function flip(name) {
    const fish = current();
    if (name === "scales")
      return set({ age_error: fish.age_error === NO_SCALES ? null : NO_SCALES });
    const on = !fish[name];
    const reading =
      on &&
      (event === "marking" ? name === "recapture" : name === "tag_present") &&
      (!seen || !fish.tag);
    set({
      [name]: on,
      ...(reading && { tag: entered().tag ?? (tagPrefix(app) || null) }),
      ...(seen && name === "tag_present" && !on && { tag: null }),
    });
    if (reading) pad.aim("tag");
  }

  const { protocol } = app.setup;
  const pad = keypad(
    [
      { name: "length", label: "Length (mm)", most: 4 },
      { name: "tag", label: "Tag number", most: 30, letters: true },
      { name: "cinch", label: "Cinch number", most: 30, letters: true },
    ],
    (name, text) =>
      set({ [name]: name === "length" ? Number(text) || null : text.trim() || null }, name),
  );
  /** @param {string} name @param {string[]} only */
  function choices(name, only) {
    const offered = only.map((value) => ({ value, label: valueText(app, "fish", name, value) }));
    return chooser(String(app.field("fish", name)?.label), offered, (value) => {
      if (name === "species") return setCarried({ species: value });
      set({ [name]: entered()[name] === value ? null : value });
      if (!current().length) pad.aim("length");
    });
  }
  const pickers = {
    species: choices("species", [...new Set([...protocol.species, current().species])]),
    sex: choices("sex", ["male", "female", "unknown"]),
    condition: choices(
      "condition",
      event === "marking" ? ["healthy", "injured"] : ["pre", "active", "post", "dead"],
    ),
  };
  pickers.sex.element.classList.add("sexes");
  const where = outingButton(
    app,
    "fish",
    OUTING.filter((name) => event === "marking" || name !== "tag_type"),
    () => ({ ...(!seen && outing()), ...current(), ...(!seen && { tag_type: outing().tag_type }) }),
    setCarried,
  );
  const numbers = h("button.numbers", {
    onclick: () =>
      editInSheet(
        app,
        "Fish number and scale card",
        fieldsNamed(app, "fish", NUMBERS),
        current(),
        set,
        () =>
          h(
            "p.hint",
            "The next fish follows on from these. Clear the card if no scales are being taken.",
          ),
      ),
  });
  const [marks, notices, list] = [
    h("div.marks", { role: "group", "aria-label": "Marks" }),
    h("div.notices", { "aria-live": "polite" }),
    h("section.card.list.day-list"),
  ];
  const save = h("button.primary", { onclick: once(saveFish) });
  const clear = h("button", { onclick: startAgain }, seen ? "Cancel" : "Clear");
  const leave = () => go(event);

  function startAgain() {
    app.drafts.drop(draft);
    if (seen) return leave();
    fault = "";
    pad.aim("length");
    update();
    element.scrollIntoView();
  }

  function showMore() {
    const elsewhere = [
      ...OUTING,
      ...NUMBERS,
      "species",
      "sex",
      "length",
      ...(seen ? [] : ["event"]),
    ];
    const fields = app.setup.forms.fish.fields.filter((field) => !elsewhere.includes(field.name));
    fields.sort((a, b) => Number(b.name === "comment") - Number(a.name === "comment"));
    editInSheet(app, "More about this fish", fields, current(), set, () =>
      h("p.hint", "A mark with neither Yes nor No is saved as not checked."),
    );
  }

  async function voidFish() {
    if (!seen || !(await confirmedVoid("fish"))) return;
    if (!(await app.save("fish", { voided: true }, { seen, draft }))) return;
    await matchHead(app, seen.values, {}, seen.id);
    toast("Voided");
    leave();
  }

  async function saveFish() {
    const fish = current();
    if (!seen && !app.drafts.get(draft)) return;
    try {
      parse(/** @type {Field} */ (app.field("fish", "length")), String(fish.length ?? ""));
    } catch (error) {
      fault = `Length: ${/** @type {Error} */ (error).message}`;
      show();
      return notices.scrollIntoView({ block: "nearest" });
    }
    if (!seen || "tag" in entered()) {
      // A tag that was read takes the spelling that it was released under. Its letters alone are no number.
      const read = event !== "marking" || fish.recapture;
      if (read)
        fish.tag =
          fish.tag === tagPrefix(app)
            ? null
            : (firstCapture(counting(app, "fish", seen?.id), fish.tag)?.tag ?? fish.tag);
      if (fish.tag) fish.tag_present = true;
    }
    if (!seen && fish.date === app.now().date) fish.time ??= app.now().time;
    saving = true;
    const id = await app.save("fish", fish, { seen, draft });
    if (id && !seen) rememberSaved(app, id);
    saving = false;
    if (!id) return;
    toast(
      `${fish.fish_number == null ? "Fish" : `Fish ${fish.fish_number}`} saved${fish.tag ? `, tag ${fish.tag}` : ""}`,
    );
    if (!seen) startAgain();
    if (fish.cinch || seen?.values.cinch) await matchHead(app, seen?.values, fish, id);
    if (seen) leave();
  }

  function show() {
    const fish = current();
    const begun = Boolean(app.drafts.get(draft));
    const judged = {
      ...fish,
      ...(typing === "length" && fish.length < SHORTEST_WHOLE_LENGTH && { length: null }),
      ...(!/\d/.test(fish.tag ?? "") && { tag: null }),
    };
    const due = headIsDue(protocol, judged);
    const needsTag =
      !seen && event === "marking" && fish.tag_present && !fish.recapture && !fish.tag;
    const doubts = warnings(app, "fish", judged, seen, set);
    where.show();
    pad.show("length", fish.length, true);
    pad.show("tag", fish.tag, Boolean(fish.tag_present || fish.tag));
    pad.show("cinch", fish.cinch, due || Boolean(fish.cinch) || typing === "cinch");
    for (const [name, picker] of Object.entries(pickers)) picker.show(fish[name]);
    fill(
      numbers,
      ["Fish", "Card", "Column"].map((label, at) =>
        h("span", h("small", label), " ", h("b", fish[NUMBERS[at]] ?? "–"), " "),
      ),
    );
    fill(marks, markButtons(app, fish, flip));
    fill(
      notices,
      fault && notice("bad", fault),
      !begun && entryNotices(app, app.records.get(seen?.id), { fixLink: false, flags: false }),
      headPrompt(app, judged, (cinch) => {
        set({ cinch });
        pad.aim(cinch && !current().length ? "length" : "cinch");
      }),
      begun &&
        !seen &&
        where.lacksSite() &&
        notice(
          "info",
          "This fish has no site yet.",
          h("button", { onclick: () => where.element.click() }, "Pick one"),
        ),
      needsTag &&
        notice(
          "info",
          "Enter this tag’s number. The next ones follow by themselves.",
          h("button", { onclick: () => pad.aim("tag") }, "Type it"),
        ),
      firstCaptureNotice(app, judged, seen?.id),
      doubts,
    );
    save.disabled = !seen && !begun;
    clear.disabled = save.disabled;
    fill(
      save,
      due && !fish.cinch
        ? "Save without head"
        : begun && doubts.length
          ? "Save anyway"
          : seen
            ? "Save changes"
            : "Save fish",
    );
  }

  function update() {
    if (saving) return;
    show();
    fill(list, dayList(app, current(), seen?.id));
  }

  /** With a keyboard: digits, M or F, and Enter. @param {KeyboardEvent} press */
  function onkeydown(press) {
    if (!element.isConnected) return removeEventListener("keydown", onkeydown);
    const target = /** @type {HTMLElement} */ (press.target);
    if (press.ctrlKey || press.metaKey || press.altKey || target.closest("dialog")) return;
    const sex = { m: "male", f: "female", u: "unknown" }[press.key.toLowerCase()];
    if (press.key === "Enter" && !target.closest("button, a")) save.click();
    else if (sex && !target.closest(".box:not(.length)")) set({ sex });
    else if (/^\d$/.test(press.key) && !target.matches("input")) pad.press(press.key);
    else return;
    press.preventDefault();
  }
  addEventListener("keydown", onkeydown);

  const element = h(
    "div.fish",
    h("div.fish-top", where.element, numbers),
    h(
      "div.fish-body",
      pad.boxes,
      pad.keys,
      h(
        "div.traits",
        protocol.species.length > 1 && pickers.species.element,
        pickers.sex.element,
        pickers.condition.element,
      ),
      marks,
    ),
    h(
      "div.actions",
      clear,
      seen && h("button", { onclick: once(voidFish) }, "Void"),
      h("button", { onclick: showMore }, "More"),
      save,
    ),
    h("div.fish-side", notices, list),
  );
  return { element, update };
}

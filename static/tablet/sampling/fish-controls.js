// The fish screen's buttons: species, sex and condition, marks, numbers, and the sheets behind them.

import { fill, h } from "../ui/dom.js";
import { valueText } from "../ui/entries.js";
import { chooser, clearButton } from "../ui/fields.js";
import { markButtons } from "./fish-parts.js";
import { NO_SCALES, tagPrefix } from "./fish.js";
import { editInSheet, fieldsNamed, outingButton } from "./outing.js";

/** @typedef {import("./fish-draft.js").FishDraft} FishDraft */
/** @typedef {(edit: Values) => void} Setter */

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
const FROM_FILES = ["undated", "age_years", "batch_mark"];
const NUMBERS = { fish_number: "Fish", card: "Card", column: "Column" };

/** The bar of what carries over, and the fish's numbers.
 * @param {App} app @param {FishDraft} draft @param {Setter} set @param {Setter} setCarried */
export function topBar(app, draft, set, setCarried) {
  const where = outingButton(
    app,
    "fish",
    OUTING.filter((name) => draft.event === "marking" || name !== "tag_type"),
    () => (draft.seen ? draft.fish : { ...draft.fish, tag_type: draft.outing.tag_type }),
    setCarried,
  );
  const fields = fieldsNamed(app, "fish", Object.keys(NUMBERS));
  const hint = "The next fish follows on from these. Clear the card if no scales are being taken.";
  const numbers = h("button.numbers", {
    onclick: () =>
      editInSheet(app, "Fish number and scale card", fields, draft.fish, set, () =>
        h("p.hint", hint),
      ),
  });
  return {
    element: h("div.fish-top", where.element, numbers),
    where,
    /** @param {Values} fish */
    show(fish) {
      where.show();
      fill(
        numbers,
        Object.entries(NUMBERS).map(([name, label]) =>
          h("span", h("small", label), " ", h("b", fish[name] ?? "–"), " "),
        ),
      );
    },
  };
}

/** @param {App} app @param {FishDraft} draft @param {Setter} set @param {Setter} setCarried */
export function traitPickers(app, draft, set, setCarried) {
  /** @param {string} name @param {string[]} values @param {Setter} apply */
  function picker(name, values, apply) {
    const label = String(app.field("fish", name)?.label);
    const offered = values.map((value) => ({ value, label: valueText(app, "fish", name, value) }));
    const { element, show } = chooser(label, offered, (value) => apply({ [name]: value }));
    const clear = clearButton(label, () => apply({ [name]: null }));
    if (name !== "species") element.append(clear);
    element.classList.add(name);
    element.hidden = values.length < 2;
    return { name, element, show, clear };
  }
  const conditions =
    draft.event === "marking" ? ["healthy", "injured"] : ["pre", "active", "post", "dead"];
  const pickers = [
    picker(
      "species",
      [...new Set([...app.setup.protocol.species, draft.fish.species])],
      setCarried,
    ),
    picker("sex", ["male", "female", "unknown"], set),
    picker("condition", conditions, set),
  ];
  return {
    element: h(
      "div.traits",
      pickers.map(({ element }) => element),
    ),
    /** @param {Values} fish @param {string} wanted The one to draw the eye to. */
    show(fish, wanted) {
      for (const { name, element, show, clear } of pickers) {
        show(fish[name]);
        clear.disabled = fish[name] == null;
        element.classList.toggle("wanted", name === wanted);
      }
    },
  };
}

/** @param {App} app @param {FishDraft} draft @param {Setter} set @param {() => void} readTag
 * @param {(work: () => void) => void} afterSave */
export function markPanel(app, draft, set, readTag, afterSave) {
  /** @param {string} name */
  function flip(name) {
    const { fish, seen, entered, event } = draft;
    if (name === "scales")
      return set({ age_error: fish.age_error === NO_SCALES ? null : NO_SCALES });
    const on = !fish[name];
    const showsTag = name === (event === "marking" ? "recapture" : "tag_present");
    const reading = on && showsTag && (!seen || !fish.tag);
    set({
      [name]: on,
      ...(reading && { tag: entered.tag ?? (tagPrefix(app) || null) }),
      ...(seen && name === "tag_present" && !on && { tag: null }),
    });
    if (reading && !/\d/.test(entered.tag ?? "")) readTag();
  }
  const element = h("div.mark-buttons");
  const onTap = (/** @type {string} */ name) => afterSave(() => flip(name));
  return {
    element,
    show: (/** @type {Values} */ fish) => fill(element, markButtons(app, fish, onTap)),
  };
}

/** Every field that has no control of its own. @param {App} app @param {FishDraft} draft @param {Setter} set */
export function editTheRest(app, draft, set) {
  const elsewhere = [...OUTING, ...Object.keys(NUMBERS), "species", "sex", "length"];
  if (!draft.seen) elsewhere.push("event");
  elsewhere.push(...FROM_FILES.filter((name) => !draft.fish[name]));
  const fields = app.setup.forms.fish.fields.filter((field) => !elsewhere.includes(field.name));
  fields.sort((a, b) => Number(b.name === "comment") - Number(a.name === "comment"));
  editInSheet(app, "More about this fish", fields, draft.fish, set, () =>
    h("p.hint", "A mark with neither Yes nor No is saved as not checked."),
  );
}

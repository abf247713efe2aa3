// The large tally buttons. The screen that shows them keeps the taps, and says what they add up to.

import { fill, h, icon } from "../ui/dom.js";
import { clicker } from "./clicker.js";
import { buzz } from "./timer.js";

/** @typedef {{id: string, name: string}} PadGroup Fish that are counted together, such as a species. */
/** @typedef {{id: string, name: string, icon?: string}} Side Such as up or down, live or dead. */
/**
 * @template {PadGroup} G
 * @typedef {object} PadDesign
 * @property {string} name The clicker's keys are remembered under it.
 * @property {G[]} groups
 * @property {Side[]} sides One or two. The first is the usual one.
 * @property {number[]} [steps] Buttons for schools of fish, such as `[10, 100]`.
 * @property {(group: G, side: string, step: number) => void} tap
 * @property {() => void} undo
 * @property {import("./clicker.js").Action[]} [moreActions] The screen's own buttons that a key may press.
 * @property {Record<string, string>} [usualKeys] By action, until the user chooses others.
 */
/**
 * @template {PadGroup} G
 * @typedef {object} PadState
 * @property {(group: G, side: string) => number | null} count Null is shown as a blank.
 * @property {(group: G) => string} [note] Shown beside the group's name, such as a running total.
 * @property {{group: {name: string}, side: string, step: number}} [last] The tap that Undo takes back.
 * @property {boolean} [disabled]
 */

const FEELS = [20, [20, 60, 20]];
const UNDO_FEEL = 150;

/** Such as "Chum up" or "Coho live +10". @param {{name: string}} group @param {string} side @param {number} step */
function tapName(group, side, step) {
  const amount = step < 0 ? ` −${-step}` : ` +${step}`;
  return `${group.name} ${side}${step === 1 ? "" : amount}`;
}

/** @template {PadGroup} G @param {PadDesign<G>} design @param {G} group @param {Side} side @param {number} rank */
function sideButtons({ steps = [], tap }, group, side, rank) {
  /** @param {number} step */
  const pressing = (step) => ({
    "data-counts": true,
    onclick() {
      buzz(FEELS[rank]);
      tap(group, side.id, step);
    },
  });
  const weight = rank ? "second" : "first";
  const count = h("b");
  const one = h(
    `button.tap.${weight}`,
    pressing(1),
    h("span", side.icon && icon(side.icon), h("span.whose", `${group.name} `), side.name),
    " ",
    count,
  );
  const less = h(
    "button.less",
    { "aria-label": `One less ${group.name} ${side.id}`, ...pressing(-1) },
    "−1",
  );
  const more = steps.map((step) =>
    h(
      "button",
      { "aria-label": `+${step} ${group.name} ${side.id}`, ...pressing(step) },
      `+${step}`,
    ),
  );
  const adding = [one, ...more].map((button, at) => {
    const step = [1, ...steps][at];
    return { id: `${group.id}:${side.id}:${step}`, name: tapName(group, side.id, step), button };
  });
  return { side, count, less, adding, elements: [one, h(`div.steps.${weight}`, less, more)] };
}

/**
 * Place `element`, `undo` and `clicker` on the screen, and call `show` at every change.
 * @template {PadGroup} G @param {App} app @param {PadDesign<G>} design
 */
export function tallyPad(app, design) {
  const counters = design.groups.map((group) => {
    const note = h("span.net");
    const sides = design.sides.map((side, rank) => sideButtons(design, group, side, rank));
    const element = h(
      `section.counter.${design.steps?.length ? "stepped" : ""}`,
      h("h2", group.name, " ", note),
      sides.map((each) => each.elements),
    );
    return { group, note, sides, element };
  });
  const undo = h("button.undo", {
    "data-counts": true,
    onclick() {
      buzz(UNDO_FEEL);
      design.undo();
    },
  });
  const actions = [
    ...counters.flatMap(({ sides }) => sides.flatMap((each) => each.adding)),
    { id: "undo", name: "Undo", button: undo },
    ...(design.moreActions ?? []),
  ];
  const keys = clicker(app, design.name, actions, design.usualKeys);

  /** @param {PadState<G>} state */
  function show({ count, note, last, disabled = false }) {
    for (const counter of counters) {
      counter.note.textContent = note?.(counter.group) ?? "";
      for (const each of counter.sides) {
        const fish = count(counter.group, each.side.id);
        each.count.textContent = fish?.toLocaleString("en-US") ?? "–";
        each.less.disabled = disabled || !fish;
        for (const { button } of each.adding) button.disabled = disabled;
      }
    }
    const taken = last && h("small", ` ${tapName(last.group, last.side, last.step)}`);
    fill(undo, icon("undo"), h("span", "Undo", taken));
    undo.disabled = !last;
    keys.show();
  }

  return {
    element: h(
      "div.counters",
      keys.paused,
      counters.map((counter) => counter.element),
    ),
    undo,
    clicker: keys.button,
    show,
  };
}

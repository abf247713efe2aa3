// What the fish screen has to say about the fish in hand, and what is still to do for it.

import { lackingMeasures, notMeasured } from "../checks/fish.js";
import { warnings } from "../checks/warnings.js";
import { h, notice } from "../ui/dom.js";
import { entryNotices } from "../ui/entries.js";
import { parse } from "../ui/fields.js";
import { firstCaptureNotice, headPrompt } from "./fish-parts.js";
import { headIsDue, lastTagWasPit, nextSerialTag } from "./fish.js";

/** @typedef {import("./fish-draft.js").FishDraft} FishDraft */

const SHORTEST_WHOLE_LENGTH = 100;

/** The fish without a number that is only half typed. @param {Values} fish @param {string} typing The box being typed in. */
export function asJudged(fish, typing = "") {
  const halfLength = typing === "length" && fish.length < SHORTEST_WHOLE_LENGTH;
  return {
    ...fish,
    ...(halfLength && { length: null }),
    ...(!/\d/.test(fish.tag ?? "") && { tag: null }),
  };
}

/** The first of length, sex, tag and cinch that the fish needs and lacks. @param {App} app @param {FishDraft} draft */
export function stillToDo(app, { fish: whole, seen }) {
  if (seen) return undefined;
  const [fish, { protocol }] = [/** @type {Values} */ (asJudged(whole)), app.setup];
  return [
    ...lackingMeasures(protocol, fish).reverse(),
    ...(fish.tag_present && !fish.tag ? ["tag"] : []),
    ...(headIsDue(protocol, fish) && !fish.cinch ? ["cinch"] : []),
  ].at(0);
}

/** @param {FishDraft} draft @param {Values} fish */
const needsTag = ({ seen, event }, fish) =>
  !seen && event === "marking" && fish.tag_present && !fish.recapture && !fish.tag;

/** What the first Save stops to say. A correction is warned only of what it takes away.
 * @param {App} app @param {FishDraft} draft */
export function omissions(app, draft) {
  const [{ fish, seen }, { protocol }] = [draft, app.setup];
  if (seen && notMeasured(protocol, seen.values).length) return [];
  const said = notMeasured(protocol, fish).map(
    ({ message }) => `${message} If saved so, it will be flagged.`,
  );
  if (needsTag(draft, fish) && lastTagWasPit(app)) said.push("Its tag has not been scanned.");
  return said;
}

/** Why the server would refuse the fish. @param {App} app @param {Values} fish */
export function faultOf(app, fish) {
  if (!fish.date && !fish.undated) return "This fish needs a date. Tap the top bar to give it.";
  try {
    parse(/** @type {Field} */ (app.field("fish", "length")), String(fish.length ?? ""));
    return "";
  } catch (error) {
    return `Length: ${/** @type {Error} */ (error).message}`;
  }
}

/** @param {App} app @param {(edit: Values) => void} set @param {(box: string) => void} aim */
function tagPrompt(app, set, aim) {
  const next = nextSerialTag(app);
  return notice(
    "info",
    next ? "Scan this tag." : "Scan this tag, or type it. Numbered tags follow by themselves.",
    next && h("button", { onclick: () => set({ tag: nextSerialTag(app) }) }, `Use ${next}`),
    h("button", { onclick: () => aim("tag") }, "Type it"),
  );
}

/**
 * @param {App} app @param {FishDraft} draft @param {Values} fish As it is judged.
 * @param {{set: (edit: Values) => void, aim: (box: string) => void, pickSite: (() => void) | null}} actions
 */
export function fishNotices(app, draft, fish, { set, aim, pickSite }) {
  const { seen, begun } = draft;
  const doubts = warnings(app, "fish", fish, seen, set);
  /** @param {string | null} cinch */
  function takeHead(cinch) {
    set({ cinch });
    aim(cinch && !draft.fish.length ? "length" : "cinch");
  }
  return {
    doubted: begun && doubts.length > 0,
    notices: [
      ...(begun
        ? []
        : entryNotices(app, app.records.get(seen?.id), { fixLink: false, flags: false })),
      headPrompt(app, fish, takeHead),
      begun &&
        !seen &&
        pickSite &&
        notice(
          "info",
          "This fish has no site yet.",
          h("button", { onclick: pickSite }, "Pick one"),
        ),
      needsTag(draft, fish) && tagPrompt(app, set, aim),
      firstCaptureNotice(app, fish, seen?.id),
      ...doubts,
    ],
  };
}

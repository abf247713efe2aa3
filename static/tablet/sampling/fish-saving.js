// Stores or voids the fish on screen, and keeps its head's record in step.

import { firstCapture } from "../checks/fish.js";
import { counting } from "../checks/warnings.js";
import { toast } from "../ui/dom.js";
import { confirmedVoid } from "../ui/entries.js";
import { matchHead, rememberSaved, tagPrefix } from "./fish.js";

/** @typedef {import("./fish-draft.js").FishDraft} FishDraft */

/** @param {App} app @param {FishDraft} draft */
function finished(app, { fish, seen, entered, event, began }) {
  if (!seen || "tag" in entered) {
    // A tag that was read takes the spelling that it was released under. Its letters alone are no number.
    if (event !== "marking" || fish.recapture) {
      const released = firstCapture(counting(app, "fish", seen?.id), fish.tag);
      fish.tag = fish.tag === tagPrefix(app) ? null : (released?.tag ?? fish.tag);
    }
    if (fish.tag) fish.tag_present = true;
  }
  const handled = [app.now(), began].find((moment) => moment?.date === fish.date);
  if (!seen && handled) fish.time ??= handled.time;
  return fish;
}

/** @param {App} app @param {FishDraft} draft @returns {Promise<string | null>} Its id, once it is on disk. */
export async function storeFish(app, draft) {
  const [fish, { seen }] = [finished(app, draft), draft];
  const id = await app.save("fish", fish, { seen, draft: draft.key });
  if (!id) return null;
  if (!seen) rememberSaved(app, id);
  if (fish.cinch || seen?.values.cinch) await matchHead(app, seen?.values, fish, id);
  const name = fish.fish_number == null ? "Fish" : `Fish ${fish.fish_number}`;
  toast(`${name} saved${fish.tag ? `, tag ${fish.tag}` : ""}`);
  return id;
}

/** Asks first, and says whether it was done. @param {App} app @param {FishDraft} draft */
export async function voidFish(app, { seen, key }) {
  if (!seen || !(await confirmedVoid("fish"))) return false;
  if (!(await app.save("fish", { voided: true }, { seen, draft: key }))) return false;
  await matchHead(app, seen.values, {}, seen.id);
  toast("Voided");
  return true;
}

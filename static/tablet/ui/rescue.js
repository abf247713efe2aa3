// The card that saves and loads rescue files.

import { LARGEST_FILE, loadRescueFile, rescueFile, rescueParts } from "../data/rescue.js";
import { counted, h, notice } from "./dom.js";

const entries = (/** @type {number} */ count) => counted(count, "entry", "entries");

/** @param {App} app @param {import("../data/rescue.js").Part} part @param {string} suffix */
async function download(app, part, suffix) {
  const { name } = app.settings.device;
  const file = new Blob([await rescueFile(app.database, name, part)], { type: "application/json" });
  const stamp = new Date().toISOString().slice(0, 16).replace(":", "");
  const link = h("a", {
    href: URL.createObjectURL(file),
    download: `upriver-${name.replace(/\W+/g, "-")}-${stamp}${suffix}.json`,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @param {App} app */
export function rescueCard(app) {
  const outcome = h("div.stack", { role: "status" });
  const failed = (/** @type {unknown} */ error) => app.failed(error);

  async function save() {
    const unsentFirst = app.photos.all
      .filter((photo) => photo.record_id)
      .sort((a, b) => Number(a.sent) - Number(b.sent));
    const parts = await rescueParts(app.database, unsentFirst);
    const savePart = (/** @type {number} */ at) =>
      download(app, parts[at], parts.length > 1 ? `-${at + 1}-of-${parts.length}` : "");
    await savePart(0);
    // Browsers allow one download for each tap.
    const buttons = parts.map((_, at) =>
      h("button", { onclick: () => savePart(at).catch(failed) }, `Save file ${at + 1}`),
    );
    outcome.replaceChildren();
    if (parts.length > 1)
      outcome.append(
        notice("warn", `The photos need ${parts.length} files. Save the others too.`),
        h("div.more", buttons.slice(1)),
      );
  }

  async function load() {
    const file = picker.files?.[0];
    if (!file) return;
    try {
      if (file.size > LARGEST_FILE)
        throw new RangeError(`The limit is ${LARGEST_FILE / 2 ** 20} MB.`);
      const { added, total, photosAdded } = await loadRescueFile(app.database, await file.text());
      const photos = photosAdded ? ` and ${counted(photosAdded, "photo")}` : "";
      const known = added < total ? ` ${entries(total - added)} had been loaded before.` : "";
      outcome.replaceChildren(notice("good", `Loaded ${entries(added)}${photos}.${known}`));
      await app.refresh();
      app.sync.everything();
    } catch (error) {
      if (error instanceof RangeError)
        outcome.replaceChildren(notice("bad", `${file.name}: ${error.message}`));
      else failed(error);
    }
    picker.value = "";
  }

  const picker = h("input", {
    type: "file",
    accept: ".json,application/json",
    hidden: true,
    onchange: load,
  });
  return h(
    "section.card.stack",
    h("h2", "Carry entries out by hand"),
    h(
      "p",
      "Save this tablet’s entries and photos to a file. Upload it at the office under Import, or load it here on another tablet. Nothing is counted twice when this tablet syncs later.",
    ),
    h(
      "div.more",
      h("button", { onclick: () => save().catch(failed) }, "Save entries to a file"),
      h("button", { onclick: () => picker.click() }, "Load a file"),
      picker,
    ),
    outcome,
  );
}

// Files of a tablet's entries and photos, to carry out by hand and load on any other enrolled device.

import { packed } from "./photos.js";

const FORMAT = "upriver-entries";
const VERSION = 1;
export const LARGEST_FILE = 50 * 2 ** 20;
// Photos go into a file only up to this size, which leaves room for what is written around them.
const FULL_FILE = 45 * 2 ** 20;
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** @typedef {import("./photos.js").Photo} Photo */
/** @typedef {{entries: Queued[], photos: Photo[]}} Part What one file holds. */

/** Every operation made here, sent or not, in the order entered. @param {Database} database */
async function allEntries(database) {
  const [sent, queue] = await database.read((tx) => Promise.all([tx.all("sent"), tx.all("queue")]));
  return [...sent, ...queue]
    .sort((a, b) => a.order - b.order)
    .map(({ season, operation }) => ({ season, operation }));
}

/** Shares the photos out among as many files as they need. The first has all the entries.
 * @param {Database} database @param {Photo[]} photos @returns {Promise<Part[]>} */
export async function rescueParts(database, photos, fullFile = FULL_FILE) {
  const entries = await allEntries(database);
  /** @type {Part[]} */
  const parts = [{ entries, photos: [] }];
  let size = new Blob([JSON.stringify(entries)]).size;
  for (const photo of photos) {
    if (size + photo.size > fullFile) {
      parts.push({ entries: [], photos: [] });
      size = 0;
    }
    parts[parts.length - 1].photos.push(photo);
    size += photo.size;
  }
  return parts;
}

/** It holds no token. @param {Database} database @param {string} device @param {Part} [part] By default, just the entries. */
export async function rescueFile(database, device, part) {
  const photos = await database.read((tx) =>
    Promise.all(
      (part?.photos ?? []).map(async (photo) => ({
        season: photo.season,
        photo: await packed(tx, photo),
      })),
    ),
  );
  return JSON.stringify({
    format: FORMAT,
    version: VERSION,
    device,
    saved_at: new Date().toISOString(),
    entries: part?.entries ?? (await allEntries(database)),
    photos,
  });
}

/** Queues a file's operations and photos under their own ids, so that none is ever stored twice.
 * @param {Database} database @param {string} text */
export async function loadRescueFile(database, text) {
  const { entries, photos } = readFile(text);
  return database.write(async (tx) => {
    const held = [...(await tx.all("sent")), ...(await tx.all("queue"))];
    const known = new Set(held.map((queued) => queued.operation.operation_id));
    const before = known.size;
    for (const { season, operation } of entries) {
      if (!known.has(operation.operation_id)) tx.put("queue", { season, operation });
      known.add(operation.operation_id);
    }
    let photosAdded = 0;
    for (const { season, photo } of photos) {
      const { id, form, record_id, taken_at, removed, content = "" } = photo;
      const kept = await tx.get("photos", id);
      if (kept && (kept.removed || !removed)) continue;
      tx.put("photos", { id, season, form, record_id, taken_at, removed, size: content.length });
      if (removed) continue;
      tx.put("images", { id, content });
      photosAdded++;
    }
    return { added: known.size - before, total: entries.length, photosAdded };
  });
}

/** @param {string} text @returns {{entries: Queued[], photos: {season: string, photo: Values}[]}} */
function readFile(text) {
  let file;
  try {
    file = JSON.parse(text);
  } catch {
    throw new RangeError("This is not a file of Upriver entries, or it was cut short.");
  }
  const { entries, photos = [] } = file ?? {};
  if (file?.format !== FORMAT || !Array.isArray(entries) || !Array.isArray(photos))
    throw new RangeError("This is not a file of Upriver entries.");
  if (file.version !== VERSION)
    throw new RangeError("This file comes from a newer Upriver. Update the app first.");
  requireSound("Entry", entries, isSoundEntry);
  requireSound("Photo", photos, isSoundPhoto);
  return { entries, photos };
}

/** @param {string} noun @param {any[]} items @param {(item: any) => boolean} isSound */
function requireSound(noun, items, isSound) {
  const damaged = items.findIndex(
    (item) => !matches(/^[\w-]+\/\d{4}$/, item?.season) || !isSound(item),
  );
  if (damaged >= 0)
    throw new RangeError(`${noun} ${damaged + 1} of this file is damaged, so nothing was loaded.`);
}

/** @param {RegExp} pattern @param {unknown} text */
const matches = (pattern, text) => typeof text === "string" && pattern.test(text);

/** @param {unknown} text */
const isMoment = (text) => typeof text === "string" && !Number.isNaN(Date.parse(text));

/** @param {any} entry */
function isSoundEntry({ operation }) {
  const { operation_id, record_id, form, values, base_values = {}, entered_at } = operation ?? {};
  return (
    typeof form === "string" &&
    [operation_id, record_id].every((id) => matches(UUID, id)) &&
    [values, base_values].every((each) => each?.constructor === Object) &&
    isMoment(entered_at)
  );
}

/** @param {any} item */
function isSoundPhoto({ photo }) {
  const { id, record_id, form, taken_at, removed, content } = photo ?? {};
  return (
    typeof form === "string" &&
    [id, record_id].every((each) => matches(UUID, each)) &&
    isMoment(taken_at) &&
    // Every JPEG starts so in base64.
    (removed === true || matches(/^\/9j\/[\w+/=]+$/, content))
  );
}

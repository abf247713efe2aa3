// The photos taken on this tablet. They are kept once sent, in case the server is restored.

import { seasonRow } from "./ledger.js";
import { shrink } from "./shrink.js";
import { uuid } from "./values.js";

/**
 * A row of the `photos` store. Its image is in `images`, under the same id.
 * @typedef {object} Photo
 * @property {string} id
 * @property {string} season
 * @property {string} form
 * @property {string} [record_id] Missing until the entry is saved.
 * @property {string} [draft] The key of that entry's draft.
 * @property {string} taken_at
 * @property {number} size Of the image, in base64.
 * @property {boolean} [removed]
 * @property {string} [sent_in] The `era` in which the server acknowledged it.
 * @property {string} [error] Why the server refused it.
 */
/** @typedef {{form: string, id?: string | null, draft?: string}} Subject A record, or the draft of a new one. */

export const MOST_A_RECORD = 20;
const MOST_KEPT = 500;
// Photos never take the last of the storage, which entries need.
const RESERVE_BYTES = 20_000_000;

/** Changes whenever the server may have lost what it was sent. @param {SeasonRow | undefined} row */
export const era = (row) => `${row?.epoch}/${row?.restores ?? 0}`;

/** Gives a draft's photos to the record that it is saved as.
 * @param {Transaction} tx @param {string} season @param {string} key @param {string} record_id */
export async function claimPhotos(tx, season, key, record_id) {
  for (const { draft, ...photo } of await tx.all("photos", season))
    if (draft === key) tx.put("photos", { ...photo, record_id });
}

/** A photo as the server and the rescue file take it. @param {Transaction} tx @param {Photo} photo */
export async function packed(tx, { id, form, record_id, taken_at, removed }) {
  const image = await tx.get("images", id);
  return { id, form, record_id, taken_at, removed, content: image?.content };
}

export class Photos {
  /** @type {(Photo & {sent: boolean})[]} Of every season, oldest first. */
  all = [];
  /** @type {Set<Subject>} What the photos that are still being shrunk are of. */
  #arriving = new Set();
  #app;

  /** @param {App} app */
  constructor(app) {
    this.#app = app;
  }

  async refresh() {
    this.all = await this.#app.database.read(async (tx) => {
      /** @type {Photo[]} */
      const photos = await tx.all("photos");
      const eras = new Map();
      for (const season of new Set(photos.map((photo) => photo.season)))
        eras.set(season, era(await seasonRow(tx, season)));
      return photos
        .map((photo) => ({ ...photo, sent: photo.sent_in === eras.get(photo.season) }))
        .sort((a, b) => a.taken_at.localeCompare(b.taken_at));
    });
  }

  /** Those that exist on this tablet only. */
  get unsent() {
    return this.all.filter((photo) => !photo.sent && !photo.removed);
  }

  /** What there is to tell the server, removals too. */
  get due() {
    return this.all.filter((photo) => !photo.sent && photo.record_id && !photo.error);
  }

  /** @param {Subject} subject */
  of({ id, draft }) {
    return this.all.filter(
      (photo) =>
        !photo.removed &&
        (photo.record_id
          ? photo.record_id === id
          : photo.draft === draft && photo.season === this.#app.records.season),
    );
  }

  /** @param {string} id @returns {Promise<{content: string, thumbnail?: string} | undefined>} */
  image(id) {
    return this.#app.database.read((tx) => tx.get("images", id));
  }

  /** Resolves once it is on disk. Rejects with a RangeError that the crew can read.
   * @param {Subject} given @param {Blob} file */
  async add(given, file) {
    const subject = { ...given };
    const { season } = this.#app.records;
    if (this.of(subject).length >= MOST_A_RECORD)
      throw new RangeError(`A record can have ${MOST_A_RECORD} photos.`);
    this.#arriving.add(subject);
    try {
      const image = await shrink(file);
      const displaced = await this.#displaced();
      const id = uuid();
      await this.#write(async (tx) => {
        // This read waits for a save that is under way, which may give `subject` its id.
        await tx.get("photos", id);
        if (displaced) forget(tx, displaced);
        tx.put("images", { id, ...image });
        tx.put("photos", {
          id,
          season,
          form: subject.form,
          ...(subject.id ? { record_id: subject.id } : { draft: subject.draft }),
          taken_at: new Date().toISOString(),
          size: image.content.length,
        });
      });
    } finally {
      this.#arriving.delete(subject);
    }
  }

  /** The sent photo that must give way to a new one, if room is short. */
  async #displaced() {
    const { usage = 0, quota = Infinity } = (await navigator.storage?.estimate?.()) ?? {};
    const kept = this.all.filter((photo) => !photo.removed);
    if (kept.length < MOST_KEPT && quota - usage > RESERVE_BYTES) return null;
    const doubted = this.#app.settings.unconfirmed ?? {};
    const oldest = kept.find((photo) => photo.sent && !doubted[photo.season]);
    if (oldest) return oldest;
    throw new RangeError("There is no room for more photos until some are sent or removed.");
  }

  /** Called when a draft has been saved, so that a photo still being shrunk is not left to the next entry.
   * @param {string} draft @param {string} id */
  saved(draft, id) {
    for (const subject of this.#arriving) if (subject.draft === draft) subject.id ??= id;
    for (const photo of this.of({ form: "", draft })) photo.record_id = id;
    this.#app.announce();
  }

  /** Gives a photo that has no record to this one. @param {Photo} photo @param {Entry} entry */
  attach(photo, entry) {
    return this.#amend(photo, { form: entry.form, record_id: entry.id, draft: undefined });
  }

  /** @param {Photo} photo */
  retry(photo) {
    return this.#amend(photo, { error: undefined });
  }

  /** @param {Photo} photo */
  remove({ id }) {
    return this.#write(async (tx) => {
      const photo = await tx.get("photos", id);
      if (!photo) return;
      forget(tx, photo);
      // The server may have it, and must be told.
      if (photo.record_id)
        tx.put("photos", { ...photo, removed: true, size: 0, sent_in: "", error: "" });
    });
  }

  /** For a screen whose user gives up an unsaved entry. @param {string} draft */
  async discard(draft) {
    for (const photo of this.of({ form: "", draft })) await this.remove(photo);
  }

  /** @param {Photo} photo @param {Partial<Photo>} change */
  #amend({ id }, change) {
    return this.#write(async (tx) => {
      const photo = await tx.get("photos", id);
      if (photo) tx.put("photos", { ...photo, ...change });
    });
  }

  /** @param {(tx: Transaction) => Promise<void>} work */
  async #write(work) {
    await this.#app.database.write(work);
    await this.refresh();
    this.#app.tellOtherTabs();
    this.#app.announce();
    this.#app.sync.now();
  }
}

/** @param {Transaction} tx @param {Photo} photo */
function forget(tx, { id }) {
  tx.delete("images", id);
  tx.delete("photos", id);
}

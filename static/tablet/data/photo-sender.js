// Sends photos one at a time, beside the sync of entries and never in its way.

import { seasonPath, Unanswered } from "./exchange.js";
import { callApi } from "./http.js";
import { seasonRow } from "./ledger.js";
import { era, packed } from "./photos.js";

// A browser does not say how far an upload has got, so this is for the whole of one.
const PATIENCE_MS = 600_000;
const STATUSES = ["applied", "already_applied", "invalid"];

export class PhotoSender {
  /** Whether the last photo met no answer. It is tried again after the next sync. */
  stalled = false;
  /** @type {AbortController | null} */
  #sending = null;
  #app;

  /** @param {App} app */
  constructor(app) {
    this.#app = app;
  }

  /** Leaves the link to entries. */
  giveWay() {
    this.#sending?.abort();
    this.#sending = null;
  }

  /** @param {Set<string>} unreachable Seasons that the server has just refused. */
  async start(unreachable) {
    if (this.#sending) return;
    const sending = (this.#sending = new AbortController());
    const passed = new Set();
    const next = () =>
      this.#app.photos.due.find(({ id, season }) => !unreachable.has(season) && !passed.has(id));
    for (let photo = next(); photo && !sending.signal.aborted; photo = next()) {
      try {
        await this.#send(photo, sending.signal);
      } catch (error) {
        passed.add(photo.id);
        // A photo that the server chokes on holds up no other.
        if (!(error instanceof Unanswered && error.reason === "server")) break;
      }
    }
    if (sending.signal.aborted) return;
    this.#sending = null;
    this.stalled = passed.size > 0;
    this.#app.announce();
  }

  /** @param {import("./photos.js").Photo} photo @param {AbortSignal} signal */
  async #send(photo, signal) {
    const { database, photos, settings } = this.#app;
    const { id, season } = photo;
    const [body, began] = await database.read(async (tx) => [
      await packed(tx, photo),
      era(await seasonRow(tx, season)),
    ]);
    const answer = await callApi(
      settings.device.token,
      `${seasonPath(season)}photos/`,
      Object(body),
      { signal, patience: PATIENCE_MS },
    );
    if (answer.id !== id || !STATUSES.includes(answer.status)) throw new Unanswered("portal");
    await database.write(async (tx) => {
      const [kept, row] = [await tx.get("photos", id), await seasonRow(tx, season)];
      if (!kept || kept.removed !== photo.removed) return;
      if (answer.status === "invalid") {
        tx.put("photos", { ...kept, error: Object.values(answer.errors).flat().join(" ") });
        return;
      }
      tx.put("photos", { ...kept, sent_in: began });
      if (!kept.removed) tx.put("seasons", { ...row, last_photo: id });
    });
    await photos.refresh();
    this.#app.tellOtherTabs();
    this.#app.announce();
  }
}

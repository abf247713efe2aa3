// When to sync: after a save, on a timer with back-off, and when the signal or the app comes back.
// It runs in the foreground, because iPads have no Background Sync.

import { isFull } from "./database.js";
import { doubt, endDoubt, seasonsSentTo, unconfirmed } from "./doubts.js";
import { exchange, LARGEST_BATCH, Unanswered } from "./exchange.js";
import { callApi } from "./http.js";
import { PhotoSender } from "./photo-sender.js";

const IDLE_MS = 30_000;
const FIRST_RETRY_MS = 2_000;
const LONGEST_RETRY_MS = 120_000;

export const PROBLEMS = {
  offline: "The server cannot be reached.",
  timeout: "The server did not answer in time.",
  portal: "Something other than Upriver answered. This Wi-Fi may need a sign-in.",
  server: "The server had a fault.",
  revoked: "This tablet is no longer enrolled.",
  forbidden: "This tablet’s account may no longer enter data at a station that it has entries for.",
  full: "This tablet’s storage is full.",
  storage: "This tablet’s storage could not be used.",
};

export class Sync {
  /** @type {keyof PROBLEMS | null} Why the last attempt failed. */
  problem = null;
  /** Operations stored in the attempt under way. */
  sent = 0;
  running = false;
  /** @type {number | null} How far the tablet's clock is ahead of the server's, in milliseconds. */
  clockError = null;
  /** @type {Set<string>} The seasons that the server refused in the last attempt. */
  unreachable = new Set();
  photos;
  #app;
  /** The enrolment and season with which every season was last pulled. */
  #checkedAs = "";
  #failures = 0;
  #batch = LARGEST_BATCH;
  #again = false;
  #timer = 0;

  /** @param {App} app */
  constructor(app) {
    this.#app = app;
    this.photos = new PhotoSender(app);
  }

  start() {
    addEventListener("online", () => this.now());
    addEventListener("offline", () => this.now());
    document.addEventListener("visibilitychange", () => document.hidden || this.now());
    this.now();
  }

  /** Syncs, and also checks that the server still has what was sent to other seasons. */
  everything() {
    this.#checkedAs = "";
    return this.now();
  }

  /** Syncs at once, or straight after the attempt under way. */
  async now() {
    this.#again = this.running;
    if (this.running || !this.#app.settings.device) return;
    clearTimeout(this.#timer);
    this.running = true;
    this.sent = 0;
    this.#app.announce();
    // Two tabs that sent at once would do no harm, but would do the work twice.
    const attempt = () => this.#attempt();
    this.problem = await (navigator.locks?.request("upriver-sync", attempt) ?? attempt()).catch(
      reasonOf,
    );
    // An attempt that broke off may have stored part of its work.
    if (this.problem) await this.#app.refresh().catch(() => {});
    this.running = false;
    const reached = !this.problem || this.problem === "forbidden";
    if (reached && !this.#again) this.photos.start(this.unreachable);
    this.#failures = this.problem ? this.#failures + 1 : 0;
    const backOff = Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** (this.#failures - 1));
    const delay = this.problem ? backOff * (0.75 + Math.random() / 2) : IDLE_MS;
    this.#timer = setTimeout(() => this.now(), this.#again ? 0 : delay);
    this.#app.announce();
  }

  async #attempt() {
    const app = this.#app;
    await app.refresh();
    const { records, photos, settings } = app;
    if (records.queue.some((queued) => !queued.errors)) this.photos.giveWay();
    const needed = [records, ...records.queue, ...photos.due].map((each) => each.season);
    const identity = `${settings.device.token} ${records.season}`;
    const others = identity === this.#checkedAs ? [] : await seasonsSentTo(app);
    this.unreachable = await this.#exchangeAll([...needed, ...others]);
    this.#checkedAs = identity;
    const problem = needed.some((season) => this.unreachable.has(season)) ? "forbidden" : null;
    if (!problem && this.clockError !== null)
      await app.set("synced_at", Date.now() - this.clockError);
    return problem;
  }

  /** Also any season that is in doubt. Returns those that the server refused.
   * @param {string[]} wanted */
  async #exchangeAll(wanted) {
    const app = this.#app;
    const refused = new Set();
    const seasons = new Set(wanted.filter(Boolean));
    const next = () =>
      [...seasons, ...unconfirmed(app).map(([each]) => each)].find((each) => !refused.has(each));
    for (let season = next(); season; season = next()) {
      seasons.delete(season);
      try {
        await exchange(this.link(), season);
      } catch (error) {
        // A restore forgets the tablets, seasons and members that were added since its backup.
        if (reasonOf(error) === "revoked") await this.#doubtAll();
        if (reasonOf(error) !== "forbidden") throw error;
        refused.add(season);
        await doubt(app, [season]);
      }
    }
    return refused;
  }

  async #doubtAll() {
    await doubt(this.#app, await seasonsSentTo(this.#app));
  }

  /** @returns {import("./exchange.js").Link} */
  link() {
    return {
      database: this.#app.database,
      request: (path, body) => this.#request(path, body),
      batchSize: () => this.#batch,
      acknowledged: (answers) => {
        // Progress alone: reading every store again after each batch would be most of a long sync.
        const { records } = this.#app;
        const stored = new Set(
          answers.filter((each) => each.status !== "invalid").map((each) => each.operation_id),
        );
        records.queue = records.queue.filter(
          (queued) => !stored.has(queued.operation.operation_id),
        );
        this.sent += stored.size;
        this.problem = null;
        this.#app.announce();
      },
      restored: () => this.#doubtAll(),
      pulled: (season) => endDoubt(this.#app, season),
      stored: async () => {
        await this.#app.refresh();
        this.#app.tellOtherTabs();
      },
    };
  }

  /** @param {string} path @param {object} [body] */
  async #request(path, body) {
    const asked = Date.now();
    try {
      const reply = await callApi(this.#app.settings.device.token, path, body);
      // The server read its clock at some moment between asking and now.
      const server = Date.parse(reply.server_time);
      if (server) this.clockError = Math.max(asked - server, Math.min(0, Date.now() - server));
      if (body) this.#batch = Math.min(LARGEST_BATCH, this.#batch * 2);
      return reply;
    } catch (error) {
      // A weak link may still carry a smaller batch.
      if (body) this.#batch = Math.ceil(this.#batch / 4);
      throw error;
    }
  }
}

/** @param {unknown} error @returns {keyof PROBLEMS} */
export function reasonOf(error) {
  return error instanceof Unanswered ? error.reason : isFull(error) ? "full" : "storage";
}

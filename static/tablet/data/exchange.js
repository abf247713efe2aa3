// One round of sync for one season. It knows nothing of the browser, so it also runs under Node.

import { seasonRow, storeAnswers, storePull } from "./ledger.js";

export const LARGEST_BATCH = 500;
const STATUSES = ["applied", "already_applied", "conflict", "invalid", "held"];

/** The seasons whose set-up this page has fetched. An upgraded server has new forms at an old revision. */
const setUp = new Set();

/** A request that told us nothing. */
export class Unanswered extends Error {
  /** @param {"offline" | "timeout" | "portal" | "server" | "revoked" | "forbidden"} reason */
  constructor(reason) {
    super(reason);
    this.reason = reason;
  }
}

/**
 * @typedef {object} Link
 * @property {Database} database
 * @property {(path: string, body?: object) => Promise<any>} request Rejects with `Unanswered`.
 * @property {() => number} batchSize
 * @property {(answers: Answer[]) => void} acknowledged Called after each batch.
 * @property {() => Promise<void>} stored Called when a whole pull or push has changed the stores.
 * @property {() => Promise<void>} [restored] Called on learning that the server has lost work.
 * @property {(season: string) => Promise<void>} [pulled] Called after each whole pull.
 */

/** @param {string} season Such as `alder/2025`. */
export function seasonPath(season) {
  const [station, year] = season.split("/");
  return `stations/${station}/seasons/${year}/`;
}

/** @param {Link} link @param {string} season */
export async function exchange(link, season) {
  // Pull first: a push would give a restored server a `last_operation` that hides its loss.
  await pull(link, season);
  while (await push(link, season)) await pull(link, season);
}

/** @param {Link} link @param {string} season */
export async function pull(link, season) {
  const { database, request, stored } = link;
  for (let more = true; more;) {
    const row = await database.read((tx) => seasonRow(tx, season));
    const { since, epoch, last_operation, last_photo } = row;
    // Held entries can be moved out of a final season, whose revision stands still.
    const held = row.held?.length ? true : null;
    const setup = setUp.has(season) ? null : true;
    const cursor = Object.entries({ since, epoch, last_operation, last_photo, held, setup }).filter(
      ([, value]) => value != null,
    );
    const query = cursor.map((pair) => pair.join("=")).join("&");
    /** @type {Pulled} */
    const pulled = await request(`${seasonPath(season)}sync/?${query}`);
    if (!Array.isArray(pulled?.records) || !Number.isInteger(pulled.revision))
      throw new Unanswered("portal");
    if (pulled.restored) await link.restored?.();
    if (pulled.restored || pulled.setup || pulled.held || pulled.revision !== since) {
      await database.write((tx) => storePull(tx, season, pulled));
      if (!pulled.more) await stored();
    }
    setUp.add(season);
    more = pulled.more;
  }
  await link.pulled?.(season);
}

/** Sends what is waiting, in the order entered, and says whether there was any.
 * @param {Link} link @param {string} season */
async function push({ database, request, batchSize, acknowledged, stored }, season) {
  /** @type {Queued[]} */
  const queue = await database.read((tx) => tx.all("queue", season));
  const waiting = queue.filter((queued) => !queued.errors);
  for (let done = 0; done < waiting.length;) {
    const batch = waiting.slice(done, done + batchSize());
    const operations = batch.map((queued) => queued.operation);
    /** @type {Answer[] | undefined} */
    const answers = (await request(`${seasonPath(season)}sync/`, { operations }))?.results;
    const answersThese =
      Array.isArray(answers) &&
      answers.length === operations.length &&
      answers.every(
        (each, at) =>
          each?.operation_id === operations[at].operation_id && STATUSES.includes(each.status),
      );
    if (!answersThese) throw new Unanswered("portal");
    await database.write((tx) => storeAnswers(tx, season, answers, Number(batch.at(-1)?.order)));
    done += operations.length;
    acknowledged(answers);
  }
  if (waiting.length) await stored();
  return waiting.length > 0;
}

// One round of sync for one season. It knows nothing of the browser, so it also runs under Node.

import { seasonRow, storeAnswers, storePull } from "./ledger.js";

export const LARGEST_BATCH = 500;
const STATUSES = ["applied", "already_applied", "conflict", "invalid"];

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
 * @property {(sent: number) => Promise<void>} stored Called after each change to the stores.
 */

/** @param {string} season Such as `alder/2025`. */
function syncPath(season) {
  const [station, year] = season.split("/");
  return `stations/${station}/seasons/${year}/sync/`;
}

/** @param {Link} link @param {string} season */
export async function exchange(link, season) {
  // Pull first: a push would give a restored server a `last_operation` that hides its loss.
  await pull(link, season);
  while (await push(link, season)) await pull(link, season);
}

/** @param {Link} link @param {string} season */
export async function pull({ database, request, stored }, season) {
  for (let more = true; more; ) {
    const { since, epoch, last_operation } = await database.read((tx) => seasonRow(tx, season));
    const cursor = Object.entries({ since, epoch, last_operation }).filter(([, value]) => value != null);
    const query = cursor.map((pair) => pair.join("=")).join("&");
    /** @type {Pulled} */
    const pulled = await request(`${syncPath(season)}?${query}`);
    if (!Array.isArray(pulled?.records) || !Number.isInteger(pulled.revision)) throw new Unanswered("portal");
    if (pulled.restored || pulled.setup || pulled.revision !== since) {
      await database.write((tx) => storePull(tx, season, pulled));
      await stored(0);
    }
    more = pulled.more;
  }
}

/** Sends what is waiting, in the order entered, and says whether there was any.
 * @param {Link} link @param {string} season */
async function push({ database, request, batchSize, stored }, season) {
  /** @type {Queued[]} */
  const queue = await database.read((tx) => tx.all("queue", season));
  const waiting = queue.filter((queued) => !queued.errors).map((queued) => queued.operation);
  for (let done = 0; done < waiting.length; ) {
    const operations = waiting.slice(done, done + batchSize());
    /** @type {Answer[] | undefined} */
    const answers = (await request(syncPath(season), { operations }))?.results;
    const answersThese =
      Array.isArray(answers) &&
      answers.length === operations.length &&
      answers.every((each, at) => each?.operation_id === operations[at].operation_id && STATUSES.includes(each.status));
    if (!answersThese) throw new Unanswered("portal");
    await database.write((tx) => storeAnswers(tx, season, answers));
    done += operations.length;
    await stored(operations.length);
  }
  return waiting.length > 0;
}

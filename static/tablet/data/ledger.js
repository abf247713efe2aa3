// What the server's replies do to the stores. Each function is the whole of one transaction.

import { uuid, without } from "./values.js";

// Past this, one read of the whole store is quicker than a read for each record.
const MOST_LOOKUPS = 200;

/** @param {Transaction} tx @param {string} season @returns {Promise<SeasonRow>} */
export async function seasonRow(tx, season) {
  return (
    (await tx.get("seasons", season)) ?? { season, since: 0, conflicts: [], flags: [], stamp: 0 }
  );
}

/** Stores those that are newer than the copies held, and says whether any was.
 * @param {Transaction} tx @param {string} season @param {ServerRecord[]} records */
async function keepNewer(tx, season, records) {
  const held = await (records.length > MOST_LOOKUPS
    ? tx.all("records", season)
    : Promise.all(records.map(({ id }) => tx.get("records", [season, id]))));
  const revisions = new Map(held.map((copy) => [copy?.id, copy?.revision]));
  const newer = records.filter(({ id, revision }) => revision > (revisions.get(id) ?? 0));
  for (const record of newer) tx.put("records", { ...record, season });
  return newer.length > 0;
}

/** @param {Transaction} tx @param {string} season @param {Answer[]} answers @param {number} last The `order` of the last one. */
export async function storeAnswers(tx, season, answers, last) {
  const row = await seasonRow(tx, season);
  /** @type {Queued[]} */
  const queue = (await tx.upTo("queue", last)).filter((queued) => queued.season === season);
  const answered = new Map(answers.map((answer) => [answer.operation_id, answer]));
  /** @type {Map<string, Queued[]>} */
  const refused = new Map();
  for (const queued of queue) {
    const { operation } = queued;
    const answer = answered.get(operation.operation_id);
    const earlier = refused.get(operation.record_id) ?? [];
    if (answer && answer.status !== "invalid") {
      const { errors: _, ...sent } = queued;
      tx.delete("queue", Number(queued.order));
      tx.put("sent", sent);
      row.last_operation = operation.operation_id;
      if (answer.status === "held") (row.held ??= []).push(sent);
      refused.set(
        operation.record_id,
        earlier.flatMap((each) => supersede(tx, each, operation)),
      );
    } else if (answer || queued.errors) {
      const marked = { ...queued, errors: answer?.errors ?? queued.errors };
      if (answer) tx.put("queue", marked);
      refused.set(operation.record_id, [...earlier, marked]);
    }
  }
  // A record at or below the cursor has been pulled already, and one above it is still to be.
  for (const { record } of answers)
    if (record && record.revision > row.since) tx.put("records", { ...record, season });
  tx.put("seasons", { ...row, stamp: row.stamp + 1 });
}

/**
 * Takes out of a refused edit what a later one has stored. The rest is tried again, under a new id.
 * @param {Transaction} tx @param {Queued} refused @param {Operation} later @returns {Queued[]}
 */
function supersede(tx, refused, later) {
  const values = without(refused.operation.values, later.values);
  if (JSON.stringify(values) === JSON.stringify(refused.operation.values)) return [refused];
  if (!Object.keys(values).length) {
    tx.delete("queue", Number(refused.order));
    return [];
  }
  const { errors: _, ...rest } = {
    ...refused,
    operation: { ...refused.operation, operation_id: uuid(), values },
  };
  tx.put("queue", rest);
  return [rest];
}

/** @param {Transaction} tx @param {string} season @param {Pulled} pulled */
export async function storePull(tx, season, pulled) {
  const row = await seasonRow(tx, season);
  if (pulled.restored) {
    // The server has lost work: forget its copies, and send again all that it was ever sent.
    for (const { id } of await tx.all("records", season)) tx.delete("records", [season, id]);
    for (const sent of await tx.all("sent", season)) {
      tx.delete("sent", sent.order);
      tx.put("queue", sent);
    }
    delete row.last_operation;
    delete row.last_photo;
    delete row.held;
    // This makes its photos due again.
    row.restores = (row.restores ?? 0) + 1;
  }
  if (pulled.held && row.held) {
    const [waiting, aside] = [new Set(pulled.held.waiting), new Set(pulled.held.set_aside)];
    // One that is in neither has been applied, and arrives as a record here or where it was moved.
    row.held = row.held
      .map((held) => ({ ...held, set_aside: aside.has(held.operation.operation_id) }))
      .filter((held) => held.set_aside || waiting.has(held.operation.operation_id));
  }
  const changed = await keepNewer(tx, season, pulled.records);
  const newSetup = pulled.setup && JSON.stringify(pulled.setup) !== JSON.stringify(row.setup);
  if (newSetup || pulled.records.length) {
    // A site or species that was missing, or the record that an edit was for, may now be there.
    const arrived = new Set(pulled.records.map((record) => record.id));
    for (const { errors, ...queued } of await tx.all("queue", season)) {
      const found = errors?.record_id && arrived.has(queued.operation.record_id);
      if (errors && (newSetup || found)) tx.put("queue", queued);
    }
  }
  tx.put("seasons", {
    ...row,
    since: pulled.revision,
    epoch: pulled.epoch,
    setup: pulled.setup ?? row.setup,
    conflicts: pulled.conflicts ?? row.conflicts,
    flags: pulled.flags ?? row.flags,
    stamp: row.stamp + Number(pulled.restored || changed),
  });
}

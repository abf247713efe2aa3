// A season's records as the crew sees them: read from memory, and written to the queue.

import { seasonRow } from "./ledger.js";
import { claimPhotos } from "./photos.js";
import { blank, cellsFrom, changeOf, difference, edited, uuid } from "./values.js";

export class Records {
  /** @type {Queued[]} The operations that the server has not stored, of every season. */
  queue = [];
  /** @type {SeasonRow} */
  row;
  /** @type {ServerRecord[]} */
  #copies = [];
  /** @type {Map<string, Entry>} */
  #entries = new Map();
  #database;
  #changed;

  /** @param {Database} database @param {string} season @param {() => void} changed Called after each write. */
  constructor(database, season, changed = () => {}) {
    this.#database = database;
    this.#changed = changed;
    this.season = season;
    this.row = { season, since: 0, conflicts: [], flags: [], stamp: -1 };
  }

  /** Reads what this tab, the sync or another tab has stored. */
  async refresh() {
    const { row, queue, copies } = await this.#database.read(async (tx) => {
      const row = await seasonRow(tx, this.season);
      const copies = row.stamp === this.row.stamp ? null : await tx.all("records", this.season);
      return { row, copies, queue: await tx.all("queue") };
    });
    this.row = row;
    this.queue = queue;
    this.#copies = copies?.sort((a, b) => a.revision - b.revision) ?? this.#copies;
    this.#entries = new Map(
      this.#copies.map((copy) => [copy.id, { ...copy, unsent: false, refused: [] }]),
    );
    for (const held of this.held) this.#overlay(held, true);
    for (const queued of this.queue) if (queued.season === this.season) this.#overlay(queued);
  }

  /** What the server has kept for a biologist to review, because the season is final. */
  get held() {
    return (this.row.held ?? []).filter((held) => !held.set_aside);
  }

  /** @param {Queued} queued */
  #overlay(queued, held = false) {
    const { operation } = queued;
    const under = this.#entries.get(operation.record_id);
    const { voided, ...values } = under
      ? edited(editable(under), changeOf(operation))
      : edited({ ...this.#blank(operation.form), ...operation.base_values }, operation.values);
    this.#entries.delete(operation.record_id);
    this.#entries.set(operation.record_id, {
      form: operation.form,
      id: operation.record_id,
      version: under?.version ?? 0,
      state: voided ? "voided" : under?.state === "contested" ? "contested" : "active",
      values,
      unsent: !held,
      held,
      refused: [...(under?.refused ?? []), ...(queued.errors ? [queued] : [])],
    });
  }

  /** @param {string} name @returns {Values} */
  #blank(name) {
    const form = this.row.setup?.forms[name];
    return { ...(form && blank(form)), voided: false };
  }

  /** @param {string | null | undefined} id */
  get(id) {
    return id ? this.#entries.get(id) : undefined;
  }

  /** A form's records that are not voided and have the values in `where`, the last changed last.
   * @param {string} form @param {Values} where */
  list(form, where = {}, { voided = false } = {}) {
    const wanted = Object.entries(where);
    return [...this.#entries.values()].filter(
      (entry) =>
        entry.form === form &&
        (voided || entry.state !== "voided") &&
        wanted.every(([name, value]) => entry.values[name] === value),
    );
  }

  /** The records of any form that changed last, newest first. @param {number} count */
  latest(count) {
    return [...this.#entries.values()].slice(-count).reverse();
  }

  /** The record that counts for a slot, such as a site, date and hour.
   * @param {string} form @param {Values} slot */
  find(form, slot) {
    return counting(this.list(form, slot));
  }

  /** @param {string} id */
  flags(id) {
    return this.row.flags.filter((flag) => flag.record_id === id);
  }

  /** @param {string} id */
  conflicts(id) {
    return this.row.conflicts.filter(
      (conflict) => conflict.record_id === id || conflict.rival_id === id,
    );
  }

  /**
   * Queues a new record, or an edit of `seen`. Resolves once it is on disk, and rejects if it is not.
   * @param {string} form
   * @param {Values} edit
   * @param {object} options
   * @param {Entry | null} [options.seen] The record as its user saw it, so that the server can merge.
   * @param {string} [options.draft] The key of a draft to drop in the same transaction. Its photos go to the record.
   * @param {string} [options.reason]
   * @returns {Promise<string>} The record's id.
   */
  async save(form, edit, { seen, draft, reason } = {}) {
    const shown = seen ? editable(seen) : this.#blank(form);
    const wanted = edited(shown, edit);
    const refused = seen?.refused ?? [];
    // This edit takes the place of refused ones, so it starts from where they started.
    const base = refused.reduceRight(
      (values, { operation }) =>
        edited(values, cellsFrom(changeOf(operation), operation.base_values ?? this.#blank(form))),
      shown,
    );
    const change = difference(base, wanted);
    // Until the server has a record, any of its operations may be the one that creates it.
    const values = seen?.version ? change : withBlanks(wanted, change);
    /** @type {Operation} */
    const operation = {
      operation_id: uuid(),
      form,
      record_id: seen?.id ?? uuid(),
      base_version: seen?.version ?? 0,
      values,
      ...(seen && { base_values: base }),
      ...(reason && { reason }),
      entered_at: new Date().toISOString(),
    };
    const isNews = !seen || Object.keys(change).length > 0 || seen.state === "contested";
    await this.#write(async (tx) => {
      await dropRefused(tx, refused);
      if (isNews) tx.put("queue", { season: this.season, operation });
      if (!draft) return;
      tx.delete("drafts", [this.season, draft]);
      await claimPhotos(tx, this.season, draft, operation.record_id);
    });
    return operation.record_id;
  }

  /** @param {Entry} seen @param {boolean} voided False brings it back. */
  void(seen, voided = true) {
    return this.save(seen.form, { voided }, { seen });
  }

  /** Sends refused operations again as they are. @param {Queued[]} refused */
  retry(refused) {
    return this.#write(async (tx) => {
      for (const { order } of refused) {
        const { errors, ...queued } = (await tx.get("queue", Number(order))) ?? {};
        if (errors) tx.put("queue", queued);
      }
    });
  }

  /** Gives up operations that the server refused. @param {Queued[]} refused */
  discard(refused) {
    return this.#write((tx) => dropRefused(tx, refused));
  }

  /** @param {(tx: Transaction) => Promise<void>} work */
  async #write(work) {
    await this.#database.write(work);
    // The entry is safe by now, so a failed read must not be reported as a failed save.
    await this.refresh().catch(() => {});
    this.#changed();
  }
}

/** Of the records for one slot, the one that counts: the first to reach the server. @param {Entry[]} rivals */
export function counting(rivals) {
  const active = rivals.filter((entry) => entry.state === "active");
  return active.find((entry) => entry.version) ?? active.at(0) ?? rivals.at(0);
}

/** @param {Entry} entry @returns {Values} */
function editable(entry) {
  return { ...entry.values, voided: entry.state === "voided" };
}

/** Every cell of `values`, and the species that `change` blanks. @param {Values} values @param {Values} change */
function withBlanks(values, change) {
  const cells = { ...values };
  for (const [name, value] of Object.entries(change)) {
    if (value?.constructor === Object) cells[name] = { ...value, ...values[name] };
  }
  return cells;
}

/** Only while they are still refused: one that is being tried again may reach the server.
 * @param {Transaction} tx @param {Queued[]} refused */
async function dropRefused(tx, refused) {
  for (const { order } of refused) {
    if ((await tx.get("queue", Number(order)))?.errors) tx.delete("queue", Number(order));
  }
}

// IndexedDB, behind promises. The layout is a stored format: see docs/tablet.md before changing it.

const NAME = "upriver";
/** @type {StoreName[]} */
const STORES = ["settings", "drafts", "seasons", "records", "queue", "sent", "photos", "images"];

/**
 * One step for each version of the layout. Add steps; never change one.
 * @type {((database: IDBDatabase) => void)[]}
 */
const UPGRADES = [
  (database) => {
    database.createObjectStore("settings", { keyPath: "key" });
    database.createObjectStore("seasons", { keyPath: "season" });
    const bySeason = [
      database.createObjectStore("drafts", { keyPath: ["season", "key"] }),
      database.createObjectStore("records", { keyPath: ["season", "id"] }),
      database.createObjectStore("queue", { keyPath: "order", autoIncrement: true }),
      database.createObjectStore("sent", { keyPath: "order" }),
    ];
    for (const store of bySeason) store.createIndex("season", "season");
  },
  (database) => {
    database.createObjectStore("photos", { keyPath: "id" }).createIndex("season", "season");
    database.createObjectStore("images", { keyPath: "id" });
  },
];

/** @template T @param {IDBRequest<T>} request @returns {Promise<T>} */
function resultOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** @param {unknown} error */
export function isFull(error) {
  return error instanceof Error && error.name === "QuotaExceededError";
}

/** @implements {Database} */
export class BrowserDatabase {
  /** @type {Promise<IDBDatabase> | null} */
  #connection = null;

  /** @template T @param {(transaction: Transaction) => Promise<T>} work */
  read(work) {
    return this.#withRetry("readonly", work);
  }

  /**
   * Resolves once the work is on disk. `work` may run twice, and must await nothing but the transaction.
   * @template T @param {(transaction: Transaction) => T | Promise<T>} work
   */
  write(work) {
    return this.#withRetry("readwrite", work);
  }

  /** @template T @param {IDBTransactionMode} mode @param {(transaction: Transaction) => T | Promise<T>} work */
  async #withRetry(mode, work) {
    try {
      return await this.#run(mode, work);
    } catch (error) {
      if (isFull(error) || !(error instanceof DOMException)) throw error;
      // Safari drops connections while an app is in the background, without an event.
      this.#connection?.then((database) => database.close()).catch(() => {});
      this.#connection = null;
      return this.#run(mode, work);
    }
  }

  /** @template T @param {IDBTransactionMode} mode @param {(transaction: Transaction) => T | Promise<T>} work */
  async #run(mode, work) {
    const database = await (this.#connection ??= this.#open());
    const transaction = database.transaction(STORES, mode, { durability: "strict" });
    const committed = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () =>
        reject(transaction.error ?? new DOMException("Aborted", "AbortError"));
    });
    committed.catch(() => {});
    try {
      const result = await work({
        get: (store, key) => resultOf(transaction.objectStore(store).get(key)),
        all: (name, season) => {
          const store = transaction.objectStore(name);
          return resultOf(
            season === undefined ? store.getAll() : store.index("season").getAll(season),
          );
        },
        upTo: (store, last) =>
          resultOf(transaction.objectStore(store).getAll(IDBKeyRange.upperBound(last))),
        put: (store, row) => void transaction.objectStore(store).put(row),
        delete: (store, key) => void transaction.objectStore(store).delete(key),
      });
      await committed;
      return result;
    } catch (error) {
      try {
        transaction.abort();
      } catch {
        // It had ended already.
      }
      throw transaction.error ?? error;
    }
  }

  async #open() {
    const request = indexedDB.open(NAME, UPGRADES.length);
    request.onupgradeneeded = ({ oldVersion }) => {
      for (const upgrade of UPGRADES.slice(oldVersion)) upgrade(request.result);
    };
    const database = await resultOf(request).catch((error) => {
      // A newer release in another tab has upgraded it. Upgrades only add, so carry on.
      if (error.name === "VersionError") return resultOf(indexedDB.open(NAME));
      throw error;
    });
    database.onversionchange = () => database.close();
    return database;
  }
}

// What a browser would give the app: a line to the test, and the stores.

import { createInterface } from "node:readline";

const replies = createInterface({ input: process.stdin })[Symbol.asyncIterator]();
export async function ask(message) {
  console.log(JSON.stringify(message));
  return JSON.parse((await replies.next()).value);
}

/** The stores of data/database.js, in memory. */
export function memoryDatabase() {
  const names = ["settings", "seasons", "records", "queue", "sent"];
  const stores = Object.fromEntries(names.map((name) => [name, new Map()]));
  let order = 0;
  const tx = {
    get: async (store, key) => structuredClone(stores[store].get(String(key))),
    all: async (store) =>
      structuredClone([...stores[store].values()]).sort((a, b) => a.order - b.order),
    upTo: async (store, last) => (await tx.all(store)).filter((row) => row.order <= last),
    put(store, given) {
      const row = structuredClone(
        store === "queue" ? { order: given.order ?? ++order, ...given } : given,
      );
      stores[store].set(
        String(
          { settings: row.key, seasons: row.season, records: [row.season, row.id] }[store] ??
            row.order,
        ),
        row,
      );
    },
    delete: (store, key) => stores[store].delete(String(key)),
  };
  return { read: (work) => work(tx), write: async (work) => work(tx) };
}

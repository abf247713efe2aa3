// A file of a tablet's entries, to carry out by hand and load on any other enrolled device.

const FORMAT = "upriver-entries";
const VERSION = 1;
export const LARGEST_FILE = 50 * 2 ** 20;

/** Every operation made here, sent or not, in the order entered. It holds no token.
 * @param {Database} database @param {string} device */
export async function rescueFile(database, device) {
  const [sent, queue] = await database.read((tx) => Promise.all([tx.all("sent"), tx.all("queue")]));
  const entries = [...sent, ...queue]
    .sort((a, b) => a.order - b.order)
    .map(({ season, operation }) => ({ season, operation }));
  return JSON.stringify({
    format: FORMAT,
    version: VERSION,
    device,
    saved_at: new Date().toISOString(),
    entries,
  });
}

/** Queues a file's operations under their own ids, so that none is ever stored twice.
 * @param {Database} database @param {string} text */
export async function loadRescueFile(database, text) {
  const entries = readEntries(text);
  return database.write(async (tx) => {
    const held = [...(await tx.all("sent")), ...(await tx.all("queue"))];
    const known = new Set(held.map((queued) => queued.operation.operation_id));
    for (const { season, operation } of entries) {
      if (!known.has(operation.operation_id)) tx.put("queue", { season, operation });
      known.add(operation.operation_id);
    }
    return { added: known.size - held.length, total: entries.length };
  });
}

/** @param {string} text @returns {Queued[]} */
function readEntries(text) {
  let file;
  try {
    file = JSON.parse(text);
  } catch {
    throw new RangeError("This is not a file of Upriver entries, or it was cut short.");
  }
  if (file?.format !== FORMAT || !Array.isArray(file.entries))
    throw new RangeError("This is not a file of Upriver entries.");
  if (file.version !== VERSION)
    throw new RangeError("This file comes from a newer Upriver. Update the app first.");
  const damaged = file.entries.findIndex((/** @type {any} */ entry) => !isSound(entry));
  if (damaged >= 0)
    throw new RangeError(`Entry ${damaged + 1} of this file is damaged, so nothing was loaded.`);
  return file.entries;
}

/** @param {any} entry */
function isSound(entry) {
  const {
    operation_id,
    record_id,
    form,
    values,
    base_values = {},
    entered_at,
  } = entry?.operation ?? {};
  return (
    [entry?.season, form, operation_id, record_id, entered_at].every(
      (text) => typeof text === "string",
    ) &&
    /^[\w-]+\/\d{4}$/.test(entry.season) &&
    [operation_id, record_id].every((id) =>
      /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/.test(id),
    ) &&
    [values, base_values].every((each) => each?.constructor === Object) &&
    !Number.isNaN(Date.parse(entered_at))
  );
}

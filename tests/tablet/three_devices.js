// Three devices run the app's own records and sync code over a bad network, with a seed.
// Requests go out as lines on stdout, and test_three_devices.py answers on stdin.

import { exchange, Unanswered } from "../../static/tablet/data/exchange.js";
import { Records } from "../../static/tablet/data/records.js";
import { daysToRelay } from "../../static/tablet/relay/days.js";
import { ask, memoryDatabase } from "./harness.js";

const SEASON = "alder/2025";
const STEPS = 120;
const restores = process.argv[3] === "restore";
const relays = process.argv[3] === "relay";
let state = Number(process.argv[2]) * 7919 + 1;
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
Math.random = random;
const pick = (items) => items[Math.floor(random() * items.length)];

const delayed = [];
const faults = { dropped: 0, unanswered: 0, repeated: 0, reordered: 0 };
let reliable = true;

async function request(device, path, body) {
  const message = { device, path, body };
  const rarest = Object.keys(faults).sort((a, b) => faults[a] - faults[b])[0];
  const fault = !reliable && random() < (body ? 0.4 : 0.03) && (body ? rarest : "dropped");
  if (fault) faults[fault]++;
  if (fault === "reordered") delayed.push(message);
  if (fault === "unanswered" || fault === "repeated") await ask(message);
  if (fault && fault !== "repeated") throw new Unanswered("offline");
  return ask(message);
}

const devices = [0, 1, 2].map((device) => {
  const database = memoryDatabase();
  const records = new Records(database, SEASON);
  const link = {
    database,
    request: (path, body) => request(device, path, body),
    batchSize: () => pick([1, 3, 500]),
    acknowledged: () => {},
    stored: () => records.refresh(),
  };
  const sync = () =>
    exchange(link, SEASON).catch((error) => {
      if (!(error instanceof Unanswered)) throw error;
    });
  return { database, records, sync, opened: null };
});

// Each value is entered once only, so that the history can be searched for it.
const entered = [];
function newValue() {
  const number = 1000 + entered.length;
  entered.push(number);
  return pick([
    { up: { chinook: number } },
    { up: { chum: number } },
    { down: { chum: number } },
    { comment: String(number) },
  ]);
}

const listed = ({ records }) => records.list("tower_count", {}, { voided: true });
const isMistyped = (entry) => entry.refused.some((queued) => queued.errors.clarity);

async function work(device) {
  const { records } = device;
  const entry = pick(listed(device).filter((each) => !each.refused.length));
  const roll = random();
  if (!entry || roll < 0.2) {
    const slot = { site: "tower", date: "2025-07-14", hour: Math.floor(random() * 8) };
    await records.save("tower_count", { ...slot, ...newValue() });
  } else if (roll < 0.3) {
    await records.void(entry, entry.state !== "voided");
  } else if (roll < 0.36 && entry.version) {
    await records.save("tower_count", { clarity: 9 }, { seen: entry });
  } else if (roll < 0.5) {
    // A screen left open: it saves on top of what it showed long ago.
    if (device.opened) await records.save("tower_count", newValue(), { seen: device.opened });
    device.opened = entry.version ? entry : null;
  } else {
    await records.save("tower_count", newValue(), { seen: entry });
  }
}

// Text messages on their way. One may never arrive, or arrive again, and in any order.
const inTransit = [];
async function relay(device) {
  const days = await daysToRelay(device.database, device.records);
  inTransit.push(...days.flatMap((day) => day.messages).filter(() => random() < 0.8));
  for (let left = 2; left && inTransit.length; left--) {
    const at = random() < 0.6 ? inTransit.length - 1 : Math.floor(random() * inTransit.length);
    await ask({ command: "paste", text: inTransit[at].text });
    if (random() < 0.7) inTransit.splice(at, 1);
  }
}

for (const device of devices) await device.sync();
reliable = false;
for (let step = 0; step < STEPS; step++) {
  if (restores && step === STEPS / 3) await ask({ command: "back up" });
  if (restores && step === (2 * STEPS) / 3) await ask({ command: "restore" });
  const [device, roll] = [pick(devices), random()];
  if (relays && roll > 0.6 && roll < 0.8) await relay(device);
  else if (roll < 0.6) await work(device);
  else if (roll < 0.92) await device.sync();
  else if (delayed.length) await ask(delayed.splice(Math.floor(random() * delayed.length), 1)[0]);
}

reliable = true;
for (let round = 0; round < 4; round++) {
  for (const device of devices) {
    await device.sync();
    for (const seen of listed(device).filter(isMistyped))
      await device.records.save("tower_count", { clarity: 1 }, { seen });
  }
  while (delayed.length) await ask(delayed.pop());
}
for (const { text } of inTransit) await ask({ command: "paste", text, late: true });
const copies = devices.map((device) => ({ queue: device.records.queue, entries: listed(device) }));
console.log(JSON.stringify({ outcome: { copies, entered, faults } }));

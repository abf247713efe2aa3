// One tablet that runs the app's own records, sync and messages, at the word of tests/support/camp.py.

import { exchange, Unanswered } from "../../static/tablet/data/exchange.js";
import { Records } from "../../static/tablet/data/records.js";
import { daysToRelay } from "../../static/tablet/relay/days.js";
import { messagesOf } from "../../static/tablet/relay/messages.js";
import { pack } from "../../static/tablet/relay/packing.js";
import { ask, memoryDatabase } from "./harness.js";

const [season, sender] = process.argv.slice(2);
Math.random = () => Number(sender);
const database = memoryDatabase();
const records = new Records(database, season);

const COMMANDS = {
  save: ({ form, values, id }) => records.save(form, values, { seen: records.get(id) }),
  days: () => daysToRelay(database, records),
  // Many days at once, without the time that saving each entry takes.
  towerDays: ({ days }) =>
    Object.entries(days).map(([date, rows]) =>
      messagesOf(pack({ tower_count: rows }), { season, date, sender: 1, edition: 1 }),
    ),
  queue: () => records.queue,
  list: ({ form }) => records.list(form, {}, { voided: true }),
  async sync({ batch, pushes }) {
    async function request(path, body) {
      if (body && pushes-- <= 0) throw new Unanswered("offline");
      return ask({ path, body });
    }
    const link = { database, request, batchSize: () => batch, acknowledged() {}, stored() {} };
    await exchange(link, season).catch((error) => {
      if (!(error instanceof Unanswered)) throw error;
    });
    await records.refresh();
  },
};

for (let result = null; ;) {
  const order = await ask({ result });
  result = (await COMMANDS[order.command](order)) ?? null;
}

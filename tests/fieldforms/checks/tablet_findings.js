// Reads {setup, records} and prints the tablet's findings for each record, given those before it.

import { findings } from "../../../static/tablet/checks/findings.js";

let input = "";
for await (const chunk of globalThis.process.stdin.setEncoding("utf8")) input += chunk;
const { setup, records } = JSON.parse(input);
const earlier = (at) => (wanted) =>
  records
    .slice(0, at)
    .filter(([form]) => form === wanted)
    .map(([, values]) => values);
globalThis.console.log(
  JSON.stringify(records.map(([form, values], at) => findings(setup, form, values, earlier(at)))),
);

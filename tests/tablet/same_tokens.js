// Reads {name: [written, served]} on stdin, and prints the names whose two texts differ as code.

import { readFileSync } from "node:fs";
import { parse } from "espree";

const OPTIONS = { ecmaVersion: "latest", sourceType: "module", tokens: true, loc: true };
const tokens = (code) =>
  JSON.stringify(parse(code, OPTIONS).tokens.map(({ value, loc }) => [value, loc.start.line]));

const modules = Object.entries(JSON.parse(readFileSync(0, "utf8")));
const differing = modules.filter(([, [written, served]]) => tokens(written) !== tokens(served));
console.log(JSON.stringify(differing.map(([name]) => name)));

import { gridView } from "../counting/grid.js";
import { tallyView } from "../counting/tally.js";

/** @type {import("../counting/design.js").Design} */
const design = {
  form: "tower_count",
  shiftForm: "tower_shift",
  tally: "tower",
  grid: "tower-grid",
  minutes: (protocol) => protocol.period_minutes,
};
const needs = { form: design.form, siteKinds: ["tower"] };

/** @type {AppScreen[]} */
export default [
  {
    name: design.tally,
    title: "Tower count",
    tile: { ...needs, order: 10, icon: "tower", hint: "Tally this hour’s fish" },
    open: (app, params) => tallyView(app, design, params),
  },
  {
    name: design.grid,
    title: "Tower day grid",
    tile: { ...needs, order: 11, icon: "grid", hint: "Transcribe or correct a day" },
    open: (app, params) => gridView(app, design, params),
  },
];

import { gridView } from "../counting/grid.js";
import { tallyView } from "../counting/tally.js";

/** @type {import("../counting/design.js").Design} */
const design = {
  form: "sonar_count",
  tally: "sonar",
  grid: "sonar-grid",
  minutes: (protocol) => protocol.period_minutes,
  groups: [{ name: "Large" }, { name: "Small", prefix: "small_" }],
};
const needs = { form: design.form, siteKinds: ["sonar_bank"] };

/** @type {AppScreen[]} */
export default [
  {
    name: design.tally,
    title: "Sonar count",
    tile: {
      ...needs,
      order: 20,
      icon: "M12 21L3 7a16 16 0 0118 0zM6.500 12.500a10 10 0 0111 0",
      hint: "Tally one bank’s recording",
    },
    open: (app, params) => tallyView(app, design, params),
  },
  {
    name: design.grid,
    title: "Sonar day grid",
    tile: { ...needs, order: 21, icon: "grid", hint: "A bank’s day, hour by hour" },
    open: (app, params) => gridView(app, design, params),
  },
];

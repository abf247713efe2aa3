import { fishView } from "../sampling/fish-view.js";
import { h, notice } from "../ui/dom.js";

const TAG = "M3 3h8l10 10-8 8L3 11zM7.500 7.500v.010";
const FISH = "M2 12c4-7 11-7 15 0-4 7-11 7-15 0zM17 12l5-4v8zM7 11v.010";
const RULER = "M2 8h20v8H2zM6 8v4M10 8v3M14 8v4M18 8v3";

/** @param {App} app @param {string} event */
const hasFish = (app, event) => app.records.list("fish", { event }).length > 0;
/** @param {App} app */
const marksFish = (app) => app.sites(["net"]).length > 0 || hasFish(app, "marking");

/** @type {AppScreen[]} */
export default [
  {
    name: "marking",
    title: "Tag fish",
    tile: {
      order: 31,
      icon: TAG,
      hint: "At the net or electrofishing",
      form: "fish",
      usual: marksFish,
    },
    open: (app, params) => fishView(app, "marking", undefined, params),
  },
  {
    name: "recovery",
    title: "Check for tags",
    tile: {
      order: 32,
      icon: FISH,
      hint: "Spawning grounds and carcasses",
      form: "fish",
      usual: (app) => marksFish(app) || hasFish(app, "recovery"),
    },
    open: (app, params) => fishView(app, "recovery", undefined, params),
  },
  {
    name: "sample",
    title: "Sample fish",
    tile: {
      order: 33,
      icon: RULER,
      hint: "Sex, length and scales only",
      form: "fish",
      usual: (app) => !marksFish(app) || hasFish(app, "sample"),
    },
    open: (app, params) => fishView(app, "sample", undefined, params),
  },
  {
    name: "fish",
    title: "Correct a fish",
    edits: ["fish"],
    open(app, params) {
      const entry = app.records.get(params.id);
      return entry
        ? fishView(app, entry.values.event, entry, params)
        : {
            element: h(
              "div.page",
              notice("warn", "This tablet has no such fish in the season that is open."),
            ),
          };
    },
  },
];

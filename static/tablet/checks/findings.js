// The server's checks, run on entry with no signal. They warn and never block.
// tests/fieldforms/checks/test_tablet_checks.py holds both to the same cases.

import { countFindings } from "./counts.js";
import { cwtTally, effortOf, sameSampling, sum } from "./figures.js";
import { cinchTwice, fishFindings } from "./fish.js";

/** @typedef {(form: string) => Values[]} Others The season's other records of a form. */

// Each is a part of the one before it.
const NESTED_COUNTS = {
  examined: "fish examined",
  clipped: "adipose clips",
  heads: "heads",
  tagged: "valid tags",
};

/** @param {Values} values @returns {Generator<Finding>} */
function* partExceedsWhole(values) {
  const counts = Object.entries(NESTED_COUNTS)
    .filter(([name]) => values[name] != null)
    .map(([name, words]) => ({
      count: values[name],
      text: `${words} (${values[name].toLocaleString("en-US")})`,
    }));
  for (const [at, part] of counts.slice(1).entries()) {
    if (part.count > counts[at].count)
      yield { message: `There are more ${part.text} than ${counts[at].text}.` };
  }
}

/** @param {Values} sample @param {Others} others @returns {Generator<Finding>} */
function* sampleAgainstFish(sample, others) {
  // Two crews at one site each write a sample, so the day's samples are compared as one.
  const samples = [sample, ...others("cwt_sample").filter((each) => sameSampling(each, sample))];
  const said = (/** @type {string} */ name) => sum(samples.map((each) => each[name]));
  const tally = cwtTally(others("fish"), sample);
  for (const name of /** @type {const} */ (["examined", "clipped", "heads"])) {
    if (!tally.examined || said(name) === tally[name]) continue;
    const counted = NESTED_COUNTS[name].replace(/./, (first) => first.toUpperCase());
    const message = `${counted}: ${said(name)} on the sample, ${tally[name]} among the day's fish.`;
    yield samples.length === 1 ? { message, fix: { [name]: tally[name] } } : { message };
  }
  const listed = others("cwt_head").filter((each) => sameSampling(each, sample)).length;
  if (said("heads") !== listed)
    yield { message: `Heads: ${said("heads")} on the sample, ${listed} listed by cinch number.` };
}

/** @type {Record<string, (setup: Setup, values: Values, others: Others) => Iterable<Finding>>} */
const BY_FORM = {
  fish: (setup, fish, others) => fishFindings(setup, fish, others("fish")),
  tower_count: (setup, count, others) => countFindings(setup, count, others("tower_count")),
  sonar_count: (setup, count, others) => countFindings(setup, count, others("sonar_count")),
  cwt_sample: (_, sample, others) => [
    ...partExceedsWhole(sample),
    ...sampleAgainstFish(sample, others),
  ],
  cwt_release: (_, release) => partExceedsWhole(release),
  cwt_summary: (_, row) =>
    partExceedsWhole({
      ...row,
      tagged: row.valid_total ?? sum([row.valid_fall, row.valid_spring]),
    }),
  *cwt_head(_, head, others) {
    yield* cinchTwice(head, others("cwt_head"));
    if (head.tag_status === "1" && !head.tag_code)
      yield { message: "The lab read the tag, but its code is blank." };
    else if (head.tag_code && !["1", "9"].includes(head.tag_status))
      yield {
        message: `Tag ${head.tag_code} is entered, but not as read.`,
        fix: { tag_status: "1" },
      };
  },
  *net_set({ protocol, limits }, set) {
    const { onSite, hours } = effortOf(protocol, set);
    if (onSite === null) return;
    if (hours === null) yield { message: "Process time leaves no time for fishing." };
    else if (onSite > limits.longest_set_hours * 60)
      yield {
        message: `The set lasts ${(onSite / 60).toFixed(1)} hours. Are both times on the 24-hour clock?`,
      };
  },
  *survey(_, survey) {
    const total = sum([survey.percent_fresh, survey.percent_spawned, survey.percent_dead]);
    if (total > 100.5)
      yield { message: `Fresh, spawned out and dead add up to ${Number(total.toPrecision(6))}%.` };
  },
};

/** @param {Setup} setup @param {string} form @param {Values} values @param {Others} others @returns {Finding[]} */
export function findings(setup, form, values, others) {
  const [first, last] = [
    setup.protocol.first_day ?? `${setup.year}-01-01`,
    setup.protocol.last_day ?? `${setup.year + 1}-04-30`,
  ];
  const outside = values.date && (values.date < first || values.date > last);
  return [
    ...(BY_FORM[form]?.(setup, values, others) ?? []),
    ...(outside ? [{ message: `${values.date} is outside the season, ${first} to ${last}.` }] : []),
  ];
}

// Checks on one fish, worded as in fieldforms/checks/lengths.py, measures.py and tags.py.

import { sharing } from "./serials.js";

/** As Python rounds: a half goes to the even number. @param {number} x */
const rounded = (x) => (x % 1 === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));

/** @param {Setup} setup @param {Values} fish @returns {Generator<Finding>} */
function* unlikelyLength({ limits, protocol, species_names: names }, fish) {
  const likely = limits.likely_lengths[fish.species];
  if (!likely || !fish.length) return;
  const [shortest, longest] = likely.by_ocean_age[fish.age?.at(-1)] ?? likely.any_age;
  const floor =
    fish.sex === "female" && likely.shortest_female < longest
      ? Math.max(shortest, likely.shortest_female)
      : shortest;
  const scale = limits.relative_length[fish.length_type ?? protocol.length_type];
  const [low, high] = [
    Math.max(0, rounded(floor * scale) - protocol.length_margin),
    rounded(longest * scale) + protocol.length_margin,
  ];
  const fits = (/** @type {number} */ length) => low <= length && length <= high;
  if (fits(fish.length)) return;
  const digits = String(fish.length);
  const swaps = [...digits.slice(1)].map((next, at) =>
    Number(digits.slice(0, at) + next + digits[at] + digits.slice(at + 2)),
  );
  const meant = [...swaps, fish.length * 10, fish.length / 10].filter(Number.isInteger).find(fits);
  const kind = `${fish.sex === "female" ? "female " : ""}${names[fish.species]}${fish.age ? ` of age ${fish.age}` : ""}`;
  const message = `${fish.length} mm is unlikely for a ${kind} (usually ${low} to ${high}).`;
  yield meant ? { message: `${message} Was it ${meant}?`, fix: { length: meant } } : { message };
}

/** @param {Values} record */
const onDate = ({ date }) => (date ? ` on ${date}` : "");

/** The fish on which a tag was applied. @param {Values[]} others @param {string | null} tag */
export const firstCapture = (others, tag) =>
  sharing(others, "tag", tag).find((each) => each.event === "marking" && !each.recapture);

/** @param {Setup} setup @param {Values} fish @param {Values[]} others @returns {Generator<Finding>} */
function* tagFindings({ protocol }, fish, others) {
  const tag = `Tag ${fish.tag}`;
  const twin = sharing(others, "tag", fish.tag).find(
    (each) => each.event === fish.event && !each.recapture,
  );
  if (twin && !fish.recapture && fish.event !== "sample") {
    const verb = fish.event === "marking" ? "applied" : "recovered";
    yield {
      message: `${tag} was already ${verb}${onDate(twin)}. If it is the same fish, mark it as caught before.`,
      fix: { recapture: true },
    };
  }
  if (!fish.tag || (fish.event !== "recovery" && !fish.recapture)) return;
  const marked = firstCapture(others, fish.tag);
  if (!marked) return yield { message: `${tag} is not on any fish marked this season.` };
  if (marked.fate && marked.fate !== "released")
    yield { message: `${tag} is on a fish that was not released alive.` };
  else if (fish.date < marked.date)
    yield { message: `${tag} was not applied until ${marked.date}.` };

  const sameType =
    (fish.length_type ?? protocol.length_type) === (marked.length_type ?? protocol.length_type);
  const differing = {
    species: fish.species !== marked.species,
    sex: [fish.sex, marked.sex].sort().join() === "female,male",
    length:
      sameType &&
      fish.length &&
      marked.length &&
      Math.abs(fish.length - marked.length) > protocol.length_disagreement,
  };
  for (const [field, differs] of Object.entries(differing)) {
    const unit = field === "length" ? " mm" : "";
    if (differs)
      yield {
        message: `${tag} was ${marked[field]}${unit} when marked${onDate(marked)}, but is ${fish[field]}${unit} here.`,
      };
  }
}

/** What the protocol asks of every fish, and this one lacks. One caught before was measured then.
 * @param {Values} protocol @param {Values} fish */
export function lackingMeasures(protocol, fish) {
  const asked = (protocol.fish_measures ?? "sex_and_length").split("_");
  if (fish.recapture) return [];
  return ["sex", "length"].filter((name) => asked.includes(name) && fish[name] == null);
}

/** Not among `fishFindings`: every fish lacks both when it is begun, so the screen says it at the save.
 * @param {Values} protocol @param {Values} fish @returns {Finding[]} */
export function notMeasured(protocol, fish) {
  const names = lackingMeasures(protocol, fish);
  return names.length ? [{ message: `This fish has no ${names.join(" or ")}.` }] : [];
}

/** @param {Values} values A fish or a head. @param {Values[]} others @returns {Generator<Finding>} */
export function* cinchTwice(values, others) {
  const [twin] = sharing(others, "cinch", values.cinch);
  if (twin) yield { message: `Cinch ${values.cinch} was already used${onDate(twin)}.` };
}

/** @param {Setup} setup @param {Values} fish @param {Values[]} others @returns {Generator<Finding>} */
export function* fishFindings(setup, fish, others) {
  yield* unlikelyLength(setup, fish);
  yield* tagFindings(setup, fish, others);
  yield* cinchTwice(fish, others);
  if (fish.cinch && fish.adipose_clip === false) {
    yield {
      message: "A head was taken, but the fish is entered as having its adipose fin.",
      fix: { adipose_clip: true },
    };
  }
  const inColumn = others.filter((each) =>
    ["column", "date", "site", "species"].every((name) => each[name] === fish[name]),
  );
  if (fish.column && sharing(inColumn, "card", fish.card).length)
    yield { message: `Card ${fish.card}, column ${fish.column} is used twice.` };
}

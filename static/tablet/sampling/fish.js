// What the protocol expects of the next fish: its numbers, its marks, and whether its head is taken.

import {
  isPitCode,
  lettersOf,
  nextSerial,
  nextUnused,
  serialKey,
  sharing,
} from "../checks/serials.js";
import { counting } from "../checks/warnings.js";

const FIRST_CARD = "001";
const MOST_REMEMBERED = 200;
/** The age error code of a fish that gave no scales. It keeps its column, which stays empty on the card. */
export const NO_SCALES = "5";

/** @param {Values} protocol @returns {string[]} */
export const secondaryMarks = (protocol) =>
  ({ clip_and_punch: ["axillary_clip", "upper_punch"], fin_clip: ["fin_clip"] })[
    String(protocol.secondary_marks)
  ] ?? [];

/** @param {Values} protocol @param {Values} fish */
export function headIsDue({ take_heads: rule, head_length: longest }, fish) {
  if (!fish.adipose_clip || rule === "none") return false;
  const spent =
    ["post", "dead"].includes(fish.condition) || fish.gear === "carcass" || fish.fate === "died";
  return rule === "all" || spent || (fish.length > 0 && fish.length <= longest);
}

/** @param {App} app @returns {string[]} */
const savedHere = (app) => app.drafts.get("fish-saved")?.ids ?? [];

/** @param {App} app @param {string} id */
export const rememberSaved = (app, id) =>
  app.drafts.set("fish-saved", { ids: [...savedHere(app), id].slice(-MOST_REMEMBERED) });

/** Fish in the order handled. This tablet's come last, so that two crews each follow their own run of tags.
 * @param {App} app @param {Values} where */
export function inOrder(app, where = {}) {
  const places = new Map(savedHere(app).map((id, at) => [id, at]));
  const moment = (/** @type {Entry} */ { values }) => `${values.date} ${values.time ?? ""}`;
  return app.records
    .list("fish", where)
    .sort(
      (a, b) =>
        (places.get(a.id) ?? -1) - (places.get(b.id) ?? -1) ||
        Number(moment(a) > moment(b)) - Number(moment(a) < moment(b)) ||
        a.values.fish_number - b.values.fish_number,
    );
}

/** Each site numbers its own cards, for each species. After a fish with no card, the next has none.
 * @param {Values[]} series @param {number} perCard */
function nextPlace(series, perCard) {
  if (!series.length) return { card: FIRST_CARD, column: 1 };
  const used = new Set(
    series.filter((fish) => fish.card).map((fish) => `${serialKey(fish.card)}|${fish.column}`),
  );
  let { card, column } = series[series.length - 1];
  while (card) {
    [card, column] = column >= perCard ? [nextSerial(card), 1] : [card, column + 1];
    if (card && !used.has(`${serialKey(card)}|${column}`)) return { card, column };
  }
  return { card: null, column: null };
}

/** The fish number, tag, card and column that follow those already entered. @param {App} app @param {Values} next */
function nextNumbers(app, { event, site, species }) {
  const all = inOrder(app)
    .map((entry) => entry.values)
    .filter((fish) => !fish.recapture);
  const alike = all.filter((fish) => fish.species === species);
  const numbers = alike
    .filter((fish) => fish.event === event && (event === "marking" || fish.site === site))
    .flatMap((fish) => fish.fish_number ?? [])
    .map(String);
  const tags = all.filter((fish) => fish.event === "marking").flatMap((fish) => fish.tag ?? []);
  return {
    fish_number: Number(nextUnused(numbers.at(-1) ?? "0", numbers)),
    tag: isPitCode(tags.at(-1)) ? null : nextUnused(tags.at(-1), tags),
    ...nextPlace(
      alike.filter((fish) => fish.site === site),
      app.setup.protocol.fish_per_card,
    ),
  };
}

/** @type {{queue?: Queued[], key?: string, numbers?: ReturnType<typeof nextNumbers>}} */
let lastAsked = {};

/** Sorting a season's fish is too slow to do at each key. The queue is a new list whenever records change.
 * @param {App} app @param {Values} next */
function cachedNumbers(app, next) {
  const [{ queue }, key] = [
    app.records,
    [next.event, next.site, next.species, savedHere(app).at(-1)].join("|"),
  ];
  if (lastAsked.queue !== queue || lastAsked.key !== key) lastAsked = { queue, key };
  return (lastAsked.numbers ??= nextNumbers(app, next));
}

/** @param {App} app @returns {string[]} */
const tagsApplied = (app) =>
  inOrder(app, { event: "marking" }).flatMap(({ values }) => values.tag ?? []);

/** @param {App} app @returns {string[]} */
const cinchesUsed = (app) =>
  [...counting(app, "cwt_head"), ...inOrder(app).map((entry) => entry.values)].flatMap(
    (each) => each.cinch ?? [],
  );

/** @param {string[]} tags */
const lastNumbered = (tags) => tags.findLast((tag) => !isPitCode(tag));

/** The latest numbered tag and cinch strap. @param {App} app */
export const lastCodes = (app) => ({
  tag: lastNumbered(tagsApplied(app)),
  cinch: cinchesUsed(app).at(-1),
});

/** @param {App} app */
export const lastTagWasPit = (app) => isPitCode(tagsApplied(app).at(-1));

/** The letters that the last numbered tag starts with. @param {App} app */
export const tagPrefix = (app) => lettersOf(lastNumbered(tagsApplied(app)));

/** The tag after the last numbered one, passing over PIT tags. @param {App} app */
export function nextSerialTag(app) {
  const used = tagsApplied(app);
  return nextUnused(lastNumbered(used), used);
}

/** The cinch strap after the last one used. @param {App} app */
export function nextCinch(app) {
  const used = cinchesUsed(app);
  return nextUnused(used.at(-1), used);
}

/** A new fish: what was entered, over what the protocol expects. Every mark that this fills in is on screen.
 * @param {App} app @param {Values} entered @returns {Values} */
export function expected(app, entered) {
  const { protocol } = app.setup;
  const { event, recapture } = entered;
  const { fish_number, tag, card, column } = cachedNumbers(app, entered);
  const marks = (/** @type {boolean | null} */ state) =>
    Object.fromEntries(secondaryMarks(protocol).map((name) => [name, state]));
  /** @type {Values} */
  const usual = {
    recapture: false,
    ...(!recapture && { fish_number, card, column }),
    ...(protocol.take_heads !== "none" && { adipose_clip: false }),
    ...(entered.gear === "carcass" && { condition: "dead" }),
    ...(event === "marking" && {
      condition: "healthy",
      ...(entered.gear === "set_net" && { sea_lice: false }),
    }),
    ...(event === "recovery" && { tag_present: Boolean(entered.tag), ...marks(false) }),
  };
  const fish = { ...usual, ...entered };
  if (fish.cinch && fish.condition !== "dead") usual.fate = "sacrificed";
  if (event === "marking" && recapture) Object.assign(usual, { tag_present: true, ...marks(null) });
  else if (event === "marking") {
    // Only a healthy fish that swims away is tagged, and only a tagged fish is numbered.
    const swims =
      fish.condition !== "injured" &&
      fish.condition !== "dead" &&
      (fish.fate ?? "released") === "released" &&
      !fish.cinch &&
      !headIsDue(protocol, fish);
    const tagged = entered.tag_present ?? swims;
    Object.assign(usual, {
      tag_present: tagged,
      ...marks(tagged),
      ...(tagged ? { tag } : { fish_number: null }),
    });
  }
  const values = { ...usual, ...entered };
  return values.tag_present
    ? values
    : { ...values, tag_type: null, ...(values.tag_present === false && { tag: null }) };
}

/** A saved fish with its corrections. A live fish that gains a cinch number was sacrificed, and one that loses it was not.
 * @param {Values} saved @param {Values} entered @returns {Values} */
export function corrected(saved, entered) {
  const fish = { ...saved, ...entered };
  if (
    "fate" in entered ||
    Boolean(fish.cinch) === Boolean(saved.cinch) ||
    fish.condition === "dead" ||
    fish.fate === "died"
  )
    return fish;
  return { ...fish, fate: fish.cinch ? "sacrificed" : null };
}

/**
 * Makes, corrects or voids the record of a fish's head, to match the fish. One with a lab result is never voided.
 * @param {App} app @param {Values | undefined} was @param {Values} fish @param {string} id The fish's.
 */
export async function matchHead(app, was, fish, id) {
  const cinch = was?.cinch ?? fish.cinch;
  const heads = app.records
    .list("cwt_head")
    .filter((head) => sharing([head.values], "cinch", cinch).length);
  // Where a cinch number is on two fish, the other's head is left alone.
  const shared = sharing(counting(app, "fish", id), "cinch", cinch).length >= heads.length;
  const own = heads.findLast(
    ({ values }) => was?.cinch && values.date === was.date && values.length === was.length,
  );
  const seen = shared ? undefined : (own ?? heads.at(-1));
  if (!fish.cinch)
    return seen && !seen.values.tag_status && app.save("cwt_head", { voided: true }, { seen });
  const { site, date, species } = fish;
  const described = ["cinch", "site", "date", "species", "sex", "length", "length_type"].filter(
    (name) => !seen || fish[name] !== was?.[name],
  );
  const sample = !seen && app.records.find("cwt_sample", { site, date, species });
  const edit = Object.fromEntries(described.map((name) => [name, fish[name] ?? null]));
  return app.save(
    "cwt_head",
    { ...edit, ...(sample && { sample_number: sample.values.sample_number }) },
    { seen },
  );
}

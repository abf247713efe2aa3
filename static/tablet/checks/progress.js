// Sampled fish as they count toward objectives, by the rules of estimation/topics/fish/progress.py.

import { serialKey } from "./serials.js";

const MARKS = ["tag", "tag_present", "axillary_clip", "upper_punch", "fin_clip", "batch_mark"];

/** In date order, and once in each event. @param {Entry[]} entries */
export function fishTowardObjectives(entries) {
  const every = entries
    .filter((entry) => entry.state === "active" && !entry.values.recapture)
    .sort((a, b) => String(a.values.date).localeCompare(b.values.date));
  // Where no fish of a species got a numbered tag, every one released has a batch mark.
  const numbered = new Set(
    every
      .filter(({ values }) => values.tag && values.event === "marking")
      .map(({ values }) => values.species),
  );
  const seen = new Set();
  return every.flatMap((entry) => {
    const fish = entry.values;
    const key = fish.tag && `${fish.species} ${fish.event} ${serialKey(fish.tag)}`;
    if (key && seen.has(key)) return [];
    seen.add(key);
    const hasMark =
      MARKS.some((name) => fish[name]) || Boolean(fish.fin_clip ?? fish.fin_clip_type);
    const alive = (fish.fate ?? "released") === "released" && fish.condition !== "dead";
    const examined = fish.event === "recovery";
    const hasScales = Boolean(fish.card || fish.age || fish.age_years || fish.age_error);
    return {
      entry,
      tagged: fish.event === "marking" && alive && (hasMark || !numbered.has(fish.species)),
      examined,
      with_marks: examined && hasMark,
      scales: hasScales && !(examined && hasMark),
    };
  });
}

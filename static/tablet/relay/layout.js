// What a message carries. fieldforms/relay/layout.py is its twin, and says when it may change.

/** How each field is written. A name that ends in "_each" is written for each species.
 * @type {{form: string, key: string[], columns: Record<string, string>}[]} */
export const SECTIONS = [
  {
    form: "tower_count",
    key: ["site", "hour"],
    columns: {
      site: "site",
      hour: "rising",
      clarity: "whole",
      missed: "yes_no",
      minutes_watched: "real",
      up: "whole_each",
      down: "whole_each",
      net: "signed_each",
    },
  },
  {
    form: "weir_count",
    key: ["site", "start_time", "method"],
    columns: {
      site: "site",
      start_time: "time",
      end_time: "time",
      method: "word",
      fish_tight: "yes_no",
      hours_lost: "real",
      up: "whole_each",
      down: "whole_each",
      net: "real_each",
      jacks_up: "whole_each",
      jacks_down: "whole_each",
      sampled: "whole_each",
      removed: "whole_each",
      dead: "whole_each",
      below: "whole_each",
      calculated: "real_each",
    },
  },
  {
    form: "net_set",
    key: ["site", "start_time"],
    columns: {
      site: "site",
      start_time: "time",
      end_time: "time",
      delay_minutes: "whole",
      process_minutes: "whole",
      catch: "whole_each",
    },
  },
  {
    form: "survey",
    key: ["site", "species"],
    columns: {
      site: "site",
      species: "word",
      method: "word",
      survey_number: "whole",
      count: "whole",
      live: "whole",
      dead: "whole",
      mouth: "whole",
      tidal: "whole",
      small: "whole",
      rating: "whole",
      percent_counted: "real",
      visibility: "word",
      usable: "yes_no",
    },
  },
  {
    form: "boat_section",
    key: ["species", "mile"],
    columns: {
      species: "word",
      mile: "rising",
      survey_number: "whole",
      live: "whole",
      dead: "whole",
      missed: "yes_no",
      visibility: "word",
    },
  },
  {
    form: "fish_tally",
    key: ["species"],
    columns: {
      species: "word",
      tagged: "whole",
      examined: "whole",
      with_marks: "whole",
      scales: "whole",
      last_fish: "id",
    },
  },
];
/** Beside its fields, each entry says whether it edits a record that the server has. */
export const EDITING = { record: "id", version: "whole", voided: "yes_no" };
/** Any other word is spelled out. */
export const WORDS = [
  "chinook",
  "chum",
  "sockeye",
  "coho",
  "pink",
  "weir",
  "normal",
  "foot",
  "excellent",
  "poor",
  "helicopter",
  "plane",
  "boat",
  "snorkel",
  "video",
  "other",
  "steelhead",
  "dolly_varden",
];
export const LETTERS = "abcdefghijklmnopqrstuvwxyz0123456789_";
export const DIGITS = "0123456789.-e+";
export const SITE_BITS = 20;
export const ID_BITS = 24;
export const CODING_BITS = 4;

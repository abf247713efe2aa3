// The fish screen's marks, prompts and list.

import { firstCapture, lackingMeasures } from "../checks/fish.js";
import { counting, findingsFor } from "../checks/warnings.js";
import { dayName } from "../data/time.js";
import { counted, h, href, notice } from "../ui/dom.js";
import { badge, valueText } from "../ui/entries.js";
import { headIsDue, inOrder, nextCinch, NO_SCALES, secondaryMarks } from "./fish.js";

const MOST_CHECKED = 30;
/** @type {Record<string, [label: string, no: string, yes: string]>} */
const MARKS = {
  tag_present: ["Tag", "Absent", "Present"],
  axillary_clip: ["Axillary clip", "Absent", "Seen"],
  upper_punch: ["Upper punch", "Absent", "Seen"],
  fin_clip: ["Fin clip", "Absent", "Seen"],
  adipose_clip: ["Adipose fin", "Present", "Clipped"],
  sea_lice: ["Sea lice", "None", "Seen"],
  recapture: ["Caught before", "No", "Yes"],
};

/** @param {string | null} date */
export const fishDay = (date) => (date ? dayName(date) : "date unknown");

/** A button for each mark that this fish is checked for, saying in words what will be saved.
 * @param {App} app @param {Values} fish @param {(name: string) => void} flip */
export function markButtons(app, fish, flip) {
  const { protocol } = app.setup;
  const usual = [
    ...(fish.event === "sample" ? [] : ["tag_present", ...secondaryMarks(protocol), "recapture"]),
    ...(protocol.take_heads === "none" ? [] : ["adipose_clip"]),
  ];
  /** @param {string} name @param {string} label @param {string} state @param {boolean} on */
  const button = (name, label, state, on) =>
    h(
      "button.mark",
      { "aria-pressed": on, onclick: () => flip(name) },
      h("small", label),
      " ",
      state,
    );
  const marks = Object.entries(MARKS).filter(
    ([name]) => usual.includes(name) || (name === "recapture" ? fish[name] : fish[name] != null),
  );
  return [
    ...marks.map(([name, [label, no, yes]]) => {
      const given = fish.event === "marking" && !fish.recapture && no === "Absent";
      const state =
        fish[name] == null
          ? "Not checked"
          : given
            ? fish[name]
              ? "Given"
              : "Not given"
            : fish[name]
              ? yes
              : no;
      return button(
        name,
        name === "recapture" && fish.event === "recovery" ? "Sampled before" : label,
        state,
        Boolean(fish[name]),
      );
    }),
    fish.card &&
      button(
        "scales",
        "Scales",
        fish.age_error === NO_SCALES ? "None" : "Taken",
        fish.age_error === NO_SCALES,
      ),
  ];
}

/** @param {App} app @param {Values} fish @param {(cinch: string | null) => void} take */
export function headPrompt(app, fish, take) {
  const { protocol } = app.setup;
  if (fish.cinch && fish.fate === "sacrificed")
    return notice("info", `Sacrificed. Its head is listed for the lab under cinch ${fish.cinch}.`);
  if (!fish.adipose_clip || fish.cinch || protocol.take_heads === "none") return null;
  if (!headIsDue(protocol, fish)) {
    return notice(
      "info",
      fish.length
        ? `Clipped, but over ${protocol.head_length} mm and not spawned out: release it.`
        : "Clipped. Its length decides whether the head is taken.",
    );
  }
  const next = nextCinch(app);
  return h(
    "div.notice.bad.head",
    { role: "alert" },
    h("p", h("b", "Take the head."), " Enter its cinch number."),
    h("button", { onclick: () => take(next) }, next ? `Cinch ${next}` : "Type it"),
  );
}

/** @param {App} app @param {Values} fish */
function described(app, fish) {
  const text = (/** @type {string} */ name) =>
    fish[name] && valueText(app, "fish", name, fish[name]);
  return [text("species"), text("sex")?.toLowerCase(), fish.length && `${fish.length} mm`]
    .filter(Boolean)
    .join(", ");
}

/** @param {App} app @param {Values} fish @param {string} [id] */
export function firstCaptureNotice(app, fish, id) {
  const first =
    (fish.event !== "marking" || fish.recapture) &&
    firstCapture(counting(app, "fish", id), fish.tag);
  if (!first) return null;
  const days = Math.round((Date.parse(fish.date) - Date.parse(first.date)) / 86_400_000);
  const where = first.site ? ` at ${valueText(app, "fish", "site", first.site)}` : "";
  const ago = days > 0 ? `, ${counted(days, "day")} before` : "";
  return notice("good", [
    h("b", `Tag ${first.tag}`),
    ` was applied ${fishDay(first.date)}${where}${ago}: ${described(app, first)}.`,
  ]);
}

/** A link to correct a fish.
 * @param {App} app @param {Entry} entry
 * @param {{standing: HTMLElement, current?: boolean, lead?: string[], link?: Values}} row `lead` comes before its details. */
export function fishRow(app, { id, values: fish }, { standing, current, lead = [], link }) {
  const details = [
    ...lead,
    fish.time?.slice(0, 5),
    fish.tag && `tag ${fish.tag}`,
    fish.recapture && "caught before",
    fish.card && `card ${fish.card}/${fish.column ?? "–"}`,
    fish.age_error === NO_SCALES && "no scales",
    fish.cinch ? `cinch ${fish.cinch}` : fish.adipose_clip && "clipped",
    fish.latitude != null && "GPS",
  ];
  return h(
    "a.row",
    { href: href("fish", { id, ...link }), "aria-current": current || null },
    h(
      "span",
      h("b", fish.fish_number != null && `#${fish.fish_number} `, described(app, fish)),
      h("span", details.filter(Boolean).join(" · ")),
    ),
    standing,
  );
}

/** Whether the server will flag it. @param {App} app @param {Entry} entry */
const isDoubtful = (app, entry) =>
  findingsFor(app, "fish", entry.values, entry).length > 0 ||
  (!entry.version && lackingMeasures(app.setup.protocol, entry.values).length > 0);

/** The day's fish, latest first. @param {App} app @param {Values} day @param {string} [open] The id of the one on screen. */
export function dayList(app, { event, date }, open) {
  const entries = inOrder(app, { event, date }).reverse();
  const count = (/** @type {string} */ name) =>
    entries.filter((entry) => entry.values[name]).length;
  const totals = [
    `${entries.length} fish`,
    count("tag_present") && `${count("tag_present")} tagged`,
    count("cinch") && counted(count("cinch"), "head"),
  ];
  const rows = entries.map((entry, at) => {
    const doubtful = entry.unsent && at < MOST_CHECKED && isDoubtful(app, entry);
    const standing =
      doubtful && !entry.refused.length ? h("span.badge.warn", "Check") : badge(app, entry);
    return fishRow(app, entry, { standing, current: entry.id === open });
  });
  return [
    h("h2", `${fishDay(date)}: ${totals.filter(Boolean).join(", ")}`),
    ...rows,
    !rows.length && h("p.hint", "Saved fish appear here. Tap one to correct it."),
    h("a.button", { href: href("find-fish") }, "Find any fish"),
  ];
}

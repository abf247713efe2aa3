// What the tally and the grid need to know about an hourly form: one with a site, date, hour, `up` and `down`.
// They also show `net`, `clarity`, `missed`, `minutes_watched` and `comment` if the form has them.

import { isTooShort, shareWatched } from "../checks/counts.js";
import { sum } from "../checks/figures.js";
import { counting } from "../data/records.js";
import { go, h } from "../ui/dom.js";
import { chooser } from "../ui/fields.js";

/**
 * @typedef {object} Design
 * @property {string} form
 * @property {string} tally The name of its tally screen.
 * @property {string} grid The name of its grid screen.
 * @property {(protocol: Values) => number} minutes The length of a period.
 * @property {Group[]} [groups] For a form whose counts are not by species.
 * @property {string} [shiftForm] A form with a site, date and shift, shown with each shift's hours.
 */

/**
 * Fish that are counted together: one species of `up` and `down`, or plain fields that share a prefix.
 * @typedef {{name: string, species?: string, prefix?: string}} Group
 */

/** The design's groups, or else the season's species and any other that these records hold.
 * @param {App} app @param {Design} design @param {(Entry | undefined)[]} entries @returns {Group[]} */
export function groupsOf(app, design, entries) {
  if (design.groups) return design.groups;
  const held = entries.flatMap((entry) =>
    Object.keys({ ...entry?.values.up, ...entry?.values.down, ...entry?.values.net }),
  );
  return [...new Set([...app.setup.protocol.species, ...held])].map((species) => ({
    name: app.speciesName(species),
    species,
  }));
}

/** @param {Values | undefined} values @param {string} field @param {Group | null} group Null for a field that is no count. */
export function cellOf(values, field, group) {
  const value = values?.[(group?.prefix ?? "") + field];
  return (group?.species ? value?.[group.species] : value) ?? null;
}

/** The edit that sets one cell. @param {string} field @param {Group | null} group @param {unknown} value @returns {Values} */
export function cellEdit(field, group, value) {
  return { [(group?.prefix ?? "") + field]: group?.species ? { [group.species]: value } : value };
}

/** Signs a new record, if its form has an observer. @param {App} app @param {Design} design */
export const signature = (app, design) =>
  app.field(design.form, "observer") ? { observer: app.observer } : {};

/** Up minus down, or the net alone; null where nothing was entered.
 * @param {Values | undefined} values @param {Group | null} group @returns {number | null} */
export function passage(values, group) {
  const [up, down] = [cellOf(values, "up", group), cellOf(values, "down", group)];
  return up === null && down === null ? cellOf(values, "net", group) : (up ?? 0) - (down ?? 0);
}

/** The record that counts for each hour of a day. @param {App} app @param {Design} design @param {string} site @param {string} date */
export function dayEntries(app, design, site, date) {
  const entries = app.records.list(design.form, { site, date });
  return Array.from({ length: 24 }, (_, hour) =>
    counting(entries.filter((entry) => entry.values.hour === hour)),
  );
}

/** Whether the estimate takes a count. @param {App} app @param {Design} design @param {Values} count */
export function isUsed({ setup: { protocol } }, design, count) {
  const murky = count.clarity > protocol.max_clarity;
  return !count.missed && !murky && !isTooShort(count, design.minutes(protocol));
}

/** The day so far, by plain expansion of the usable periods. The office's estimate works shift by shift.
 * @param {App} app @param {Design} design @param {(Entry | undefined)[]} entries */
export function dayTotals(app, design, entries) {
  const period = design.minutes(app.setup.protocol);
  const used = entries.flatMap((entry) =>
    entry && isUsed(app, design, entry.values) ? [entry.values] : [],
  );
  const totals = groupsOf(app, design, entries).map((group) => {
    const counts = used.filter((count) => passage(count, group) !== null);
    const fish = (/** @type {Values} */ count) => Number(passage(count, group));
    const net = sum(counts.map(fish));
    const scaled = sum(counts.map((count) => fish(count) / shareWatched(count, period)));
    const expanded = Math.round((scaled * 60) / period);
    return h(
      "div",
      h("dt", group.name),
      h(
        "dd",
        h("b", counts.length ? net.toLocaleString("en-US") : "–"),
        counts.length
          ? ` net counted, about ${expanded.toLocaleString("en-US")} in ${counts.length} h`
          : " no counts",
      ),
    );
  });
  return h("dl.totals", totals);
}

/** The site in the address, or else the one last used, with buttons for the others.
 * @param {App} app @param {{form: string}} design @param {string | undefined} asked @param {string} screen @param {() => Values} params */
export function siteChoice(app, design, asked, screen, params) {
  const field = /** @type {Field} */ (app.field(design.form, "site"));
  const sites = app.sites(field.site_kinds ?? []);
  const key = `site:${design.form}`;
  const site = [asked, app.settings[key], sites[0].code].find((code) =>
    sites.some((each) => each.code === code),
  );
  const buttons = chooser(
    field.label,
    sites.map(({ code, name }) => ({ value: code, label: name })),
    (code) => {
      app.set(key, code).catch((error) => app.failed(error));
      go(screen, { ...params(), site: code });
    },
  );
  buttons.show(site);
  return { site: String(site), element: sites.length > 1 ? buttons.element : null };
}

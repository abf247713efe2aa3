// The fish on screen: what has been entered, over what is expected or was saved. It survives a reload.

import { difference } from "../data/values.js";
import { href } from "../ui/dom.js";
import { keepDraft } from "./draft-days.js";
import { corrected, expected } from "./fish.js";
import { carried, carry } from "./outing.js";

/** Before anything has been carried over. @param {App} app @param {string} event */
function firstGuess(app, event) {
  const weirs = app.sites(["weir"]);
  const atWeirs = app.field("fish", "site")?.site_kinds?.includes("weir") && weirs.length > 0;
  if (event === "sample" && atWeirs)
    return { site: weirs.length === 1 ? weirs[0].code : null, gear: "weir" };
  const nets = app.sites(["net"]);
  const sites = event === "marking" && nets.length ? nets : app.sites(["section", "tributary"]);
  return {
    site: sites.length === 1 ? sites[0].code : null,
    gear: event === "marking" && nets.length ? "set_net" : null,
  };
}

export class FishDraft {
  #app;
  #resume;
  /** @type {Values} The species that another screen asked for. It is not carried over. */
  #given;

  /** @param {App} app @param {string} event @param {Entry | undefined} entry The fish to correct. @param {Record<string, string>} params */
  constructor(app, event, entry, params) {
    const { species } = params;
    this.#app = app;
    this.#given = Object.hasOwn(app.setup.species_names, species) ? { species } : {};
    this.event = event;
    this.key = ["fish", entry?.id ?? event, ...Object.values(this.#given)].join(":");
    /** @type {Entry | undefined} */
    this.seen = app.drafts.get(this.key)?.seen ?? entry;
    this.#resume = {
      label: entry ? "A correction to a fish" : "A fish",
      href: href(entry ? "fish" : event, params),
    };
    if (this.#isEmpty(this.entered)) this.drop();
  }

  get begun() {
    return Boolean(this.#app.drafts.get(this.key));
  }

  /** @returns {import("./draft-days.js").Beginning | undefined} */
  get began() {
    return this.#app.drafts.get(this.key)?.began;
  }

  /** @returns {Values} */
  get entered() {
    return this.#app.drafts.get(this.key)?.values ?? {};
  }

  /** @returns {Values} */
  get outing() {
    const { event } = this;
    return { ...carried(this.#app, "fish", event, firstGuess(this.#app, event)), ...this.#given };
  }

  /** Those of a fish that is not saved yet. */
  get hasNewPhotos() {
    return this.#app.photos.of({ form: "fish", draft: this.key }).length > 0;
  }

  /** What a save would store. */
  get fish() {
    return this.#fishWith(this.entered);
  }

  /** @param {Values} entered */
  #fishWith(entered) {
    if (this.seen) return corrected(this.seen.values, entered);
    return expected(this.#app, { ...this.outing, event: this.event, ...entered });
  }

  /** A new fish's date alone is nothing entered. @param {Values} entered */
  #isEmpty(entered) {
    if (this.hasNewPhotos) return false;
    const untouched = this.#fishWith(this.seen || !entered.date ? {} : { date: entered.date });
    return !Object.keys(difference(untouched, this.#fishWith(entered))).length;
  }

  /** @param {Values} edit A field that is undefined goes back to what is expected. */
  set(edit) {
    const { seen } = this;
    // Once begun, a fish keeps its date, even if it is saved after midnight.
    const merged = { ...(!seen && { date: this.outing.date }), ...this.entered, ...edit };
    const values = Object.fromEntries(
      Object.entries(merged).filter(([, value]) => value !== undefined),
    );
    // A recapture's tag is read, and a new fish's is the next in the run.
    if ("recapture" in edit && !seen && this.event === "marking")
      delete values[edit.recapture ? "tag_present" : "tag"];
    if (this.#isEmpty(values)) this.drop();
    else keepDraft(this.#app, this.key, { seen, resume: this.#resume, values });
  }

  /** For this fish and the next. @param {Values} edit */
  carry(edit) {
    if (!this.seen) carry(this.#app, this.event, edit);
    if (this.seen || this.begun || this.#given.species) this.set(edit);
  }

  drop() {
    this.#app.drafts.drop(this.key);
  }
}

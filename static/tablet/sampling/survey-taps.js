// The taps of a foot or aerial survey. Each species has a draft of its own, which is dropped as its
// record is saved, so that a reload in the middle of a save can neither lose nor double a species.

import { sum } from "../checks/figures.js";
import { href } from "../ui/dom.js";
import { keepDraft } from "./draft-days.js";
import { carried } from "./outing.js";

/** @typedef {{species: string, side: string, step: number, turn: number}} Tap */

export const SURVEY_DRAFT = "survey-tally";
const RESUME = { label: "A survey tally", href: href("survey-tally") };

/** @param {string} species */
export const speciesDraft = (species) => `${SURVEY_DRAFT}:${species}`;

export class SurveyTaps {
  #app;

  /** @param {App} app */
  constructor(app) {
    this.#app = app;
  }

  /** @returns {Tap[]} In the order made. */
  get all() {
    const drafts = this.#app.drafts.list(speciesDraft(""));
    return drafts.flatMap((draft) => draft.taps).sort((a, b) => a.turn - b.turn);
  }

  /** @param {string} species @returns {Tap[]} */
  of(species) {
    return this.#app.drafts.get(speciesDraft(species))?.taps ?? [];
  }

  /** @param {string} species @param {string} side */
  count(species, side) {
    return sum(this.of(species).map((tap) => (tap.side === side ? tap.step : 0)));
  }

  /** What the species share: the place, date, method, crew and GPS fix. @returns {Values} */
  get outing() {
    return this.#app.drafts.get(SURVEY_DRAFT)?.values ?? carried(this.#app, "survey", "survey");
  }

  /** With no tap, fix or photo there is nothing to keep. @param {Values} edit */
  keep(edit = {}) {
    const app = this.#app;
    const values = { ...this.outing, ...edit };
    const photos = app.photos.of({ form: "survey", draft: SURVEY_DRAFT });
    if (this.all.length || values.latitude != null || photos.length)
      keepDraft(app, SURVEY_DRAFT, { values, resume: RESUME });
    else app.drafts.drop(SURVEY_DRAFT);
  }

  /** @param {string} species @param {Tap[]} taps */
  #store(species, taps) {
    if (taps.length) this.#app.drafts.set(speciesDraft(species), { taps });
    else this.#app.drafts.drop(speciesDraft(species));
    this.keep();
  }

  /** @param {string} species @param {string} side @param {number} step */
  add(species, side, step) {
    const turn = (this.all.at(-1)?.turn ?? 0) + 1;
    if (this.count(species, side) + step >= 0)
      this.#store(species, [...this.of(species), { species, side, step, turn }]);
  }

  undo() {
    const last = this.all.at(-1);
    if (last) this.#store(last.species, this.of(last.species).slice(0, -1));
  }

  discard() {
    for (const { species } of this.all) this.#app.drafts.drop(speciesDraft(species));
    this.#app.drafts.drop(SURVEY_DRAFT);
    this.#app.photos.discard(SURVEY_DRAFT);
  }
}

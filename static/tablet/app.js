// What every screen is given. docs/tablet.md describes it.

import { BrowserDatabase, isFull } from "./data/database.js";
import { Drafts } from "./data/drafts.js";
import { Photos } from "./data/photos.js";
import { Records } from "./data/records.js";
import { Sync } from "./data/sync.js";
import { localTime } from "./data/time.js";
import { Installation } from "./installation.js";
import { toast } from "./ui/dom.js";

export class App extends EventTarget {
  database = new BrowserDatabase();
  /** @type {Values} The `settings` store. */
  settings = {};
  records = new Records(this.database, "");
  drafts = new Drafts(this.database, "", () => {});
  /** @type {{season: string, place: string, draft: any}[]} What is unsaved in the tablet's other seasons. */
  draftsElsewhere = [];
  photos = new Photos(this);
  sync = new Sync(this);
  installation = new Installation(() => this.announce());
  /** @type {Map<string, AppScreen>} */
  screens = new Map();
  /** Why the last write to the tablet failed, until one works. */
  storageProblem = "";
  #tabs = new BroadcastChannel("upriver");

  async start() {
    await this.refresh();
    await this.openSeason(this.settings.season ?? "");
    this.#tabs.onmessage = () => this.refresh().catch((error) => this.failed(error));
  }

  /** @param {string} season Such as `alder/2025`. */
  async openSeason(season) {
    const records = new Records(this.database, season, () => {
      this.storageProblem = "";
      this.tellOtherTabs();
      this.announce();
      this.sync.now();
    });
    const drafts = new Drafts(this.database, season, (error) => this.failed(error));
    const [draftsElsewhere] = await Promise.all([
      this.#draftsOutside(season),
      records.refresh(),
      drafts.load(),
    ]);
    Object.assign(this, { records, drafts, draftsElsewhere });
  }

  /** @param {string} open A season. */
  async #draftsOutside(open) {
    const [drafts, seasons] = await this.database.read((tx) =>
      Promise.all([tx.all("drafts"), tx.all("seasons")]),
    );
    return drafts.flatMap(({ season, value }) => {
      const setup = seasons.find((row) => row.season === season)?.setup;
      if (season === open || !setup || !value.resume) return [];
      return [{ season, place: `${setup.station.name} ${setup.year}`, draft: value }];
    });
  }

  /** Opens a season that is on the tablet, and remembers it. @param {string} season */
  async changeSeason(season) {
    await this.set("season", season);
    await this.openSeason(season);
    this.sync.now();
  }

  async refresh() {
    const rows = await this.database.read((tx) => tx.all("settings"));
    this.settings = Object.fromEntries(rows.map(({ key, value }) => [key, value]));
    await Promise.all([this.records.refresh(), this.photos.refresh()]);
    this.announce();
  }

  /** Stores a setting of this tablet. @param {string} key @param {unknown} value */
  async set(key, value) {
    await this.database.write((tx) => tx.put("settings", { key, value }));
    this.settings[key] = value;
    this.tellOtherTabs();
    this.announce();
  }

  announce() {
    this.dispatchEvent(new Event("change"));
  }

  tellOtherTabs() {
    this.#tabs.postMessage("changed");
  }

  /** The season's sites, settings and forms. Only a `standalone` screen can open without them. */
  get setup() {
    return /** @type {Setup} */ (this.records.row.setup);
  }

  /** @returns {string | null} The name picked on the home screen. */
  get observer() {
    return this.settings.observer ?? null;
  }

  /** The date, hour and time at the station. */
  now() {
    return localTime(this.setup.station.time_zone);
  }

  /** @param {string[]} kinds */
  sites(kinds) {
    return this.setup.sites.filter((site) => kinds.includes(site.kind));
  }

  /** Whether a screen suits this station. @param {AppScreen} screen */
  offers({ tile }) {
    if (!tile || (tile.form && !this.setup.forms[tile.form])) return false;
    return !tile.siteKinds || this.sites(tile.siteKinds).length > 0;
  }

  /** @param {string} form @param {string} name */
  field(form, name) {
    return this.setup.forms[form]?.fields.find((field) => field.name === name);
  }

  /** @param {string} code */
  speciesName(code) {
    return this.setup?.species_names[code] ?? code;
  }

  /**
   * `records.save`, telling the crew if it fails. Keep the values on screen unless it gives an id.
   * @param {Parameters<Records["save"]>} change
   */
  async save(...change) {
    try {
      const id = await this.records.save(...change);
      const draft = change[2]?.draft;
      if (draft) {
        this.drafts.drop(draft);
        this.photos.saved(draft, id);
      }
      return id;
    } catch (error) {
      this.failed(error);
      toast("Not saved. Your values are still on screen.", { bad: true });
      return null;
    }
  }

  /** Reports a write to the tablet that did not work. @param {unknown} error */
  failed(error) {
    this.storageProblem = isFull(error)
      ? "This tablet’s storage is full, so nothing new can be saved. Keep this screen open, free some space in other apps, then save again."
      : "This tablet could not store the last change. Keep this screen open and save again; if that fails, use paper.";
    this.announce();
  }
}

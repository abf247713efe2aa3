// Work in progress that survives a reload. Each tab reads them once, so none changes under its user.

export class Drafts {
  /** @type {Map<string, any>} */
  #held = new Map();
  #database;
  #season;
  #failed;

  /** @param {Database} database @param {string} season @param {(error: unknown) => void} failed */
  constructor(database, season, failed) {
    this.#database = database;
    this.#season = season;
    this.#failed = failed;
  }

  async load() {
    const rows = await this.#database.read((tx) => tx.all("drafts", this.#season));
    this.#held = new Map(rows.map(({ key, value }) => [key, value]));
  }

  /** @param {string} key */
  get(key) {
    return this.#held.get(key);
  }

  /** The drafts whose keys start with `prefix`. */
  list(prefix = "") {
    return [...this.#held].filter(([key]) => key.startsWith(prefix)).map(([, value]) => value);
  }

  /** Give `value` a `resume: {label, href}` and the home screen offers to finish it.
   * @param {string} key @param {object} value */
  set(key, value) {
    this.#held.set(key, value);
    return this.#database
      .write((tx) => tx.put("drafts", { season: this.#season, key, value }))
      .catch(this.#failed);
  }

  /** @param {string} key */
  drop(key) {
    if (!this.#held.delete(key)) return Promise.resolve();
    return this.#database
      .write((tx) => tx.delete("drafts", [this.#season, key]))
      .catch(this.#failed);
  }
}

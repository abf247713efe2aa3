// A save takes a moment, and the next fish does not wait for it.

/** Holds taps and keys that come during a save, and plays them once the next entry is on screen. */
export class SaveGate {
  /** @type {(() => void)[] | null} */
  #held = null;

  get saving() {
    return this.#held !== null;
  }

  /** @param {() => void} work */
  after(work) {
    if (this.#held) this.#held.push(work);
    else work();
  }

  /**
   * If the save fails, what was held is dropped: it was not meant for the entry that is still on screen.
   * @template T @param {() => Promise<T>} save @param {(saved: NonNullable<T>) => void} next
   */
  async through(save, next) {
    if (this.#held) return;
    /** @type {(() => void)[]} */
    const held = (this.#held = []);
    const saved = await save().finally(() => (this.#held = null));
    if (!saved) return;
    next(saved);
    for (const work of held) this.after(work);
  }
}

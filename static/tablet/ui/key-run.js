// Measuring boards, tag readers and people all type. Only the pace tells them apart.

const MACHINE_MS_A_KEY = 60;
const SHORTEST_BURST = 3;
const PAUSE_MS = 600;
/** Some readers end with a carriage return and a line feed, which arrive as two Enters. */
const ECHO_MS = 100;

/** Whether the key types a character. @param {KeyboardEvent} press */
export const isCharacter = (press) =>
  press.key?.length === 1 && !press.ctrlKey && !press.metaKey && !press.altKey;

/** The characters typed since the last Enter. */
export class KeyRun {
  /** @type {{key: string, at: number}[]} */
  #keys = [];
  #interrupted = false;
  #enteredAt = -Infinity;

  /** The keys since the last pause. */
  get #latest() {
    const start = this.#keys.findLastIndex(
      ({ at }, place, keys) => !place || at - keys[place - 1].at > PAUSE_MS,
    );
    return this.#keys.slice(start);
  }

  /** Whether a machine sent it. */
  get isBurst() {
    const keys = this.#latest;
    if (keys.length < SHORTEST_BURST) return false;
    return keys[keys.length - 1].at - keys[0].at <= MACHINE_MS_A_KEY * (keys.length - 1);
  }

  /** A burst stands alone, whatever was typed before it. */
  get text() {
    return (this.isBurst ? this.#latest : this.#keys).map(({ key }) => key).join("");
  }

  /** Whether a key that comes at this time belongs to the run. @param {number} at */
  continuesAt(at) {
    const gap = at - (this.#keys.at(-1)?.at ?? NaN);
    if (this.#interrupted) return gap <= 2 * MACHINE_MS_A_KEY;
    return this.isBurst ? gap <= PAUSE_MS : this.#keys.length > 0;
  }

  /** @param {KeyboardEvent} press */
  add({ key, timeStamp: at }) {
    if (!this.continuesAt(at)) this.clear();
    this.#interrupted = false;
    this.#keys.push({ key, at });
  }

  /** Carries on by hand from text that is already there. @param {string} text */
  resume(text) {
    this.clear();
    this.#keys = [...text].map((key, place) => ({ key, at: (place - text.length) * 2 * PAUSE_MS }));
  }

  /** A tap ends the run, unless a machine is in the middle of it. */
  interrupt() {
    this.#interrupted = true;
  }

  clear() {
    this.#keys = [];
    this.#interrupted = false;
  }

  /** Ends the run, and says whether this Enter is only a repeat of the last. @param {KeyboardEvent} press */
  enter({ timeStamp: at, repeat }) {
    const echo = repeat || (!this.#keys.length && at - this.#enteredAt < ECHO_MS);
    if (this.#keys.length) this.#enteredAt = at;
    this.clear();
    return echo;
  }
}

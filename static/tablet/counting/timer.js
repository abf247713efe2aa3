// The period timer. Any draft with `endsAt` keeps the screen awake and rings, whichever screen is open.

import { h, sheet } from "../ui/dom.js";

const RINGS = 20;
/** @type {AudioContext | undefined} */
let audio;

/** Such as "19:05". @param {number} milliseconds */
export function clockFace(milliseconds) {
  const seconds = Math.max(0, Math.ceil(milliseconds / 1000));
  return [Math.floor(seconds / 60), seconds % 60]
    .map((part) => String(part).padStart(2, "0"))
    .join(":");
}

/** Felt as well as seen, since the observer is watching the river. @param {number | number[]} pattern */
export function buzz(pattern) {
  if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.(pattern);
}

function ring() {
  buzz([200, 100, 200]);
  if (audio?.state !== "running") return;
  for (const delay of [0, 0.3]) {
    const tone = new OscillatorNode(audio, { type: "square", frequency: 880 });
    tone.connect(new GainNode(audio, { gain: 0.3 })).connect(audio.destination);
    tone.start(audio.currentTime + delay);
    tone.stop(audio.currentTime + delay + 0.18);
  }
}

/** @param {App} app */
export function watchTimers(app) {
  /** @type {Promise<WakeLockSentinel | undefined> | null} */
  let awake = null;
  /** @type {Set<number>} */
  let running = new Set();
  let ringsLeft = 0;
  const ends = () =>
    app.drafts
      .list()
      .map((draft) => draft.endsAt)
      .filter((endsAt) => endsAt > Date.now());

  // Browsers allow sound only after a tap, and take it away again in the background.
  addEventListener("click", () => {
    ringsLeft = 0;
    if (ends().length) (audio ??= new AudioContext()).resume().catch(() => {});
  });
  document.addEventListener("visibilitychange", () => (awake = null));

  setInterval(() => {
    const ended = app.drafts
      .list()
      .find((draft) => running.has(draft.endsAt) && draft.endsAt <= Date.now());
    running = new Set(ends());
    if (ended) {
      ringsLeft = RINGS;
      const dialog = sheet(
        "Time is up",
        h("p", `${ended.resume.label}: stop counting, and save.`),
        h("div.buttons", h("button.primary", { onclick: () => dialog.close() }, "OK")),
      );
    }
    if (ringsLeft-- > 0) ring();
    if (running.size && !document.hidden)
      awake ??= navigator.wakeLock?.request("screen").catch(() => undefined) ?? null;
    else if (awake && ringsLeft < 0) {
      awake.then((lock) => lock?.release());
      awake = null;
    }
  }, 1000);
}

// The alarm: it sounds, vibrates and fills the screen, so that any one of the three is enough.

import { h, icon, sheet } from "../ui/dom.js";

const MOST_RINGS = 60;
/** @type {AudioContext | undefined} */
let audio;

/** Call this during a tap. */
export function allowSound() {
  // An iPad in silent mode mutes every other type of session.
  if (navigator.audioSession) navigator.audioSession.type = "playback";
  audio ??= new AudioContext();
  if (audio.state !== "running") audio.resume().catch(() => {});
}

export const canSound = () => audio?.state === "running";

/** Felt as well as seen, since the observer is watching the river. @param {number | number[]} pattern */
export function buzz(pattern) {
  if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.(pattern);
}

function ring() {
  buzz([200, 100, 200]);
  if (!audio) return;
  if (!canSound()) return allowSound();
  for (const delay of [0, 0.3]) {
    const tone = new OscillatorNode(audio, { type: "square", frequency: 880 });
    tone.connect(new GainNode(audio, { gain: 0.3 })).connect(audio.destination);
    tone.start(audio.currentTime + delay);
    tone.stop(audio.currentTime + delay + 0.18);
  }
}

/** Rings for a minute, and flashes until it is closed.
 * @param {string} title @param {string} detail @param {HTMLElement[]} buttons */
export function alarm(title, detail, ...buttons) {
  const dialog = sheet(title, icon("timer"), h("p", detail), h("div.buttons", buttons));
  dialog.classList.add("alarm");
  let rings = 1;
  ring();
  const again = setInterval(() => rings++ < MOST_RINGS && ring(), 1000);
  dialog.addEventListener("close", () => clearInterval(again));
  return dialog;
}

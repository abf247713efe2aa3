// Keeps the screen on while a timer runs, since a locked tablet cannot ring.

export const AUTO_LOCK_ADVICE =
  "Turn Auto-Lock off: on an iPad, in Settings under Display & Brightness; on Android, choose the longest screen timeout.";

/** @type {"idle" | "asking" | "held" | "refused"} */
let state = "idle";
/** @type {WakeLockSentinel | undefined} */
let lock;

/** Before iPadOS 18.4, an app on the Home Screen is given a lock that does nothing (WebKit bug 254545).
 * An iPad may call itself a Mac and give only Safari's version, or none. @param {App} app */
export function canKeepAwake(app) {
  if (!navigator.wakeLock) return false;
  const { userAgent, maxTouchPoints } = navigator;
  const isApple =
    /iPad|iPhone/.test(userAgent) || (/Macintosh/.test(userAgent) && maxTouchPoints > 0);
  if (!isApple || !app.installation.installed) return true;
  const found = /Version\/(\d+)\.(\d+)/.exec(userAgent) ?? /CPU.* OS (\d+)_(\d+)/.exec(userAgent);
  const [major, minor] = [Number(found?.[1]), Number(found?.[2])];
  return major > 18 || (major === 18 && minor >= 4);
}

export const wakeLockRefused = () => state === "refused";

async function ask() {
  state = "asking";
  try {
    lock = await navigator.wakeLock.request("screen");
    state = "held";
    lock?.addEventListener("release", () => (state = "idle"));
  } catch {
    state = "refused";
  }
}

/** WebKit refuses without a recent tap, so each tap should `retry`. @param {boolean} wanted */
export function keepAwake(wanted, { retry = false } = {}) {
  if (!navigator.wakeLock || state === "asking") return;
  if (!wanted) {
    lock?.release();
    lock = undefined;
    state = "idle";
  } else if (!document.hidden && (state === "idle" || (state === "refused" && retry))) ask();
}

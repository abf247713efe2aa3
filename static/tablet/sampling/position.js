// A GPS fix by one tap. It belongs to the record that was on screen at the tap, and no save waits for it.

import { chosen, confirmed, fill, h, toast } from "../ui/dom.js";

/** Any later, and the crew may have moved on. */
const LONGEST_WAIT_MS = 45_000;
const ROUGH_METRES = 50;
const DEGREE_DECIMALS = 6;
export const NO_POSITION = { latitude: null, longitude: null, gps_accuracy: null };

/** @typedef {Promise<Values | null>} Fix */

/** @param {Values} values */
export const positionOf = (values) =>
  Object.fromEntries(Object.keys(NO_POSITION).map((name) => [name, values[name] ?? null]));

/** Null after telling the crew why there is none. @returns {Fix} */
function locate() {
  const askedAt = Date.now();
  return new Promise((resolve) => {
    /** @param {string} cause */
    function fail(cause) {
      toast(`No GPS fix: ${cause}.`, { bad: true });
      resolve(null);
    }
    /** @param {GeolocationPosition} position */
    function found({ coords }) {
      // The browser's own timeout stands still while the tablet sleeps or asks for permission.
      if (Date.now() - askedAt > LONGEST_WAIT_MS) return fail("it came too late");
      resolve({
        latitude: Number(coords.latitude.toFixed(DEGREE_DECIMALS)),
        longitude: Number(coords.longitude.toFixed(DEGREE_DECIMALS)),
        gps_accuracy: Math.ceil(coords.accuracy),
      });
    }
    if (!navigator.geolocation) return fail("this device has no GPS");
    navigator.geolocation.getCurrentPosition(
      found,
      (error) => fail(error.code === error.PERMISSION_DENIED ? "allow location" : "no satellites"),
      { enableHighAccuracy: true, maximumAge: 0, timeout: LONGEST_WAIT_MS },
    );
  });
}

/** Adds a fix that was still on its way to the records that were saved without it.
 * @param {App} app @param {Fix | null} fix @param {string[]} ids */
export async function attachLate(app, fix, ids) {
  const position = await fix;
  if (!position) return;
  for (const id of ids) {
    const seen = app.records.get(id);
    if (seen && (await app.save(seen.form, position, { seen }))) toast("GPS added to saved entry");
  }
}

/** @param {Values} values */
const accuracyText = ({ gps_accuracy: metres }) => (metres == null ? "Typed in" : `±${metres} m`);

/**
 * @param {App} app @param {() => Values} read The record on screen. @param {(position: Values) => void} apply
 * @param {() => boolean} [isPast] Whether the crew may have left the record's place.
 */
export function positionButton(app, read, apply, isPast = () => read().date !== app.now().date) {
  /** @type {Fix | null} */
  let awaited = null;

  async function take() {
    const detail = "This entry is from earlier. The fix will be of where you are now.";
    if (isPast() && !(await confirmed("Is this the same place?", detail, "Take a fix"))) return;
    const fix = (awaited = locate());
    show();
    const position = await fix;
    if (awaited !== fix) return;
    awaited = null;
    if (position && element.isConnected) apply(position);
    else if (position) toast("No GPS fix: its entry was closed.", { bad: true });
    show();
  }

  async function review() {
    const values = read();
    const place = `${values.latitude}, ${values.longitude} (${accuracyText(values)})`;
    const answer = await chosen("GPS fix", place, { remove: "Remove", retake: "Take again" });
    if (answer === "remove") apply(NO_POSITION);
    if (answer === "retake") take();
  }

  function onclick() {
    if (awaited) return;
    if (read().latitude == null) take();
    else review();
  }

  function show() {
    const values = read();
    const taken = values.latitude != null;
    const rough = values.gps_accuracy > ROUGH_METRES;
    const state = taken ? accuracyText(values) : "No fix";
    element.setAttribute("aria-pressed", String(taken && !rough));
    element.classList.toggle("rough", rough);
    fill(element, h("small", rough ? "GPS, rough" : "GPS"), " ", awaited ? "Finding…" : state);
  }

  const element = h("button.mark.gps", { onclick });
  return {
    element,
    show,
    /** Stops waiting, as the record leaves the screen. Gives the fix that is on its way, if any. */
    release() {
      const fix = awaited;
      awaited = null;
      return fix;
    },
  };
}

// Dates and hours are the station's own. The tablet's zone plays no part.

/** @type {Map<string, Intl.DateTimeFormat>} */
const clocks = new Map();

/** The date, hour and time at a station. @param {string} timeZone @param {number} moment */
export function localTime(timeZone, moment = Date.now()) {
  const two = "2-digit";
  const clock =
    clocks.get(timeZone) ??
    new Intl.DateTimeFormat("en-US", {
      timeZone,
      hourCycle: "h23",
      year: "numeric",
      month: two,
      day: two,
      hour: two,
      minute: two,
    });
  clocks.set(timeZone, clock);
  const { year, month, day, hour, minute } = Object.fromEntries(
    clock.formatToParts(moment).map((part) => [part.type, part.value]),
  );
  return { date: `${year}-${month}-${day}`, hour: Number(hour), time: `${hour}:${minute}` };
}

/** @param {string} date @param {number} hour @param {number} hours */
export function addHours(date, hour, hours) {
  const moved = new Date(Date.parse(date) + (hour + hours) * 3_600_000);
  return { date: moved.toISOString().slice(0, 10), hour: moved.getUTCHours() };
}

/** @param {string} date @param {number} days */
export const addDays = (date, days) => addHours(date, 0, 24 * days).date;

/** @param {unknown} text @returns {text is string} */
export function isDate(text) {
  return (
    typeof text === "string" &&
    /^(19|2[01])\d\d-\d\d-\d\d$/.test(text) &&
    Date.parse(text) < Infinity &&
    addDays(text, 0) === text
  );
}

const DAYS = new Intl.DateTimeFormat("en-US", {
  timeZone: "UTC",
  weekday: "short",
  month: "short",
  day: "numeric",
});

/** Such as "Mon, Jul 14". @param {string} date */
export const dayName = (date) => (isDate(date) ? DAYS.format(Date.parse(date)) : String(date));

/** @param {number} hour */
export const hourName = (hour) => `${String(hour).padStart(2, "0")}:00`;

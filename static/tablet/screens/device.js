// Whether the tablet is ready for weeks without a signal, and what to do if not.

import { alarm, allowSound } from "../counting/alarm.js";
import { AUTO_LOCK_ADVICE, canKeepAwake } from "../counting/wake.js";
import { fill, h, href, icon } from "../ui/dom.js";

/** @typedef {{ok: boolean | null, title: string, advice: string}} Check */

/** @param {App} app */
const timesCounts = (app) => Boolean(app.setup) && app.sites(["tower", "sonar_bank"]).length > 0;

/** @param {App} app @returns {Check} */
function alarmCheck({ settings: { alarm_heard: heard } }) {
  if (heard)
    return {
      ok: true,
      title: "The alarm was heard",
      advice: "It also fills the screen and flashes.",
    };
  return {
    ok: false,
    title: heard === false ? "The alarm was not heard" : "Test the alarm",
    advice: "Turn the volume up, turn silent mode off, and check that no headphones are connected.",
  };
}

/** The app cannot read Auto-Lock, so the crew says that it is off. @param {App} app @returns {Check} */
function screenCheck(app) {
  if (canKeepAwake(app))
    return { ok: true, title: "The screen stays on", advice: "A running timer keeps it awake." };
  if (app.settings.auto_lock_off)
    return { ok: true, title: "Auto-Lock is off", advice: "Leave it off while you count." };
  return {
    ok: false,
    title: "Turn Auto-Lock off",
    advice: `The app cannot keep this screen on (an iPad needs iPadOS 18.4), and a locked tablet cannot ring. ${AUTO_LOCK_ADVICE}`,
  };
}

/** @param {App} app @param {string} key @param {boolean} value */
const remember = (app, key, value) => app.set(key, value).catch((error) => app.failed(error));

/** @param {App} app */
function testAlarm(app) {
  /** @param {string} label @param {boolean} heard */
  function answer(label, heard) {
    function onclick() {
      dialog.close();
      remember(app, "alarm_heard", heard);
    }
    return h("button", { onclick }, label);
  }
  allowSound();
  const dialog = alarm(
    "Can you hear the alarm?",
    "This is how a period ends.",
    answer("No", false),
    answer("Yes", true),
  );
}

/** @param {App} app @returns {Check[]} */
export function readiness(app) {
  const { offlineReady, refused, installed, persistent } = app.installation;
  const remedy = refused
    ? `The browser refused, most likely because it does not trust the server’s certificate. At a camp’s laptop, open http://${location.host}/trust/ and follow the steps.`
    : isSecureContext
      ? "Stay connected for a moment, then reload."
      : "Open it from an HTTPS address.";
  return [
    offlineReady
      ? { ok: true, title: "Opens without a signal", advice: "The whole app is on this tablet." }
      : { ok: false, title: "The app is not yet stored for offline use", advice: remedy },
    installed
      ? { ok: true, title: "Installed", advice: "Open it from the home screen." }
      : {
          ok: false,
          title: "The app is not installed",
          advice:
            "On an iPad, tap Share, then Add to Home Screen, and enrol there: the installed app has storage of its own, so send what is here first. On Android, choose Install in the browser’s menu.",
        },
    persistent
      ? {
          ok: true,
          title: "Storage is protected",
          advice: "The browser will not clear it to make room.",
        }
      : {
          ok: persistent,
          title: "Storage is not protected",
          advice:
            "The browser may clear unsent entries if space runs low. Installing the app usually protects them. Until then, save them to a file often.",
        },
    ...(timesCounts(app) ? [screenCheck(app), alarmCheck(app)] : []),
  ];
}

/** @param {App} app @returns {View} */
function open(app) {
  const { installation } = app;
  const [checks, space] = [h("section.card.stack"), h("span")];
  navigator.storage?.estimate?.().then(({ usage = 0, quota = 0 }) => {
    const megabytes = (/** @type {number} */ bytes) =>
      Math.ceil(bytes / 2 ** 20).toLocaleString("en-US");
    space.textContent = ` It uses ${megabytes(usage)} MB of the ${megabytes(quota)} MB allowed.`;
  });
  const update = () =>
    fill(
      checks,
      h("h2", "Ready for the field?"),
      readiness(app).map(({ ok, title, advice }) =>
        h(
          `div.check.${ok ? "good" : "warn"}`,
          icon(ok ? "check" : "alert"),
          h("p", h("b", title), advice),
        ),
      ),
      h(
        "div.more",
        !installation.installed &&
          installation.installOffer &&
          h(
            "button.primary",
            { onclick: () => installation.installOffer?.prompt() },
            "Install the app",
          ),
        !installation.persistent &&
          h("button", { onclick: () => installation.askToPersist() }, "Ask to protect storage"),
        timesCounts(app) && [
          !screenCheck(app).ok &&
            h(
              "button",
              { onclick: () => remember(app, "auto_lock_off", true) },
              "I turned Auto-Lock off",
            ),
          h("button", { onclick: () => testAlarm(app) }, "Test the alarm"),
        ],
      ),
    );
  const { name, username } = app.settings.device;
  const element = h(
    "div.page.narrow",
    checks,
    h(
      "section.card.stack",
      h("h2", name),
      h(
        "p",
        `Enrolled by ${username}. App version ${document.documentElement.dataset.version}.`,
        space,
      ),
      h(
        "div.more",
        h("a.button", { href: href("enrol") }, "Enrol again"),
        h("a.button", { href: "/" }, "Office pages"),
      ),
    ),
  );
  return { element, update };
}

/** @type {AppScreen} */
export default { name: "device", title: "This tablet", standalone: true, open };

// Whether the tablet is ready for weeks without a signal, and what to do if not.

import { fill, h, href, icon } from "../ui/dom.js";

/** @param {App} app @returns {{ok: boolean | null, title: string, advice: string}[]} */
export function readiness({ installation: { offlineReady, refused, installed, persistent } }) {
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

// What is on every screen: the title, the sync status, the theme and the warnings.

import { counted, fill, h, href, icon, notice } from "./dom.js";
import { elsewhereNotice } from "./elsewhere.js";
import { syncStatus } from "./status.js";

const CLOCK_TOLERANCE_MS = 120_000;

/** @param {App} app */
function clockWarning({ sync, settings }) {
  // With no signal, a clock that reads earlier than the last sync is still known to be wrong.
  const error = sync.clockError ?? Math.min(0, Date.now() - (settings.synced_at ?? 0));
  if (Math.abs(error) < CLOCK_TOLERANCE_MS) return null;
  const minutes = Math.round(Math.abs(error) / 60_000);
  const amount =
    minutes < 120
      ? counted(minutes, "minute")
      : minutes < 2880
        ? counted(Math.round(minutes / 60), "hour")
        : counted(Math.round(minutes / 1440), "day");
  return notice(
    "warn",
    `This tablet’s clock is ${amount} ${error > 0 ? "fast" : "slow"}. Set it right, and check the date and hour of each entry.`,
  );
}

/** @param {App} app */
export function frame(app) {
  const title = h("h1", { tabindex: -1 });
  const place = h("p");
  const home = h("a.button.plain", { href: href("home"), "aria-label": "Home" }, icon("home"));
  const status = h("a.status", { href: href("queue") });
  const theme = h(
    "button.plain",
    { "aria-label": "Night theme", onclick: switchTheme },
    icon("moon"),
  );
  const guide = h("a.button.plain.roomy", { "aria-label": "Guide to this screen" }, icon("help"));
  const warnings = h("div.warnings");
  const header = h(
    "header",
    h("div.bar", home, h("div.titles", title, place), status, guide, theme),
    warnings,
  );
  const main = h("main");
  const isNight = () =>
    app.settings.theme
      ? app.settings.theme === "night"
      : matchMedia("(prefers-color-scheme: dark)").matches;
  let current = "";

  function switchTheme() {
    app.set("theme", isNight() ? "day" : "night").catch((error) => app.failed(error));
  }

  function update() {
    document.documentElement.dataset.theme = isNight() ? "night" : "day";
    document
      .querySelector("meta[name=theme-color]")
      ?.setAttribute("content", isNight() ? "#000000" : "#0b4f5c");
    theme.setAttribute("aria-pressed", String(isNight()));
    const [level, symbol, words] = syncStatus(app);
    status.className = `status ${level}`;
    status.hidden = !app.settings.device;
    fill(status, icon(symbol), h("span", words));
    fill(place, app.setup && `${app.setup.station.name} ${app.setup.year}`);
    fill(
      warnings,
      app.storageProblem && notice("bad", app.storageProblem),
      app.sync.problem === "revoked" &&
        current !== "enrol" &&
        notice(
          "bad",
          "This tablet is no longer enrolled. Keep entering: nothing is lost.",
          h("a.button", { href: href("enrol") }, "Enrol again"),
        ),
      app.setup?.final &&
        notice(
          "warn",
          "This season is final. New entries are kept, and held for a biologist to review.",
        ),
      clockWarning(app),
      // A timed count cannot wait until someone looks at the home screen.
      app.draftsElsewhere
        .filter(({ draft }) => current === "home" || draft.endsAt)
        .map((each) => elsewhereNotice(app, each)),
      !isSecureContext &&
        notice(
          "warn",
          "This address is plain HTTP, so the app will not open without a signal. Ask for the HTTPS address.",
        ),
    );
  }

  /** @param {AppScreen} screen @param {HTMLElement} element */
  function show(screen, element) {
    current = screen.name;
    guide.href = href("guide", { about: current });
    guide.hidden = current === "guide";
    title.textContent = screen.title;
    document.title = `${screen.title} · Upriver`;
    main.replaceChildren(element);
    main.scrollTo(0, 0);
    title.focus();
    update();
  }

  return { header, main, show, update };
}

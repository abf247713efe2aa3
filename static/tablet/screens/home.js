import { dayName } from "../data/time.js";
import { fill, h, href, icon, notice, sheet } from "../ui/dom.js";
import { seasonNotice } from "../ui/status.js";
import { readiness } from "./device.js";

const MOST_NAMES = 12;

/** Names used on this tablet, then those in the season's records. @param {App} app */
function knownObservers(app) {
  const forms = Object.keys(app.setup.forms).filter((form) => app.field(form, "observer"));
  const recorded = forms
    .flatMap((form) => app.records.list(form).map((entry) => entry.values.observer))
    .reverse();
  return [...new Set([...(app.settings.observers ?? []), ...recorded])]
    .filter(Boolean)
    .slice(0, MOST_NAMES);
}

/** @param {App} app */
function pickObserver(app) {
  const names = knownObservers(app);
  /** @param {string | null} name */
  async function pick(name) {
    dialog.close();
    const observers = [...new Set([name, ...(app.settings.observers ?? [])])]
      .filter(Boolean)
      .slice(0, MOST_NAMES);
    await Promise.all([app.set("observer", name), app.set("observers", observers)]).catch((error) =>
      app.failed(error),
    );
  }
  const typed = h("input", { maxlength: 100, autocomplete: "off" });
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    pick(typed.value.trim() || null);
  };
  const dialog = sheet(
    "Who is observing?",
    names.length > 0 &&
      h(
        "div.chooser",
        names
          .sort()
          .map((name) =>
            h("button", { "aria-pressed": name === app.observer, onclick: () => pick(name) }, name),
          ),
      ),
    h(
      "form",
      { onsubmit },
      h("label.field", h("span.label", names.length ? "Another name" : "Your name"), typed),
      h(
        "div.buttons",
        h("button", { onclick: () => dialog.close() }, "Cancel"),
        h("button.primary", { type: "submit" }, "Use this name"),
      ),
    ),
  );
}

/** @param {AppScreen} screen */
const tileLink = ({ name, title, tile }) =>
  h(
    "a.tile",
    { href: href(name) },
    icon(String(tile?.icon)),
    h("span", h("b", title), h("span", tile?.hint)),
  );

/** @param {App} app @param {AppScreen} screen */
function isSeldom(app, { tile }) {
  const form = tile?.form ?? "";
  const otherKind = app.setup.other_forms?.includes(form) && !app.records.list(form).length;
  return otherKind || tile?.usual?.(app) === false;
}

/** @param {App} app @returns {View} */
function open(app) {
  const [clock, observer, notices, tiles, footer] = [
    h("div.clock"),
    h("div"),
    h("div.notices"),
    h("nav.tiles", { "aria-label": "Forms" }),
    h("div.notices"),
  ];
  const otherTiles = h("div.tiles");
  const others = h("details.other-forms", h("summary", "Other forms"), otherTiles);
  const tick = () =>
    fill(clock, h("b", app.now().time), h("span", `${dayName(app.now().date)}, at the station`));

  function update() {
    tick();
    fill(
      observer,
      h(
        "button.shift",
        { onclick: () => pickObserver(app) },
        icon("person"),
        h("span", h("b", app.observer ?? "Pick your name"), h("span", "Observer on this tablet")),
        icon("next"),
      ),
    );
    fill(
      notices,
      seasonNotice(app),
      app.installation.refused &&
        !app.installation.offlineReady &&
        notice(
          "bad",
          "The app will not open without a signal.",
          h("a.button", { href: href("device") }, "See why"),
        ),
      app.drafts
        .list()
        .filter((draft) => draft.resume)
        .map(({ resume }) =>
          notice(
            "warn",
            `Not saved: ${resume.label}.`,
            h("a.button", { href: resume.href }, "Open"),
          ),
        ),
      app.installation.updateReady &&
        notice(
          "info",
          "A new version of the app is ready. Your entries are kept.",
          h("button", { onclick: () => app.installation.update() }, "Update now"),
        ),
    );
    const offered = [...app.screens.values()]
      .filter((screen) => app.offers(screen))
      .sort((a, b) => Number(a.tile?.order) - Number(b.tile?.order));
    const seldom = offered.filter((screen) => isSeldom(app, screen));
    fill(
      tiles,
      offered.filter((screen) => !seldom.includes(screen)).map(tileLink),
      !app.setup.sites.length &&
        notice(
          "info",
          "This station has no sites, which most forms need. A biologist can add them under Set-up.",
        ),
    );
    fill(otherTiles, seldom.map(tileLink));
    others.hidden = !seldom.length;
    const lacking = readiness(app)
      .filter((check) => check.ok === false)
      .map((check) => check.title[0].toLowerCase() + check.title.slice(1));
    fill(
      footer,
      lacking.length > 0 &&
        notice(
          "warn",
          `Before leaving the signal: ${lacking.join("; ")}.`,
          h("a.button", { href: href("device") }, "What to do"),
        ),
    );
  }

  const more = h(
    "nav.more",
    { "aria-label": "This tablet" },
    h("a.button", { href: href("queue") }, icon("send"), "Entries and sync"),
    h("a.button", { href: href("relay") }, icon("M4 4h16v12H10l-6 5z"), "Text or radio"),
    h("a.button", { href: href("season") }, icon("grid"), "Station and season"),
    h("a.button", { href: href("device") }, icon("tablet"), "This tablet"),
    h("a.button", { href: href("guide") }, icon("help"), "Guide"),
  );
  return {
    element: h("div.page", h("div.welcome", clock, observer), notices, tiles, others, more, footer),
    update,
    tick,
  };
}

/** @type {AppScreen} */
export default { name: "home", title: "Upriver", open };

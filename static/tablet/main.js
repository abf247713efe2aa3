// Starts the app, and shows the screen that the address names.

import { App } from "./app.js";
import { watchTimers } from "./counting/timer.js";
import { h, notice } from "./ui/dom.js";
import { frame } from "./ui/frame.js";
import { watchPresses } from "./ui/presses.js";

/** Only the record screen can bring a voided record back. An unsaved edit still opens where it was begun.
 * @param {App} app @param {string | undefined} id */
function awaitsBringingBack(app, id) {
  return (
    app.records.get(id)?.state === "voided" &&
    !app.drafts.list().some((draft) => draft.resume?.href === location.hash)
  );
}

/** @param {App} app */
function screenFor(app) {
  const [name, query] = location.hash.replace(/^#\/?/, "").split("?");
  const params = Object.fromEntries(new URLSearchParams(query));
  const named = (/** @type {string} */ key) => /** @type {AppScreen} */ (app.screens.get(key));
  let screen = app.screens.get(name) ?? named("home");
  if (screen.name === "guide") return { screen, params };
  if (!app.settings.device) screen = named("enrol");
  else if (!app.setup && !screen.standalone) screen = named("season");
  else if (screen.tile && !app.offers(screen)) screen = named("home");
  else if (screen.edits && awaitsBringingBack(app, params.id)) screen = named("record");
  return { screen, params };
}

async function start() {
  const app = new App();
  const files = document.documentElement.dataset.screens?.split(" ") ?? [];
  for (const module of await Promise.all(files.map((file) => import(`./${file}`)))) {
    for (const screen of [module.default].flat()) app.screens.set(screen.name, screen);
  }
  await app.start();

  const { header, main, show, update } = frame(app);
  /** @type {View} */
  let view;
  const route = () => {
    const { screen, params } = screenFor(app);
    // Leaving a field saves it, on screens that save as they go.
    if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
    view = screen.open(app, params);
    show(screen, view.element);
    view.update?.();
  };
  document.body.replaceChildren(header, main, h("div.toasts", { role: "status" }));
  route();
  addEventListener("hashchange", route);
  app.addEventListener("change", () => {
    update();
    view.update?.();
  });
  setInterval(() => view.tick?.(), 1000);
  watchPresses();
  watchTimers(app);
  app.sync.start();
  app.installation.start();
}

start().catch((error) => {
  const message = `Upriver could not open (${error}). Entries already saved are not touched. Private browsing can cause this.`;
  const again = h("button", { onclick: () => location.reload() }, "Try again");
  document.body.replaceChildren(h("main.page", notice("bad", message, again)));
});

// Unsaved work at a station or season other than the open one.

import { h, notice } from "./dom.js";

/** @param {App} app @param {App["draftsElsewhere"][number]} elsewhere */
export function elsewhereNotice(app, { season, place, draft }) {
  async function open() {
    await app.changeSeason(season);
    history.pushState(null, "", draft.resume.href);
    dispatchEvent(new HashChangeEvent("hashchange"));
  }
  const onclick = () => open().catch((error) => app.failed(error));
  return notice(
    "warn",
    `Not saved at ${place}: ${draft.resume.label}.`,
    h("button", { onclick }, "Open"),
  );
}

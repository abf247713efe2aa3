// The choice of station and season. Those opened before can be opened again without a signal.

import { pull } from "../data/exchange.js";
import { callApi } from "../data/http.js";
import { PROBLEMS, reasonOf } from "../data/sync.js";
import { fill, go, h, href, icon, notice, once } from "../ui/dom.js";

/** @typedef {{season: string, name: string, year: number, held: boolean}} Offer */

/** @param {App} app @returns {View} */
function open(app) {
  const [message, list] = [h("div"), h("div.tiles")];
  const element = h("div.page", message, list);
  /** @type {Map<string, Offer>} */
  const offers = new Map();

  /** @param {unknown} error */
  function report(error) {
    const reason = reasonOf(error);
    const way =
      reason === "revoked"
        ? h("a.button", { href: href("enrol") }, "Enrol again")
        : h("button", { onclick: () => go("season") }, "Try again");
    fill(
      message,
      notice("warn", `${PROBLEMS[reason]} Only seasons already on this tablet can be opened.`, way),
    );
  }

  /** @param {Offer} offer */
  async function choose({ season, name, year, held }) {
    try {
      if (!held) {
        fill(message, notice("info", `Fetching ${name} ${year}…`));
        await pull(app.sync.link(), season);
      }
      await app.changeSeason(season);
      if (element.isConnected) go("home");
    } catch (error) {
      report(error);
    }
  }

  function draw() {
    const sorted = [...offers.values()].sort(
      (a, b) => b.year - a.year || a.name.localeCompare(b.name),
    );
    fill(
      list,
      sorted.map((offer) =>
        h(
          "button.tile",
          { onclick: once(() => choose(offer)) },
          icon(offer.season === app.records.season ? "check" : "next"),
          h(
            "span",
            h("b", `${offer.name} ${offer.year}`),
            h("span", offer.held ? "On this tablet" : "Needs a signal the first time"),
          ),
        ),
      ),
    );
  }

  async function load() {
    for (const { season, setup } of await app.database.read((tx) => tx.all("seasons"))) {
      if (setup)
        offers.set(season, { season, name: setup.station.name, year: setup.year, held: true });
    }
    draw();
    for (let page = 1, more = true; more; page++) {
      const { results, next } = await callApi(app.settings.device.token, `stations/?page=${page}`);
      for (const { code, name, role, years } of results) {
        for (const year of role === "manager" ? [] : years) {
          const season = `${code}/${year}`;
          if (!offers.has(season)) offers.set(season, { season, name, year, held: false });
        }
      }
      more = Boolean(next);
    }
    draw();
    if (!offers.size)
      fill(
        message,
        notice("warn", "Your stations have no season yet. Ask a biologist to start one."),
      );
    else if (offers.size === 1 && !app.setup) await choose([...offers.values()][0]);
  }

  load().catch(report);
  return { element };
}

/** @type {AppScreen} */
export default { name: "season", title: "Station and season", standalone: true, open };

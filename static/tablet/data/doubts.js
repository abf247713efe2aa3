// What was acknowledged once, but that a restored server may have lost. The setting `unconfirmed`
// counts it by season, from the first sign of a restore until that season has been pulled again.

/** The seasons to which this tablet has sent anything. @param {App} app @returns {Promise<string[]>} */
export async function seasonsSentTo(app) {
  const rows = await app.database.read((tx) => tx.all("seasons"));
  return rows.filter((row) => row.last_operation || row.last_photo).map((row) => row.season);
}

/** @param {App} app @returns {[season: string, count: number][]} */
export function unconfirmed(app) {
  return Object.entries(app.settings.unconfirmed ?? {}).filter(([, count]) => count > 0);
}

/** Doubts these seasons, apart from any that the crew has vouched for. @param {App} app @param {string[]} seasons */
export async function doubt(app, seasons) {
  for (const season of seasons) {
    if (season in (app.settings.unconfirmed ?? {})) continue;
    const entries = await app.database.read((tx) => tx.all("sent", season));
    const photos = app.photos.all.filter(
      (photo) => photo.season === season && photo.sent && !photo.removed,
    );
    const count = entries.length + photos.length;
    if (count) await app.set("unconfirmed", { ...app.settings.unconfirmed, [season]: count });
  }
}

/** For a season that this tablet will not reach again. @param {App} app @param {string} season */
export function vouchFor(app, season) {
  return app.set("unconfirmed", { ...app.settings.unconfirmed, [season]: 0 });
}

/** After a pull, whatever the server lacks is back in the queue. @param {App} app @param {string} season */
export async function endDoubt(app, season) {
  const { [season]: count, ...others } = app.settings.unconfirmed ?? {};
  if (count !== undefined) await app.set("unconfirmed", others);
}

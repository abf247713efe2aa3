// The service worker. The server puts `self.RELEASE` in front of this file.

const worker = /** @type {any} */ (self);
/** @type {{version: string, base: string, files: string[]}} */
const { version, base, files } = worker.RELEASE;
const PREFIX = "upriver-tablet-";

/** Fetches the whole release or fails, in which case the release in use stays. */
async function install() {
  const fetched = await Promise.all(
    files.map(async (name) => {
      const response = await fetch(base + name, { redirect: "error" });
      const isPage = response.headers.get("Content-Type")?.startsWith("text/html");
      const body = await response.clone().text();
      // A Wi-Fi portal answers every address with a page of its own.
      if (!response.ok || (isPage && !body.includes(`data-version="${version}"`))) {
        throw new Error(`${name} did not come from Upriver.`);
      }
      return response;
    }),
  );
  const cache = await caches.open(PREFIX + version);
  await Promise.all(fetched.map((response, index) => cache.put(base + files[index], response)));
}

async function activate() {
  // The release before stays, for a tab that is still loading it.
  const others = (await caches.keys()).filter(
    (name) => name.startsWith(PREFIX) && name !== PREFIX + version,
  );
  await Promise.all(others.slice(0, -1).map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/** @param {string} address @param {Request} request */
async function cached(address, request) {
  return (await caches.match(address, { ignoreVary: true })) ?? fetch(request);
}

worker.addEventListener("install", (/** @type {any} */ event) => event.waitUntil(install()));
worker.addEventListener("activate", (/** @type {any} */ event) => event.waitUntil(activate()));
worker.addEventListener("message", (/** @type {MessageEvent} */ event) => {
  if (event.data === "take-over") worker.skipWaiting();
});
worker.addEventListener("fetch", (/** @type {any} */ event) => {
  const { pathname, origin } = new URL(event.request.url);
  if (event.request.method !== "GET" || origin !== location.origin) return;
  if (pathname === "/tablet/") event.respondWith(cached(`${base}index.html`, event.request));
  else if (pathname.startsWith("/tablet/app/")) event.respondWith(cached(pathname, event.request));
});

// Keeps the page's `data-live` element current. The server answers 204 while nothing has changed.

const EVERY_MS = 2000;
const WHILE_STALE_MS = 500;
const GIVE_UP_MS = 20000;
const relative = new Intl.RelativeTimeFormat("en", { numeric: "always" });

/** @param {ParentNode} page */
function liveRegion(page) {
  const region = page.querySelector("[data-live]");
  if (!(region instanceof HTMLElement)) throw new Error("Not a live page.");
  return region;
}

/** @param {number} minutes */
function ago(minutes) {
  if (minutes < 1) return "just now";
  if (minutes < 60) return relative.format(-Math.floor(minutes), "minute");
  if (minutes < 48 * 60) return relative.format(-Math.floor(minutes / 60), "hour");
  return relative.format(-Math.floor(minutes / (24 * 60)), "day");
}

/** @param {number} now The server's time: a phone's own clock may be wrong. */
function showAges(now) {
  for (const time of document.querySelectorAll("time[data-ago]")) {
    const text = ago((now - Date.parse(time.getAttribute("datetime") ?? "")) / 60000);
    if (time.textContent !== text) time.textContent = text;
  }
}

/**
 * Swaps in the new content, keeping drawn charts, sideways scrolling and the focused link.
 * @param {HTMLElement} region
 * @param {HTMLElement} fresh
 */
function replace(region, fresh) {
  const focused = region.querySelector("a:focus")?.getAttribute("href");
  const scrolled = [...region.querySelectorAll("[data-keep-scroll]")].map((box) => box.scrollLeft);
  const { scrollX, scrollY } = window;
  for (const chart of region.querySelectorAll("[data-chart]")) {
    const address = CSS.escape(chart.getAttribute("data-chart") ?? "");
    fresh.querySelector(`[data-chart="${address}"]`)?.replaceWith(chart);
  }
  region.replaceWith(fresh);
  window.scrollTo(scrollX, scrollY);
  fresh.querySelectorAll("[data-keep-scroll]").forEach((box, index) => {
    box.scrollLeft = scrolled[index] ?? 0;
  });
  const link = focused && fresh.querySelector(`a[href="${CSS.escape(focused)}"]`);
  if (link instanceof HTMLElement) link.focus({ preventScroll: true });
  document.dispatchEvent(new Event("live:updated"));
}

async function refresh() {
  const region = liveRegion(document);
  const response = await fetch(location.href, {
    headers: { "X-Live-State": region.dataset.live ?? "" },
    cache: "no-store",
    signal: AbortSignal.timeout(GIVE_UP_MS),
  });
  if (!response.ok) throw new Error(`The server answered ${response.status}.`);
  if (response.status !== 204) {
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    replace(region, document.adoptNode(liveRegion(page)));
  }
  showAges(Date.parse(response.headers.get("Date") ?? "") || Date.now());
}

async function poll() {
  if (!document.hidden) {
    const reached = await refresh().then(
      () => true,
      () => false,
    );
    document.querySelector("[data-live-lost]")?.toggleAttribute("hidden", reached);
    document.documentElement.classList.toggle("live-lost", !reached);
  }
  // Estimates follow a save within a moment, so look again soon, but not for ever.
  staleLooks = document.querySelector("[data-stale]") ? staleLooks + 1 : 0;
  setTimeout(poll, staleLooks > 0 && staleLooks < 10 ? WHILE_STALE_MS : EVERY_MS);
}

let staleLooks = 0;
void poll();

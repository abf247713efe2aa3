// The crews' part of the manual. The server renders it from docs/ into this release's guide.json.

import { h, href, icon, notice } from "../ui/dom.js";

/** @typedef {{pages: Record<string, {title: string, html: string}>, screens: Record<string, string>}} Guide */

/** The manual's own markup, with links between the crews' pages kept inside the app.
 * @param {Guide} guide @param {string} name */
function article(guide, name) {
  const { body } = new DOMParser().parseFromString(guide.pages[name].html, "text/html");
  // The screen's title is its only h1, and the chooser names the page.
  body.querySelector("h1")?.remove();
  for (const link of body.querySelectorAll("a[href]")) {
    const part = String(link.getAttribute("href")).replace(/^\/help\/([^#]*)\//, "$1");
    if (Object.hasOwn(guide.pages, part.split("#")[0])) {
      link.setAttribute("href", href("guide", { part }));
    } else {
      // The rest of the manual needs a signal, and must not take the app's place.
      link.setAttribute("target", "_blank");
    }
  }
  return h("article.card.guide", [...body.childNodes]);
}

/** @param {HTMLElement} element @param {Guide} guide @param {string} part */
function show(element, guide, part) {
  const [asked, anchor] = part.split("#");
  const name = Object.hasOwn(guide.pages, asked) ? asked : "crews";
  const pages = Object.entries(guide.pages).map(([each, { title }]) =>
    h(
      each === name ? "a.button.primary" : "a.button",
      { href: href("guide", { part: each }), "aria-current": each === name ? "page" : null },
      title,
    ),
  );
  const sheet = h(
    "a.button",
    { href: "/help/wall-sheet/", target: "_blank" },
    "Print a sheet for the wall (needs a signal)",
  );
  const back = h("button", { onclick: () => history.back() }, icon("back"), "Back");
  element.replaceChildren(
    h("nav.more", { "aria-label": "Guides" }, pages),
    article(guide, name),
    sheet,
    h("div.actions", back),
  );
  if (anchor) document.getElementById(anchor)?.scrollIntoView();
}

/** @param {App} _app @param {Record<string, string>} params `part`, or the screen that it is `about`.
 * @returns {View} */
function open(_app, { part, about }) {
  const element = h("div.page.narrow");
  fetch(new URL("../guide.json", import.meta.url))
    .then((response) => response.json())
    .then((guide) => show(element, guide, part ?? guide.screens[about] ?? "crews"))
    .catch(() =>
      element.replaceChildren(
        notice("warn", "The guide is not on this tablet yet. Open it again with a signal."),
      ),
    );
  return { element };
}

/** @type {AppScreen} */
export default { name: "guide", title: "Guide", standalone: true, open };

// Building blocks. Text is only ever added as text.

/** @typedef {Node | string | number | null | undefined | false} Leaf */
/** @typedef {Leaf | Leaf[] | Leaf[][]} Child */

/** @param {any[]} children @returns {(Node | string)[]} */
const nodes = (children) =>
  children.flat(3).filter((child) => child != null && child !== false && child !== "");

/**
 * An element: `h("button.primary", {onclick}, "Save")`. The attributes may be left out.
 * @template {string} S
 * @param {S} selector @param {(Values | Child)[]} children
 * @returns {S extends `${infer T extends keyof HTMLElementTagNameMap}.${string}` ? HTMLElementTagNameMap[T]
 *   : S extends keyof HTMLElementTagNameMap ? HTMLElementTagNameMap[S] : HTMLElement}
 */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes.filter(Boolean));
  if (tag === "button") element.setAttribute("type", "button");
  const attributes =
    children[0]?.constructor === Object ? /** @type {Values} */ (children.shift()) : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name.startsWith("aria-") && value != null) element.setAttribute(name, String(value));
    else if (value != null && value !== false)
      element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...nodes(children));
  return /** @type {any} */ (element);
}

/** @type {WeakMap<Element, string>} */
const drawn = new WeakMap();

/**
 * Replaces an element's children, unless they would look the same: a button that is replaced under
 * a thumb loses its tap. Handlers inside must therefore read current data when they run.
 * @param {Element} element @param {Child[]} children
 */
export function fill(element, ...children) {
  const fresh = h("div", null, ...children);
  if (drawn.get(element) === fresh.innerHTML) return;
  drawn.set(element, fresh.innerHTML);
  element.replaceChildren(...fresh.childNodes);
}

const ICONS = {
  up: "M12 20V5M5 11l7-7 7 7",
  down: "M12 4v15M5 13l7 7 7-7",
  back: "M15 5l-7 7 7 7",
  next: "M9 5l7 7-7 7",
  home: "M4 11l8-7 8 7v9h-5v-6H9v6H4z",
  undo: "M8 4L3 9l5 5M3 9h11a6 6 0 010 12h-3",
  moon: "M20 14A8.500 8.500 0 1110 4a7 7 0 0010 10z",
  timer: "M12 9v5l3 2M9 2h6M12 6a8 8 0 100 16 8 8 0 000-16z",
  grid: "M3 4h18v16H3zM3 10h18M3 15h18M9 4v16",
  tower: "M5 8l7-5 7 5zM7 8v4h10V8M8 12l-2 9M16 12l2 9M7 17h10",
  check: "M4 13l5 5L20 6",
  alert: "M12 3L2 21h20zM12 10v5M12 18v.010",
  send: "M12 16V4M7 9l5-5 5 5M4 15v5h16v-5",
  person: "M12 4a4 4 0 100 8 4 4 0 000-8zM4 21a8 7 0 0116 0",
  tablet: "M5 2h14v20H5zM11 18h2",
  help: "M12 2a10 10 0 100 20 10 10 0 000-20zM9 9.500a3 3 0 114 2.800L12 13.500M12 17v.010",
};

/** @param {string} name One of the names above, or an SVG path on a 24-unit square. */
export function icon(name) {
  const [svg, path] = ["svg", "path"].map((tag) =>
    document.createElementNS("http://www.w3.org/2000/svg", tag),
  );
  path.setAttribute("d", /** @type {Values} */ (ICONS)[name] ?? name);
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  svg.append(path);
  return svg;
}

/** @param {"info" | "good" | "warn" | "bad"} level @param {Child} message @param {Child[]} actions */
export function notice(level, message, ...actions) {
  return h(
    `div.notice.${level}`,
    { role: level === "bad" ? "alert" : null },
    h("p", message),
    ...actions,
  );
}

/** A passing message. @param {string} message */
export function toast(message, { bad = false } = {}) {
  const element = h(bad ? "p.toast.bad" : "p.toast", icon(bad ? "alert" : "check"), message);
  document.querySelector(".toasts")?.replaceChildren(element);
  setTimeout(() => element.remove(), bad ? 8000 : 3500);
}

/** A modal sheet. It removes itself when closed. @param {string} title @param {Child[]} children */
export function sheet(title, ...children) {
  const dialog = h(
    "dialog",
    { "aria-label": title },
    h("h2", { tabindex: -1, autofocus: true }, title),
    ...children,
  );
  const close = () => dialog.close();
  addEventListener("hashchange", close);
  dialog.addEventListener("close", () => {
    removeEventListener("hashchange", close);
    dialog.remove();
  });
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** @param {string} question @param {string} detail @param {string} action @returns {Promise<boolean>} */
export function confirmed(question, detail, action) {
  const dialog = sheet(
    question,
    h("p", detail),
    h(
      "div.buttons",
      h("button", { onclick: () => dialog.close() }, "Cancel"),
      h("button.danger", { onclick: () => dialog.close("yes") }, action),
    ),
  );
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes")),
  );
}

/** Asks for one of several answers; the last is the usual one.
 * @param {string} question @param {string} detail @param {Record<string, string>} answers Their labels, by name.
 * @returns {Promise<string>} The answer's name, or "" for none. */
export function chosen(question, detail, answers) {
  const buttons = Object.entries(answers).map(([name, label]) =>
    h("button", { onclick: () => dialog.close(name) }, label),
  );
  buttons.at(-1)?.classList.add("primary");
  const cancel = h("button", { onclick: () => dialog.close() }, "Cancel");
  const dialog = sheet(question, h("p", detail), h("div.buttons", cancel, buttons));
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => resolve(dialog.returnValue)),
  );
}

/** A screen's address. @param {string} screen @param {Values} params */
export function href(screen, params = {}) {
  const query = String(new URLSearchParams(params));
  return `#/${screen}${query && "?"}${query}`;
}

/** Opens a screen afresh, in place of this one in the history. @param {string} screen @param {Values} [params] */
export function go(screen, params) {
  history.replaceState(null, "", href(screen, params));
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** @param {number} count @param {string} one @param {string} many */
export const counted = (count, one, many = `${one}s`) =>
  `${count.toLocaleString("en-US")} ${count === 1 ? one : many}`;

/** A handler that ignores calls while it is at work, so that a double tap saves once.
 * @param {() => Promise<unknown>} action */
export function once(action) {
  let busy = false;
  return async (/** @type {Event=} */ event) => {
    event?.preventDefault();
    if (busy) return;
    busy = true;
    await action().finally(() => (busy = false));
  };
}

let ids = 0;
export const uniqueId = () => `id-${++ids}`;

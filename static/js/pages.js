// Small behaviours that any page may ask for with an attribute.

document.addEventListener("submit", (event) => {
  const question = /** @type {HTMLElement} */ (event.target).dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.addEventListener("change", (event) => {
  const form = /** @type {HTMLInputElement} */ (event.target).form;
  if (form?.hasAttribute("data-submit-on-change")) form.requestSubmit();
});

document.addEventListener("click", (event) => {
  const target = /** @type {HTMLElement} */ (event.target);
  if (target.closest("[data-print]")) print();
  const boxes = target.closest("[data-tick-all]")?.closest("form")?.querySelectorAll("input");
  for (const box of boxes ?? []) {
    if (box.type === "checkbox" && !box.hasAttribute("data-by-hand")) box.checked = true;
  }
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(target)) menu.removeAttribute("open");
  }
});

// A link to a folded section opens it.
const linked = document.getElementById(location.hash.slice(1));
if (linked instanceof HTMLDetailsElement) linked.open = true;

// On a phone the menus scroll sideways, and the current page may start out of sight.
for (const current of document.querySelectorAll(".tabs [aria-current], .pills [aria-current]")) {
  const strip = /** @type {HTMLElement} */ (current.parentElement);
  const link = current.getBoundingClientRect();
  strip.scrollLeft += Math.max(0, link.right - strip.getBoundingClientRect().right + 40);
}

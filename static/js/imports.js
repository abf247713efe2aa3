// Stops an oversized file before it is sent, and shows that a long import is under way.

document.addEventListener("change", (event) => {
  const input = /** @type {HTMLInputElement} */ (event.target);
  const limit = Number(input.dataset.mostBytes);
  if (!limit) return;
  const large = [...(input.files ?? [])].find((file) => file.size > limit);
  const megabytes = limit / 2 ** 20;
  input.setCustomValidity(large ? `${large.name} is over the limit of ${megabytes} MB.` : "");
  input.reportValidity();
});

document.addEventListener("submit", (event) => {
  const form = /** @type {HTMLFormElement} */ (event.target);
  const status = form.querySelector("[role=status]");
  if (!status || !form.dataset.busy) return;
  if (status.textContent) event.preventDefault();
  status.textContent = form.dataset.busy;
});

// The back button restores the page as it was left.
window.addEventListener("pageshow", () => {
  for (const status of document.querySelectorAll("[data-busy] [role=status]")) {
    status.textContent = "";
  }
});

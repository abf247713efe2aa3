// Takes dropped files, stops an oversized one before it is sent, and shows that a long import is under way.

document.addEventListener("change", (event) => {
  const input = /** @type {HTMLInputElement} */ (event.target);
  const limit = Number(input.dataset.mostBytes);
  if (!limit) return;
  const inputs = /** @type {NodeListOf<HTMLInputElement>} */ (
    document.querySelectorAll("[data-most-bytes]")
  );
  const files = [...inputs].flatMap((each) => [...(each.files ?? [])]);
  const size = files.reduce((sum, file) => sum + file.size, 0);
  for (const each of inputs) each.setCustomValidity("");
  if (size > limit) input.setCustomValidity(`This is over the limit of ${limit / 2 ** 20} MB.`);
  if (input.reportValidity() && input.closest("[data-drop]")) input.form?.requestSubmit();
});

const drop = document.querySelector("[data-drop]");
if (drop instanceof HTMLElement) {
  const input = /** @type {HTMLInputElement} */ (drop.querySelector("input"));
  // The whole page takes a drop: one that missed the area would open the file in place of the page.
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    drop.classList.add("over");
  });
  document.addEventListener("dragleave", () => drop.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    drop.classList.remove("over");
    if (!event.dataTransfer?.files.length) return;
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  });
}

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

// What is imported is what was previewed, so a corrected column or option needs a new preview.
document.querySelector("[data-reading]")?.addEventListener("change", () => {
  document.querySelector("[data-import]")?.setAttribute("disabled", "");
  document.querySelector("[data-stale]")?.removeAttribute("hidden");
  document.querySelector("[data-reading] button")?.classList.add("primary");
});

const POLL_MS = 700;

/** @param {HTMLElement} card */
async function follow(card) {
  const bar = /** @type {HTMLProgressElement} */ (card.querySelector("progress"));
  const stage = /** @type {HTMLElement} */ (card.querySelector("#stage"));
  try {
    const reply = await fetch(card.dataset.progress ?? "");
    const { working, done, total } = reply.redirected ? { working: false } : await reply.json();
    if (!working) return location.reload();
    if (done) {
      Object.assign(bar, { max: total, value: done });
      stage.textContent = `${done.toLocaleString("en")} of ${total.toLocaleString("en")} rows`;
    } else {
      bar.removeAttribute("value");
      stage.textContent = total ? "Reading…" : "Waiting its turn behind other imports and reports…";
    }
  } catch {
    stage.textContent = "The server is not answering. Trying again…";
  }
  setTimeout(follow, POLL_MS, card);
}

const card = document.querySelector("[data-progress]");
if (card instanceof HTMLElement) follow(card);

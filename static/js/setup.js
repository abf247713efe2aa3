// The set-up forms: questions that follow the kinds ticked, and the species picker.

function showQuestions() {
  const boxes = document.querySelectorAll("input[name=kinds]:checked");
  const ticked = [...boxes].map((box) => /** @type {HTMLInputElement} */ (box).value);
  for (const each of document.querySelectorAll("[data-for-kinds]")) {
    const question = /** @type {HTMLElement} */ (each);
    question.hidden = !question.dataset.forKinds?.split(" ").some((kind) => ticked.includes(kind));
  }
}
showQuestions();
document.addEventListener("change", showQuestions);

/** @param {Element} picker */
function runPicker(picker) {
  const unlisted = /** @type {HTMLElement} */ (picker.querySelector(".unlisted"));
  const typed = /** @type {HTMLInputElement} */ (unlisted.querySelector("input"));
  const selects = () => [...picker.querySelectorAll("select")];

  function keepOneFree() {
    if (selects().some((select) => !select.value)) return;
    const slot = /** @type {HTMLElement} */ (unlisted.previousElementSibling?.cloneNode(true));
    const select = /** @type {HTMLSelectElement} */ (slot.querySelector("select"));
    slot.querySelector("span")?.replaceChildren("And");
    select.removeAttribute("id");
    select.value = "";
    unlisted.before(slot);
  }

  function addTyped() {
    const name = typed.value.trim();
    if (!name) return;
    for (const select of selects()) select.add(new Option(name));
    const free = selects().find((select) => !select.value);
    if (free) free.value = name;
    typed.value = "";
    keepOneFree();
  }

  picker.addEventListener("change", keepOneFree);
  unlisted.querySelector("button")?.addEventListener("click", addTyped);
  typed.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    addTyped();
  });
}
document.querySelectorAll("[data-species-picker]").forEach(runPicker);

// A link to a setting opens the folds that it lies in.
const linked = document.getElementById(location.hash.slice(1));
for (let fold = linked?.closest("details"); fold; fold = fold.parentElement?.closest("details")) {
  fold.open = true;
}
linked?.scrollIntoView();

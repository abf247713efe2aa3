// What a tally holds beside its fish: the clarity, a comment, and whether and how long it was watched.

import { fill, h } from "../ui/dom.js";
import { chooser } from "../ui/fields.js";

/** @param {App} app @param {Field} field @param {(values: Values) => void} set */
export function clarityCard(app, field, set) {
  const choices = field.choices ?? [];
  const ratings = chooser(
    "Clarity",
    choices.map(({ value, label }) => ({ value, label: [h("b", value), " ", h("span", label)] })),
    (clarity) => set({ clarity }),
  );
  const meaning = h("p.meaning", { "aria-live": "polite" });
  let asked = false;

  /** @param {Values} values */
  function show({ clarity, missed }) {
    const picked = choices.find((choice) => choice.value === clarity);
    const asking = asked && !picked && !missed;
    const unusable = clarity > app.setup.protocol.max_clarity;
    const prompt = asking
      ? "Tap the water’s clarity, then save."
      : "How well can you see the fish?";
    ratings.show(clarity);
    meaning.classList.toggle("error", asking);
    fill(
      meaning,
      picked ? [picked.help, unusable && h("b", " Left out of the estimate.")] : prompt,
    );
  }

  function ask() {
    asked = true;
    show({});
    ratings.element.scrollIntoView({ block: "center" });
  }

  const element = h("section.card.clarity", h("h2", "Water clarity"), ratings.element, meaning);
  return { element, show, ask };
}

/** @param {App} app @param {string} form @param {(values: Values) => void} set @param {() => void} editMinutes */
export function remarksRow(app, form, set, editMinutes) {
  let isMissed = false;
  const missed = h("button", { onclick: () => set({ missed: !isMissed }) }, "Could not count");
  const minutes = h("button", { onclick: editMinutes });
  const comment = h("input", {
    "aria-label": "Comment",
    placeholder: "Comment",
    maxlength: app.field(form, "comment")?.max_length,
    oninput: () => set({ comment: comment.value.trim() || null }),
  });

  /** @param {Values} values */
  function show(values) {
    isMissed = Boolean(values.missed);
    missed.setAttribute("aria-pressed", String(isMissed));
    const watched = values.minutes_watched;
    fill(minutes, watched == null ? "Minutes watched" : `Minutes watched: ${watched}`);
    if (document.activeElement !== comment) comment.value = values.comment ?? "";
  }

  const element = h(
    "div.remarks",
    app.field(form, "missed") && missed,
    app.field(form, "minutes_watched") && minutes,
    app.field(form, "comment") && comment,
  );
  return { element, show };
}

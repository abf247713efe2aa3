// The photo button of a form, and the sheet that it opens.

import { MOST_A_RECORD } from "../data/photos.js";
import { confirmed, counted, fill, h, icon, notice, sheet } from "./dom.js";
import { title } from "./entries.js";

/** @typedef {App["photos"]["all"][number]} Photo */
/** @typedef {import("../data/photos.js").Subject} Subject */

const LATEST_OFFERED = 10;
const CAMERA = "M3 7h4l2-3h6l2 3h4v13H3zM12 9.500a3.700 3.700 0 100 7.400 3.700 3.700 0 000-7.400z";

/** @param {App} app @param {Photo} photo @param {"content" | "thumbnail"} size */
function picture(app, photo, size) {
  const element = h("img", { alt: "Photo", "data-photo": photo.id });
  app.photos.image(photo.id).then(
    (image) => {
      if (image) element.src = `data:image/jpeg;base64,${image[size] ?? image.content}`;
    },
    (error) => app.failed(error),
  );
  return element;
}

/** @param {Photo} photo */
function photoBadge(photo) {
  if (photo.error) return h("span.badge.bad", "Refused");
  if (!photo.record_id) return h("span.badge.warn", "Not saved yet");
  return photo.sent ? h("span.badge.good", "Sent") : h("span.badge.warn", "Unsent");
}

/** @param {App} app @param {Photo} photo */
function enlarge(app, photo) {
  async function remove() {
    const detail = photo.sent
      ? "It is taken off its record. The office can bring it back."
      : "It has not been sent, so it will be gone for good.";
    if (!(await confirmed("Remove this photo?", detail, "Remove"))) return;
    await app.photos.remove(photo).catch((error) => app.failed(error));
    dialog.close();
  }
  const dialog = sheet(
    "Photo",
    h("div.enlarged", picture(app, photo, "content")),
    h(
      "div.buttons",
      h("button", { onclick: remove }, "Remove photo"),
      h("button.primary", { onclick: () => dialog.close() }, "Close"),
    ),
  );
}

/** A thumbnail that opens the photo. @param {App} app @param {Photo} photo */
const thumbnail = (app, photo) =>
  h(
    "button.thumbnail",
    { onclick: () => enlarge(app, photo) },
    picture(app, photo, "thumbnail"),
    photoBadge(photo),
  );

/** @param {App} app @param {Photo} photo */
function chooseRecord(app, photo) {
  async function attach(/** @type {Entry} */ entry) {
    await app.photos.attach(photo, entry).catch((error) => app.failed(error));
    dialog.close();
  }
  const choices = app.records
    .latest(LATEST_OFFERED)
    .map((entry) =>
      h("button", { onclick: () => attach(entry) }, title(app, entry.form, entry.values)),
    );
  const dialog = sheet(
    "Which record is it of?",
    h("div.stack", choices, h("button", { onclick: () => dialog.close() }, "Cancel")),
  );
}

/** An unsent photo in a list, with what can be done about it. @param {App} app @param {Photo} photo */
export function photoRow(app, photo) {
  const entry = app.records.get(photo.record_id);
  const isHere = photo.season === app.records.season;
  const retry = () => app.photos.retry(photo).catch((error) => app.failed(error));
  return h(
    "div.photo-row",
    thumbnail(app, photo),
    h(
      "div.stack",
      h(
        "b",
        title(app, photo.form, entry?.values ?? {}),
        !isHere && ` (${photo.season.replace("/", " ")})`,
      ),
      photo.error && [h("p.error", photo.error), h("button", { onclick: retry }, "Send again")],
      !photo.record_id && h("p.hint", "It goes with its entry, once that is saved."),
      !photo.record_id &&
        isHere &&
        h("button", { onclick: () => chooseRecord(app, photo) }, "Put on a saved record"),
    ),
  );
}

/** @param {App} app @param {Subject} subject */
function openSheet(app, subject) {
  const [gallery, message] = [h("div.thumbnails"), h("div.notices", { role: "status" })];
  const draw = () =>
    fill(
      gallery,
      app.photos.of(subject).map((photo) => thumbnail(app, photo)),
    );

  /** @param {File[]} files */
  async function add(files) {
    fill(message, notice("info", "Shrinking…"));
    const refusals = [];
    for (const file of files) {
      try {
        await app.photos.add(subject, file);
      } catch (error) {
        const cause = error instanceof RangeError ? error.message : "It could not be stored.";
        refusals.push(notice("bad", `${file.name} was not added. ${cause}`));
      }
    }
    fill(message, refusals);
  }

  /** @param {Values} attributes */
  function picker(attributes) {
    const input = h("input", { type: "file", accept: "image/*", hidden: true, ...attributes });
    input.addEventListener("change", () => {
      add([...(input.files ?? [])]);
      input.value = "";
    });
    return input;
  }

  const [camera, library] = [picker({ capture: "environment" }), picker({ multiple: true })];
  const dialog = sheet(
    "Photos",
    gallery,
    message,
    h(
      "p.hint",
      `Up to ${MOST_A_RECORD} for a record. They are kept here and sent after the entries.`,
      !subject.id && " They go with this entry when you save it.",
    ),
    h(
      "div.buttons",
      h("button.primary", { onclick: () => camera.click() }, icon(CAMERA), "Take a photo"),
      h("button", { onclick: () => library.click() }, "Choose photos"),
    ),
    h("div.buttons", h("button", { onclick: () => dialog.close() }, "Done")),
    camera,
    library,
  );
  app.addEventListener("change", draw);
  dialog.addEventListener("close", () => app.removeEventListener("change", draw));
  draw();
}

/**
 * A button for the photos of the record on screen. Call `update` from the screen's own.
 * @param {App} app
 * @param {() => Subject} subject The form, with the record's `id` if it has one, and otherwise the
 *   `draft` key that will be given to `app.save`.
 */
export function photoButton(app, subject) {
  const element = h("button.photo-button", { onclick: () => openSheet(app, subject()) });
  function update() {
    const count = app.photos.of(subject()).length;
    element.setAttribute("aria-label", count ? `Photos: ${counted(count, "photo")}` : "Photos");
    fill(element, icon(CAMERA), count > 0 && h("b", count));
  }
  update();
  return { element, update };
}

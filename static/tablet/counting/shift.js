// A shift's observer, weather and river height.

import { dayName, hourName } from "../data/time.js";
import { h, icon, once, sheet, toast } from "../ui/dom.js";
import { entryNotices, valueText } from "../ui/entries.js";
import { fieldset } from "../ui/fields.js";

/** @param {App} app @param {number} hour */
export const shiftOf = (app, hour) => Math.floor(hour / app.setup.protocol.shift_hours) + 1;

/** @param {App} app @param {number} shift */
function shiftName(app, shift) {
  const hours = app.setup.protocol.shift_hours;
  return `Shift ${shift}, ${hourName((shift - 1) * hours)}–${hourName(shift * hours)}`;
}

/** @param {App} app @param {string} form @param {Values} slot */
function editShift(app, form, slot) {
  const draft = `${form}:${slot.site}:${slot.date}:${slot.shift}`;
  const kept = app.drafts.get(draft);
  const seen = kept ? kept.seen : app.records.find(form, slot);
  const fields = app.setup.forms[form].fields.filter((field) => !(field.name in slot));
  const controls = fieldset(
    app,
    fields,
    kept?.values ?? seen?.values ?? { observer: app.observer },
  );
  const save = once(async () => {
    const values = controls.read();
    if (!values || !(await app.save(form, { ...slot, ...values }, { seen, draft }))) return;
    dialog.close();
    toast(`Shift ${slot.shift} saved`);
  });
  const cancel = () => {
    app.drafts.drop(draft);
    dialog.close();
  };
  const dialog = sheet(
    `${shiftName(app, slot.shift)} · ${dayName(slot.date)}`,
    entryNotices(app, seen),
    h(
      "form",
      {
        onsubmit: save,
        oninput: () => app.drafts.set(draft, { seen, values: controls.peek().values }),
      },
      controls.element,
      h(
        "div.buttons",
        h("button", { onclick: cancel }, "Cancel"),
        h("button.primary", { type: "submit" }, "Save shift"),
      ),
    ),
  );
}

/** A button that sums up a shift and opens it. @param {App} app @param {string} form @param {Values} slot */
export function shiftButton(app, form, slot) {
  const values = app.records.find(form, slot)?.values ?? {};
  const told = [
    values.observer,
    values.weather && valueText(app, form, "weather", values.weather),
    values.river_height != null &&
      `river ${values.river_height} ${app.field(form, "river_height")?.unit}`,
  ].filter(Boolean);
  return h(
    "button.shift",
    { onclick: () => editShift(app, form, slot) },
    icon("person"),
    h(
      "span",
      h("b", shiftName(app, slot.shift)),
      h("span", told.join(" · ") || "Add observer, weather and river height"),
    ),
    icon("next"),
  );
}

/** Credits the observer picked on this tablet with a shift that has no record yet.
 * @param {App} app @param {string} form @param {Values} slot */
export async function claimShift(app, form, slot) {
  if (app.observer && !app.records.find(form, slot))
    await app.save(form, { ...slot, observer: app.observer });
}

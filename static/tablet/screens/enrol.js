// Gets the tablet its token. Enrolling again touches nothing else that the tablet holds.

import { send } from "../data/http.js";
import { PROBLEMS, reasonOf } from "../data/sync.js";
import { counted, fill, go, h, notice, once } from "../ui/dom.js";

/** @param {string} label @param {HTMLInputElement} input */
const labelled = (label, input) => h("label.field", h("span.label", label), input);

/** @param {App} app @param {Record<string, string>} params @returns {View} */
function open(app, params) {
  const name = h("input", {
    maxlength: 100,
    value: app.settings.device?.name ?? `Tablet ${100 + Math.floor(Math.random() * 900)}`,
  });
  const code = h("input", {
    value: params.code,
    maxlength: 40,
    autocomplete: "off",
    autocapitalize: "characters",
    spellcheck: "false",
    required: true,
  });
  const username = h("input", { autocomplete: "username", autocapitalize: "none", required: true });
  const password = h("input", {
    type: "password",
    autocomplete: "current-password",
    required: true,
  });
  const [problem, shortcut] = [h("div"), h("div.stack")];

  /** @param {Values} credentials @param {RequestInit} options */
  async function enrol(credentials, options = {}) {
    try {
      const { status, json } = await send("/api/v1/enrol/", options, {
        name: name.value.trim() || "Tablet",
        ...credentials,
      });
      if (status !== 201 || !json?.token) {
        const causes =
          json && status < 500
            ? Object.values(json).flat().join(" ")
            : PROBLEMS[status < 500 ? "portal" : "server"];
        return fill(problem, notice("bad", causes));
      }
      await app.set("device", { token: json.token, name: json.name, username: json.username });
      app.installation.askToPersist();
      app.sync.problem = null;
      app.sync.now();
      go("home");
    } catch (error) {
      fill(problem, notice("bad", `${PROBLEMS[reasonOf(error)]} Enrolling needs a signal.`));
    }
  }

  send("/tablet/session/", { credentials: "same-origin" }).then(
    ({ json }) => {
      if (!json?.username || params.code) return;
      const onclick = once(() =>
        enrol({}, { credentials: "same-origin", headers: { "X-CSRFToken": json.csrf } }),
      );
      fill(
        shortcut,
        h("button.primary", { onclick }, `Enrol as ${json.username}`),
        h("p.or", "or"),
      );
      submit.classList.remove("primary");
    },
    () => {},
  );

  const waiting = app.records.queue.length;
  const submit = h("button.primary", { type: "submit" }, "Enrol with code");
  const element = h(
    "div.page.narrow",
    h(
      "section.card.stack",
      h("h2", "Set this tablet up for the field"),
      h("p", "Do this once, with a signal. After that it works without one."),
      waiting > 0 &&
        notice(
          "info",
          `${counted(waiting, "unsent entry is", "unsent entries are")} safe here, and will be sent after enrolling.`,
        ),
      problem,
      labelled("Tablet name", name),
      shortcut,
      h(
        "form.stack",
        { onsubmit: once(() => enrol({ code: code.value })) },
        labelled("Code from your biologist", code),
        submit,
      ),
      h("p.or", "or"),
      h(
        "form.stack",
        {
          onsubmit: once(() =>
            enrol({ username: username.value.trim(), password: password.value }),
          ),
        },
        h("div.fields", labelled("Username", username), labelled("Password", password)),
        h("button", { type: "submit" }, "Enrol with password"),
      ),
    ),
  );
  return { element };
}

/** @type {AppScreen} */
export default { name: "enrol", title: "Enrol", standalone: true, open };

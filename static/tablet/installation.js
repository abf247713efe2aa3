// The service worker, updates, installing and persistent storage.

const UPDATE_CHECK_MS = 3_600_000;

export class Installation {
  /** Whether the app would open with no signal. */
  offlineReady = false;
  /** Whether the browser refused to store the app, as it does past a certificate warning. */
  refused = false;
  updateReady = false;
  /** @type {boolean | null} Whether the browser has promised to keep the storage. */
  persistent = null;
  /** @type {(Event & {prompt(): void}) | null} */
  installOffer = null;
  /** @type {ServiceWorkerRegistration | undefined} */
  #registration;
  #changed;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
    addEventListener("beforeinstallprompt", (event) => {
      event.preventDefault();
      this.installOffer = /** @type {any} */ (event);
      changed();
    });
  }

  get installed() {
    return (
      matchMedia("(display-mode: standalone)").matches ||
      /** @type {any} */ (navigator).standalone === true
    );
  }

  async start() {
    this.askToPersist();
    const workers = navigator.serviceWorker;
    if (!workers) return;
    let controller = workers.controller;
    const look = () => {
      this.offlineReady = Boolean(workers.controller);
      // A change of controller means that another tab has taken an update.
      const replaced = controller && controller !== workers.controller;
      this.updateReady ||= Boolean(replaced || (workers.controller && this.#registration?.waiting));
      controller = workers.controller;
      this.#changed();
    };
    const check = async () => {
      try {
        const registration = (this.#registration = await workers.register("/tablet/worker.js"));
        registration.onupdatefound = () =>
          registration.installing?.addEventListener("statechange", look);
        registration.installing?.addEventListener("statechange", look);
        look();
        await registration.update();
      } catch (error) {
        // Otherwise there is no signal, and the release in the cache serves until the next check.
        this.refused = error instanceof Error && error.name === "SecurityError";
        this.#changed();
      }
    };
    workers.addEventListener("controllerchange", look);
    addEventListener("online", check);
    setInterval(check, UPDATE_CHECK_MS);
    look();
    await check();
  }

  async askToPersist() {
    this.persistent = (await navigator.storage?.persist?.().catch(() => false)) ?? false;
    this.#changed();
  }

  /** Reloads this tab, and only this one, into the new release. */
  update() {
    const waiting = this.#registration?.waiting;
    if (!waiting) return location.reload();
    navigator.serviceWorker.addEventListener("controllerchange", () => location.reload());
    waiting.postMessage("take-over");
  }
}

// Draws every element that has a `data-chart` address, and keeps it as wide as its box.

/** @typedef {{ finalize: () => void }} Drawing */
/** @typedef {{ text: string, width: number, turn: number, drawing?: Drawing }} State */

const LEGEND_ENTRY_WIDTH = 115;

/** @type {WeakMap<HTMLElement, State>} */
const states = new WeakMap();

/** @type {Promise<unknown> | undefined} */
let library;

/** Fetches Vega when the first chart needs it, so that pages without one never do. */
function loadLibrary() {
  library ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = document.querySelector("meta[name=chart-script]")?.getAttribute("content") ?? "";
    script.type = "module";
    script.addEventListener("load", resolve);
    script.addEventListener("error", () => reject(new Error("The chart library did not load.")));
    document.head.append(script);
  });
  return library;
}

/** @param {HTMLElement} box */
function stateOf(box) {
  let state = states.get(box);
  if (!state) {
    state = { text: "", width: 0, turn: 0 };
    states.set(box, state);
    resizing.observe(box);
  }
  return state;
}

/**
 * Draws out of sight and then swaps, so that an update never blinks.
 * @param {HTMLElement} box
 */
async function draw(box) {
  const state = stateOf(box);
  const turn = ++state.turn;
  state.width = box.clientWidth;
  const canvas = document.createElement("div");
  const spec = { ...JSON.parse(state.text), width: state.width };
  spec.config.legend.columns = Math.max(2, Math.floor((state.width - 50) / LEGEND_ENTRY_WIDTH));
  /** @type {Drawing} */
  const drawing = await Reflect.get(window, "vegaEmbed")(
    canvas,
    spec,
    // `ast` interprets expressions, since the content security policy forbids compiling them.
    { ast: true, actions: false, renderer: "svg", defaultStyle: false },
  );
  if (turn !== state.turn) return drawing.finalize();
  state.drawing?.finalize();
  state.drawing = drawing;
  box.replaceChildren(canvas);
}

/** @param {HTMLElement} box */
async function load(box) {
  const state = stateOf(box);
  try {
    const [response] = await Promise.all([fetch(box.dataset.chart ?? ""), loadLibrary()]);
    if (!response.ok) throw new Error(`The server answered ${response.status}.`);
    const text = await response.text();
    if (text === state.text) return;
    state.text = text;
    await draw(box);
  } catch (error) {
    state.text = "";
    box.textContent = "This chart could not be drawn. Reload the page to try again.";
    console.error(error);
  }
}

const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (!(target instanceof HTMLElement)) continue;
    const { text, width } = stateOf(target);
    if (text && target.clientWidth && target.clientWidth !== width) void draw(target);
  }
});

function loadAll() {
  for (const box of document.querySelectorAll("[data-chart]")) {
    if (box instanceof HTMLElement) void load(box);
  }
}

document.addEventListener("live:updated", loadAll);
loadAll();

import { Unanswered } from "./exchange.js";

const PATIENCE_MS = 45_000;

/**
 * The status and JSON of a reply. Rejects with `Unanswered` if there is no reply.
 * @param {string} address @param {RequestInit & {patience?: number}} options @param {object} [body]
 * @returns {Promise<{status: number, json: any}>}
 */
export async function send(address, { patience = PATIENCE_MS, signal, ...options }, body) {
  const controller = new AbortController();
  const abort = () => controller.abort();
  const wait = () => setTimeout(abort, patience);
  signal?.addEventListener("abort", abort);
  let timer = wait();
  try {
    signal?.throwIfAborted();
    const response = await fetch(address, {
      cache: "no-store",
      credentials: "omit",
      signal: controller.signal,
      ...options,
      ...(body && { method: "POST", body: JSON.stringify(body) }),
      headers: { "Content-Type": "application/json", ...options.headers },
    });
    // Patience is for silence, not for the whole reply: a slow link must be able to finish a long one.
    const reader = response.body?.getReader();
    const decoder = new TextDecoder();
    let text = "";
    for (let part; reader && !(part = await reader.read()).done;) {
      text += decoder.decode(part.value, { stream: true });
      clearTimeout(timer);
      timer = wait();
    }
    return { status: response.status, json: parsed(text) };
  } catch {
    throw new Unanswered(controller.signal.aborted ? "timeout" : "offline");
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
  }
}

/** @param {string} text */
function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

/** A request to the API as an enrolled tablet.
 * @param {string} token @param {string} path @param {object} [body]
 * @param {{signal?: AbortSignal, patience?: number}} [options] */
export async function callApi(token, path, body, options) {
  const { status, json } = await send(
    `/api/v1/${path}`,
    { ...options, headers: { Authorization: `Bearer ${token}` } },
    body,
  );
  if (status === 200 && json) return json;
  if (json?.detail && status === 401) throw new Unanswered("revoked");
  if (json?.detail && (status === 403 || status === 404)) throw new Unanswered("forbidden");
  throw new Unanswered(status >= 500 || status === 413 || json ? "server" : "portal");
}

// How both pages call the API, and how they show that a request is waiting or has failed.
import { say } from "./page.js";

const TIMEOUT_SECONDS = 10;

// A quicker answer needs no "waiting" message, which would only flicker.
const QUIET_MILLISECONDS = 300;

// Sent in place of a token, so that FastGeo does not take a proxy's Basic login for one.
const NO_TOKEN = "-";

export class ApiError extends Error {
  /** @param {string} message @param {string} [code] FastGeo's code, if it was FastGeo that refused. */
  constructor(message, code = "") {
    super(message);
    this.code = code;
  }
}

/** @param {unknown} error @param {...string} codes */
export const hasCode = (error, ...codes) => error instanceof ApiError && codes.includes(error.code);

/** Paths are relative, so the pages also work under a proxy's prefix. @param {string} path */
export const urlOf = (path) => new URL(path, location.origin + location.pathname);

/** @typedef {{ method?: string, body?: string, expectsText?: boolean }} Options */
/** @typedef {(path: string, options?: Options) => Promise<any>} Call */

/** The requests under way, by the element that shows their state. @type {Map<HTMLElement, AbortController>} */
const running = new Map();

/**
 * Runs some work that calls the API, and shows in `status` that it is waiting or why it failed.
 * Newer work for the same `status` cancels this one. Its calls then throw, so a late answer changes nothing.
 * @param {HTMLElement} status
 * @param {string} token
 * @param {(call: Call) => Promise<unknown>} work
 */
export async function request(status, token, work) {
  cancel(status);
  const controller = new AbortController();
  const { signal } = controller;
  running.set(status, controller);
  const timer = setTimeout(() => signal.aborted || say(status, "Waiting for the server…"), QUIET_MILLISECONDS);
  try {
    await work((path, options) => send(token, path, options ?? {}, signal));
    if (!signal.aborted) say(status);
  } catch (error) {
    if (!signal.aborted) say(status, error instanceof Error ? error.message : String(error), "error");
  } finally {
    clearTimeout(timer);
  }
}

/** @param {HTMLElement} status */
function cancel(status) {
  running.get(status)?.abort();
  running.delete(status);
  say(status);
}

/** Cancels every request and hides its state, except a change in a dialog, whose outcome must be seen. */
export function cancelAll() {
  for (const status of running.keys()) if (!status.closest("dialog")) cancel(status);
}

/** @param {string} token @param {string} path @param {Options} options @param {AbortSignal} cancelled */
async function send(token, path, { method, body, expectsText }, cancelled) {
  if (/[^!-~]/.test(token)) throw new ApiError("A token has no spaces, and only ASCII characters.");

  const timeout = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
  const signal = AbortSignal.any([cancelled, timeout]);
  const headers = { "X-API-Key": token || NO_TOKEN };
  let response, text;
  try {
    response = await fetch(urlOf(path), { method, body, headers, signal, redirect: "manual" });
    text = await response.text();
  } catch {
    cancelled.throwIfAborted();
    const silence = `The server did not answer within ${TIMEOUT_SECONDS} seconds.`;
    throw new ApiError(timeout.aborted ? silence : "The server cannot be reached.");
  }
  cancelled.throwIfAborted();

  if (response.status === 204) return undefined;
  if (response.ok && expectsText && response.headers.get("Content-Type")?.startsWith("text/plain")) return text;
  const json = parseJson(text);
  if (response.ok && !expectsText && json instanceof Object) return json;
  throw errorOf(response, json, token);
}

/** @param {string} text */
function parseJson(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** @param {Response} response @param {any} json @param {string} token */
function errorOf(response, json, token) {
  if (json?.code === "unauthorized")
    return new ApiError(token ? "This token is unknown, expired or revoked." : "This server needs a token.", json.code);
  if (typeof json?.code === "string" && typeof json.error === "string") return new ApiError(json.error, json.code);

  const answer = response.type === "opaqueredirect" ? "a redirect" : `status ${response.status}`;
  const advice = response.status >= 500 ? "FastGeo may be down." : "If it wants you to sign in, reload the page.";
  return new ApiError(`A proxy answered in place of FastGeo, with ${answer}. ${advice}`);
}

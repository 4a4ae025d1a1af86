// Calls to the native API, with the session's token, which is renewed when it is refused.

import { at } from "./paths.js";
import { accessToken, keep, leave, refreshKey, refreshToken } from "./session.js";

/** @typedef {import("./types.js").Problem} Problem */
/** @typedef {import("./types.js").Tokens} Tokens */

const PATIENCE_MS = 20_000;

/**
 * AbortSignal.timeout, which Debian's TypeScript does not know.
 * @param {number} ms
 */
export function timeLimit(ms) {
  const limit = new AbortController();
  setTimeout(() => limit.abort(), ms);
  return limit.signal;
}

export class ApiError extends Error {
  /**
   * @param {string} code The API's, or NETWORK if it gave no answer.
   * @param {string} message
   * @param {Problem[]} [problems]
   */
  constructor(code, message, problems = []) {
    super(message);
    this.code = code;
    this.problems = problems;
  }
}

const unreachable = () => new ApiError("NETWORK", "The server could not be reached. Check your connection and try again.");

/**
 * @param {unknown} error
 * @param {...string} codes
 * @returns {error is ApiError}
 */
export const failedWith = (error, ...codes) => error instanceof ApiError && codes.includes(error.code);

/**
 * What to tell a person. An error that is not the API's is a bug, and is thrown on.
 * @param {unknown} error
 */
export function explain(error) {
  if (!(error instanceof ApiError)) throw error;
  return error.message;
}

/**
 * @typedef {object} Options
 * @property {object} [body]
 * @property {Record<string, string>} [headers]
 * @property {AbortSignal} [signal] Replaces the time limit.
 * @property {boolean} [keepalive] Lets the request outlive the page.
 * @property {boolean} [anonymous] Leaves out the session's token.
 */

/**
 * @param {string} method
 * @param {string} path
 * @param {Options} options
 * @param {string | null} token
 */
async function attempt(method, path, { body, headers, signal, keepalive }, token) {
  const response = await fetch(at(path), {
    method,
    keepalive,
    signal: signal ?? timeLimit(PATIENCE_MS),
    body: body && JSON.stringify(body),
    headers: { ...(body && { "Content-Type": "application/json" }), ...(token && { Authorization: `Bearer ${token}` }), ...headers },
  }).catch(() => Promise.reject(unreachable()));
  if (response.ok) return response;

  const { error } = await response.json().catch(() => ({}));
  if (!error?.code) throw unreachable();
  const message = error.code === "RATE_LIMITED"
    ? `Too many attempts. Try again in ${response.headers.get("Retry-After")} seconds.`
    : error.message;
  throw new ApiError(error.code, message, error.details);
}

/** @type {Promise<void> | null} */
let renewing = null;

async function renew() {
  const used = refreshToken();
  const headers = { "Idempotency-Key": refreshKey() };
  /** @type {(signal?: AbortSignal) => Promise<Tokens>} */
  const ask = (signal) => call("POST", "/auth/refresh", { body: { refreshToken: used }, headers, anonymous: true, signal });
  // Another tab may log out, or renew, in the meantime. The old token must then not be sent again.
  const isCurrent = () => refreshToken() === used;
  try {
    // A replica of an older version ignores the key, and takes a refresh token again for only ten seconds.
    const tokens = await ask(timeLimit(4000))
      .catch((error) => (isCurrent() && failedWith(error, "NETWORK", "UNAVAILABLE") ? ask() : Promise.reject(error)));
    if (isCurrent()) keep(tokens);
  } catch (error) {
    if (!isCurrent() && refreshToken()) return;
    if (failedWith(error, "UNAUTHORIZED")) leave();
    throw error;
  }
}

/**
 * @param {string} method
 * @param {string} path
 * @param {Options} [options]
 * @returns {Promise<Response>} A successful one.
 */
export async function send(method, path, options = {}) {
  if (options.anonymous) return attempt(method, path, options, null);
  const token = accessToken();
  try {
    return await attempt(method, path, options, token);
  } catch (error) {
    if (!failedWith(error, "UNAUTHORIZED")) throw error;
  }
  if (accessToken() === token) await (renewing ??= renew().finally(() => { renewing = null; }));
  return attempt(method, path, options, accessToken());
}

/**
 * Reads a body, whose connection can break as well.
 * @template T
 * @param {Promise<T>} body
 * @returns {Promise<T>}
 */
export const received = (body) => body.catch(() => Promise.reject(unreachable()));

/**
 * @template T
 * @param {string} method
 * @param {string} path
 * @param {Options} [options]
 * @returns {Promise<T>} The answer's data, if it has a body.
 */
export async function call(method, path, options) {
  const response = await send(method, path, options);
  return response.status === 204 ? /** @type {never} */ (undefined) : (await received(response.json())).data;
}

/**
 * @template T
 * @param {string} path Of a list, with its limit and cursor.
 * @returns {Promise<import("./types.js").Page<T>>}
 */
export async function getPage(path) {
  return received((await send("GET", path)).json());
}

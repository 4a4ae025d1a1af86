// Calls to the native API, with the session's token, which is renewed when it is refused.

import { at } from "./paths.js";
import { accessToken, forget, keep, leave, refreshKey, refreshToken } from "./session.js";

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
    /** With SECOND_FACTOR_REQUIRED, what the sign-in goes on with. */
    this.challenge = "";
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
 * @property {Blob} [file] Is sent as it is, in place of a body.
 * @property {Record<string, string>} [headers]
 * @property {AbortSignal} [signal] Replaces the time limit.
 * @property {boolean} [keepalive] Lets the request outlive the page.
 * @property {boolean} [anonymous] Leaves out the session's token.
 * @property {boolean} [optional] Stays on the page if the session turns out to have ended.
 */

/** Whether the server has refused the browser's name for its time zone. The offset then stands for it. */
let zoneIsUnknown = false;

function timeZone() {
  const name = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const hoursWest = Math.round(new Date().getTimezoneOffset() / 60);
  return name && !zoneIsUnknown ? name : `Etc/GMT${hoursWest < 0 ? "" : "+"}${hoursWest}`;
}

/**
 * @param {string} method
 * @param {string} path
 * @param {Options} options
 * @param {string | null} token
 * @returns {Promise<Response>}
 */
async function attempt(method, path, options, token) {
  const { body, file, headers, signal, keepalive } = options;
  const namesZone = !zoneIsUnknown;
  const response = await fetch(at(path), {
    method,
    keepalive,
    signal: signal ?? timeLimit(PATIENCE_MS),
    body: file ?? (body && JSON.stringify(body)),
    headers: {
      "Time-Zone": timeZone(),
      ...(body && { "Content-Type": "application/json" }),
      ...(token && { Authorization: `Bearer ${token}` }),
      ...headers,
    },
  }).catch(() => Promise.reject(unreachable()));
  if (response.ok) return response;

  const { error } = await response.json().catch(() => ({}));
  if (!error?.code) throw unreachable();
  if (namesZone && error.details?.[0]?.field === "Time-Zone") {
    zoneIsUnknown = true;
    return attempt(method, path, options, token);
  }
  const message = error.code === "RATE_LIMITED" ? tryAgainIn(Number(response.headers.get("Retry-After"))) : error.message;
  throw Object.assign(new ApiError(error.code, message, error.details), { challenge: error.challenge ?? "" });
}

/** @param {number} seconds */
const tryAgainIn = (seconds) => `Too many attempts. Try again in ${seconds > 90 ? `${Math.ceil(seconds / 60)} minutes` : `${seconds} seconds`}.`;

/** @type {Promise<void> | null} */
let renewing = null;

/** @param {() => void} onEnded */
async function renew(onEnded) {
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
    if (failedWith(error, "UNAUTHORIZED")) onEnded();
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
  if (accessToken() === token) await (renewing ??= renew(options.optional ? forget : leave).finally(() => { renewing = null; }));
  return attempt(method, path, options, accessToken());
}

/**
 * Options for a public route that does more for someone who is logged in. Such a route
 * passes over a token that has expired, so this tries it first, and renews it if need be.
 * @param {object} body
 * @returns {Promise<Options>}
 */
export async function asSelf(body) {
  if (accessToken() || refreshToken()) {
    await send("GET", "/users/me", { optional: true }).catch((error) => {
      if (!failedWith(error, "UNAUTHORIZED", "NOT_FOUND")) throw error;
    });
  }
  const token = accessToken();
  return { body, anonymous: true, headers: token ? { Authorization: `Bearer ${token}` } : {} };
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

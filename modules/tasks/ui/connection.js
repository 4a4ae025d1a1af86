// Runs the sync whenever there is something to do, and again after a while if the server cannot be reached.

import { ApiError, beforeLogout, call, explain, failedWith, isLoggedIn, logInAndReturn, noteUnsent, owner, randomKey } from "errand";
import { signedOut } from "./answers.js";
import { database, drawSoon, hasWorkspaces, me, store } from "./app.js";
import { ownTextIn } from "./decision.js";
import { backoff, follow } from "./live.js";
import { plan } from "./plan.js";
import { Sync } from "./sync.js";
import { forgetDeeds } from "./undo.js";

/** No event tells of a workspace that one has joined. */
const LOOK_AROUND_MS = 60_000;
/** The tab that made an edit sends it, unless it has closed by then. */
const TAKE_OVER_MS = 2000;
const FAREWELL_MS = 3000;

export const connection = { isOffline: false };

/** @type {import("./sync.js").World["call"]} */
async function callAsMe(method, path, options) {
  if ((owner() ?? me) !== me) throw new ApiError("ACCOUNT_CHANGED", "Another account has logged in."); // The page is about to reload.
  try {
    return await call(method, path, { ...options, optional: true });
  } catch (error) {
    if (failedWith(error, "UNAUTHORIZED") && !isLoggedIn()) await store.commit(signedOut).then(() => logInAndReturn());
    throw error;
  }
}

const unsent = () => store.waiting + [...store.state.notices.values()].filter(ownTextIn).length;

let isLeaving = false;
export const sync = new Sync(store, { call: callAsMe, now: () => (isLeaving ? Infinity : Date.now()), newKey: randomKey, hasWorkspaces });

/** @type {Promise<void> | null} */
let running = null;
let isWoken = false;
let failures = 0;
let timer = 0;

/** @param {boolean} isOffline */
function report(isOffline) {
  if (connection.isOffline !== isOffline) drawSoon();
  connection.isOffline = isOffline;
}

async function run() {
  try {
    do {
      isWoken = false;
      if (await sync.step()) isWoken = true;
      failures = 0;
      report(false);
    } while (isWoken);
    if (store.waiting > 0) wakeIn(1000); // A deletion is waiting for its undo.
  } catch (error) {
    wakeIn(isWoken ? 0 : Math.max(backoff(failures++), error instanceof ApiError ? 1000 * error.retryAfter : 0));
    if (!(error instanceof Error && "status" in error)) throw error;
    report(true);
  } finally {
    running = null;
  }
}

export function wake() {
  clearTimeout(timer);
  timer = 0;
  isWoken = true;
  return running ??= run();
}

/** @param {number} ms */
function wakeIn(ms) { timer ||= setTimeout(wake, ms); }

async function lookAround() {
  await store.catchUp();
  sync.suspect();
  await wake();
}

/** A page that is closing can store nothing more, so this goes past the queue, which later finds that it is done. */
function sendHeldDeletions() {
  const request = store.state.flight ? undefined : plan(store.state, Infinity, randomKey())?.flight;
  const own = new Set(forgetDeeds().filter(({ kind }) => kind === "delete").map(({ key }) => key)); // Another tab's can still be undone.
  if (request?.edits.every((key) => own.has(key))) {
    callAsMe(request.method, request.path, { body: request.body, keepalive: true }).catch(explain);
  }
}

/** Logging out then warns of whatever is left. */
async function sendAll() {
  isLeaving = true;
  await Promise.race([store.catchUp().then(wake), new Promise((resolve) => setTimeout(resolve, FAREWELL_MS))]);
  isLeaving = false;
  noteUnsent(database, unsent());
}

export function connect() {
  const tabs = new BroadcastChannel(database);
  store.addEventListener("written", () => tabs.postMessage(null));
  tabs.onmessage = () => store.catchUp().then(() => store.edits.length > 0 && wakeIn(TAKE_OVER_MS));
  store.addEventListener("queued", wake);
  store.addEventListener("change", () => store.isDurable && noteUnsent(database, unsent()));
  beforeLogout(sendAll);
  addEventListener("pagehide", sendHeldDeletions);
  addEventListener("beforeunload", (event) => !store.isDurable && isLoggedIn() && store.waiting > 0 && event.preventDefault());

  addEventListener("online", lookAround);
  addEventListener("offline", lookAround);
  document.addEventListener("visibilitychange", () => document.hidden || lookAround());
  setInterval(() => document.hidden || lookAround(), LOOK_AROUND_MS);
  lookAround();
  follow(({ spaces, members }) => {
    for (const id of spaces ?? [undefined]) sync.suspect(id);
    for (const id of members ?? store.state.spaces.keys()) sync.suspectMembers(id);
    wake();
  });
}

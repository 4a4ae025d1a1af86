// Follows the server's events, only to learn which feeds have news.
// Over HTTP/1.1 a browser allows a host only six connections, so its tabs share one stream.

import { explain, failedWith, readFrames, send } from "errand";
import { database, store } from "./app.js";
import { OWN } from "./state.js";
import { shareAmongTabs } from "./tabs.js";

const CONNECT_MS = 45_000;
const MOST_TOPICS = 200;
/**
 * More events than a batch makes, with no heartbeat between them, are an import. A new stream begins after it.
 * The server's heartbeat marks a pause, since a slow device sees pauses where there are none.
 */
const FLOOD = 1200;

/**
 * @typedef {object} News
 * @property {string[]} [spaces] Those with new changes. With none given, any may have some.
 * @property {string[]} [members] The same, for the workspaces whose members have changed.
 * @property {boolean} [isSeenTo] The other tabs get the changes through the journal.
 */

/** @param {number} failures */
export const backoff = (failures) => Math.min(250 * 2 ** failures, 10_000) * (0.5 + Math.random());

/**
 * Resolves after a while, or sooner when the network or the tab comes back.
 * @param {number} ms
 * @returns {Promise<void>}
 */
function pause(ms) {
  return new Promise((resolve) => {
    const over = new AbortController();
    const end = () => { over.abort(); resolve(); };
    addEventListener("online", end, { signal: over.signal });
    document.addEventListener("visibilitychange", end, { signal: over.signal });
    setTimeout(end, ms);
  });
}

function topics() {
  const workspaces = [...store.state.spaces.keys()].filter((id) => id !== OWN);
  return ["tasks", ...["tasks", "members"].flatMap((name) => workspaces.map((id) => `workspaces/${id}/${name}`))].slice(0, MOST_TOPICS).join();
}

/**
 * A program can be without /events, or have one of its own. A workspace that is lost gives a 404 too, until the sync has dropped it.
 * @param {string} followed
 * @param {AbortSignal} signal
 */
async function open(followed, signal) {
  const response = await send("GET", "/events", { query: { topics: followed }, signal, optional: true }).catch((error) => {
    if (failedWith(error, "NETWORK", "UNAVAILABLE", "RATE_LIMITED", "UNAUTHORIZED") && error.status !== 414) throw error;
  });
  return response?.headers.get("Content-Type")?.startsWith("text/event-stream") ? response : send("GET", "/tasks/events", { signal, optional: true });
}

/**
 * @param {import("errand-client").Frame[]} events
 * @returns {News}
 */
function newsOf(events) {
  const [spaces, members] = [new Set(), new Set()];
  for (const { data = "{}" } of events) {
    const [, id = OWN, name] = (JSON.parse(data).topic ?? "").split("/");
    (name === "members" ? members : spaces).add(id);
  }
  return { spaces: [...spaces], members: [...members], isSeenTo: store.isDurable };
}

/**
 * Reads the stream until stop, and connects again whenever it ends.
 * @param {(news: News) => void} tell
 * @param {AbortSignal} stop
 */
async function stream(tell, stop) {
  for (let failures = 0; !stop.aborted; await pause(backoff(failures))) {
    const [connection, followed] = [new AbortController(), topics()];
    const hangUp = () => connection.abort();
    const patience = setTimeout(hangUp, CONNECT_MS);
    stop.addEventListener("abort", hangUp, { signal: connection.signal });
    store.addEventListener("change", () => topics() !== followed && hangUp(), { signal: connection.signal });
    try {
      const response = await open(followed, connection.signal);
      clearTimeout(patience);
      failures = 0;
      tell({}); // The stream begins now, so the feeds have all that came before.
      let inARow = 0;
      for await (const frames of readFrames(response)) {
        for (const { id } of frames) inARow = id ? inARow + 1 : 0;
        if (frames.some(({ event }) => event)) tell(newsOf(frames.filter(({ event }) => event)));
        if (inARow > FLOOD) break;
      }
    } catch (error) {
      explain(error);
      if (++failures === 2 || failedWith(error, "UNAUTHORIZED")) tell({}); // Each tab then finds that it is offline, or logged out.
    } finally {
      clearTimeout(patience);
      hangUp();
    }
  }
}

/** @param {(news: News) => void} act */
export function follow(act) {
  shareAmongTabs(`${database} stream`, { lead: stream, hear: (news, isOwn) => (isOwn || !news.isSeenTo || !store.isDurable) && act(news) });
}

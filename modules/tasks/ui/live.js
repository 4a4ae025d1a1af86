// Follows the server's events.
// Over HTTP/1.1 a browser allows a host only six connections, so its tabs share one stream.

import { at, explain, failedWith, owner, readFrames, send } from "errand";
import { shareAmongTabs } from "./tabs.js";

/** @typedef {import("./task-store.js").TaskStore} TaskStore */

const CONNECT_MS = 45_000;
/**
 * More events than a batch makes, with no heartbeat between them, are an import. Loading the first page again
 * is then quicker. The server's heartbeat marks a pause, since a slow device sees pauses where there are none.
 */
const FLOOD = 1200;

/**
 * @typedef {object} News
 * @property {string} after The stream's cursor before this.
 * @property {string} cursor Empty while the stream has none.
 * @property {boolean} connected
 * @property {string} [event] The server's, or "opened" or "expired".
 * @property {string} [data]
 */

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

/**
 * Reads the stream until stop, and connects again whenever it ends.
 * @param {() => News} status
 * @param {(news: News) => void} tell
 * @param {AbortSignal} stop
 */
async function stream(status, tell, stop) {
  for (let failures = 0; !stop.aborted; await pause(Math.min(250 * 2 ** failures, 10_000) * (0.5 + Math.random()))) {
    const connection = new AbortController();
    const hangUp = () => connection.abort();
    const patience = setTimeout(hangUp, CONNECT_MS);
    stop.addEventListener("abort", hangUp);
    try {
      const response = await send("GET", `/tasks/events?since=${status().cursor}`, { signal: connection.signal });
      clearTimeout(patience);
      failures = 0;
      tell({ ...status(), connected: true, event: "opened" });
      let inARow = 0;
      for await (const events of readFrames(response)) {
        for (const { id, event, data } of events) {
          inARow = id ? inARow + 1 : 0;
          if (id && !stop.aborted) tell({ ...status(), cursor: id, event, data });
        }
        if (inARow > FLOOD) {
          tell({ ...status(), cursor: "", event: "expired" });
          hangUp();
          break;
        }
      }
    } catch (error) {
      if (stop.aborted) return;
      explain(error);
      if (failedWith(error, "CURSOR_EXPIRED")) tell({ ...status(), cursor: "", event: "expired" });
      if (++failures > 1) tell({ ...status(), connected: false });
    } finally {
      clearTimeout(patience);
      stop.removeEventListener("abort", hangUp);
    }
  }
}

/**
 * Keeps the store up to date, for as long as the page is open.
 * @param {TaskStore} store
 * @param {(connected: boolean) => void} report
 */
export function follow(store, report) {
  let cursor = "";
  let connected = true;
  /** @returns {News} */
  const status = () => ({ after: cursor, cursor, connected });

  /** @param {News} news */
  function hear(news) {
    if (news.event === "expired") store.forget();
    // The list is from before the stream began, or this tab has missed some of it.
    if (news.cursor && (!cursor || news.after !== cursor)) store.reload();
    if (news.event === "opened" || news.connected !== connected) report(news.connected);
    ({ cursor, connected } = news);
    if (news.data && news.event === "task") store.hear(JSON.parse(news.data));
    if (news.data && news.event === "deleted") store.remove(JSON.parse(news.data).id, true);
  }
  shareAmongTabs(`${at("/tasks/events")} ${owner()}`, { hear, status, lead: (tell, stop) => stream(status, tell, stop) });
}

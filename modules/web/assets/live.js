// Follows the server's events. EventSource cannot send a token, so this reads the stream itself.

import { explain, failedWith, received, send } from "./api.js";

/** @import { TaskStore } from "./task-store.js" */

/** Three of the server's heartbeats. */
const SILENCE_MS = 45_000;
/** Browsers allow a host six connections, so a tab in the background gives its own up. */
const BACKGROUND_MS = 30_000;

/**
 * @param {ReadableStream<BufferSource>} body
 * @param {() => void} heard
 * @returns {AsyncGenerator<{id?: string, event?: string, data?: string}>}
 */
async function* eventsIn(body, heard) {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ;) {
    const { value, done } = await received(reader.read());
    if (done) return;
    heard();
    const frames = (rest + value).split("\n\n");
    rest = frames.pop() ?? "";
    for (const frame of frames) {
      yield Object.fromEntries(frame.split("\n").map((line) => [line.split(":", 1)[0], line.slice(line.indexOf(":") + 2)]));
    }
  }
}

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
 * Keeps the store up to date, for as long as the page is open.
 * @param {TaskStore} store
 * @param {(connected: boolean) => void} report
 */
export async function follow(store, report) {
  let cursor = "";
  let connection = new AbortController();
  let resting = false;
  let rest = 0;
  const restIfHidden = () => {
    clearTimeout(rest);
    resting = false;
    if (document.hidden) rest = setTimeout(() => { resting = true; connection.abort(); }, BACKGROUND_MS);
  };
  document.addEventListener("visibilitychange", restIfHidden);
  restIfHidden();

  for (let failures = 0; ; await pause(Math.min(250 * 2 ** failures, 10_000) * (0.5 + Math.random()))) {
    if (resting) continue;
    connection = new AbortController();
    let silence = 0;
    const heard = () => {
      clearTimeout(silence);
      silence = setTimeout(() => connection.abort(), SILENCE_MS);
    };
    try {
      heard();
      const { body } = await send("GET", `/tasks/events?since=${cursor}`, { signal: connection.signal });
      failures = 0;
      report(true);
      for await (const { id, event, data } of body ? eventsIn(body, heard) : []) {
        // The stream begins now, and the list may be from a moment before.
        if (id && !cursor) store.reload();
        cursor = id ?? cursor;
        if (data && event === "task") store.put(JSON.parse(data));
        if (data && event === "deleted") store.remove(JSON.parse(data).id);
      }
    } catch (error) {
      explain(error);
      if (failedWith(error, "CURSOR_EXPIRED")) {
        cursor = "";
        store.forget();
      }
      if (++failures > 1) report(false);
    } finally {
      clearTimeout(silence);
    }
  }
}

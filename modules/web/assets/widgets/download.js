import { received, send, timeLimit } from "../client/api.js";
import { element } from "./dom.js";

/**
 * Saves an answer of the API as a file. A plain link could not send the token.
 * @param {string} path
 * @param {string} name
 */
export async function download(path, name) {
  const response = await send("GET", path, { signal: timeLimit(600_000) });
  const href = URL.createObjectURL(await received(response.blob()));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

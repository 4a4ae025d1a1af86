// What pages keep on this device for an account, and its removal. Any page can log out, so none may need to know another's data.

import { at } from "./paths.js";
import { isLoggedIn, owner } from "./session.js";

const PREFIX = `errand ${at("/")} `;
const UNSENT = " unsent";
/** A tab that is frozen, or a worker that is being installed, can hold up a removal. The browser then finishes it later. */
const PATIENCE_MS = 3000;

/** @param {string} name A database's, or a count's. */
const accountOf = (name) => name.slice(PREFIX.length).split(" ")[0];

/**
 * The name for an IndexedDB database of the account that is logged in. Logging out deletes it.
 * @param {string} name
 */
export const databaseName = (name) => `${PREFIX}${owner()} ${name}`;

/**
 * Says how many changes in a database have not reached the server. Logging out warns of them, and they outlast a session that expires.
 * @param {string} database As databaseName gave it.
 * @param {number} count
 */
export function noteUnsent(database, count) {
  const key = database + UNSENT;
  if (count > 0 && isLoggedIn()) localStorage.setItem(key, String(count));
  if (count === 0) localStorage.removeItem(key);
}

/** @param {string | null} account */
const countsOf = (account) => Object.keys(localStorage).filter((key) => key.startsWith(PREFIX) && key.endsWith(UNSENT) && accountOf(key) === account);

/** @param {string | null} account */
export const unsentOf = (account) => countsOf(account).reduce((sum, key) => sum + Number(localStorage.getItem(key)), 0);

/** @type {(work: (() => Promise<unknown>)[]) => Promise<unknown>} Each can fail, where the browser lacks or forbids that storage. */
const attempt = (work) => Promise.race([
  Promise.allSettled(work.map(async (start) => start())),
  new Promise((resolve) => setTimeout(resolve, PATIENCE_MS)),
]);

/** Deletes the databases of each account that is not logged in, unless it has unsent changes. */
export const tidyDevice = () => attempt([async () => {
  const names = (await indexedDB.databases()).map(({ name = "" }) => name).filter((name) => name.startsWith(PREFIX));
  // A token that cannot be read may be anyone's.
  const doomed = names.filter((name) => !(isLoggedIn() && (owner() ?? accountOf(name)) === accountOf(name)) && unsentOf(accountOf(name)) === 0);
  await Promise.all(doomed.map((name) => new Promise((resolve) => Object.assign(indexedDB.deleteDatabase(name), { onsuccess: resolve, onerror: resolve }))));
}]);

async function removeOfflinePages() {
  const isOurs = (/** @type {ServiceWorker | null} */ worker) => worker?.scriptURL.startsWith(location.origin + at("/assets/errand/"));
  const ours = (await navigator.serviceWorker.getRegistrations()).filter(({ active, waiting, installing }) => [active, waiting, installing].some(isOurs));
  await Promise.all(ours.map((registration) => registration.unregister()));
  await Promise.all((await caches.keys()).filter((name) => name.startsWith(`errand ${at("/")}`)).map((name) => caches.delete(name)));
}

/**
 * Removes all that is kept for an account whose session has been forgotten.
 * @param {string | null} account
 */
export function clearDevice(account) {
  for (const key of [...countsOf(account), ...Object.keys(localStorage).filter((key) => key.startsWith("errand."))]) localStorage.removeItem(key);
  return attempt([tidyDevice, removeOfflinePages]);
}

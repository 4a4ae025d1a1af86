// The service worker of an offline page. It keeps that page's files, all of one version, and never an answer of the API.
// The server puts VERSION and FILES before this: see worker.d.ts.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const PAGE = new URL(worker.registration.scope).pathname;
const PREFIX = `errand ${PAGE} `;
const CACHE = PREFIX + VERSION;

/** @typedef {{condition: {requestDestination: RequestDestination}, source: "network"}} Route */

/** During an upgrade, another replica can answer with another version's file. The browser then installs this one later. */
async function install() {
  const cache = await caches.open(CACHE);
  await Promise.all(Object.entries(FILES).map(async ([path, tag]) => {
    const response = await fetch(path, { cache: "no-cache" });
    // A proxy that compresses may add to an ETag, or drop it.
    if (!response.ok || response.headers.get("ETag")?.includes(tag) === false) throw new Error(`${path} is not of this version`);
    await cache.put(path, response);
  }));
  await worker.skipWaiting();
}

async function dropOlderCaches() {
  const names = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(names.map((name) => caches.delete(name)));
}

/**
 * A browser keeps a worker whose script is gone, and it would then hide whatever has taken its page's place.
 * @param {string} opened The id of the tab that has just been given the page.
 */
async function retireIfReplaced(opened) {
  const response = await fetch(PAGE, { cache: "no-cache", redirect: "manual" }).catch(() => undefined);
  // A proxy whose server is down can answer 404, or 200 with a page of its own.
  if (!response?.headers.has("X-Request-Id") || !response.headers.has("Content-Security-Policy")) return;
  if (response.status !== 404 && (!response.ok || (await response.text()).includes(location.pathname))) return;
  await worker.registration.unregister(); // Its cache stays until logout, since a tab may be loading from it.
  const tab = await worker.clients.get(opened);
  if (tab instanceof WindowClient) await tab.navigate(PAGE).catch(() => {}); // It may have closed.
}

/**
 * Keeps the page's calls away from this worker, in a browser that can. In Chromium, one that
 * wakes a worker just as it stops for its successor can leave that successor waiting for minutes.
 * @param {ExtendableEvent & {addRoutes?: (rule: Route) => Promise<void>}} installation
 */
async function bypassForCalls(installation) {
  await installation.addRoutes?.({ condition: { requestDestination: "" }, source: "network" }).catch(() => {}); // It works without.
}

worker.addEventListener("install", (event) => event.waitUntil(Promise.all([bypassForCalls(event), install()])));
worker.addEventListener("activate", (event) => event.waitUntil(dropOlderCaches()));
worker.addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  if (event.request.method !== "GET" || origin !== location.origin || !Object.hasOwn(FILES, pathname)) return;
  event.respondWith(caches.match(pathname, { cacheName: CACHE, ignoreVary: true }).catch(() => undefined).then((kept) => kept ?? fetch(event.request)));
  if (event.request.mode === "navigate" && pathname === PAGE) event.waitUntil(retireIfReplaced(event.resultingClientId));
});

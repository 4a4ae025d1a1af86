// The service worker that shows push messages. It controls no page.

const pushWorker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));

pushWorker.addEventListener("install", () => pushWorker.skipWaiting());

pushWorker.addEventListener("push", (event) => {
  /** @type {{title: string, body: string, url: string, tag: string}} */
  const { title, body, url, tag } = event.data?.json();
  event.waitUntil(pushWorker.registration.showNotification(title, { body, tag, dir: "auto", data: url }));
});

pushWorker.addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(pushWorker.clients.openWindow(event.notification.data));
});

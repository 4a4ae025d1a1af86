// The dialog with a webhook's last attempts. While it is open, it keeps them current.

import { act, call, dialogOf, element, find, onSubmit, timeOf } from "errand";

/** @typedef {import("errand-client").WebhookDelivery} Delivery */

const REFRESH_MS = 2000;
/** @type {Record<string, string>} */
const ERRORS = {
  timeout: "No answer in time", no_answer: "No answer", bad_certificate: "Its certificate is not valid",
  not_allowed: "Its address is not allowed", no_key: "This server lacks the key to its secret",
};

const form = find("#deliveries", HTMLFormElement);
const dialog = dialogOf(form);
const list = find("ul", HTMLUListElement, form);
let shownPath = "";
let timer = 0;

/** @param {Delivery} delivery */
function row({ type, succeeded, status, error, createdAt }) {
  const isRedirect = status !== null && status >= 300 && status < 400;
  const result = status === null ? ERRORS[error ?? ""] ?? "Failed" : `${succeeded ? "Delivered" : isRedirect ? "Redirected" : "Failed"} (${status})`;
  return element("li", {},
    element("div", {}, type, element("p", { className: "hint" }, timeOf(createdAt))),
    element("span", { className: succeeded ? "" : "failed" }, result));
}

async function load() {
  const path = shownPath;
  /** @type {Delivery[]} */
  const all = await call("GET", `${path}/deliveries`);
  if (path === shownPath) list.replaceChildren(...all.length > 0 ? all.map(row) : [element("li", { className: "hint" }, "Nothing has been sent yet.")]);
}

/**
 * @param {string} path
 * @param {string} url
 */
export function showDeliveries(path, url) {
  shownPath = path;
  find("bdi", HTMLElement, form).textContent = url;
  list.replaceChildren();
  dialog.showModal();
  act(form, load);
  clearInterval(timer);
  timer = setInterval(() => (dialog.open ? load().catch(() => {}) : clearInterval(timer)), REFRESH_MS);
}

onSubmit(form, async () => {
  await call("POST", `${shownPath}/test`);
  return "The test is queued, behind any events that are waiting.";
});

// The webhooks of the account, of each workspace that it manages, and for an administrator of the server.

import { act, call, element, find } from "errand";
import { showDeliveries } from "./deliveries.js";
import { canCreate, edit, hasEvents } from "./webhook-form.js";

/** @typedef {import("errand-client").Webhook} Webhook */
/** @typedef {{scope: string, name: string, path: string}} Owner */

/** @type {Record<string, string>} */
const REASONS = {
  gone: "Off, since its server answered 410",
  failing: "Off, since it failed or fell behind for days",
  access_lost: "Off, since whoever set its URL has a new password or role",
};

const list = find("#webhooks", HTMLFormElement);
const menu = find("#webhook-owner", HTMLSelectElement);
const create = find("#webhook-new", HTMLButtonElement);
const made = find("#webhook-made", HTMLElement);
const secret = find("#webhook-secret", HTMLInputElement);

/** @type {Owner[]} */
let owners = [];

/** @returns {Owner | undefined} */
const chosen = () => owners[menu.selectedIndex];

/**
 * @param {Owner} owner
 * @param {Webhook} webhook
 */
function row(owner, webhook) {
  const { id, url, events, enabled, disabledReason } = webhook;
  /** @type {(label: string, onclick: () => void) => HTMLElement} */
  const button = (label, onclick) => element("button", { type: "button", ariaLabel: `${label}: ${url}`, onclick }, label);
  return element("li", {},
    element("div", {}, element("bdi", {}, url), element("p", { className: "hint" }, events.join(", ")),
      ...enabled ? [] : [element("p", { className: "hint off" }, REASONS[disabledReason ?? ""] ?? "Off")]),
    element("div", { className: "buttons" },
      button("Deliveries", () => showDeliveries(`${owner.path}/${id}`, url)),
      button("Change", () => edit(owner, webhook, changed))));
}

/** @returns {Promise<void>} */
async function load() {
  const owner = chosen();
  /** @type {Webhook[]} */
  const all = owner ? await call("GET", owner.path) : [];
  if (owner !== chosen()) return load();
  find("ul", HTMLUListElement, list).replaceChildren(...owner ? all.map((webhook) => row(owner, webhook)) : []);
  // The secret is shown with its webhook, and is kept while the person looks at another owner's.
  made.hidden = !all.some(({ id }) => id === secret.dataset.id);
}

/** @param {Webhook} [saved] */
async function changed(saved) {
  if (saved?.secret) [made.hidden, secret.value, secret.dataset.id] = [false, saved.secret, saved.id];
  await act(list, load);
  if (!saved?.secret) return list.focus();
  secret.focus();
  return secret.select();
}

async function start() {
  /** @type {[import("errand-client").User, import("errand-client").Workspace[]]} */
  const [me, workspaces] = await Promise.all([call("GET", "/users/me"), "workspaces" in list.dataset ? call("GET", "/workspaces") : []]);
  owners = [
    { scope: "account", name: "Your account", path: "/webhooks" },
    ...workspaces.filter(({ role }) => role === "admin" || role === "owner")
      .map(({ id, name }) => ({ scope: "workspace", name, path: `/workspaces/${id}/webhooks` })),
    ...me.role === "admin" ? [{ scope: "server", name: "The server's accounts", path: "/admin/webhooks" }] : [],
  ].filter(({ scope }) => hasEvents(scope));
  menu.replaceChildren(...owners.map(({ name }) => element("option", {}, name)));
  menu.parentElement?.toggleAttribute("hidden", owners.every(({ scope }) => scope === "account"));
  create.hidden = !canCreate || owners.length === 0;
  find("#webhook-none", HTMLElement).hidden = !create.hidden;
  await load();
}

create.addEventListener("click", () => edit(owners[menu.selectedIndex], undefined, changed));
menu.addEventListener("change", () => act(list, load));
document.addEventListener("errand:password-changed", () => act(list, load));
act(list, start);

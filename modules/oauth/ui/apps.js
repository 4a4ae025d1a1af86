import { act, client, dayOf, element, failedWith, find, inPage, isolated } from "errand";
import { destinationOf } from "./destination.js";

const apps = find("#apps", HTMLFormElement);

/** @param {import("errand-client").ConnectedApp} app */
function row({ id, client: { name, byOperator }, redirectUri, scopes, workspaceIds, createdAt, lastUsedAt }) {
  const facts = [
    ...(byOperator ? [] : ["unchecked app"]),
    redirectUri ? destinationOf(redirectUri) : "a device",
    ...(workspaceIds.length > 0 ? [`workspaces: ${workspaceIds.length}`] : []),
    `connected ${dayOf(createdAt)}`,
    lastUsedAt ? `last renewed ${dayOf(lastUsedAt)}` : "never used",
  ];
  const hint = (/** @type {string} */ text) => element("p", { className: "hint" }, text);
  return element("li", {},
    element("div", {}, isolated(name), hint(scopes.map(({ description }) => `${description}.`).join(" ")), hint(facts.join(" · "))),
    element("button", { type: "button", ariaLabel: `Disconnect ${name}`, onclick: () => act(apps, () => disconnect(id)) }, "Disconnect"));
}

async function load() {
  const all = await inPage(client.listConnectedApps());
  find("ul", HTMLUListElement, apps).replaceChildren(...all.map(row));
  find("#no-apps", HTMLElement).hidden = all.length > 0;
}

/** @param {string} id */
async function disconnect(id) {
  await inPage(client.disconnectApp(id)).catch((error) => failedWith(error, "NOT_FOUND") || Promise.reject(error));
  await load();
  apps.focus();
  return "The app is disconnected.";
}

document.addEventListener("errand:password-changed", () => act(apps, load));
act(apps, load);

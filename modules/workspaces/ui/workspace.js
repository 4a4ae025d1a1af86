// One workspace: its name, and leaving or deleting it.

import { act, call, client, field, find, inPage, isolated, onQuestion, onSubmit, owner } from "errand";
import { showInvitations } from "./invitations.js";
import { showMembers } from "./members.js";
import { atLeast, withArticle } from "./roles.js";

/** @typedef {import("./roles.js").Workspace} Workspace */

const top = find("#workspace", HTMLFormElement);
const details = find("#details", HTMLElement);
const rename = find("#rename", HTMLFormElement);
const ask = onQuestion(find("#sure", HTMLFormElement));

/** @type {Workspace} */
let shown;
/** @type {(news: string) => void} */
let closed;

/** @param {Workspace} workspace */
function show(workspace) {
  shown = workspace;
  find("bdi", HTMLElement, top).textContent = field(rename, "name").value = workspace.name;
  find(".lead", HTMLElement, top).textContent = `You are ${withArticle(workspace.role)}.`;
  for (const part of details.querySelectorAll("[data-needs]")) {
    part.toggleAttribute("hidden", !atLeast(workspace.role, part.getAttribute("data-needs") ?? ""));
  }
}

/** @param {string} id */
function load(id) {
  top.removeAttribute("aria-busy"); // One that is still loading is no longer wanted.
  return act(top, async () => {
    /** @type {Workspace} */
    const workspace = await call("GET", `/workspaces/${encodeURIComponent(id)}`);
    if (location.hash !== `#${id}`) return;
    show(workspace);
    await Promise.all([showMembers(workspace, ask, () => load(id)), showInvitations(workspace)]);
    details.hidden = false;
  });
}

/**
 * @param {string} id
 * @param {(news: string) => void} whenClosed
 */
export function openWorkspace(id, whenClosed) {
  closed = whenClosed;
  details.hidden = true;
  find("bdi", HTMLElement, top).textContent = "Workspace";
  for (const stale of find("#one", HTMLElement).querySelectorAll(".lead, .message, .rows")) stale.replaceChildren();
  top.focus({ preventScroll: true });
  return load(id);
}

onSubmit(rename, async (value) => {
  show(await inPage(client.updateWorkspace(shown.id, { name: value("name") })));
  return "The name is saved.";
});

find("#leave", HTMLButtonElement).addEventListener("click", () => ask({
  title: ["Leave ", isolated(shown.name), "?"], text: "To come back, you will need a new invitation.", yes: "Yes, leave",
  run: () => inPage(client.removeWorkspaceMember(shown.id, owner() ?? "")),
  done: () => closed("You have left the workspace."),
}));

find("#delete", HTMLButtonElement).addEventListener("click", () => ask({
  title: ["Delete ", isolated(shown.name), "?"], text: "All its data is removed, for every member. This cannot be undone.", yes: "Yes, delete",
  needsPassword: true,
  run: (currentPassword) => inPage(client.deleteWorkspace(shown.id, { currentPassword })),
  done: () => closed("The workspace is deleted."),
}));

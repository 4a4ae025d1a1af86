// Inviting to a workspace, and its open invitations.

import { act, client, dayOf, element, failedWith, find, inPage, isolated, onSubmit } from "errand";
import { atLeast, offerRoles } from "./roles.js";

/** @typedef {Awaited<ReturnType<typeof client.createWorkspaceInvitation>>} Invitation */

const invite = find("#invite", HTMLFormElement);
const list = find("#invitations", HTMLFormElement);
const made = find("#invite-made", HTMLElement);
const link = find("#invite-link", HTMLInputElement);

/** @type {import("./roles.js").Workspace} */
let shown;

/** @param {Invitation} invitation */
function row({ id, email, role, expiresAt }) {
  const onclick = () => act(list, () => withdraw(id));
  return element("li", {},
    element("div", {}, isolated(email), element("p", { className: "hint" }, `invited as ${role} · until ${dayOf(expiresAt)}`)),
    element("button", { type: "button", ariaLabel: `Withdraw ${email}`, onclick }, "Withdraw"));
}

async function load() {
  const workspace = shown;
  const open = atLeast(workspace.role, "admin") ? await inPage(client.listWorkspaceInvitations(workspace.id)) : [];
  if (workspace !== shown) return;
  find("ul", HTMLUListElement, list).replaceChildren(...open.map(row));
  if (!open.some(({ id }) => id === link.dataset.id)) [made.hidden, link.value] = [true, ""];
}

/** @param {string} id */
async function withdraw(id) {
  await inPage(client.revokeWorkspaceInvitation(shown.id, id)).catch((error) => {
    if (!failedWith(error, "NOT_FOUND")) throw error;
  });
  await load();
  list.focus();
  return "The invitation is withdrawn.";
}

/** @param {import("./roles.js").Workspace} workspace */
export function showInvitations(workspace) {
  shown = workspace;
  offerRoles(find("select", HTMLSelectElement, invite), workspace.role);
  return load();
}

onSubmit(invite, async (value) => {
  const role = /** @type {Invitation["role"]} */ (value("role"));
  const { id, email, url } = await inPage(client.createWorkspaceInvitation(shown.id, { email: value("email"), role }));
  invite.reset();
  [made.hidden, link.value, link.dataset.id] = [!url, url ?? "", id];
  if (url) {
    link.focus();
    link.select();
  }
  await act(list, load);
  return url ? `${email} is invited.` : `An invitation is on its way to ${email}.`;
});

// A workspace's members, and changing or removing one.

import { client, dayOf, dialogOf, element, find, inPage, isolated, onSubmit, owner, pagedList, say } from "errand";
import { atLeast, offerRoles, withArticle } from "./roles.js";

/** @typedef {Awaited<ReturnType<typeof client.updateWorkspaceMember>>} Member */
/** @typedef {import("./roles.js").Workspace} Workspace */
/** @typedef {ReturnType<typeof import("errand").onQuestion>} Ask */

const list = find("#members", HTMLFormElement);
const form = find("#member", HTMLFormElement);
const roles = find("select", HTMLSelectElement, form);
const remove = find("#remove", HTMLButtonElement);
const dialog = dialogOf(form);

/** @type {{workspace: Workspace, ask: Ask, reload: () => Promise<void>}} */
let page;
/** @type {Member} */
let chosen;

/** @param {Member} member */
function mayManage({ userId, role }) {
  const own = page.workspace.role;
  return own === "owner" || (own === "admin" && (userId === owner() || !atLeast(role, own)));
}

/** @param {Member} member */
function choose(member) {
  chosen = member;
  find("bdi", HTMLElement, form).textContent = member.email;
  offerRoles(roles, page.workspace.role);
  roles.value = member.role;
  remove.hidden = member.userId === owner();
  dialog.showModal();
}

/** @param {Member} member */
function row(member) {
  const { userId, email, name, role, joinedAt } = member;
  const change = element("button", { type: "button", ariaLabel: `Change ${email}`, onclick: () => choose(member) }, "Change");
  return element("li", {},
    element("div", {},
      isolated(email), userId === owner() ? " (you)" : "",
      element("p", { className: "hint" }, ...(name ? [isolated(name), " · "] : []), `${role} · joined ${dayOf(joinedAt)}`)),
    ...(mayManage(member) ? [change] : []));
}

const show = pagedList(list, row);

/**
 * @param {Workspace} workspace
 * @param {Ask} ask
 * @param {() => Promise<void>} reload Loads the whole workspace again, since a change can end invitations, or be to one's own role.
 */
export function showMembers(workspace, ask, reload) {
  page = { workspace, ask, reload };
  return show(`/workspaces/${workspace.id}/members?limit=50`);
}

/** @param {string} news */
async function changed(news) {
  await page.reload();
  say(list, news);
  list.focus();
}

onSubmit(form, async (value) => {
  const role = /** @type {Member["role"]} */ (value("role"));
  await inPage(client.updateWorkspaceMember(page.workspace.id, chosen.userId, { role }));
  dialog.close();
  await changed(`${chosen.email} is now ${withArticle(role)}.`);
});

remove.addEventListener("click", () => {
  dialog.close();
  page.ask({
    title: ["Remove ", isolated(chosen.email), "?"], text: "They lose their access at once.", yes: "Yes, remove",
    run: () => inPage(client.removeWorkspaceMember(page.workspace.id, chosen.userId)),
    done: () => changed(`${chosen.email} is removed.`),
  });
});

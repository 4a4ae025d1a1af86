// The list of workspaces. The address's fragment is the id of the one that is open.

import { act, client, element, find, inPage, isolated, onSubmit } from "errand";
import { openWorkspace } from "./workspace.js";

const list = find("#workspaces", HTMLFormElement);
const create = find("#create", HTMLFormElement);

/** @param {import("./roles.js").Workspace} workspace */
const row = ({ id, name, role }) => element("li", {}, element("a", { href: `#${id}` }, isolated(name)), element("span", { className: "role" }, role));

/** @param {string} [news] */
async function showAll(news) {
  find("#all", HTMLElement).hidden = false;
  find("#one", HTMLElement).hidden = true;
  await act(list, async () => {
    const all = await inPage(client.listWorkspaces());
    find("ul", HTMLUListElement, list).replaceChildren(...all.map(row));
    list.toggleAttribute("data-empty", all.length === 0);
    return news;
  });
}

/** @param {string} news What became of the one that was open. */
function closed(news) {
  history.replaceState(null, "", location.pathname);
  showAll(news);
  list.focus();
}

function route() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close(); // Its question was about the workspace that was open.
  const id = location.hash.slice(1);
  if (!id) return showAll();
  find("#all", HTMLElement).hidden = true;
  find("#one", HTMLElement).hidden = false;
  return openWorkspace(id, closed);
}

onSubmit(create, async (value) => {
  const { id } = await inPage(client.createWorkspace({ name: value("name") }));
  create.reset();
  location.hash = id;
});

addEventListener("hashchange", route);
route();

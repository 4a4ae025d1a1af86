import { act, call, dayOf, element, failedWith, field, find, onSubmit } from "errand";

/** @typedef {import("errand-client").CalendarFeed} Feed */
/** @typedef {{id: string, name: string}} Named */

const feeds = find("#feeds", HTMLFormElement);
const create = find("#feed-create", HTMLFormElement);
const details = find("#feed-new", HTMLDetailsElement);
const made = find("#feed-made", HTMLElement);
const address = find("#feed-url", HTMLInputElement);

/** @returns {Promise<Named[]>} */
const workspaces = async () => ("workspaces" in feeds.dataset ? call("GET", "/workspaces") : []);

/** @type {(workspaceId: string | null) => Promise<Named[]>} */
const listsOf = (workspaceId) => call("GET", `${workspaceId ? `/workspaces/${workspaceId}` : ""}/lists`);

/**
 * @param {Feed} feed
 * @param {Named[]} spaces
 * @param {Named[]} lists
 */
function row({ id, workspaceId, listId, createdAt }, spaces, lists) {
  const space = spaces.find((space) => space.id === workspaceId);
  const list = lists.find((list) => list.id === listId);
  const name = `${workspaceId ? space?.name ?? "A workspace" : "Your own"} · ${listId ? list?.name ?? "a list that is gone" : "all lists"}`;
  const onclick = () => act(feeds, () => end(id));
  return element("li", {},
    element("div", {}, element("bdi", {}, name), element("p", { className: "hint" }, `made ${dayOf(createdAt)}`)),
    element("button", { type: "button", ariaLabel: `End the feed ${name}`, onclick }, "End"));
}

async function load() {
  /** @type {Feed[]} */
  const all = await call("GET", "/calendar-feeds");
  const spaces = all.some(({ workspaceId }) => workspaceId) ? await workspaces() : [];
  const owners = [null, ...spaces.map(({ id }) => id)].filter((owner) => all.some((feed) => feed.listId && feed.workspaceId === owner));
  const lists = (await Promise.all(owners.map(listsOf))).flat();
  find("ul", HTMLUListElement, feeds).replaceChildren(...all.map((feed) => row(feed, spaces, lists)));
  if (!all.some(({ id }) => id === address.dataset.id)) [made.hidden, address.value] = [true, ""];
}

/** @param {string} id */
async function end(id) {
  await call("DELETE", `/calendar-feeds/${id}`).catch((error) => {
    if (!failedWith(error, "NOT_FOUND")) throw error;
  });
  await load();
  feeds.focus();
  return "The feed has ended.";
}

/** @type {(name: string, first: string, others: Named[]) => void} */
const offer = (name, first, others) => field(create, name).replaceChildren(
  ...[{ id: "", name: first }, ...others].map((one) => element("option", { value: one.id }, one.name)));

/** @returns {Promise<void>} */
async function offerLists() {
  const chosen = field(create, "owner").value;
  offer("listId", "All lists", []);
  const lists = await listsOf(chosen);
  return chosen === field(create, "owner").value ? offer("listId", "All lists", lists) : offerLists();
}

details.addEventListener("toggle", () => details.open && act(create, async () => {
  const spaces = await workspaces();
  offer("owner", "Your own", spaces);
  field(create, "owner").parentElement?.toggleAttribute("hidden", spaces.length === 0);
  await offerLists();
}));
field(create, "owner").addEventListener("change", () => act(create, offerLists));

onSubmit(create, async (value) => {
  const body = { workspaceId: value("owner") || null, listId: value("listId") || null, currentPassword: value("currentPassword") };
  /** @type {Required<Feed>} */
  const { id, url } = await call("POST", "/calendar-feeds", { body });
  create.reset();
  details.open = made.hidden = false;
  [address.value, address.dataset.id] = [url, id];
  address.focus();
  address.select();
  act(feeds, load);
});

document.addEventListener("errand:password-changed", () => act(feeds, load));
act(feeds, load);

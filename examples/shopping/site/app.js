import { createClient, failedWith } from "errand-client";

/** @typedef {{id: string, text: string, bought: boolean, addedBy: string | null}} Item */
/** @typedef {{userId: string, email: string, role: string}} Member */
/** @typedef {{id: string, name: string, role: string}} Workspace */

const errand = createClient({ url: document.body.dataset.errand ?? "" });
const $ = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const picker = /** @type {HTMLSelectElement} */ ($("spaces"));
const token = new URLSearchParams(location.hash.slice(1)).get("token") ?? "";
let invited = token !== "" && location.pathname.startsWith("/invitation");
let following = new AbortController();

/** @type {<K extends keyof HTMLElementTagNameMap>(tag: K, props: Partial<HTMLElementTagNameMap[K]>, ...children: (Node | string)[]) => HTMLElementTagNameMap[K]} */
const element = (tag, props, ...children) => {
  const node = Object.assign(document.createElement(tag), props);
  node.append(...children);
  return node;
};

// Shows the text that work returns, or its error.
/** @param {() => Promise<string | void>} work */
async function act(work) {
  $("message").textContent = "";
  try {
    const news = await work();
    if (news) $("message").textContent = news;
  } catch (error) {
    if (failedWith(error, "UNAUTHORIZED")) await show();
    const { message, problems = [] } = /** @type {import("errand-client").ApiError} */ (error);
    $("message").textContent = problems.map((problem) => problem.message).join(". ") || message;
  }
}

/** @param {string} id @param {(value: (name: string) => string, button: string) => Promise<string | void>} work */
function onSubmit(id, work) {
  const form = /** @type {HTMLFormElement} */ ($(id));
  form.onsubmit = (event) => {
    event.preventDefault();
    const data = new FormData(form);
    act(async () => {
      const news = await work((name) => String(data.get(name)), event.submitter?.getAttribute("value") ?? "");
      form.reset();
      return news;
    });
  };
}

/** Shows what suits the session, with the given workspace if it is one of theirs. */
async function show(id = location.hash.slice(1)) {
  following.abort();
  const signedIn = errand.session.isSignedIn();
  $("enter").hidden = signedIn;
  $("home").hidden = $("sign-out").hidden = $("accept").hidden = !signedIn;
  $("join").hidden = !invited;
  $("add").hidden = $("invite").hidden = true;
  $("items").replaceChildren();
  if (!signedIn) return;
  const [me, spaces] = await Promise.all([errand.getMe(), errand.listWorkspaces()]);
  const space = spaces.find((each) => each.id === id) ?? spaces[0];
  picker.replaceChildren(...spaces.map((each) => new Option(each.name, each.id, each === space, each === space)));
  picker.hidden = !space;
  if (space) act(() => follow(space, me.id));
}

// Keeps a workspace's list on the page until another is shown.
/** @param {Workspace} space @param {string} me */
async function follow(space, me) {
  following.abort();
  const { signal } = (following = new AbortController());
  const path = `/workspaces/${space.id}/items`;
  const writes = space.role !== "viewer";
  const manages = space.role === "admin" || space.role === "owner";
  $("add").hidden = !writes;
  $("invite").hidden = !manages;
  /** @type {Member[]} */
  const others = [];
  /** @type {Map<string, Item>} */
  let items = new Map();
  const draw = () => signal.aborted || $("items").replaceChildren(...[...items.values()].map(row));

  /** @param {Item} item */
  function row(item) {
    const at = `${path}/${item.id}`;
    const box = element("input", { type: "checkbox", checked: item.bought, disabled: !writes });
    box.onchange = () => act(async () => void (await errand.call("PATCH", at, { body: { bought: box.checked } }).finally(draw)));
    const ask = element("select", { ariaLabel: "Ask someone to buy it", hidden: !writes || item.bought || !others.length });
    ask.append(new Option("Ask…", ""), ...others.map((member) => new Option(member.email, member.userId)));
    ask.onchange = () => act(() => errand.call("POST", `${at}/ask`, { body: { userId: ask.value } }).then(() => "Asked.").finally(draw));
    const remove = element("button", { hidden: !manages && !(writes && item.addedBy === me) }, "Delete");
    remove.onclick = () => act(async () => void (await errand.call("DELETE", at)));
    return element("li", {}, element("label", {}, box, " ", element("span", { dir: "auto" }, item.text)), ask, remove);
  }

  try {
    for await (const member of /** @type {AsyncIterable<Member>} */ (errand.all(`/workspaces/${space.id}/members`))) {
      if (member.userId !== me && member.role !== "viewer") others.push(member);
    }
    for await (const event of errand.follow([`workspaces/${space.id}/shopping`, `workspaces/${space.id}/members`], { signal })) {
      // A change of members may be one's own role, or whom one can ask.
      if (event.name === "gone" || event.topic.endsWith("/members")) return signal.aborted ? undefined : await show(space.id);
      const item = /** @type {Item} */ (event.data);
      if (event.name === "open" || event.name === "reset") {
        /** @type {Item[]} */
        const all = await errand.call("GET", path);
        items = new Map(all.map((each) => [each.id, each]));
      } else if (event.name === "item.deleted") items.delete(item.id);
      else items.set(item.id, item);
      draw();
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

/** Leaves the page of a link that has been used. */
function joined(/** @type {string} */ id) {
  invited = false;
  history.replaceState(null, "", `/#${id}`);
  return show();
}

onSubmit("enter", async (value, button) => {
  const [email, password] = [value("email"), value("password")];
  if (button === "up" && invited) {
    const { workspace } = await errand.showInvitation({ token });
    await errand.signUpWithInvitation({ token, password });
    return joined(workspace.id);
  }
  await (button === "up" ? errand.signUp({ email, password }) : errand.signIn({ email, password }));
  await show();
  if (button === "up") return "Open the link in our mail before you invite anyone.";
});
onSubmit("join", async () => joined((await errand.acceptInvitation({ token })).id));
onSubmit("verify", async () => {
  // Only a signed-in click proves the address, and inviting needs that.
  if (!errand.session.isSignedIn()) return "Sign in first, and then confirm.";
  await errand.verifyEmail({ token });
  $("verify").hidden = true;
  return "Your email is confirmed.";
});
onSubmit("create", async (value) => show((await errand.createWorkspace({ name: value("name") })).id));
onSubmit("add", async (value) => void (await errand.call("POST", `/workspaces/${picker.value}/items`, { body: { text: value("text") } })));
onSubmit("invite", async (value) => {
  const role = /** @type {"viewer" | "member" | "admin"} */ (value("role"));
  const { url } = await errand.createWorkspaceInvitation(picker.value, { email: value("email"), role });
  return url ? `Pass on this link: ${url}` : "The invitation is on its way.";
});
picker.onchange = () => act(() => show(picker.value));
$("sign-out").onclick = () => act(() => errand.signOut().finally(show));

$("verify").hidden = !(token && location.pathname.startsWith("/verify-email"));
act(async () => {
  await show();
  if (!invited) return;
  const { workspace, email, role } = await errand.showInvitation({ token });
  $("offer").textContent = `${email} is invited to ${workspace.name} as ${role}.`;
  $("enter").querySelector("input")?.setAttribute("value", email);
});

// Sharing a list: it moves to a workspace, new or not, and someone is invited there. Only this needs the network.

import { act, ApiError, at, client, dialogOf, element, failedWith, field, find, inPage, onSubmit } from "errand";
import { described } from "./answers.js";
import { scene, store } from "./app.js";
import { sync } from "./connection.js";
import { OWN } from "./state.js";
import { mayManage, mayWrite } from "./summary.js";
import { problem } from "./task-form.js";
import { quoted } from "./toasts.js";
import { performForGood } from "./undo.js";

const NEW = "new";

const form = find("#share-form", HTMLFormElement);
const dialog = dialogOf(form);
const link = find("#share-link", HTMLInputElement);
const verify = find("#share-verify", HTMLButtonElement);
const chosen = field(form, "workspace");

/** @type {{space: string, id: string, name: string}} The list, and where it is. */
let shared;

/** @type {(name: string, isShown: boolean) => void} */
function show(name, isShown) {
  field(form, name).disabled = !isShown;
  field(form, name).closest(".field")?.toggleAttribute("hidden", !isShown);
}

function fit() {
  const space = scene().summary.picture.get(chosen.value);
  const isNew = chosen.value === NEW;
  show("name", isNew);
  show("email", isNew || (space !== undefined && space.id !== OWN && mayManage(space)));
  field(form, "email").required = isNew;
  const submit = find("[type=submit]", HTMLButtonElement, form);
  submit.hidden = field(form, "email").disabled && chosen.value === shared.space;
  submit.textContent = chosen.value === OWN ? "Stop sharing" : "Share";
  const others = space?.members.map(({ name }) => name) ?? [];
  find(".lead", HTMLElement, form).textContent = chosen.value === OWN ? "Only you will have it."
    : `Everyone in a workspace sees all of its lists.${others.length > 0 ? ` This one has ${others.slice(0, 12).join(", ")}${others.length > 12 ? " and others" : ""}.` : ""}`;
  const manage = find("a", HTMLAnchorElement, form);
  [manage.hidden, manage.href] = [isNew || chosen.value === OWN, at(`/my-workspaces#${chosen.value}`)];
}

/** @param {string} value */
function offerWorkspaces(value) {
  const { picture, spaces } = scene().summary;
  const from = picture.get(shared.space);
  const mayMove = from !== undefined && mayManage(from);
  chosen.replaceChildren(
    ...spaces.filter((space) => space.id !== OWN && (space === from || (mayMove && mayWrite(space)))).map(({ id, name }) => element("option", { value: id }, name)),
    ...mayMove ? [element("option", { value: NEW }, "A new workspace")] : [],
    ...mayMove && shared.space !== OWN ? [element("option", { value: OWN }, "No one: stop sharing it")] : []);
  chosen.value = value;
  fit();
}

/**
 * @param {import("./types.js").Space} space
 * @param {import("./types.js").List} list
 */
export function share(space, { id, name }) {
  shared = { space: space.id, id, name };
  find("h2", HTMLElement, form).replaceChildren("Share ", quoted(name));
  field(form, "name").value = name;
  find("[data-status]", HTMLElement, form).textContent = "";
  verify.hidden = find("#share-made", HTMLElement).hidden = true;
  // An earlier try may have got as far as making its workspace.
  const unused = scene().summary.spaces.find((one) => one.name === name && one.role === "owner" && one.lists.size + one.tasks.size === 0 && one.members.length < 2);
  offerWorkspaces(space.id === OWN ? unused?.id ?? NEW : space.id);
  dialog.showModal();
  if (!field(form, "email").disabled) field(form, "email").focus();
}

/** @param {string} name */
async function createWorkspace(name) {
  const { id, role } = await inPage(client.createWorkspace({ name }));
  await store.commit((state) => described(state, [{ id, name, role }]));
  sync.suspectMembers(id);
  offerWorkspaces(id); // If the invitation fails, the next try makes no second one.
}

/** @param {string} email */
async function invite(email) {
  try {
    verify.hidden = true;
    const { url } = await inPage(client.createWorkspaceInvitation(chosen.value, { email, role: "member" }));
    [find("#share-made", HTMLElement).hidden, link.value] = [!url, url ?? ""];
    if (url) link.select();
    field(form, "email").value = "";
    return url ? `${email} is invited. Send them the link below.` : `An invitation is on its way to ${email}.`;
  } catch (error) {
    verify.hidden = !failedWith(error, "EMAIL_NOT_VERIFIED");
    throw verify.hidden ? error : new ApiError("", "To invite someone, first confirm your own email address with the link that we mail you.");
  }
}

chosen.addEventListener("input", fit);
verify.addEventListener("click", () => act(form, async () => {
  await inPage(client.resendVerification({ email: (await inPage(client.getMe())).email }));
  return "The link is on its way. Open it in this browser, and then share the list.";
}));

onSubmit(form, async (value) => {
  const email = field(form, "email").disabled ? "" : value("email").trim();
  if (!email && chosen.value === shared.space) throw problem("email", "Enter the email address of whom to invite");
  if (chosen.value === NEW) await createWorkspace(value("name"));
  const news = email && await invite(email);
  if (chosen.value !== shared.space) performForGood([{ kind: "moveList", ...shared, to: chosen.value }]);
  shared.space = chosen.value;
  if (news) offerWorkspaces(chosen.value);
  else dialog.close();
  return news;
});

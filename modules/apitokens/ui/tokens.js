import { ApiError, act, call, dayOf, element, failedWith, field, find, isolated, onSubmit } from "errand";

/** @typedef {import("errand-client").ApiToken} Token */

const tokens = find("#tokens", HTMLFormElement);
const create = find("#token-create", HTMLFormElement);
const made = find("#token-made", HTMLElement);
const secret = find("#token-secret", HTMLInputElement);
const limit = find("#token-limit", HTMLElement);

/** @param {Token} token */
function row(token) {
  const facts = [
    token.scopes?.join(", ") ?? token.scope,
    ...(token.workspaceIds?.length ? [`workspaces: ${token.workspaceIds.length}`] : []),
    token.lastUsedAt ? `last used ${dayOf(token.lastUsedAt)}` : "never used",
    token.expiresAt ? `expires ${dayOf(token.expiresAt)}` : "does not expire",
  ];
  const onclick = () => act(tokens, () => revoke(token));
  return element("li", {},
    element("div", {}, element("bdi", {}, token.name), element("p", { className: "hint" }, facts.join(" · "))),
    element("button", { type: "button", ariaLabel: `Revoke ${token.name}`, onclick }, "Revoke"));
}

async function load() {
  /** @type {Token[]} */
  const all = await call("GET", "/auth/tokens");
  find("ul", HTMLUListElement, tokens).replaceChildren(...all.map(row));
  if (!all.some((token) => token.id === secret.dataset.id)) {
    made.hidden = true;
    secret.value = "";
  }
}

/** @param {Token} token */
async function revoke(token) {
  await call("DELETE", `/auth/tokens/${token.id}`).catch((error) => {
    if (!failedWith(error, "NOT_FOUND")) throw error;
  });
  await load();
  tokens.focus();
  return "The token is revoked.";
}

async function offerWorkspaces() {
  const workspaces = document.getElementById("token-workspaces");
  if (!workspaces) return;
  /** @type {{id: string, name: string}[]} */
  const all = await call("GET", "/workspaces");
  find("div", HTMLElement, workspaces).replaceChildren(...all.map(({ id, name }) => (
    element("label", { className: "tick" }, element("input", { type: "checkbox", value: id }), isolated(name)))));
  workspaces.hidden = all.length === 0;
}

field(create, "scope").addEventListener("change", () => {
  limit.hidden = field(create, "scope").value !== "limited";
  if (!limit.hidden) act(create, offerWorkspaces);
});

function chosenLimit() {
  const [scopes, workspaceIds] = [...limit.children].map((group) => (
    [...group.querySelectorAll("input")].filter((box) => box.checked).map((box) => box.value)));
  if (scopes.length === 0) throw new ApiError("VALIDATION_ERROR", "Choose at least one thing that it may do.");
  return { scopes, workspaceIds };
}

onSubmit(create, async (value) => {
  const expiresInDays = Number(value("expiresInDays")) || undefined;
  const allowed = limit.hidden ? { scope: value("scope") } : chosenLimit();
  const body = { name: value("name"), ...allowed, expiresInDays, currentPassword: value("currentPassword") };
  /** @type {{id: string, token: string}} */
  const { id, token } = await call("POST", "/auth/tokens", { body });
  create.reset();
  limit.hidden = true;
  find("#token-new", HTMLDetailsElement).open = made.hidden = false;
  secret.value = token;
  secret.dataset.id = id;
  secret.focus();
  secret.select();
  act(tokens, load);
});

document.addEventListener("errand:password-changed", () => act(tokens, load));
act(tokens, load);

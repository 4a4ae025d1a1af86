import { act, call, dayOf, element, failedWith, find, onSubmit } from "errand";

/** @typedef {{id: string, name: string, scope: string, expiresAt: string | null, lastUsedAt: string | null}} Token */

const tokens = find("#tokens", HTMLFormElement);
const create = find("#token-create", HTMLFormElement);
const made = find("#token-made", HTMLElement);
const secret = find("#token-secret", HTMLInputElement);

/** @param {Token} token */
function row(token) {
  const facts = [
    token.scope,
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

onSubmit(create, async (value) => {
  const expiresInDays = Number(value("expiresInDays")) || undefined;
  const body = { name: value("name"), scope: value("scope"), expiresInDays, currentPassword: value("currentPassword") };
  /** @type {{id: string, token: string}} */
  const { id, token } = await call("POST", "/auth/tokens", { body });
  create.reset();
  find("#token-new", HTMLDetailsElement).open = made.hidden = false;
  secret.value = token;
  secret.dataset.id = id;
  secret.focus();
  secret.select();
  act(tokens, load);
});

document.addEventListener("errand:password-changed", () => act(tokens, load));
act(tokens, load);

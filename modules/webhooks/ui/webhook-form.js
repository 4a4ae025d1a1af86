// The dialog that creates, changes and deletes a webhook.

import { ApiError, call, dialogOf, field, find, onQuestion, onSubmit } from "errand";

/** @typedef {import("errand-client").Webhook} Webhook */
/** @typedef {import("./webhooks.js").Owner} Owner */

const form = find("#webhook", HTMLFormElement);
const dialog = dialogOf(form);
const enabled = find("#webhook-enabled", HTMLInputElement);
const proof = find("#webhook-proof", HTMLFieldSetElement);
const remove = find("#webhook-delete", HTMLButtonElement);
const ask = onQuestion(find("#webhook-sure", HTMLFormElement));

/** @type {{owner: Owner, webhook?: Webhook, done: (saved?: Webhook) => void}} */
let open;

export const canCreate = "canCreate" in form.dataset;

/** @param {string} scope */
const boxesOf = (scope) => [...form.querySelector(`[data-scope=${scope}]`)?.querySelectorAll("input") ?? []];

/** @param {string} scope */
export const hasEvents = (scope) => boxesOf(scope).length > 0;

function askForPasswordIfNeeded() {
  const { webhook } = open;
  const isNeeded = field(form, "url").value.trim() !== webhook?.url || (enabled.checked && webhook.disabledReason === "access_lost");
  proof.hidden = proof.disabled = !isNeeded;
}

/**
 * @param {Owner} owner
 * @param {Webhook | undefined} webhook With none, it makes one.
 * @param {(saved?: Webhook) => void} done
 */
export function edit(owner, webhook, done) {
  open = { owner, webhook, done };
  find("h2", HTMLElement, form).textContent = webhook ? "Change the webhook" : "New webhook";
  field(form, "url").value = webhook?.url ?? "";
  for (const group of form.querySelectorAll("[data-scope]")) group.toggleAttribute("hidden", group.getAttribute("data-scope") !== owner.scope);
  for (const box of boxesOf(owner.scope)) box.checked = webhook?.events.includes(box.value) ?? true;
  enabled.checked = webhook?.enabled ?? true;
  for (const part of [enabled.parentElement, remove]) part?.toggleAttribute("hidden", !webhook);
  askForPasswordIfNeeded();
  dialog.showModal();
}

for (const input of [field(form, "url"), enabled]) input.addEventListener("input", askForPasswordIfNeeded);

/**
 * Sends only what was changed here, so that another admin's change stays.
 * @param {string} path
 * @param {Webhook} was
 * @param {{url: string, events: string[], currentPassword?: string}} typed
 */
async function change(path, was, { url, events, currentPassword }) {
  const changed = {
    ...url.trim() !== was.url && { url },
    ...[...events].sort().join() !== [...was.events].sort().join() && { events },
    ...enabled.checked !== was.enabled && { enabled: enabled.checked },
  };
  if (Object.keys(changed).length === 0) return undefined;
  return call("PATCH", path, { body: { ...changed, currentPassword } }).catch((error) => {
    // Its setter has lost their access since the list was read.
    if (error instanceof ApiError && error.problems.some(({ field }) => field === "currentPassword")) proof.hidden = proof.disabled = false;
    throw error;
  });
}

onSubmit(form, async (value) => {
  const { owner, webhook, done } = open;
  const events = boxesOf(owner.scope).filter(({ checked }) => checked).map((box) => box.value);
  if (events.length === 0) throw new ApiError("VALIDATION_ERROR", "Choose at least one event");
  const body = { url: value("url"), events, currentPassword: proof.disabled ? undefined : value("currentPassword") };
  const saved = await (webhook ? change(`${owner.path}/${webhook.id}`, webhook, body) : call("POST", owner.path, { body }));
  dialog.close();
  done(saved);
});

remove.addEventListener("click", () => {
  const { owner, webhook, done } = open;
  dialog.close();
  ask({
    title: ["Delete this webhook?"], text: "Its server gets nothing more, and its secret is gone.", yes: "Delete",
    run: () => call("DELETE", `${owner.path}/${webhook?.id}`), done: () => done(),
  });
});

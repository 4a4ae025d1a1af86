// The pages /consent and /device. The first has its request in the fragment, and the second asks for a user code.

import { ApiError, act, client, element, field, find, inPage, isolated, onSubmit } from "errand";
import { destinationOf } from "./destination.js";

const entering = find("#enter", HTMLFormElement);
const loading = find("#load", HTMLFormElement);
const deciding = find("#decide", HTMLFormElement);
const places = find("#places", HTMLFieldSetElement);
const confirmation = find("#confirmation", HTMLFieldSetElement);
const fragment = new URLSearchParams(location.hash.slice(1));

/** Another site can open this page under a click that was meant for its own. So a click counts only once the page has been in view for this long. */
const NOTICE_MS = 700;
const allow = find("[type=submit]", HTMLButtonElement, deciding);
let noticing = 0;

function awaitNotice() {
  allow.disabled = true;
  clearTimeout(noticing);
  if (!document.hidden) noticing = setTimeout(() => { allow.disabled = false; }, NOTICE_MS);
}

let request = "";

/**
 * Shows a sentence if it has a subject.
 * @param {string} selector
 * @param {string | null | false} subject
 */
function state(selector, subject) {
  const sentence = find(selector, HTMLElement);
  sentence.hidden = !subject;
  find("strong", HTMLElement, sentence).textContent = subject || "";
}

/** @param {boolean} isNeeded */
function askForPassword(isNeeded) {
  confirmation.disabled = confirmation.hidden = !isNeeded;
}

/** @param {string} name A request's id, or a user code. */
async function show(name) {
  const [asked, me] = await Promise.all([inPage(client.showConsentRequest(name)), inPage(client.getMe())]);
  request = name;
  find("#client", HTMLElement).textContent = asked.client.name;
  find("#account", HTMLElement).textContent = me.email;
  find("#by-operator", HTMLElement).hidden = !asked.client.byOperator;
  find("#unchecked", HTMLElement).hidden = asked.client.byOperator;
  state("#described", asked.client.id.startsWith("https:") && destinationOf(asked.client.id));
  state("#returns", asked.redirectUri && destinationOf(asked.redirectUri));
  state("#on-device", asked.userCode);
  find("#scopes", HTMLElement).replaceChildren(...asked.scopes.map(({ description }) => element("li", {}, description)));
  find("div", HTMLElement, places).replaceChildren(...asked.workspaces.map(({ id, name }) => (
    element("label", { className: "tick" }, element("input", { type: "checkbox", value: id }), isolated(name)))));
  places.hidden = asked.workspaces.length === 0;
  askForPassword(asked.needsConfirmation);
  [entering.hidden, loading.hidden, deciding.hidden] = [true, true, false];
  deciding.focus();
  awaitNotice();
}

/** @param {Parameters<typeof client.decideConsentRequest>[1]} decision */
async function decide(decision) {
  const { redirect } = await inPage(client.decideConsentRequest(request, decision));
  const outcome = find("#outcome", HTMLElement);
  deciding.hidden = true;
  outcome.textContent = `${decision.approve ? "It is connected." : "Nothing was shared."} You can go back to the ${redirect ? "app" : "device"}.`;
  outcome.focus();
  if (redirect) location.replace(redirect);
}

onSubmit(deciding, (value) => {
  const workspaceIds = [...places.querySelectorAll("input")].filter((box) => box.checked).map((box) => box.value);
  return decide({ approve: true, workspaceIds, currentPassword: value("currentPassword") || undefined }).catch((error) => {
    // The session may have become too old while the page was open.
    if (error instanceof ApiError && error.problems.some((problem) => problem.field === "currentPassword")) askForPassword(true);
    throw error;
  });
});
find("#deny", HTMLButtonElement).addEventListener("click", () => act(deciding, () => decide({ approve: false })));

async function load() {
  const id = fragment.get("request");
  if (!id) throw new ApiError("NOT_FOUND", "This link is incomplete. Begin again in the app.");
  await show(id).catch((error) => {
    find("button", HTMLButtonElement, loading).hidden = error instanceof ApiError && error.code === "NOT_FOUND";
    throw error;
  });
}

onSubmit(entering, (value) => show(value("userCode").replace(/[^\p{L}\p{N}]/gu, "") || "-"));
onSubmit(loading, load);
addEventListener("hashchange", () => location.reload());
addEventListener("focus", awaitNotice);
document.addEventListener("visibilitychange", awaitNotice);

if (/\/device\/?$/i.test(location.pathname)) {
  entering.hidden = false;
  field(entering, "userCode").value = fragment.get("code") ?? "";
  field(entering, "userCode").focus();
} else {
  loading.hidden = false;
  act(loading, load);
}

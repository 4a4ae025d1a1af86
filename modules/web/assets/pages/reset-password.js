import { send } from "../client/api.js";
import { find } from "../widgets/dom.js";
import { onSubmit, warn } from "../widgets/forms.js";
import { INCOMPLETE_LINK, linkToken, requireLinkToken, startOverOnNewLink } from "../client/links.js";
import { goToLogin } from "../client/session.js";

const form = find("#reset", HTMLFormElement);
if (!linkToken()) warn(form, INCOMPLETE_LINK);
startOverOnNewLink();

const isInvited = linkToken()?.startsWith("invited-");
if (isInvited) {
  document.title = document.title.replace(/^[^·]*/, "Welcome ");
  find("h1", HTMLElement).textContent = "Welcome";
  find(".lead", HTMLElement).textContent = "Choose a password for your new account.";
  find("label", HTMLLabelElement, form).textContent = "Password";
}

onSubmit(form, async (value) => {
  await send("POST", "/auth/reset-password", { body: { token: requireLinkToken(), password: value("password") }, anonymous: true });
  goToLogin(isInvited ? "Your account is ready. Please log in." : "Your password has been changed. Please log in.");
});

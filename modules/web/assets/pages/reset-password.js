import { send } from "../client/api.js";
import { find } from "../widgets/dom.js";
import { onSubmit, warn } from "../widgets/forms.js";
import { INCOMPLETE_LINK, linkToken, requireLinkToken, startOverOnNewLink } from "../client/links.js";
import { goToLogin } from "../client/session.js";

const form = find("#reset", HTMLFormElement);
if (!linkToken()) warn(form, INCOMPLETE_LINK);
startOverOnNewLink();

onSubmit(form, async (value) => {
  await send("POST", "/auth/reset-password", { body: { token: requireLinkToken(), password: value("password") }, anonymous: true });
  goToLogin("Your password has been changed. Please log in.");
});

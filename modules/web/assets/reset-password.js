import { send } from "./api.js";
import { find } from "./dom.js";
import { onSubmit, warn } from "./forms.js";
import { INCOMPLETE_LINK, linkToken, requireLinkToken, startOverOnNewLink } from "./links.js";
import { goToLogin } from "./session.js";

const form = find("#reset", HTMLFormElement);
if (!linkToken()) warn(form, INCOMPLETE_LINK);
startOverOnNewLink();

onSubmit(form, async (value) => {
  await send("POST", "/auth/reset-password", { body: { token: requireLinkToken(), password: value("password") }, anonymous: true });
  goToLogin("Your password has been changed. Please log in.");
});

// Verifying takes a click, because some mail scanners run a page's scripts.

import { call, failedWith } from "./api.js";
import { find } from "./dom.js";
import { onSubmit, warn } from "./forms.js";
import { INCOMPLETE_LINK, linkToken, requireLinkToken, resendVerification, startOverOnNewLink } from "./links.js";

/** @import { User } from "./types.js" */

const verify = find("#verify", HTMLFormElement);
const button = find("button", HTMLButtonElement, verify);
const resend = find("#resend", HTMLFormElement);

function offerNewLink() {
  button.hidden = true;
  resend.hidden = false;
}

if (!linkToken()) {
  warn(verify, INCOMPLETE_LINK);
  offerNewLink();
}
startOverOnNewLink();

onSubmit(verify, async () => {
  try {
    /** @type {User} */
    const user = await call("POST", "/auth/verify-email", { body: { token: requireLinkToken() }, anonymous: true });
    button.hidden = true;
    find(".links a", HTMLAnchorElement).focus();
    return `Thank you. ${user.email} is verified.`;
  } catch (error) {
    if (failedWith(error, "INVALID_TOKEN")) offerNewLink();
    throw error;
  }
});

onSubmit(resend, (value) => {
  warn(verify, "");
  return resendVerification(value("email"));
});

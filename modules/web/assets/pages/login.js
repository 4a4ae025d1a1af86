import { ApiError, call, failedWith } from "../client/api.js";
import { tidyDevice } from "../client/device.js";
import { find } from "../widgets/dom.js";
import { act, field, onSubmit, say } from "../widgets/forms.js";
import { enter } from "../client/gate.js";
import { resendVerification } from "../client/links.js";
import { at, home } from "../client/paths.js";
import { accessToken, takeNotice } from "../client/session.js";

const form = find("#login", HTMLFormElement);
const resend = find("#resend", HTMLButtonElement);
const isFrontPage = [at("/"), at("")].includes(location.pathname);

if (isFrontPage && accessToken()) location.replace(home());
say(form, takeNotice());
tidyDevice();

onSubmit(form, async (value) => {
  try {
    await enter(call("POST", "/auth/signin", { body: { email: value("email"), password: value("password") }, anonymous: true }));
  } catch (error) {
    resend.hidden = !failedWith(error, "EMAIL_NOT_VERIFIED");
    // A password of a length that no account can have is just a wrong one.
    throw failedWith(error, "VALIDATION_ERROR") ? new ApiError("INVALID_CREDENTIALS", "Invalid credentials") : error;
  }
});

resend.addEventListener("click", () => act(form, () => resendVerification(field(form, "email").value)));

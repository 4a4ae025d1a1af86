import { ApiError, call, failedWith } from "./api.js";
import { find } from "./dom.js";
import { act, field, onSubmit, say } from "./forms.js";
import { resendVerification } from "./links.js";
import { at } from "./paths.js";
import { accessToken, keep, takeNotice } from "./session.js";

const form = find("#login", HTMLFormElement);
const resend = find("#resend", HTMLButtonElement);
const isFrontPage = [at("/"), at("")].includes(location.pathname);

if (isFrontPage && accessToken()) location.replace(at("/dashboard"));
say(form, takeNotice());

onSubmit(form, async (value) => {
  try {
    keep(await call("POST", "/auth/signin", { body: { email: value("email"), password: value("password") }, anonymous: true }));
    location.replace(at("/dashboard"));
  } catch (error) {
    resend.hidden = !failedWith(error, "EMAIL_NOT_VERIFIED");
    // A password of a length that no account can have is just a wrong one.
    throw failedWith(error, "VALIDATION_ERROR") ? new ApiError("INVALID_CREDENTIALS", "Invalid credentials") : error;
  }
});

resend.addEventListener("click", () => act(form, () => resendVerification(field(form, "email").value)));

import { send } from "../client/api.js";
import { find } from "../widgets/dom.js";
import { onSubmit } from "../widgets/forms.js";

onSubmit(find("#forgot", HTMLFormElement), async (value) => {
  await send("POST", "/auth/forgot-password", { body: { email: value("email") }, anonymous: true });
  return "If that address has an account, a link is on its way. It works for one hour.";
});

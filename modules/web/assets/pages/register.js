import { call, explain, send } from "../client/api.js";
import { find } from "../widgets/dom.js";
import { onSubmit } from "../widgets/forms.js";
import { goToLogin } from "../client/session.js";

onSubmit(find("#register", HTMLFormElement), async (value) => {
  /** @type {{token: string | null}} */
  const { token } = await call("POST", "/auth/signup", { body: { email: value("email"), password: value("password") }, anonymous: true });
  if (token) {
    // Logging in comes next, so this session would only clutter the account's list.
    await send("POST", "/auth/signout", { headers: { Authorization: `Bearer ${token}` }, anonymous: true }).catch(explain);
  }
  goToLogin(`Account created! Please log in.${token ? "" : "\nFirst, open the link that we mailed to you."}`);
});

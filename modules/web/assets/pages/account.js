import { call, send } from "../client/api.js";
import { fitConfirmations } from "../widgets/confirmation.js";
import { find, isolated } from "../widgets/dom.js";
import { download } from "../widgets/download.js";
import { act, field, onSubmit } from "../widgets/forms.js";
import { resendVerification } from "../client/links.js";
import { showSessions } from "../widgets/sessions.js";
import { leave, whenSignedIn } from "../client/signed-in.js";

/** @typedef {import("../client/types.js").User} User */

/** @param {string} id */
const form = (id) => find(`#${id}`, HTMLFormElement);
const who = find("#who", HTMLElement);
let email = "";

/** @param {User} user */
function showUser(user) {
  email = user.email;
  who.replaceChildren(...(user.name ? [isolated(user.name), " · "] : []), isolated(user.email));
  field(form("profile"), "name").value = user.name ?? "";
  const unverified = find("#unverified", HTMLElement);
  const canMail = "canMail" in unverified.dataset;
  unverified.hidden = user.emailVerified || !canMail;
  find("#unproven", HTMLElement).hidden = !user.emailVerified || user.emailProven || !canMail;
  find("#no-password", HTMLElement).hidden = user.hasPassword;
  find("button[type=submit]", HTMLButtonElement, form("change-password")).textContent = user.hasPassword ? "Change password" : "Set password";
  fitConfirmations(user);
}

async function load() {
  try {
    const [user] = await Promise.all([call("GET", "/users/me"), showSessions()]);
    showUser(user);
    form("load").hidden = true;
    find("#settings", HTMLElement).hidden = false;
  } catch (error) {
    who.textContent = "";
    form("load").hidden = false;
    throw error;
  }
}

onSubmit(form("load"), load);
onSubmit(form("resend"), () => resendVerification(email));
onSubmit(form("prove"), () => resendVerification(email).then(() => "The link is on its way."));

onSubmit(form("profile"), async (value) => {
  showUser(await call("PATCH", "/users/me", { body: { name: value("name") } }));
  return "Your name is saved.";
});

onSubmit(form("change-email"), async (value) => {
  await send("POST", "/auth/change-email", { body: { email: value("email"), currentPassword: value("currentPassword") } });
  form("change-email").reset();
  return "Open the link that we mailed to the new address. Until then, your email stays as it is.";
});

onSubmit(form("change-password"), async (value) => {
  await send("POST", "/auth/change-password", { body: { currentPassword: value("currentPassword"), password: value("password") } });
  form("change-password").reset();
  act(form("load"), load);
  document.dispatchEvent(new Event("errand:password-changed"));
  return "Your password is changed, and your other devices are logged out.";
});

onSubmit(form("export"), async () => {
  await download("/users/me/export", "errand-export.json");
  return "Your data is downloaded.";
});

onSubmit(form("delete"), async (value) => {
  await send("DELETE", "/users/me", { body: { currentPassword: value("currentPassword") } });
  await leave("Your account has been deleted.");
});

document.addEventListener("errand:sessions-changed", () => act(form("sessions"), showSessions));
whenSignedIn(() => act(form("load"), load));

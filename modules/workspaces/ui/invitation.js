// Where an invitation's link leads. Joining takes a click, because some mail scanners run a page's scripts.

import { ApiError, act, at, client, element, explain, failedWith, find, inPage, isLoggedIn, isolated, logInAndReturn, onSubmit } from "errand";
import { withArticle } from "./roles.js";

const loading = find("#load", HTMLFormElement);
const accept = find("#accept", HTMLFormElement);
const switching = find("#switch", HTMLFormElement);
const signedOut = find("#signed-out", HTMLElement);
const token = new URLSearchParams(location.hash.slice(1)).get("token") ?? "";

/** @type {Awaited<ReturnType<typeof client.showInvitation>>} */
let offer;

/** @param {string} text */
const strong = (text) => element("strong", {}, isolated(text));

/** The email that this browser is logged in with, if its session still holds. */
async function currentEmail() {
  try {
    return isLoggedIn() ? (await inPage(client.getMe(), { optional: true })).email : null;
  } catch (error) {
    if (!failedWith(error, "UNAUTHORIZED")) throw error;
    return null;
  }
}

async function show() {
  if (!token) throw new ApiError("INVALID_TOKEN", "This link is incomplete. Open the whole link, or ask for a new one.");
  offer = await inPage(client.showInvitation({ token }));
  find("#offer", HTMLElement).replaceChildren(strong(offer.email), " is invited to ", strong(offer.workspace.name), `, as ${withArticle(offer.role)}.`);
  find("#username", HTMLInputElement).value = offer.email; // For a password manager.
  const email = await currentEmail();
  find("bdi", HTMLElement, switching).textContent = email;
  accept.hidden = email !== offer.email;
  switching.hidden = email === null || email === offer.email;
  signedOut.hidden = email !== null;
}

async function load() {
  const again = find("button", HTMLButtonElement, loading);
  again.hidden = true;
  await show().catch((error) => {
    again.hidden = failedWith(error, "INVALID_TOKEN");
    throw error;
  });
}

const enter = () => location.replace(at(`/my-workspaces#${offer.workspace.id}`));

onSubmit(accept, () => inPage(client.acceptInvitation({ token })).then(enter));

onSubmit(switching, async () => {
  await client.signOut().catch(explain); // Even with no network, the tokens are gone from this device.
  await act(loading, load);
});

find("#log-in", HTMLButtonElement).addEventListener("click", () => logInAndReturn(`Log in as ${offer.email} to join.`));

onSubmit(find("#sign-up", HTMLFormElement), async (value) => {
  try {
    await inPage(client.signUpWithInvitation({ token, name: value("name"), password: value("password") }));
    enter();
  } catch (error) {
    if (failedWith(error, "USER_ALREADY_EXISTS")) error.message = "This email has an account. Log in to join.";
    if (failedWith(error, "SIGNUP_DISABLED")) error.message = "Sign-up is closed on this server. Ask its administrator for an account.";
    throw error;
  }
});

onSubmit(loading, load);
addEventListener("hashchange", () => location.reload()); // A second link in the same tab changes only the fragment.
act(loading, load);

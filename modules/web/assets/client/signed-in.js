// What the protected pages share.

import { explain, send, timeLimit } from "./api.js";
import { clearDevice, tidyDevice, unsentOf } from "./device.js";
import { find } from "../widgets/dom.js";
import { mayDiscard } from "../widgets/unsent.js";
import { accessToken, forgetSession, goToLogin, isAdmin, isLoggedIn, logInAndReturn, owner } from "./session.js";

/** @type {(() => Promise<void>)[]} */
const farewells = [];

/** @param {() => Promise<void>} farewell Sends what the page is holding back, while it still has the session. */
export function beforeLogout(farewell) {
  farewells.push(farewell);
}

/** The account that this page was opened for. */
const shownFor = owner();

/**
 * Removes the session and all else of the account from this device, and goes to the login page.
 * @param {string} [notice]
 */
export async function leave(notice) {
  const account = owner() ?? shownFor;
  forgetSession();
  await clearDevice(account);
  goToLogin(notice);
}

async function logOut() {
  await Promise.all(farewells.map((farewell) => farewell()));
  const unsent = unsentOf(owner());
  if (unsent > 0 && !(await mayDiscard(unsent))) return;
  // Even with no network, the tokens must not stay on this device.
  await send("POST", "/auth/signout", { signal: timeLimit(5000), optional: true }).catch(explain);
  await leave();
}

/**
 * Starts a page if there is a session, and leaves it when that ends in any tab.
 * @param {() => void} start
 */
export function whenSignedIn(start) {
  if (!isLoggedIn()) return logInAndReturn();

  const recheck = () => {
    if (!isLoggedIn()) goToLogin();
    else if (accessToken() && owner() !== shownFor) location.reload();
  };
  addEventListener("storage", recheck);
  addEventListener("pageshow", (event) => event.persisted && recheck());

  for (const link of document.querySelectorAll("[data-admin-only]")) link.toggleAttribute("hidden", !isAdmin());
  find("#logout", HTMLButtonElement).addEventListener("click", logOut);
  tidyDevice();
  start();
}

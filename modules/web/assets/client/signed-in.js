// What the protected pages share.

import { explain, send, timeLimit } from "./api.js";
import { find } from "../widgets/dom.js";
import { accessToken, goToLogin, isAdmin, leave, owner, refreshToken } from "./session.js";

const hasSession = () => Boolean(accessToken() || refreshToken());

/**
 * Starts a page if there is a session, and leaves it when that ends in any tab.
 * @param {() => void} start
 * @param {() => Promise<void>} [beforeLogout] Sends what the page is holding back.
 */
export function whenSignedIn(start, beforeLogout) {
  if (!hasSession()) return goToLogin();

  const shownFor = owner();
  const recheck = () => {
    if (!hasSession()) goToLogin();
    else if (accessToken() && owner() !== shownFor) location.reload();
  };
  addEventListener("storage", recheck);
  addEventListener("pageshow", (event) => event.persisted && recheck());

  for (const link of document.querySelectorAll("[data-admin-only]")) link.toggleAttribute("hidden", !isAdmin());
  find("#logout", HTMLButtonElement).addEventListener("click", async () => {
    await beforeLogout?.();
    // Even with no network, the tokens must not stay on this device.
    await send("POST", "/auth/signout", { signal: timeLimit(5000) }).catch(explain);
    leave();
  });
  start();
}

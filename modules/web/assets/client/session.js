// The pages' client, whose session lives in localStorage, which all tabs share.

import { createClient } from "./client.js";
import { at, home } from "./paths.js";

/** @typedef {import("./client.js").Tokens} Tokens */

/** A form says at once that a call has failed, and leaves the next try to the person. */
export const client = createClient({ url: at(""), storage: localStorage, retries: 0 });

export const { accessToken, isSignedIn: isLoggedIn } = client.session;

/** Whether the person has logged out here, so that the next one must not be sent back to this page. */
let isLeaving = false;

/**
 * Begins a session, and goes to the home page, or back to the page that asked for a login.
 * @param {Tokens} grant
 */
export function logIn(grant) {
  client.session.keep(grant);
  const back = sessionStorage.getItem("returnTo");
  sessionStorage.removeItem("returnTo");
  location.replace(back?.startsWith(`${location.origin}/`) ? back : home());
}

/**
 * Goes to the login page, and afterwards comes back to this one.
 * @param {string} [notice]
 */
export function logInAndReturn(notice) {
  if (isLeaving) return; // A call that was under way has found the session gone.
  sessionStorage.setItem("returnTo", location.href);
  goToLogin(notice);
}

/** Forgets the session, at the person's own wish. */
export function forgetSession() {
  isLeaving = true;
  client.session.forget();
  sessionStorage.removeItem("returnTo");
}

/** @param {string} [notice] What the login page should say. */
export function goToLogin(notice) {
  if (!isLoggedIn()) client.session.forget(); // This tab began a refresh just as another logged out.
  if (notice) sessionStorage.setItem("notice", notice);
  location.replace(at("/login"));
}

export function takeNotice() {
  const notice = sessionStorage.getItem("notice") ?? "";
  sessionStorage.removeItem("notice");
  return notice;
}

/** @returns {{sub?: string, role?: string}} What the stored token says. Only the server can tell if that is true. */
function claims() {
  try {
    const payload = (accessToken() ?? "").split(".")[1];
    return JSON.parse(atob(payload.replaceAll("-", "+").replaceAll("_", "/")));
  } catch {
    return {};
  }
}

/** The id of the account that this browser is logged in to. */
export const owner = () => claims().sub ?? null;
export const isAdmin = () => claims().role === "admin";

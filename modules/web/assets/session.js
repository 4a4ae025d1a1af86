// The session lives in localStorage, which all tabs share.

/** @import { Tokens } from "./types.js" */

export const accessToken = () => localStorage.getItem("token");
export const refreshToken = () => localStorage.getItem("refreshToken");

/** @param {Tokens} tokens */
export function keep(tokens) {
  localStorage.setItem("refreshToken", tokens.refreshToken);
  localStorage.setItem("token", tokens.token);
}

/**
 * Forgets the session and goes to the login page.
 * @param {string} [notice]
 */
export function leave(notice) {
  localStorage.removeItem("token");
  localStorage.removeItem("refreshToken");
  goToLogin(notice);
}

/** @param {string} [notice] What the login page should say. */
export function goToLogin(notice) {
  if (notice) sessionStorage.setItem("notice", notice);
  location.replace("/login");
}

export function takeNotice() {
  const notice = sessionStorage.getItem("notice") ?? "";
  sessionStorage.removeItem("notice");
  return notice;
}

/** @returns {string | null} Whose the stored token says it is. Only the server can tell if that is true. */
export function owner() {
  try {
    const payload = (accessToken() ?? "").split(".")[1];
    return JSON.parse(atob(payload.replaceAll("-", "+").replaceAll("_", "/"))).sub;
  } catch {
    return null;
  }
}

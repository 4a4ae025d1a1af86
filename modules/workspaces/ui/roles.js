// What each role may do, so that the page offers no more. It is the server that decides.

/** @typedef {Awaited<ReturnType<typeof import("errand").client.getWorkspace>>} Workspace */
/** @typedef {Workspace["role"]} Role */

const RANKED = ["viewer", "member", "admin", "owner"];

/**
 * @param {Role} role
 * @param {string} least
 */
export const atLeast = (role, least) => RANKED.indexOf(role) >= RANKED.indexOf(least);

/**
 * Leaves a menu of roles with those that someone may grant.
 * @param {HTMLSelectElement} menu
 * @param {Role} own
 */
export function offerRoles(menu, own) {
  for (const option of menu.options) option.hidden = option.disabled = !atLeast(own, option.value);
}

/** @param {Role} role */
export const withArticle = (role) => `${role === "admin" || role === "owner" ? "an" : "a"} ${role}`;

// One account: its facts, what an administrator can do to it, and its activity.

import { act, call, deviceOf, element, failedWith, find, onQuestion, owner, pagedList, timeOf } from "errand";

/**
 * @typedef {object} Account
 * @property {string} id
 * @property {string} email
 * @property {string | null} name
 * @property {"user" | "admin"} role
 * @property {boolean} isActive
 * @property {boolean} emailVerified
 * @property {boolean} hasPassword
 * @property {string | null} lastLoginAt
 * @property {string} createdAt
 */
/** @typedef {Account & {emailProven: boolean, ways: {method: string}[]}} Details */
/** @typedef {{at: string, action: string, userId: string, actorId: string | null, method: string | null, ip: string | null, userAgent: string | null}} Entry */
/** @typedef {{label: string, text: string, news: string, needsPassword?: boolean, run: (currentPassword: string) => Promise<unknown>}} Action */

const form = find("#account", HTMLFormElement);
const details = find("#details", HTMLElement);
const activity = find("#history", HTMLFormElement);
const ask = onQuestion(find("#sure", HTMLFormElement));

/** @param {Entry} entry */
function entryRow({ at, action, userId, actorId, method, ip, userAgent }) {
  const facts = [timeOf(at), ip, userAgent && deviceOf(userAgent)].filter(Boolean).join(" · ");
  const actor = actorId && actorId !== userId ? [" · ", element("a", { href: `#${actorId}` }, actorId === owner() ? "by you" : "by another account")] : [];
  return element("li", {}, element("div", {},
    method && !action.startsWith(method) ? `${action} (${method})` : action,
    element("p", { className: "hint" }, element("bdi", { title: userAgent ?? "" }, facts), ...actor)));
}

const showActivity = pagedList(activity, entryRow);

/** @param {Details} account */
function factsOf(account) {
  const ways = [...(account.hasPassword ? ["password"] : []), ...account.ways.map(({ method }) => method.replace("totp", "second factor"))];
  const email = account.emailProven ? "Verified by its holder" : account.emailVerified ? "Verified" : "Not verified";
  return Object.entries({
    "Name": account.name ?? "None",
    "Role": account.role === "admin" ? "Administrator" : "User",
    "Status": account.isActive ? "Active" : "Disabled",
    "Email": email,
    "Sign-in methods": ways.join(", ") || "None yet",
    "Last login": account.lastLoginAt ? timeOf(account.lastLoginAt) : "Never",
    "Created": timeOf(account.createdAt),
    "Id": account.id,
  }).flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, element("bdi", {}, value))]);
}

const DELETE = "Delete";

/**
 * @param {Details} account
 * @returns {Action[]}
 */
function actionsOf({ id, role, isActive, ways }) {
  const path = `/admin/users/${id}`;
  /** @param {object} body */
  const patch = (body) => () => call("PATCH", path, { body });
  const ends = "Its sessions and API tokens end.";
  const secondFactor = {
    label: "Remove second factor", text: "Its password alone will log in. Be sure of who is asking.", news: "Its second factor is removed.",
    needsPassword: true, run: (/** @type {string} */ currentPassword) => call("DELETE", `${path}/totp`, { body: { currentPassword } }),
  };
  return [
    role === "admin"
      ? { label: "Make user", text: `It will no longer manage accounts. ${ends}`, news: "It is now a user.", run: patch({ role: "user" }) }
      : { label: "Make administrator", text: `It will manage every account. ${ends}`, news: "It is now an administrator.", run: patch({ role: "admin" }) },
    isActive
      ? { label: "Disable", text: `It cannot log in until it is enabled. ${ends}`, news: "It is disabled.", run: patch({ isActive: false }) }
      : { label: "Enable", text: "It can log in again.", news: "It is enabled.", run: patch({ isActive: true }) },
    { label: "End sessions", text: "It is logged out everywhere. API tokens stay.", news: "Its sessions have ended.", run: () => call("DELETE", `${path}/sessions`) },
    ...(ways.some(({ method }) => method === "totp") ? [secondFactor] : []),
    { label: DELETE, text: "The account and all its data are removed. This cannot be undone.", news: "The account is deleted.", run: () => call("DELETE", path) },
  ];
}

/**
 * @param {Details} account
 * @param {(news?: string) => void} changed
 */
function buttonsOf(account, changed) {
  if (account.id === owner()) return [element("p", { className: "hint" }, "This is you. Change your own account on the Account page.")];
  return actionsOf(account).map(({ label, news, ...action }) => {
    const done = () => {
      changed(label === DELETE ? news : undefined);
      if (label !== DELETE) openAccount(account.id, changed, news);
    };
    const onclick = () => ask({ ...action, title: [`${label}: `, element("bdi", {}, account.email)], yes: `Yes, ${label.toLowerCase()}`, done });
    return element("button", { type: "button", className: label === DELETE ? "danger" : "", onclick }, label);
  });
}

/**
 * @param {string} id
 * @param {(news?: string) => void} changed Gets news if the account is gone.
 * @param {string} [news]
 */
export async function openAccount(id, changed, news) {
  if (!news) details.hidden = activity.hidden = true;
  form.removeAttribute("aria-busy"); // One that is still loading is no longer wanted.
  await act(form, async () => {
    /** @type {Details} */
    const account = await call("GET", `/admin/users/${encodeURIComponent(id)}`);
    if (location.hash !== `#${id}`) return undefined;
    find("h2", HTMLElement, details).textContent = account.email;
    find("dl", HTMLElement, details).replaceChildren(...factsOf(account));
    find(".buttons", HTMLElement, details).replaceChildren(...buttonsOf(account, changed));
    details.hidden = false;
    form.focus({ preventScroll: true });
    return news;
  });
  // The log is a module of its own, which may be off. It also knows accounts that are deleted.
  const path = `/admin/activity?userId=${encodeURIComponent(id)}`;
  const hasLog = await call("GET", `${path}&limit=1`).then(() => true, (error) => !failedWith(error, "NOT_FOUND", "FORBIDDEN", "VALIDATION_ERROR"));
  if (!hasLog || location.hash !== `#${id}`) return;
  await showActivity(`${path}&limit=10`);
  activity.hidden = false;
}

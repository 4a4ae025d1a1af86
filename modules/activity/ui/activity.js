import { deviceOf, element, find, pagedList, timeOf } from "errand";

/** @typedef {{at: string, action: string, userId: string, actorId: string | null, method: string | null, ip: string | null, userAgent: string | null}} Entry */

const WORDS = new Map(Object.entries({
  "signup": "Account created",
  "signin": "Logged in",
  "signin.failed": "Failed login",
  "signout": "Logged out",
  "token.reused": "A session was ended, since its token may have been stolen",
  "password.changed": "Password changed",
  "password.reset": "Password reset",
  "email.changed": "Email changed",
  "email.verified": "Email verified",
  "email.proven": "Email verified again",
  "role.changed": "Role changed",
  "access.unchanged": "Logged out everywhere",
  "disabled": "Account disabled",
  "enabled": "Account enabled",
  "totp.added": "Second factor turned on",
  "totp.removed": "Second factor turned off",
  "passkey.added": "Passkey added",
  "passkey.removed": "Passkey removed",
  "provider.added": "Another account linked",
  "provider.removed": "Another account unlinked",
  "api_token.added": "API token created",
  "api_token.removed": "API token ended",
  "oauth.added": "App connected",
  "oauth.removed": "App disconnected",
  "oauth.reused": "An app's token came twice, and may have been stolen",
  "calendar.created": "Calendar feed created",
  "calendar.deleted": "Calendar feed ended",
  "webhooks.created": "Webhook created",
  "webhooks.changed": "Webhook changed",
  "webhooks.deleted": "Webhook deleted",
  "workspaces.created": "Workspace created",
  "workspaces.renamed": "Workspace renamed",
  "workspaces.deleted": "Workspace deleted",
  "workspaces.invited": "Invitation to a workspace sent",
  "workspaces.invitation_revoked": "Invitation to a workspace withdrawn",
  "workspaces.joined": "Joined a workspace",
  "workspaces.role_changed": "Role in a workspace changed",
  "workspaces.left": "Left a workspace",
  "workspaces.removed": "Removed from a workspace",
}));

/** @param {Entry} entry */
function row({ at, action, userId, actorId, method, ip, userAgent }) {
  const how = action.startsWith("sign") || action.startsWith("provider")
    ? method?.replace(/^provider:|^password$/, "").replace(/^email_code$/, "email code")
    : "";
  const facts = [timeOf(at), actorId && actorId !== userId && "by another account", ip, userAgent && deviceOf(userAgent)];
  return element("li", {}, element("div", {},
    `${WORDS.get(action) ?? action}${how ? ` (${how})` : ""}`,
    element("p", { className: "hint" }, element("bdi", {}, facts.filter(Boolean).join(" · ")))));
}

const show = pagedList(find("#activity", HTMLFormElement), row);
const load = () => show("/users/me/activity?limit=5");
for (const change of ["errand:password-changed", "errand:sessions-changed"]) document.addEventListener(change, load);
load();

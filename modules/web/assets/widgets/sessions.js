// The list of sessions on the account page.

import { call, failedWith, send } from "../client/api.js";
import { deviceOf } from "./devices.js";
import { element, find, timeOf } from "./dom.js";
import { act, onSubmit } from "./forms.js";

/** @typedef {import("../client/types.js").Session} Session */

const form = find("#sessions", HTMLFormElement);

/** @param {string} path */
async function end(path) {
  await send("DELETE", path).catch((error) => {
    if (!failedWith(error, "NOT_FOUND")) throw error;
  });
  await showSessions();
  form.focus();
  return "Logged out there.";
}

/** @param {Session} session */
function row(session) {
  const device = deviceOf(session.userAgent ?? "");
  const onclick = () => act(form, () => end(`/auth/sessions/${session.id}`));
  return element("li", {},
    element("div", {}, device, element("p", { className: "hint" }, `${session.ip} · ${timeOf(session.lastUsedAt)}`)),
    session.current
      ? element("span", { className: "current" }, "This device")
      : element("button", { type: "button", ariaLabel: `End the session of ${device}`, onclick }, "End"));
}

export async function showSessions() {
  /** @type {Session[]} */
  const sessions = await call("GET", "/auth/sessions");
  find("ul", HTMLUListElement, form).replaceChildren(...sessions.map(row));
  find("#end-others", HTMLButtonElement).hidden = sessions.length < 2;
}

onSubmit(form, () => end("/auth/sessions"));

// The list of sessions on the account page.

import { call, failedWith, send } from "../client/api.js";
import { element, find } from "./dom.js";
import { act, onSubmit } from "./forms.js";

/** @typedef {import("../client/types.js").Session} Session */

const form = find("#sessions", HTMLFormElement);
const when = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

// In order: each browser also claims to be those after it.
const BROWSERS = [["Edg", "Edge"], ["Firefox", "Firefox"], ["Chrome", "Chrome"], ["Safari", "Safari"]];
const SYSTEMS = [["Android", "Android"], ["iPhone", "iPhone"], ["iPad", "iPad"], ["Windows", "Windows"], ["Mac OS", "macOS"], ["Linux", "Linux"]];

/** @param {string} userAgent */
function deviceOf(userAgent) {
  const [browser, system] = [BROWSERS, SYSTEMS].map((known) => known.find(([mark]) => userAgent.includes(mark))?.[1]);
  return browser && system ? `${browser} on ${system}` : userAgent.slice(0, 60) || "Unknown device";
}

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
    element("div", {}, device, element("p", { className: "hint" }, `${session.ip} · ${when.format(new Date(session.lastUsedAt))}`)),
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

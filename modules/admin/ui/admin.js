// The list of accounts. The address's fragment is the id of the one that is open.

import { call, dayOf, dialogOf, element, field, find, onSubmit, pagedList, say } from "errand";
import { openAccount } from "./account.js";

/** @typedef {import("./account.js").Account} Account */

const accounts = find("#accounts", HTMLFormElement);
const search = find("#search", HTMLInputElement);
const invite = find("#invite", HTMLFormElement);
const inviting = dialogOf(invite);

/** @param {Account} account */
function row({ id, email, name, role, isActive, emailVerified, lastLoginAt, createdAt }) {
  const badges = [role === "admin" && "admin", !isActive && "disabled", !emailVerified && "unverified"];
  const seen = lastLoginAt ? `last login ${dayOf(lastLoginAt)}` : `created ${dayOf(createdAt)}`;
  return element("li", {},
    element("div", {},
      element("a", { href: `#${id}` }, element("bdi", {}, email)),
      element("p", { className: "hint" }, ...(name ? [element("bdi", {}, name), " · "] : []), seen)),
    element("div", { className: "badges" }, ...badges.flatMap((word) => (word ? [element("span", { className: word }, word)] : []))));
}

const show = pagedList(accounts, row);
const load = () => show(`/admin/users?limit=25&q=${encodeURIComponent(search.value.replace(/\p{Cs}/gu, ""))}`);
let isStale = true;

/** @param {string} [news] What became of an account that is gone. */
async function changed(news) {
  isStale = true;
  if (!news) return;
  history.replaceState(null, "", location.pathname);
  await route();
  say(accounts, news);
}

async function route() {
  const id = location.hash.slice(1);
  find("#everyone", HTMLElement).hidden = id !== "";
  find("#one", HTMLElement).hidden = id === "";
  if (id) return openAccount(id, changed);
  if (isStale) await load();
  isStale = false;
}

let typing = 0;
search.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(load, 250);
});

/** @param {boolean} needed */
function askPassword(needed) {
  const fields = find("fieldset", HTMLFieldSetElement, invite);
  fields.disabled = fields.hidden = !needed;
}

find("#open-invite", HTMLButtonElement).addEventListener("click", () => {
  askPassword(false);
  inviting.showModal();
});
field(invite, "role").addEventListener("change", () => askPassword(field(invite, "role").value === "admin"));

onSubmit(invite, async (value) => {
  const body = { email: value("email"), name: value("name"), role: value("role"), currentPassword: value("currentPassword") };
  /** @type {Account} */
  const invited = await call("POST", "/admin/users", { body });
  inviting.close();
  search.value = "";
  await load();
  say(accounts, `An invitation is on its way to ${invited.email}.`);
});

addEventListener("hashchange", route);
route();

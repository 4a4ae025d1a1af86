// Asks before a way into the account is removed.

import { call, failedWith } from "../client/api.js";
import { find } from "./dom.js";
import { field, onSubmit, warn } from "./forms.js";

/**
 * Runs a form from the template "removal".
 * @param {HTMLFormElement} form
 * @param {() => Promise<void>} removed
 * @returns {(name: string, path: string) => void} Opens the form, for a DELETE that takes currentPassword.
 */
export function onRemoval(form, removed) {
  let target = "";
  /** @type {Element | null} */
  let opener = null;
  form.addEventListener("reset", () => {
    form.hidden = true;
    if (opener instanceof HTMLElement) opener.focus();
  });
  onSubmit(form, async (value) => {
    await call("DELETE", target, { body: { currentPassword: value("currentPassword") } }).catch((error) => {
      if (!failedWith(error, "NOT_FOUND")) throw error;
    });
    form.reset();
    await removed();
  });
  return (name, path) => {
    [target, opener] = [path, document.activeElement];
    find("bdi", HTMLElement, form).textContent = name;
    warn(form, "");
    form.hidden = false;
    const password = field(form, "currentPassword");
    (password.required ? password : find("[type=reset]", HTMLElement, form)).focus();
  };
}

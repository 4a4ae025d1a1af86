// Dialogs, and the question before anything destructive.

import { find } from "./dom.js";
import { onSubmit, warn } from "./forms.js";

/**
 * The dialog around a form, which Cancel closes, and which forgets what was typed.
 * @param {HTMLFormElement} form
 */
export function dialogOf(form) {
  const dialog = /** @type {HTMLDialogElement} */ (form.parentElement);
  form.addEventListener("reset", () => dialog.close());
  dialog.addEventListener("close", () => {
    if (dialog.open) return; // The event comes late, and it has been opened again.
    form.reset();
    warn(form, "");
  });
  return dialog;
}

/**
 * @typedef {object} Question
 * @property {(Node | string)[]} title
 * @property {string} text
 * @property {string} yes
 * @property {boolean} [needsPassword]
 * @property {(currentPassword: string) => Promise<unknown>} run If it fails, the dialog says why and stays.
 * @property {() => void} done
 */

/**
 * Runs a form from the template "question".
 * @param {HTMLFormElement} form
 * @returns {(question: Question) => void} Opens it.
 */
export function onQuestion(form) {
  const dialog = dialogOf(form);
  const password = find("fieldset", HTMLFieldSetElement, form);
  /** @type {Question} */
  let question;
  onSubmit(form, async (value) => {
    const { run, done } = question;
    await run(value("currentPassword"));
    dialog.close();
    done();
  });
  return (asked) => {
    question = asked;
    find("h2", HTMLElement, form).replaceChildren(...asked.title);
    find(".lead", HTMLElement, form).textContent = asked.text;
    find("[type=submit]", HTMLButtonElement, form).textContent = asked.yes;
    password.disabled = password.hidden = !asked.needsPassword;
    dialog.showModal();
  };
}

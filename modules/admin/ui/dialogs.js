// The page's dialogs, and the question before anything destructive.

import { find, onSubmit, warn } from "errand";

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
 * @param {HTMLFormElement} form
 * @param {boolean} needed
 */
export function askPassword(form, needed) {
  const fields = find("fieldset", HTMLFieldSetElement, form);
  fields.disabled = fields.hidden = !needed;
}

/**
 * @typedef {object} Question
 * @property {(Node | string)[]} title
 * @property {string} text
 * @property {string} yes
 * @property {boolean} [needsPassword]
 * @property {(currentPassword: string) => Promise<unknown>} run
 * @property {() => void} done
 */

const sure = find("#sure", HTMLFormElement);
const asking = dialogOf(sure);
/** @type {Question} */
let question;

/** @param {Question} asked */
export function ask(asked) {
  question = asked;
  find("h2", HTMLElement, sure).replaceChildren(...asked.title);
  find("#sure-text", HTMLElement).textContent = asked.text;
  find("[type=submit]", HTMLButtonElement, sure).textContent = asked.yes;
  askPassword(sure, asked.needsPassword ?? false);
  asking.showModal();
}

onSubmit(sure, async (value) => {
  const { run, done } = question;
  await run(value("currentPassword"));
  asking.close();
  done();
});

// What adding and editing share.

import { call } from "./api.js";
import { field } from "./forms.js";

/** @import { Task, TaskFields } from "./types.js" */

/**
 * Commas separate labels, so one inside a label, made through the API, is shown as its wide twin.
 * @param {string} label
 */
const shown = (label) => label.replaceAll(",", "，");

/**
 * @param {HTMLFormElement} form
 * @param {string[]} [labels] Those that the form was filled with.
 * @returns {TaskFields}
 */
export function read(form, labels = []) {
  return {
    title: field(form, "title").value,
    description: field(form, "description").value || null,
    dueDate: field(form, "dueDate").value || null,
    labels: field(form, "labels").value.split(",").map((label) => label.trim()).filter(Boolean)
      .map((typed) => labels.find((label) => shown(label) === typed) ?? typed),
  };
}

/**
 * @param {HTMLFormElement} form
 * @param {TaskFields} task
 */
export function fill(form, task) {
  field(form, "title").value = task.title;
  field(form, "description").value = task.description ?? "";
  field(form, "dueDate").value = task.dueDate ?? "";
  field(form, "labels").value = task.labels.map(shown).join(", ");
}

/** @param {Task} task */
export const ifUnchanged = (task) => ({ "If-Match": `"${task.version}"` });

/** @type {WeakMap<HTMLFormElement, {text: string, key: string}>} Each form's last draft, until its answer arrives. */
const unanswered = new WeakMap();

/**
 * Creates a task. Sending the same draft again after a failure cannot make two.
 * @param {HTMLFormElement} form
 * @param {TaskFields} draft
 * @returns {Promise<Task>}
 */
export async function create(form, draft) {
  const text = JSON.stringify(draft);
  const last = unanswered.get(form);
  // randomUUID exists only on HTTPS and localhost.
  const key = last?.text === text ? last.key : crypto.getRandomValues(new Uint32Array(4)).join("-");
  unanswered.set(form, { text, key });
  /** @type {Task} */
  const task = await call("POST", "/tasks", { body: draft, headers: { "Idempotency-Key": key } });
  unanswered.delete(form);
  return task;
}

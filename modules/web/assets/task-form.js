// What adding and editing share.

import { call } from "./api.js";
import { field } from "./forms.js";

/** @import { Task, TaskFields } from "./types.js" */

/**
 * @param {HTMLFormElement} form
 * @returns {TaskFields}
 */
export function read(form) {
  return {
    title: field(form, "title").value,
    description: field(form, "description").value || null,
    dueDate: field(form, "dueDate").value || null,
    labels: field(form, "labels").value.split(",").map((label) => label.trim()).filter(Boolean),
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
  field(form, "labels").value = task.labels.join(", ");
}

/** @param {Task} task */
export const ifUnchanged = (task) => ({ "If-Match": `"${task.version}"` });

/** @type {Map<string, string>} The key of each draft whose answer has not arrived. */
const keys = new Map();

/**
 * Creates a task. Sending the same draft again after a failure cannot make two.
 * @param {TaskFields} draft
 * @returns {Promise<Task>}
 */
export async function create(draft) {
  const text = JSON.stringify(draft);
  // randomUUID exists only on HTTPS and localhost.
  const key = keys.get(text) ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
  keys.set(text, key);
  /** @type {Task} */
  const task = await call("POST", "/tasks", { body: draft, headers: { "Idempotency-Key": key } });
  keys.delete(text);
  return task;
}

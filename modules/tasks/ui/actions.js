// What can be done to one task or to several, from a row, a key or the selection.

import { isolated } from "errand";
import { scene, store } from "./app.js";
import { moveTo } from "./arrange.js";
import { connection } from "./connection.js";
import { nameOf } from "./dates.js";
import { relocate, remove, update } from "./intents.js";
import { spaceOf } from "./state.js";
import { nameOfPlace } from "./summary.js";
import { counted, LIFE_MS, quoted, toast } from "./toasts.js";
import { lineOf } from "./tree.js";
import { perform } from "./undo.js";

/** @typedef {import("./types.js").Task} Task */

/** @param {Task[]} tasks */
export const named = (tasks) => (tasks.length === 1 ? quoted(tasks[0].title) : counted(tasks.length, "task"));

/**
 * Leaves out those that go with one above them.
 * @param {Task[]} tasks
 */
export function topsOf(tasks) {
  const { summary } = scene();
  const ids = new Set(tasks.map(({ id }) => id));
  return tasks.filter((task) => !lineOf(task.parentId, summary.spaceOf(task)?.tasks ?? new Map()).some((id) => ids.has(id)));
}

/**
 * It is the server that makes a repeating task's successor.
 * @param {Task} task
 * @param {HTMLElement} shown
 */
function tellOfNext(task, shown) {
  const words = document.createTextNode(connection.isOffline ? ". The next one comes when you are online." : "");
  shown.firstElementChild?.append(words);
  const look = () => {
    const tasks = store.state.spaces.get(spaceOf(task))?.tasks;
    const due = tasks?.get(tasks.get(task.id)?.nextId ?? "")?.dueDate;
    if (due) words.data = `. Next: ${nameOf(due)}`;
    if (due || !shown.isConnected) store.removeEventListener("change", look);
  };
  store.addEventListener("change", look);
}

/**
 * @param {Task[]} tasks
 * @param {boolean} completed
 */
export function complete(tasks, completed) {
  const intents = (completed ? topsOf(tasks) : tasks).flatMap((task) => update(task, { completed }));
  const shown = perform(intents, [completed ? "Completed " : "Reopened ", named(tasks)]);
  if (shown && completed && tasks.length === 1 && tasks[0].repeat) tellOfNext(tasks[0], shown);
}

/** @param {Task[]} tasks */
export function discard(tasks) {
  const { summary } = scene();
  perform(topsOf(tasks).map((task) => remove(task, summary.childrenNear(task), Date.now() + LIFE_MS)), ["Deleted ", named(tasks)]);
}

/**
 * @param {Task} task
 * @param {import("./summary.js").Place} place
 */
export function putIn(task, place) {
  perform(relocate(task, place.space.id, place.list?.id ?? null), ["Moved ", named([task]), " to ", isolated(nameOfPlace(place))]);
}

/**
 * @param {import("./views.js").Row} row
 * @param {import("./arrange.js").Spot} spot
 */
export function reorder(row, spot) {
  const { rows, summary } = scene();
  const intents = moveTo(row, spot, rows, summary);
  if (typeof intents === "string") toast([intents]);
  else perform(intents);
}

// Moves one task of a series to another day, and leaves the later ones where they were.

import { addDays, daysBetween } from "./dates.js";
import { create, newId, update } from "./intents.js";
import { isSame } from "./merge.js";
import { keyOf } from "./positions.js";
import { following, pinned } from "./series.js";
import { spaceOf } from "./state.js";
import { byParent, treeOf } from "./tree.js";

/** @typedef {import("./types.js").Intent} Intent */
/** @typedef {import("./types.js").Task} Task */

/**
 * A task of the 31st is due on the last day of a shorter month, and only those before it show which day it means.
 * @param {Task} task
 * @param {Map<string, Task>} tasks
 * @returns {string}
 */
function meantDate(task, tasks) {
  let date = task.dueDate ?? "";
  const isMonthEnd = (/** @type {Task} */ { dueDate }) => dueDate && addDays(dueDate, 1).endsWith("-01");
  for (let steps = 0; steps < 4 && /MONTHLY|YEARLY/.test(task.repeat ?? "") && isMonthEnd(task); steps++) {
    const { id } = task;
    const before = [...tasks.values()].find(({ nextId }) => nextId === id);
    if (!before?.dueDate) break;
    if (before.dueDate.slice(8) > date.slice(8)) date = before.dueDate;
    task = before;
  }
  return date;
}

/**
 * The series goes on in a new task, with open copies of the subtasks, as it would after a tick.
 * @param {Task} task
 * @param {{dueDate: string, repeat: string}} next
 * @param {Map<string, Task>} tasks
 * @returns {Intent[]}
 */
function sequelOf(task, next, tasks) {
  const shift = daysBetween(task.dueDate ?? next.dueDate, next.dueDate);
  const tree = treeOf(task, byParent([...tasks.values()].filter(({ nextId }) => !nextId)));
  const ids = new Map(tree.map(({ id }) => [id, newId()]));
  return tree.map((one) => {
    const own = one === task ? next : { parentId: ids.get(one.parentId ?? ""), dueDate: one.dueDate && addDays(one.dueDate, shift) };
    return { ...create(spaceOf(task), { ...one, position: keyOf(one), ...own }, ids.get(one.id)), continues: task.id };
  });
}

/**
 * The rule names the days that it took from the due date. Where that is not enough, the task leaves its series.
 * @param {Task} task
 * @param {string | null} dueDate
 * @param {Map<string, Task>} tasks Those of its space.
 * @returns {Intent[]}
 */
export function postpone(task, dueDate, tasks) {
  const { repeat, dueDate: was } = task;
  if (!repeat || !was || !dueDate || dueDate === was || task.completed || task.repeatFrom === "completion") return update(task, { dueDate });
  const rule = pinned(repeat, meantDate(task, tasks));
  const next = following(rule, was, dueDate);
  if (next && isSame(next, following(rule, dueDate, dueDate))) return update(task, { dueDate, repeat: rule });
  return [...next ? sequelOf(task, next, tasks) : [], ...update(task, { dueDate, repeat: null })];
}

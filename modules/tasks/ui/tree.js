// Subtasks. Halfway through a sync, parents can be missing or in a circle.

/** @typedef {import("./types.js").Task} Task */

/** The server's limit, counting the top task. */
export const MAX_DEPTH = 5;

/**
 * @param {Iterable<Task>} tasks
 * @returns {Map<string, Task[]>} By their parent's id, in the order given.
 */
export function byParent(tasks) {
  /** @type {Map<string, Task[]>} */
  const children = new Map();
  for (const task of tasks) {
    if (task.parentId) children.get(task.parentId)?.push(task) ?? children.set(task.parentId, [task]);
  }
  return children;
}

/**
 * A task and all below it, each parent before its subtasks.
 * @param {Task} task
 * @param {Map<string, Task[]>} children
 */
export function treeOf(task, children) {
  const tree = new Map([[task.id, task]]);
  for (const id of tree.keys()) for (const child of children.get(id) ?? []) tree.set(child.id, child);
  return [...tree.values()];
}

/**
 * The ids of a task and of all above it.
 * @param {string | null} id
 * @param {Map<string, Task>} tasks
 */
export function lineOf(id, tasks) {
  /** @type {string[]} */
  const line = [];
  for (; id && !line.includes(id); id = tasks.get(id)?.parentId ?? null) line.push(id);
  return line;
}

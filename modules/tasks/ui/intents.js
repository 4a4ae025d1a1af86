// What a person does, as intents for the queue. Each is worked out from the picture that they see.

import { isEmpty, isSame, only, textOf } from "./merge.js";
import { BLANK } from "./picture.js";
import { keyOf } from "./positions.js";
import { spaceOf } from "./state.js";
import { treeOf } from "./tree.js";

/** @typedef {import("./types.js").Intent} Intent */
/** @typedef {import("./types.js").Patch} Patch */
/** @typedef {import("./types.js").Task} Task */
/** @typedef {Map<string, Task[]>} Children */

/** A UUID of version 7, which sorts by its time. */
export function newId() {
  const random = [...crypto.getRandomValues(new Uint8Array(9))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return (Date.now().toString(16).padStart(12, "0") + random).replace(/(.{8})(.{4})(.{3})(.{3})/, "$1-$2-7$3-a$4-");
}

/**
 * @param {Intent} intent
 * @param {string} key
 * @param {number} now
 * @returns {import("./types.js").Edit}
 */
export function editOf(intent, key, now) {
  const awaits = intent.kind === "delete" ? [intent.space] : []; // No version tells of a subtask that someone has added.
  return { ...intent, key, at: new Date(now).toISOString(), awaits, refusals: 0 };
}

/** @param {Task} task */
export const about = (task) => ({ space: spaceOf(task), id: task.id, name: task.title });

/**
 * @param {string} space
 * @param {Patch} given
 * @param {string} [id]
 * @returns {Intent}
 */
export function create(space, given, id = newId()) {
  // A subtask is in its parent's list, wherever that is by then.
  const fields = only(given, (name) => name in BLANK && name !== "completed" && !isSame(given[name], BLANK[name]) && !(name === "listId" && given.parentId));
  return { kind: "create", space, id, name: given.title ?? "", fields };
}

/**
 * @param {Task} task
 * @param {Patch} given
 * @returns {Intent[]} None, if nothing changes.
 */
export function update(task, given) {
  const fields = only(given, (name) => !isSame(given[name], task[name]));
  return isEmpty(fields) ? [] : [{ kind: "update", ...about(task), fields, base: only(task, (name) => name in fields) }];
}

/** @type {(task: Task, children: Children, heldUntil?: number) => Intent} */
export const remove = (task, children, heldUntil) => ({ kind: "delete", ...about(task), seen: treeOf(task, children).map(textOf), heldUntil });

/**
 * Makes a deleted task anew, with its subtasks, their ids and their places.
 * @param {Task[]} tree
 * @returns {Intent[]}
 */
export const restore = (tree) => [
  ...tree.map((task) => create(spaceOf(task), { ...task, position: keyOf(task), repeat: task.completed ? null : task.repeat }, task.id)),
  ...tree.flatMap((task) => update({ ...task, completed: false }, { completed: task.completed })),
];

/**
 * Puts a task, with its subtasks, in a list or an inbox.
 * @param {Task} task
 * @param {string} space
 * @param {string | null} listId
 * @returns {Intent[]}
 */
export function relocate(task, space, listId) {
  if (space === spaceOf(task)) return listId === task.listId ? [] : update(task, { listId, parentId: null });
  return [{ kind: "move", ...about(task), to: space }, ...update({ ...task, workspaceId: space || null, listId: null }, { listId })];
}

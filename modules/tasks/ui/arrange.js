// Moving a task among the rows of a view that people order themselves.

import { update } from "./intents.js";
import { keyOf, keysFor } from "./positions.js";
import { spaceOf } from "./state.js";
import { lineOf, MAX_DEPTH, treeOf } from "./tree.js";

/** @typedef {import("./views.js").Row} Row */
/** @typedef {import("./types.js").Task} Task */
/** @typedef {{side: "before" | "after" | "inside", of: Row}} Spot */

/**
 * @param {Task} task
 * @param {Task} parent
 * @param {import("./summary.js").Summary} summary
 * @returns {string} Why it cannot be that one's subtask, if it cannot.
 */
function obstacle(task, parent, summary) {
  const tasks = summary.spaceOf(task)?.tasks;
  if (!tasks || spaceOf(parent) !== spaceOf(task)) return "A subtask must be in the same workspace as its parent.";
  const above = lineOf(parent.id, tasks);
  if (above.includes(task.id)) return "A task cannot go under itself.";
  const deepest = Math.max(...treeOf(task, summary.childrenNear(task)).map(({ id }) => lineOf(id, tasks).indexOf(task.id)));
  return above.length + deepest + 1 > MAX_DEPTH ? "Subtasks go five levels deep at most." : "";
}

/**
 * @param {Row} row
 * @param {Spot} spot
 * @param {Row[]} rows
 * @param {import("./summary.js").Summary} summary
 * @returns {import("./types.js").Intent[] | string} Or else why not.
 */
export function moveTo({ task, parent: was }, { side, of }, rows, summary) {
  const parent = side === "inside" ? of.task : of.parent;
  const why = parent && parent !== was && obstacle(task, parent, summary);
  if (why) return why;
  const siblings = rows.filter((row) => row.parent === parent && row.task !== task).map((row) => row.task);
  const place = side === "inside" ? siblings.length : siblings.indexOf(of.task) + Number(side === "after");
  const [position = task.position, ...shifted] = keysFor(siblings.map(keyOf), place, Date.now());
  return [
    ...update(task, { position, parentId: parent === was ? task.parentId : parent?.id ?? null }),
    ...shifted.flatMap((key, i) => (siblings[place + i] ? update(siblings[place + i], { position: key }) : [])),
  ];
}

/**
 * Where an arrow key takes a row: past a sibling, under the one before it, or out from under its parent.
 * @param {Row} row
 * @param {string} key
 * @param {Row[]} rows
 * @returns {Spot | undefined}
 */
export function spotToward(row, key, rows) {
  const siblings = rows.filter(({ parent }) => parent === row.parent);
  const of = key === "ArrowLeft" ? rows.find(({ task }) => task === row.parent) : siblings[siblings.indexOf(row) + (key === "ArrowDown" ? 1 : -1)];
  return of && { side: key === "ArrowUp" ? "before" : key === "ArrowRight" ? "inside" : "after", of };
}

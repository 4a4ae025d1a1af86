// Makes the next request from the front of the queue. Each write names the version that it was worked out for,
// and the request is stored before it is sent. So it can be sent again, by any tab, until its answer arrives.

import { Decision, spacesOf } from "./decision.js";
import { isEmpty, merge, only, textOf, withLabelsMerged } from "./merge.js";
import { pathIn } from "./state.js";
import { byParent, treeOf } from "./tree.js";

/** @typedef {import("./types.js").Edit} Edit */
/** @typedef {import("./types.js").Space} Space */
/** @typedef {import("./types.js").Task} Task */
/** @typedef {Pick<import("./types.js").Flight, "method" | "path" | "body" | "headers">} Request */
/** @typedef {{edit: Edit, operation?: import("errand-client").TaskOperation, request?: Request}} Write */

/** So many of the largest tasks fit in a body. */
const MOST_IN_A_BATCH = 100;

/** @param {Edit} edit */
const isBatched = ({ kind }) => kind === "create" || kind === "update" || kind === "delete";

/** @param {Edit} edit */
const reachesBelow = (edit) => edit.kind === "delete" || (edit.kind === "update" && ["completed", "listId", "parentId"].some((name) => name in edit.fields));

/**
 * @param {Edit} edit
 * @param {Space} space
 * @param {Space | undefined} to That of a move.
 * @param {() => Map<string, Task[]>} children
 * @param {Decision} decision Hears of what is not to be written.
 * @returns {Write | void}
 */
function writeFor(edit, space, to, children, decision) {
  const { id } = edit;
  const [task, list] = [space.tasks.get(id), space.lists.get(id)];
  const gone = () => decision.setAside(edit, "gone");
  /** @type {(method: Request["method"], path: string, body?: object, headers?: Request["headers"]) => Write} */
  const request = (method, path, body, headers) => ({ edit, request: { method, path: pathIn(space.id, path), body, headers } });

  switch (edit.kind) {
    case "create": {
      const series = space.tasks.get(edit.continues ?? "");
      if (task || (edit.continues && (!series?.repeat || series.completed))) return decision.settle(edit);
      return { edit, operation: { op: "create", task: { ...edit.fields, newId: id } } };
    }
    case "update": {
      if (!task) return gone();
      const { patch, clashes } = merge(withLabelsMerged(edit.fields, edit.base, task), edit.base, task);
      if (!isEmpty(clashes)) decision.tell({ ...edit, fields: clashes }, "changed");
      if (isEmpty(patch)) return decision.settle(edit);
      return { edit: { ...edit, fields: only(edit.fields, (name) => !(name in clashes)) }, operation: { op: "update", id, patch, ifVersion: task.version } };
    }
    case "delete": {
      if (!task) return decision.settle(edit);
      const seen = new Set(edit.seen);
      if (treeOf(task, children()).some((doomed) => !seen.has(textOf(doomed)))) return decision.setAside(edit, "changed");
      return { edit, operation: { op: "delete", id, ifVersion: task.version } };
    }
    case "createList":
      return list ? decision.settle(edit) : request("POST", "/lists", { ...edit.list, newId: id });
    case "updateList": {
      if (!list) return gone();
      const { patch, clashes } = merge(edit.list, edit.base, list);
      if (!isEmpty(clashes)) decision.tell({ ...edit, list: clashes }, "changed");
      if (isEmpty(patch)) return decision.settle(edit);
      return { ...request("PATCH", `/lists/${id}`, patch, { "If-Match": `"${list.version}"` }), edit: { ...edit, list: patch } };
    }
    case "deleteList":
      return list ? request("DELETE", `/lists/${id}`) : decision.settle(edit);
    default: {
      const what = edit.kind === "move" ? task && { ids: [id] } : list && { listId: id };
      if (what) return request("POST", "/tasks/move", { ...what, toWorkspaceId: edit.to || null });
      return to?.tasks.has(id) || to?.lists.has(id) ? decision.settle(edit) : gone();
    }
  }
}

/**
 * A deletion waits, for its undo and for a look at its subtasks. It holds up later edits only if one of them may concern its task.
 * @param {Edit[]} queue
 * @param {import("./state.js").State} state
 * @returns {(place: number) => boolean} Whether the deletion at a place can be passed.
 */
function passable(queue, state) {
  const lastUnbatched = queue.map(isBatched).lastIndexOf(false);
  // Completing a repeating task copies its subtasks.
  const lastTick = queue.map((edit) => edit.kind === "update" && edit.fields.completed === true).lastIndexOf(true);
  const lastNaming = new Map(queue.map(({ id }, place) => [id, place]));
  return (place) => {
    const { space, id } = queue[place];
    return place > lastUnbatched && lastNaming.get(id) === place && (place > lastTick || !state.spaces.get(space)?.tasks.get(id)?.parentId);
  };
}

/**
 * @param {import("./state.js").State} state
 * @param {number} now
 * @param {string} key For the request.
 * @returns {import("./types.js").Entry | undefined} Nothing, if the queue is empty or must wait.
 */
export function plan(state, now, key) {
  if (state.flight) return undefined;
  const decision = new Decision(state);
  const queue = [...state.queue.values()];
  const canPass = passable(queue, state);
  const newParents = new Set(queue.map((edit) => ("fields" in edit ? edit.fields.parentId : null)));
  /** @type {Map<Space, Map<string, Task[]>>} */
  const trees = new Map();
  /** @type {Set<string | undefined>} The tasks that the copy is behind on, by edits that are applied or in this batch. */
  const touched = new Set();
  /** @type {Set<string>} The spaces in which an edit must wait, and so must all after it. */
  const blocked = new Set();
  /** @type {Write[]} */
  const writes = [];

  for (const [place, edit] of queue.entries()) {
    const block = () => spacesOf(edit).forEach((id) => blocked.add(id));
    const space = state.spaces.get(edit.space);
    const isAwaiting = Boolean(edit.awaits?.length);
    if (edit.isApplied) {
      touched.add(edit.id);
      if (edit.isWide) block();
    } else if (edit.kind === "delete" && (isAwaiting || (edit.heldUntil ?? 0) > now) && canPass(place)) {
      continue;
    } else if (isAwaiting || spacesOf(edit).some((id) => blocked.has(id))) {
      block();
    } else if (!space) {
      decision.setAside(edit, "left");
    } else {
      const children = () => trees.get(space) ?? trees.set(space, byParent(space.tasks.values())).get(space) ?? new Map();
      const isWide = !isBatched(edit) || (reachesBelow(edit) && (newParents.has(edit.id) || children().has(edit.id)));
      const goesAlone = isWide || Boolean(edit.refusals);
      const isBehind = touched.has(edit.id) || (edit.kind === "create" && touched.has(edit.continues)) || (isWide && touched.size > 0);
      if (isBehind || (writes.length > 0 && (goesAlone || writes[0].edit.space !== edit.space))) {
        block();
        continue;
      }
      const write = writeFor(edit, space, "to" in edit ? state.spaces.get(edit.to) : undefined, children, decision);
      if (!write) continue;
      writes.push(write);
      touched.add(edit.id);
      decision.keep({ ...write.edit, isWide });
      if (goesAlone || writes.length === MOST_IN_A_BATCH) break;
    }
  }

  if (writes.length === 0) return decision.entry();
  const { edit: { space }, request } = writes[0];
  /** @type {Request} */
  const batch = { method: "POST", path: pathIn(space, "/tasks/batch"), body: { operations: writes.map(({ operation }) => operation) }, headers: { "Idempotency-Key": key } };
  return decision.entry({ flight: { key, space, edits: writes.map(({ edit }) => edit.key), ...request ?? batch } });
}

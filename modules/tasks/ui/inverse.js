// The intents that undo others.

import { about, restore, update } from "./intents.js";
import { textOf } from "./merge.js";
import { BLANK } from "./picture.js";
import { treeOf } from "./tree.js";

/** @typedef {import("./types.js").Intent} Intent */

/**
 * @param {Intent} intent
 * @param {import("./summary.js").Summary} before
 * @returns {Intent[]} None for a list's.
 */
export function inverseOf(intent, before) {
  const { space, id, name } = intent;
  if (intent.kind === "create") return [{ kind: "delete", space, id, name, seen: [textOf({ ...BLANK, ...intent.fields })] }];
  const task = before.picture.get(space)?.tasks.get(id);
  if (!task) return [];
  const tree = () => treeOf(task, before.childrenNear(task));
  const { listId, parentId, assigneeId, dueTime } = task;
  switch (intent.kind) {
    case "delete":
      return restore(tree());
    case "move":
      return [
        { kind: "move", space: intent.to, id, name, to: space },
        ...update({ ...task, listId: null, parentId: null, assigneeId: null }, { listId, parentId, assigneeId }),
      ];
    case "update": {
      // What changed with a field goes back with it.
      const along = { ..."parentId" in intent.fields && !parentId && { listId }, ...intent.fields.dueDate === null && { dueTime } };
      const reopened = intent.fields.completed ? tree().slice(1).filter(({ completed }) => !completed) : [];
      return [
        { kind: "update", ...about(task), fields: { ...along, ...intent.base }, base: { ...along, ...intent.fields } },
        ...reopened.flatMap((below) => update({ ...below, completed: true }, { completed: false })),
      ];
    }
    default:
      return [];
  }
}

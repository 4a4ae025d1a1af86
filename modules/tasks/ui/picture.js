// What the person sees: the copy, as it will be once the server has the edits in the queue.

import { spacesOf } from "./decision.js";
import { withLabelsMerged } from "./merge.js";
import { byParent, lineOf, treeOf } from "./tree.js";

/** @typedef {import("./types.js").Edit} Edit */
/** @typedef {import("./types.js").Space} Space */
/** @typedef {import("./types.js").Task} Task */
/** @typedef {Map<string, Space>} Picture */

/** @type {import("./types.js").Fields} */
export const BLANK = {
  title: "", description: null, completed: false, dueDate: null, dueTime: null, timeZone: null, reminders: [], labels: [], priority: null,
  repeat: null, repeatFrom: "due", listId: null, parentId: null, assigneeId: null, position: null,
};

/** A space that can be changed, and leaves the copy as it is. */
class Draft {
  /** @type {Map<string, Task[]> | undefined} Each as it was when it got its parent. */
  #children;

  /** @param {Space} space */
  constructor(space) {
    this.tasks = new Map(space.tasks);
    this.lists = new Map(space.lists);
    this.space = { ...space, tasks: this.tasks, lists: this.lists };
  }

  /** @param {Task} task */
  put(task) {
    const [was, children] = [this.tasks.get(task.id)?.parentId, this.#children];
    if (children && task.parentId !== was) {
      if (was) children.set(was, (children.get(was) ?? []).filter(({ id }) => id !== task.id));
      if (task.parentId) children.get(task.parentId)?.push(task) ?? children.set(task.parentId, [task]);
    }
    this.tasks.set(task.id, task);
  }

  /** @param {Task} task */
  tree(task) { return treeOf(task, this.#children ??= byParent(this.tasks.values())).flatMap(({ id }) => this.tasks.get(id) ?? []); }

  /** @param {string} id */
  tasksIn(id) { return [...this.tasks.values()].filter((task) => task.listId === id); }

  /**
   * Stores a task, and has its subtasks follow as the server would.
   * @param {Task} task
   * @param {Task} [was]
   */
  save(task, was) {
    if (was && task.parentId !== was.parentId && lineOf(task.parentId, this.tasks).includes(task.id)) task.parentId = was.parentId;
    const parent = this.tasks.get(task.parentId ?? "");
    if (parent) task.listId = parent.listId;
    if (!task.dueDate) task.dueTime = null;
    this.put(task);
    const isCompleting = task.completed && !was?.completed;
    if (!was || (!isCompleting && task.listId === was.listId)) return;
    for (const below of this.tree(task)) {
      this.put({ ...below, listId: task.listId, ...(isCompleting && !below.completed && { completed: true, completedAt: task.completedAt }) });
    }
  }

  /**
   * @param {Task[]} tasks
   * @param {Draft | undefined} to
   * @param {string | null} listId
   */
  give(tasks, to, listId) {
    const ids = new Set(tasks.map(({ id }) => id));
    for (const task of tasks) {
      this.put({ ...task, parentId: null });
      this.tasks.delete(task.id);
      const parentId = ids.has(task.parentId ?? "") ? task.parentId : null;
      const assigneeId = to?.space.members.some(({ id }) => id === task.assigneeId) ? task.assigneeId : null;
      if (to && !to.tasks.has(task.id)) to.put({ ...task, workspaceId: to.space.id || null, listId, parentId, assigneeId });
    }
  }
}

/**
 * The copy may have an edit already, whose answer is still to come.
 * @param {Edit} edit
 * @param {Draft} draft
 * @param {Draft | undefined} to
 */
function layOver(edit, draft, to) {
  const { id, at } = edit;
  const [task, list] = [draft.tasks.get(id), draft.lists.get(id)];
  if (edit.kind === "create" && !task) {
    const made = { id, workspaceId: edit.space || null, userId: "", version: 0, nextId: null, dueAt: null, completedAt: null, createdAt: at, updatedAt: at };
    draft.save({ ...BLANK, ...edit.fields, ...made });
  } else if (edit.kind === "update" && task) {
    const after = { ...task, ...withLabelsMerged(edit.fields, edit.base, task) };
    draft.save({ ...after, completedAt: after.completed ? task.completedAt ?? at : null }, task);
    const successor = task.completed && !after.completed ? draft.tasks.get(task.nextId ?? "") : undefined;
    if (successor?.version === 1 && !successor.completed) draft.give(draft.tree(successor), undefined, null); // Reopening takes back one that is untouched.
  } else if ((edit.kind === "delete" || edit.kind === "move") && task) {
    draft.give(draft.tree(task), to, null);
  } else if (edit.kind === "createList" && !list) {
    draft.lists.set(id, { id, name: "", color: null, position: null, archived: false, version: 0, ...edit.list });
  } else if (edit.kind === "updateList" && list) {
    draft.lists.set(id, { ...list, ...edit.list });
  } else if (edit.kind === "deleteList") {
    draft.lists.delete(id);
    for (const inside of draft.tasksIn(id)) draft.put({ ...inside, listId: null });
  } else if (edit.kind === "moveList" && list) {
    draft.lists.delete(id);
    to?.lists.set(id, list);
    draft.give(draft.tasksIn(id), to, id);
  }
}

/**
 * @param {Map<string, Space>} spaces
 * @param {Edit[]} edits
 * @returns {Picture}
 */
export function pictureOf(spaces, edits) {
  const edited = new Set(edits.flatMap(spacesOf));
  const drafts = new Map([...spaces.values()].filter(({ id }) => edited.has(id)).map((space) => [space.id, new Draft(space)]));
  for (const edit of edits) {
    const draft = drafts.get(edit.space);
    if (draft) layOver(edit, draft, "to" in edit ? drafts.get(edit.to) : undefined);
  }
  return new Map([...spaces].map(([id, space]) => [id, drafts.get(id)?.space ?? space]));
}

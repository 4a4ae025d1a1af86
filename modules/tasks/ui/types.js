// The shapes of the task app, for JSDoc. No page loads this file.
// Entries are stored on people's devices, so a later version must still read each shape that is in one.

/** @typedef {import("errand-client").Task} Task */
/** @typedef {import("errand-client").TaskList} List */
/** @typedef {"low" | "medium" | "high"} Priority */

/**
 * @typedef {Pick<Task, "title" | "description" | "completed" | "dueDate" | "dueTime" | "timeZone" | "reminders" | "labels" | "priority"
 *   | "repeat" | "repeatFrom" | "listId" | "parentId" | "assigneeId" | "position">} Fields
 */
/** @typedef {Partial<Fields>} Patch */
/** @typedef {Partial<Omit<List, "id" | "version">>} ListPatch */
/** @typedef {{id: string, name: string, email: string}} Member */

/**
 * A space is an owner of tasks: a workspace or, with an empty id, the account itself.
 * @typedef {object} SpaceHead
 * @property {string} id
 * @property {string} name
 * @property {import("errand-client").WorkspaceRole} role
 * @property {Member[]} members
 * @property {string} cursor Of the change feed. It is empty before the first page.
 * @property {boolean} isWhole Whether the feed has been read to its end once.
 */
/** @typedef {SpaceHead & {tasks: Map<string, Task>, lists: Map<string, List>}} Space */

/**
 * What a person asks for. A base is the values that they saw, and seen the texts of the tasks that they meant to delete.
 * A task that continues the series of another is made only if that one is still open, and still repeats.
 * @typedef {{space: string, id: string, name: string} & (
 *   {kind: "create", fields: Patch, continues?: string} | {kind: "update", fields: Patch, base: Patch} |
 *   {kind: "delete", seen: string[], heldUntil?: number} |
 *   {kind: "createList", list: ListPatch} | {kind: "updateList", list: ListPatch, base: ListPatch} | {kind: "deleteList"} |
 *   {kind: "move", to: string} | {kind: "moveList", to: string}
 * )} Intent
 */

/**
 * @typedef {object} Progress
 * @property {string} key
 * @property {string} at When it was made.
 * @property {string[]} [awaits] The spaces whose feeds must be read to their end before anything more is done with it.
 * @property {boolean} [isApplied] The server has it. It stays in the queue, and so in the picture, until the copy has it too.
 * @property {boolean} [isWide] It may change more than the one task that it names.
 * @property {number} [refusals]
 */
/** @typedef {Intent & Progress} Edit An intent in the queue. */

/**
 * The one request that may have reached the server, and has no answer yet.
 * @typedef {object} Flight
 * @property {string} key
 * @property {string} space
 * @property {string[]} edits Their keys, in the order of a batch's operations.
 * @property {import("errand-client").Method} method
 * @property {string} path
 * @property {object} [body]
 * @property {Record<string, string>} [headers]
 */

/**
 * An edit, or a part of one, that was not saved. It is kept until the person has seen it.
 * @typedef {{key: string, edit: Edit, reason: "changed" | "gone" | "left" | "refused", message?: string}} Notice
 */

/** @typedef {{tasks?: Task[], deleted?: string[], lists?: List[], deletedLists?: string[]}} Changes */

/**
 * One step of the journal. Its members are applied in this order.
 * @typedef {object} Entry
 * @property {boolean} [isStart] Nothing before it counts.
 * @property {string[]} [dropped] Spaces.
 * @property {SpaceHead[]} [spaces]
 * @property {Changes & {space: string}} [changes]
 * @property {Edit[]} [edits] New ones go to the end of the queue, and the others keep their places.
 * @property {string[]} [settled] Edits that leave the queue.
 * @property {Flight | null} [flight]
 * @property {Notice[]} [notices]
 * @property {string[]} [dismissed]
 */

export {};

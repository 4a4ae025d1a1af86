// All that the device knows: a copy of the server's tasks, and the edits that are on their way there.
// Only the server's answers change the copy. What the person sees is the copy with the queue laid over it: see picture.js.

/** @typedef {import("./types.js").Entry} Entry */
/** @typedef {import("./types.js").Space} Space */
/** @typedef {import("./types.js").SpaceHead} SpaceHead */

/** The space of the account's own tasks. */
export const OWN = "";
const TASKS_IN_AN_ENTRY = 2000;

/** @type {(space: string, path: string) => string} */
export const pathIn = (space, path) => (space === OWN ? path : `/workspaces/${space}${path}`);

/** @type {(task: import("./types.js").Task) => string} */
export const spaceOf = (task) => task.workspaceId ?? OWN;

/** @type {(space: SpaceHead) => SpaceHead} */
export const headOf = ({ id, name, role, members, cursor, isWhole }) => ({ id, name, role, members, cursor, isWhole });

/** @type {(id: string) => SpaceHead} */
export const newHead = (id) => ({ id, name: "", role: "owner", members: [], cursor: "", isWhole: false });

export class State {
  /** @type {Map<string, Space>} */
  spaces = new Map();
  /** @type {Map<string, import("./types.js").Edit>} Oldest first. */
  queue = new Map();
  /** @type {import("./types.js").Flight | null} */
  flight = null;
  /** @type {Map<string, import("./types.js").Notice>} */
  notices = new Map();

  constructor() {
    this.#putSpace(newHead(OWN));
  }

  /** @param {SpaceHead} head */
  #putSpace(head) {
    this.spaces.set(head.id, { tasks: new Map(), lists: new Map(), ...this.spaces.get(head.id), ...head });
  }

  /** @param {Entry} entry */
  apply({ isStart, dropped = [], spaces = [], changes, edits = [], settled = [], flight = this.flight, notices = [], dismissed = [] }) {
    if (isStart) for (const map of [this.spaces, this.queue, this.notices]) map.clear();
    for (const id of dropped) this.spaces.delete(id);
    for (const head of spaces) this.#putSpace(head);
    const space = changes && this.spaces.get(changes.space);
    if (space) {
      for (const task of changes.tasks ?? []) space.tasks.set(task.id, task);
      for (const list of changes.lists ?? []) space.lists.set(list.id, list);
      for (const id of changes.deleted ?? []) space.tasks.delete(id);
      for (const id of changes.deletedLists ?? []) space.lists.delete(id);
    }
    for (const edit of edits) this.queue.set(edit.key, edit);
    for (const key of settled) this.queue.delete(key);
    this.flight = flight;
    for (const notice of notices) this.notices.set(notice.key, notice);
    for (const key of dismissed) this.notices.delete(key);
  }

  /** How many tasks and edits it holds. */
  get size() { return [...this.spaces.values()].reduce((sum, space) => sum + space.tasks.size, this.queue.size); }

  /** @returns {Generator<Entry>} Entries that make this state again. */
  * entries() {
    const spaces = [...this.spaces.values()];
    yield { isStart: true, spaces: spaces.map(headOf), edits: [...this.queue.values()], flight: this.flight, notices: [...this.notices.values()] };
    for (const { id, tasks, lists } of spaces) {
      const all = [...tasks.values()];
      yield { changes: { space: id, lists: [...lists.values()] } };
      for (let i = 0; i < all.length; i += TASKS_IN_AN_ENTRY) yield { changes: { space: id, tasks: all.slice(i, i + TASKS_IN_AN_ENTRY) } };
    }
  }
}

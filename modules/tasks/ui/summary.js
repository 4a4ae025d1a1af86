// What is worked out from one picture, each part at most once.

import { ascending } from "./positions.js";
import { OWN, spaceOf } from "./state.js";
import { byParent } from "./tree.js";

/** @typedef {import("./types.js").Space} Space */
/** @typedef {import("./types.js").Task} Task */
/** @typedef {{space: Space, list?: import("./types.js").List}} Place A list or, with none, a space's inbox. */

/** @type {(space: Space | undefined) => boolean} */
export const mayWrite = (space) => space !== undefined && space.role !== "viewer";

/** @type {(space: Space) => boolean} */
export const mayManage = (space) => space.role === "admin" || space.role === "owner";

/** @type {(space: Space) => import("./types.js").List[]} In the server's order, where the page has made their ids. */
export const listsOf = (space) => [...space.lists.values()].sort((a, b) => ascending(a.position ?? "~", b.position ?? "~") || ascending(a.id, b.id));

/** @param {Place} place */
export const nameOfPlace = ({ space, list }) => list?.name ?? (space.id === OWN ? "Inbox" : space.name);

export class Summary {
  /** @type {Map<string, Map<string, Task[]>>} */
  #children = new Map();
  /** @type {Map<string, {open: number, total: number}> | undefined} */
  #labels;

  /**
   * @param {import("./picture.js").Picture} picture
   * @param {string} me The account's id.
   * @param {string} today
   */
  constructor(picture, me, today) {
    this.picture = picture;
    this.me = me;
    this.today = today;
    /** The account's own first, and then by name. */
    this.spaces = [...picture.values()].sort((a, b) => a.name.localeCompare(b.name));
  }

  /** Whether every feed has been read to its end once. */
  get isWhole() { return this.spaces.every(({ isWhole }) => isWhole); }

  /** @param {(task: Task) => boolean} matches */
  tasks(matches) {
    /** @type {Task[]} */
    const found = [];
    for (const { tasks } of this.spaces) tasks.forEach((task) => matches(task) && found.push(task));
    return found;
  }

  /** @param {Task} task */
  spaceOf(task) { return this.picture.get(spaceOf(task)); }

  /** @param {Task} task Any of the space's. */
  childrenNear(task) {
    const children = this.#children.get(spaceOf(task)) ?? byParent(this.spaceOf(task)?.tasks.values() ?? []);
    this.#children.set(spaceOf(task), children);
    return children;
  }

  /** @returns {Place[]} Where a task can be put. */
  get places() {
    return this.spaces.filter(mayWrite).flatMap((space) => [{ space }, ...listsOf(space).map((list) => ({ space, list }))]);
  }

  get labels() {
    if (this.#labels) return this.#labels;
    /** @type {Map<string, {open: number, total: number}>} */
    const labels = new Map();
    for (const task of this.tasks((labelled) => labelled.labels.length > 0)) {
      for (const name of task.labels) {
        const { open = 0, total = 0 } = labels.get(name) ?? {};
        labels.set(name, { open: open + Number(!task.completed), total: total + 1 });
      }
    }
    return this.#labels = labels;
  }

  /** The most used first, so that of two spellings the usual one is found. */
  get labelNames() { return [...this.labels].sort(([, a], [, b]) => b.total - a.total).map(([name]) => name); }
}

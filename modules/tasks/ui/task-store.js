// The tasks that this page knows, from pages, live events and its own writes.
// These arrive in any order, so the higher version wins and a deletion is final. Only the events, which come in order, can bring an id back.

import { explain, getPage } from "errand";
import { matches, ORDERS, queryOf } from "./filter.js";

/** @typedef {import("./filter.js").Filter} Filter */
/** @typedef {import("./types.js").Task} Task */

const PAGE_SIZE = 50;

/** Fires "change" whenever what it shows may have changed. */
export class TaskStore extends EventTarget {
  /** @type {Map<string, Task>} */
  #tasks = new Map();
  /** @type {Map<string, boolean>} With whether the events have told of it too. */
  #deleted = new Map();
  /** @type {Set<string>} Waiting for their undo to lapse. */
  #hidden = new Set();
  /** @type {Set<string>} Known from before a reload, and not seen since. */
  #doubtful = new Set();
  /** @type {Task | undefined} The last of the loaded pages. What sorts after it waits for its own page. */
  #edge;
  /** @type {string | null} */
  #cursor = null;
  #request = 0;

  loading = false;
  /** Why the last page failed to load, if it did. */
  failure = "";

  /** @param {Filter} filter */
  constructor(filter) {
    super();
    this.filter = filter;
  }

  get hasMore() { return this.#cursor !== null; }

  get visible() {
    const order = ORDERS[this.filter.sort];
    return [...this.#tasks.values()]
      .filter((task) => !this.#hidden.has(task.id) && matches(this.filter, task) && (!this.#edge || order(task, this.#edge) <= 0))
      .sort(order);
  }

  /** @param {string} id */
  has(id) { return !this.#deleted.has(id); }

  /** @param {Task} task */
  put(task) {
    this.#doubtful.delete(task.id);
    if (!this.#deleted.has(task.id) && task.version > (this.#tasks.get(task.id)?.version ?? 0)) this.#tasks.set(task.id, task);
    this.changed();
  }

  /** @param {Task} task From an event. It may have been moved back here, or made anew with an old id. */
  hear(task) {
    if (this.#deleted.get(task.id)) this.#deleted.delete(task.id);
    if (task.createdAt > (this.#tasks.get(task.id)?.createdAt ?? "")) this.#tasks.delete(task.id);
    this.put(task);
  }

  /** @param {string} id */
  remove(id, isHeard = false) {
    this.#deleted.set(id, isHeard || Boolean(this.#deleted.get(id)));
    this.#tasks.delete(id);
    this.changed();
  }

  /**
   * @param {string} id
   * @param {boolean} hidden
   */
  hide(id, hidden) {
    this.#hidden[hidden ? "add" : "delete"](id);
    this.changed();
  }

  /** Distrusts all that it knows, as after a restore of the server's database. */
  forget() {
    this.#tasks.clear();
    this.#deleted.clear();
  }

  /**
   * Starts again from the first page. What still matches stays in view meanwhile.
   * @param {Filter} [filter]
   */
  reload(filter = this.filter) {
    this.filter = filter;
    this.#doubtful = new Set(this.#tasks.keys());
    this.#cursor = null;
    this.#edge = undefined;
    return this.#load();
  }

  /** Loads the next page, or again the one that failed. */
  async more() {
    if (!this.loading && (this.hasMore || this.failure)) await this.#load();
  }

  async #load() {
    const request = ++this.#request;
    const query = queryOf(this.filter);
    query.set("limit", String(PAGE_SIZE));
    if (this.#cursor) query.set("cursor", this.#cursor);
    this.loading = true;
    this.failure = "";
    this.changed();
    try {
      /** @type {{data: Task[], meta: {nextCursor: string | null}}} */
      const page = await getPage(`/tasks?${query}`);
      if (request !== this.#request) return;
      for (const task of page.data) this.put(task);
      for (const id of this.#doubtful) this.#tasks.delete(id);
      this.#doubtful.clear();
      this.#cursor = page.meta.nextCursor;
      this.#edge = this.hasMore ? page.data.sort(ORDERS[this.filter.sort]).at(-1) : undefined;
    } catch (error) {
      if (request !== this.#request) return;
      this.failure = explain(error);
    }
    this.loading = false;
    this.changed();
  }

  #announcing = false;

  /** Many changes in a row are announced once. */
  changed() {
    if (this.#announcing) return;
    this.#announcing = true;
    queueMicrotask(() => {
      this.#announcing = false;
      this.dispatchEvent(new Event("change"));
    });
  }
}

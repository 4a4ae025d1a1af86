// Collects what is to become of some edits, as one entry of the journal.

import { isSame } from "./merge.js";

/** @typedef {import("./types.js").Edit} Edit */
/** @typedef {import("./types.js").Notice} Notice */

/** @type {(edit: Edit) => string[]} */
export const spacesOf = (edit) => ("to" in edit ? [edit.space, edit.to] : [edit.space]);

/**
 * Whether an edit was made on top of an earlier one, so that its text takes that one's place.
 * @type {(edit: Edit & {kind: "update"}, earlier: import("./types.js").Patch) => boolean}
 */
const buildsOn = (edit, earlier) => /** @type {const} */ (["title", "description"])
  .every((name) => !(name in edit.fields && name in earlier) || isSame(edit.base[name], earlier[name]));

/** @param {import("./types.js").Patch & import("./types.js").ListPatch} fields */
export const textIn = ({ title, name, description, labels }) => [title ?? name, description, labels?.join(", ")].filter(Boolean).join("\n");

/** @param {Notice} notice */
export const ownTextIn = ({ edit }) => textIn("fields" in edit ? edit.fields : "list" in edit ? edit.list : {});

export class Decision {
  /** @type {Edit[]} */
  #edits = [];
  /** @type {string[]} */
  #settled = [];
  /** @type {Map<string, Notice>} */
  #notices = new Map();
  /** @type {Map<string, Notice>} The latest for each task and reason. */
  #latest = new Map();

  /** @param {import("./state.js").State} state */
  constructor(state) {
    for (const notice of state.notices.values()) this.#latest.set(`${notice.reason} ${notice.edit.id}`, notice);
  }

  /** @param {Edit} edit It stays in the queue, as given. */
  keep(edit) { this.#edits.push(edit); }

  /** @param {Edit} edit It is tried again on a copy that is up to date. */
  retry(edit) { this.keep({ ...edit, awaits: spacesOf(edit), refusals: (edit.refusals ?? 0) + 1 }); }

  /**
   * @param {Edit} edit
   * @param {string} space One that it awaits no more.
   */
  release(edit, space) {
    const awaits = edit.awaits?.filter((id) => id !== space) ?? [];
    if (edit.isApplied && awaits.length === 0) this.settle(edit);
    else this.keep({ ...edit, awaits });
  }

  /** @param {Edit} edit Nothing is left to do. */
  settle(edit) { this.#settled.push(edit.key); }

  /**
   * Tells the person, who gets one notice for a run of edits to a task.
   * @param {Edit} edit What was not saved.
   * @param {Notice["reason"]} reason
   * @param {string} [message] The server's.
   */
  tell(edit, reason, message) {
    // What the person saw of others' text has no more use, and must not outlast their membership.
    const own = { ...edit, ..."base" in edit && { base: {} }, ..."seen" in edit && { seen: [] } };
    /** @type {Notice} */
    let notice = { key: `${edit.key} ${reason} ${Object.keys("fields" in edit ? edit.fields : {})}`, edit: own, reason, message };
    const earlier = this.#latest.get(`${reason} ${edit.id}`);
    if (earlier && earlier.message === message && "fields" in earlier.edit && edit.kind === "update" && buildsOn(edit, earlier.edit.fields)) {
      notice = { ...earlier, edit: { ...earlier.edit, fields: { ...earlier.edit.fields, ...edit.fields } } };
    }
    this.#latest.set(`${reason} ${edit.id}`, notice);
    this.#notices.set(notice.key, notice);
  }

  /**
   * @param {Edit} edit
   * @param {Notice["reason"]} reason
   * @param {string} [message]
   */
  setAside(edit, reason, message) {
    this.settle(edit);
    this.tell(edit, reason, message);
  }

  /**
   * @param {import("./types.js").Entry} [more]
   * @returns {import("./types.js").Entry | undefined}
   */
  entry(more) {
    const isEmpty = !more && this.#edits.length + this.#settled.length + this.#notices.size === 0;
    return isEmpty ? undefined : { edits: this.#edits, settled: this.#settled, notices: [...this.#notices.values()], ...more };
  }
}

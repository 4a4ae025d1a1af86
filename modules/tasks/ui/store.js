// One tab's state, which it changes only through the journal. So all tabs pass through the same states, in the same order.

import { pictureOf } from "./picture.js";
import { State } from "./state.js";

/** @typedef {import("./types.js").Edit} Edit */
/** @typedef {import("./types.js").Entry} Entry */

/** Fires "change" when its picture may have changed, and "written" when the other tabs have something to read. */
export class Store extends EventTarget {
  state = new State();
  /** @type {import("./journal.js").Journal | null} Null once it has failed. The state then lasts only as long as the page. */
  #journal;
  #last = 0;
  /** The journal's lines, and the tasks and edits in them, of which some are outdated. */
  #stored = { lines: 0, records: 0 };
  /** @type {Set<Edit[]>} Shown already, and not yet in the journal. */
  #unsaved = new Set();
  /** @type {Promise<unknown>} */
  #turn = Promise.resolve();
  /** @type {import("./picture.js").Picture | undefined} */
  #picture;
  #slack;

  /**
   * @param {import("./journal.js").Journal} journal
   * @param {number} [slack] How many outdated lines it puts up with.
   */
  constructor(journal, slack = 500) {
    super();
    this.#journal = journal;
    this.#slack = slack;
  }

  get isDurable() { return this.#journal !== null; }

  get edits() { return [...this.state.queue.values(), ...[...this.#unsaved].flat()]; }

  /** How many edits the server does not have yet. */
  get waiting() { return this.edits.filter((edit) => !edit.isApplied).length; }

  get picture() { return this.#picture ??= pictureOf(this.state.spaces, this.edits); }

  /**
   * Puts edits in the queue. They are in the picture at once.
   * @param {Edit[]} edits
   * @param {string[]} [dismissed] The notices that they answer.
   */
  add(edits, dismissed) {
    this.#unsaved.add(edits);
    this.#changed();
    return this.commit(() => ({ edits, dismissed }), true);
  }

  /** Reads what other tabs have written. */
  catchUp() { return this.commit(() => undefined); }

  /**
   * @param {(state: State) => Entry | undefined} decide It is asked again if another tab has written meanwhile.
   * @param {boolean} [isPrecious]
   * @returns {Promise<Entry | undefined>} What was written.
   */
  commit(decide, isPrecious = false) {
    const done = this.#turn.then(async () => {
      for (;;) {
        const entry = decide(this.state);
        if (!(await this.#write(entry ? [entry] : [], { isPrecious }))) continue;
        if (!entry) return undefined;
        this.#apply(entry);
        if (entry.edits) this.#unsaved.delete(entry.edits);
        this.#changed();
        this.dispatchEvent(new Event("written"));
        if (entry.dropped || this.#isWasteful()) await this.#rewrite();
        return entry;
      }
    });
    this.#turn = done.catch(() => {}); // The caller hears of it.
    return done;
  }

  /**
   * @param {Entry[]} entries
   * @param {import("./journal.js").Writing} how
   * @returns {Promise<boolean>} False if it has caught up in place of writing.
   */
  async #write(entries, how) {
    const missed = await this.#journal?.extend(this.#last, entries.map((entry) => JSON.stringify(entry)), how).catch(() => {
      this.#journal = null;
      this.#changed();
    }) ?? [];
    for (const { text } of missed) this.#apply(JSON.parse(text));
    this.#last = missed.at(-1)?.n ?? this.#last + entries.length;
    if (missed.length > 0) this.#changed();
    return missed.length === 0;
  }

  /** @param {Entry} entry */
  #apply(entry) {
    this.state.apply(entry);
    this.#count(entry);
  }

  /** @param {Entry} entry */
  #count({ isStart, changes, edits }) {
    if (isStart) this.#stored = { lines: 0, records: 0 };
    this.#stored.lines++;
    this.#stored.records += (changes?.tasks?.length ?? 0) + (edits?.length ?? 0);
  }

  /** Rewriting costs as much as the state is large, so a large one waits longer. */
  #isWasteful() {
    const { size } = this.state;
    return this.#stored.lines > this.#slack + size / 20 || this.#stored.records > 2 * this.#slack + 1.5 * size;
  }

  async #rewrite() {
    while (this.#journal) {
      const entries = [...this.state.entries()];
      if (await this.#write(entries, { replaces: true })) return entries.forEach((entry) => this.#count(entry));
    }
    return undefined;
  }

  #changed() {
    this.#picture = undefined;
    this.dispatchEvent(new Event("change"));
  }
}

// Brings the copy up to date, and sends the queue. Any number of tabs may do that at once.

import { accepted, described, expired, left, paged, refused } from "./answers.js";
import { plan } from "./plan.js";
import { OWN, pathIn } from "./state.js";

/** @typedef {import("./answers.js").Refusal} Refusal */
/** @typedef {import("./types.js").Task} Task */

/**
 * @typedef {object} World
 * @property {import("errand-client").Client["call"]} call
 * @property {() => number} now
 * @property {() => string} newKey
 * @property {boolean} hasWorkspaces
 */

const PAGE = 500;
/** A request that meets a fault of the server this often in a row is taken to be its cause. */
const MOST_FAULTS = 10;
/** A browser lets no more than 64 KiB outlive the page. */
const KEEPALIVE_CHARACTERS = 15_000;

/** @type {(error: unknown) => error is Refusal} */
const isAnswer = (error) => error instanceof Error && "status" in error;

/** @type {(status: number, code: string, message: string) => Error & Refusal} For an answer that is of no use. */
const failure = (status, code, message) => Object.assign(new Error(message), { status, code, problems: [] });

export class Sync {
  #store;
  #world;
  /** @type {Set<string>} The spaces whose feeds may have news. */
  #stale = new Set();
  /** @type {Set<string>} Those whose members may have changed. */
  #staleMembers = new Set();
  #areSpacesStale = false;
  #faults = 0;

  /**
   * @param {import("./store.js").Store} store
   * @param {World} world
   */
  constructor(store, world) {
    this.#store = store;
    this.#world = world;
  }

  /** @param {string} [space] With none, anything may have changed. */
  suspect(space) {
    for (const id of space === undefined ? this.#store.state.spaces.keys() : [space]) this.#stale.add(id);
    if (space === undefined) this.suspectSpaces();
  }

  suspectSpaces() { this.#areSpacesStale = true; }

  /** @param {string} space */
  suspectMembers(space) {
    if (space !== OWN) this.#staleMembers.add(space);
    this.suspectSpaces();
  }

  /**
   * Reads a page of each feed that has news, and sends one request. So a long first sync holds up no edit.
   * It throws if the server cannot be reached, and can then be called again.
   * @returns {Promise<boolean>} Whether there may be more to do.
   */
  async step() {
    try {
      if (this.#areSpacesStale) await this.#readSpaces();
      const { spaces, queue, flight } = this.#store.state;
      const unfinished = [...spaces.values()].filter(({ isWhole }) => !isWhole).map(({ id }) => id);
      // A move's destination comes last among its spaces, and is read first. What moves is then never missing from the picture.
      const awaited = [...queue.values()].flatMap((edit) => ("to" in edit && flight?.edits.includes(edit.key) ? [edit.to] : [...edit.awaits ?? []].reverse()));
      const wanted = new Set([...awaited, ...this.#stale, ...unfinished]);
      let fault;
      for (const id of wanted) {
        await this.#readPage(id).catch((error) => {
          if (!isAnswer(error) || error.status < 500 || id === OWN) throw error;
          fault = error; // One workspace that cannot be read holds up no other.
        });
      }
      const hasSent = await this.#send();
      for (const id of this.#staleMembers) await this.#readMembers(id);
      if (fault && !hasSent) throw fault;
      return hasSent || wanted.size > 0 || this.#stale.size > 0 || this.#areSpacesStale;
    } catch (error) {
      this.suspect(); // After an outage, the copy is brought up to date before an edit is judged by it.
      throw error;
    }
  }

  /** A workspace that is missing here is dropped only if its feed is missing too, since another tab may know better. */
  async #readSpaces() {
    this.#areSpacesStale = false;
    /** @type {import("errand-client").Workspace[]} */
    const all = this.#world.hasWorkspaces ? await this.#world.call("GET", "/workspaces") : [];
    const ids = new Set([OWN, ...all.map(({ id }) => id)]);
    const { spaces } = this.#store.state;
    for (const id of ids) if (!spaces.has(id)) this.#staleMembers.add(id);
    for (const id of spaces.keys()) if (!ids.has(id)) this.#stale.add(id);
    await this.#store.commit((state) => described(state, all.map(({ id, name, role }) => ({ id, name, role }))));
    return ids;
  }

  /** @param {string} id */
  async #readMembers(id) {
    this.#staleMembers.delete(id);
    /** @type {import("errand-client").WorkspaceMember[]} */
    let all;
    try {
      all = await this.#world.call("GET", pathIn(id, "/members"), { query: { limit: PAGE } });
    } catch (error) {
      if (isAnswer(error) && error.status === 404) return this.suspect(id);
      this.#staleMembers.add(id);
      throw error;
    }
    const members = all.map(({ userId, name, email }) => ({ id: userId, name: name || email.split("@")[0], email }));
    await this.#store.commit((state) => (state.spaces.has(id) ? described(state, [{ id, members }]) : undefined));
    return undefined;
  }

  /** @param {string} id */
  async #readPage(id) {
    const store = this.#store;
    this.#stale.delete(id);
    const asked = store.state.spaces.get(id);
    if (!asked) return void await store.commit((state) => (state.spaces.has(id) ? undefined : left(state, id)));
    const awaiting = new Set([...store.state.queue.values()].filter(({ awaits }) => awaits?.includes(id)));
    try {
      /** @type {import("./answers.js").Page} */
      const page = await this.#world.call("GET", pathIn(id, "/tasks/changes"), { query: { since: asked.cursor, limit: PAGE } });
      if (!page.lists) throw failure(503, "UNAVAILABLE", "An older version of the server has answered."); // Its tasks lack their lists and parents.
      await store.commit((state) => paged(state, asked, awaiting, page));
      if (page.more || store.state.spaces.get(id)?.cursor !== page.cursor) this.#stale.add(id);
      if (page.more && !asked.cursor) await this.#readAhead(id, page.cursor);
    } catch (error) {
      if (isAnswer(error) && error.code === "CURSOR_EXPIRED") await store.commit((state) => expired(state, asked));
      else if (isAnswer(error) && error.status === 404 && !(await this.#readSpaces()).has(id)) await store.commit((state) => left(state, id));
      else throw error;
    }
    return undefined;
  }

  /**
   * The feed begins with the oldest, so the tasks that a first screen shows are fetched ahead of it.
   * While the cursor has not moved, whatever happens to them later is still to come in the feed.
   * @param {string} id
   * @param {string} cursor
   */
  async #readAhead(id, cursor) {
    for (const sort of ["-createdAt", "dueDate"]) {
      /** @type {Task[]} */
      const tasks = await this.#world.call("GET", pathIn(id, "/tasks"), { query: { completed: false, sort, limit: PAGE } });
      const changes = { space: id, tasks: tasks.filter((task) => "listId" in task) };
      await this.#store.commit((state) => (state.spaces.get(id)?.cursor === cursor ? { changes } : undefined));
    }
  }

  /** @returns {Promise<boolean>} Whether the queue has moved. */
  async #send() {
    const store = this.#store;
    const planned = await store.commit((state) => plan(state, this.#world.now(), this.#world.newKey()));
    const { flight } = store.state;
    if (!flight) return planned !== undefined;
    const { method, path, body, headers } = flight;
    /** @type {unknown} */
    let answer;
    try {
      answer = await this.#world.call(method, path, { body, headers, keepalive: JSON.stringify(body ?? "").length < KEEPALIVE_CHARACTERS });
      if (path.endsWith("/batch") && !Array.isArray(answer)) throw failure(400, "", "Another route has taken the place of /tasks/batch.");
    } catch (error) {
      if (!isAnswer(error) || !this.#isFinal(error, flight)) throw error;
      const refusal = error;
      if (refusal.status === 403) this.suspectSpaces();
      if (refusal.code !== "ANSWER_EXPIRED") return this.#conclude((state) => refused(state, flight, refusal));
    }
    return this.#conclude((state) => accepted(state, flight, Array.isArray(answer) ? answer : []));
  }

  /** @param {Parameters<import("./store.js").Store["commit"]>[0]} decide */
  async #conclude(decide) {
    this.#faults = 0;
    await this.#store.commit(decide);
    return true;
  }

  /**
   * Whether sending the same again would be of no use.
   * @param {Refusal} error
   * @param {import("./types.js").Flight} flight
   */
  #isFinal({ status, code, problems }, { path }) {
    if (code === "NETWORK") return status === 413; // It is a proxy's answer, if any.
    if (status === 500) return ++this.#faults >= MOST_FAULTS;
    if (status === 404 && path.endsWith("/batch")) return problems.length > 0; // If the workspace itself is gone, its feed says so.
    return status >= 400 && status < 500 && ![401, 408, 429].includes(status);
  }
}

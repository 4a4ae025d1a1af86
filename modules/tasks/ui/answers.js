// What the server's answers mean for the copy and the queue.

import { Decision, spacesOf } from "./decision.js";
import { isEmpty, only } from "./merge.js";
import { headOf, newHead } from "./state.js";

/** @typedef {import("./state.js").State} State */
/** @typedef {import("./types.js").Edit} Edit */
/** @typedef {import("./types.js").Flight} Flight */
/** @typedef {Pick<import("errand-client").ApiError, "code" | "status" | "message" | "problems">} Refusal */
/** @typedef {Required<import("./types.js").Changes> & {cursor: string, more: boolean}} Page */

/** These say that the copy was behind. */
const STALE = ["PRECONDITION_FAILED", "NOT_FOUND", "ALREADY_EXISTS", "IDEMPOTENCY_MISMATCH"];
const MOST_REFUSALS = 8;
const NEWER_FIELDS = ["listId", "parentId", "assigneeId", "position", "dueTime", "timeZone", "reminders"];

/** @type {(edit: Edit) => Edit} */
const applied = (edit) => ({ ...edit, isApplied: true, awaits: spacesOf(edit) });

/** @type {(state: State, flight: Flight) => Edit[]} */
const editsOf = (state, flight) => flight.edits.flatMap((key) => state.queue.get(key) ?? []);

/**
 * During an upgrade, a server of release 2 can answer. It gives a new task an id of its own and passes over the newer fields, so those are sent again.
 * @param {State} state
 * @param {Flight} flight
 * @param {({id: string} | null)[]} tasks What it has answered.
 * @returns {Edit[]}
 */
function mendedAfterOlderServer(state, flight, tasks) {
  const ids = new Map(editsOf(state, flight).map(({ id }, i) => [id, tasks[i]?.id ?? id]));
  return [...state.queue.values()].map((was) => {
    const edit = { ...was, id: ids.get(was.id) ?? was.id };
    if ("fields" in edit && edit.fields.parentId) edit.fields = { ...edit.fields, parentId: ids.get(edit.fields.parentId) ?? edit.fields.parentId };
    if (!flight.edits.includes(edit.key)) return edit;
    const fields = "fields" in edit ? only(edit.fields, (name) => NEWER_FIELDS.includes(name)) : {};
    return isEmpty(fields) ? applied(edit) : { ...edit, kind: "update", fields, base: {}, awaits: spacesOf(edit) };
  });
}

/**
 * @param {State} state
 * @param {Flight} flight
 * @param {({id: string} | null)[]} tasks The answer to a batch.
 */
export function accepted(state, flight, tasks) {
  if (state.flight?.key !== flight.key) return undefined; // Another tab has had the answer.
  const isOlder = tasks.some((task) => task && !("listId" in task));
  return { flight: null, edits: isOlder ? mendedAfterOlderServer(state, flight, tasks) : editsOf(state, flight).map(applied) };
}

/**
 * Nothing of the request was done. The edit that is to blame is mended or set aside, and the others are sent again.
 * @param {State} state
 * @param {Flight} flight
 * @param {Refusal} refusal
 */
export function refused(state, flight, { code, status, message, problems }) {
  if (state.flight?.key !== flight.key) return undefined;
  const decision = new Decision(state);
  const [, place, field] = /^operations\[(\d+)\](?:\.(?:task|patch)\.(\w+))?/.exec(problems[0]?.field ?? "") ?? [];
  const suspects = editsOf(state, flight).filter((edit) => !place || edit.key === flight.edits[Number(place)]);
  const why = (problems[0]?.message ?? message).replace(/^operations\[\d+\](: |\.(task|patch)\.)/, "");
  for (const edit of suspects) {
    const isOneField = "fields" in edit && field in edit.fields && !(edit.kind === "create" && field === "title");
    const isStale = STALE.includes(code) || ("to" in edit && status === 400); // A move calls what is no longer there a bad id.
    if (isStale ? (edit.refusals ?? 0) < MOST_REFUSALS : suspects.length > 1 && status !== 403) {
      decision.retry(edit); // It then goes alone.
    } else if (isOneField) { // Such as a list that has been deleted, or an assignee who has left.
      const rest = only(edit.fields, (name) => name !== field);
      decision.tell({ ...edit, kind: "update", fields: only(edit.fields, (name) => name === field), base: {} }, "refused", why);
      if (isEmpty(rest)) decision.settle(edit);
      else decision.keep({ ...edit, fields: rest });
    } else {
      decision.setAside(edit, "refused", why);
    }
  }
  return decision.entry({ flight: null });
}

/**
 * @param {State} state
 * @param {import("./types.js").SpaceHead} asked The space as it was when the page was asked for.
 * @param {Set<Edit>} awaiting The edits that awaited it then.
 * @param {Page} page
 */
export function paged(state, asked, awaiting, { cursor, more, ...changes }) {
  const space = state.spaces.get(asked.id);
  if (space?.cursor !== asked.cursor) return undefined; // Another tab has gone on from there.
  const decision = new Decision(state);
  const lists = new Set([...changes.lists.map(({ id }) => id), ...changes.deletedLists]);
  let { flight } = state;
  for (const edit of state.queue.values()) {
    if (edit.kind === "createList" && edit.space === space.id && lists.has(edit.id)) {
      // That route takes no key, so sending it again would bring back a list that has since been deleted.
      decision.settle(edit);
      if (flight?.edits.includes(edit.key)) flight = null;
    } else if (!more && awaiting.has(edit)) {
      decision.release(edit, space.id);
    }
  }
  const isWhole = space.isWhole || !more;
  const isNews = cursor !== space.cursor || isWhole !== space.isWhole;
  return decision.entry(isNews ? { spaces: [{ ...headOf(space), cursor, isWhole }], changes: { ...changes, space: space.id }, flight } : undefined);
}

/**
 * Drops the copies of some spaces, which then begin again. No edit is judged by a part of one.
 * @param {State} state
 * @param {import("./types.js").SpaceHead[]} heads What stays of them.
 */
function emptied(state, heads) {
  const dropped = heads.map(({ id }) => id);
  const edits = [...state.queue.values()].filter((edit) => spacesOf(edit).some((id) => dropped.includes(id)));
  return { dropped, spaces: heads.map((head) => ({ ...head, cursor: "", isWhole: false })), edits: edits.map((edit) => ({ ...edit, awaits: spacesOf(edit) })) };
}

/**
 * The feed cannot go on from the copy's cursor.
 * @param {State} state
 * @param {import("./types.js").SpaceHead} asked
 */
export function expired(state, { id, cursor }) {
  const space = state.spaces.get(id);
  return space?.cursor === cursor ? emptied(state, [headOf(space)]) : undefined;
}

/**
 * The session has ended, perhaps because the device was lost. Only what the person has written stays, for when they are back.
 * @param {State} state
 */
export const signedOut = (state) => emptied(state, [...state.spaces.keys()].map(newHead));

/**
 * The person is no longer in a workspace. Its tasks leave the device, and only their own text stays.
 * @param {State} state
 * @param {string} id
 */
export function left(state, id) {
  const decision = new Decision(state);
  for (const edit of state.queue.values()) {
    if (edit.space === id && !edit.isApplied) decision.setAside(edit, "left");
    else if (edit.awaits?.includes(id)) decision.release(edit, id);
  }
  return decision.entry({ dropped: [id], flight: state.flight?.space === id ? null : state.flight });
}

/**
 * @param {State} state
 * @param {(Partial<import("./types.js").SpaceHead> & {id: string})[]} heads
 */
export function described(state, heads) {
  const spaces = heads.map((head) => headOf({ ...state.spaces.get(head.id) ?? newHead(head.id), ...head }));
  const isKnown = (/** @type {import("./types.js").SpaceHead} */ head) => {
    const known = state.spaces.get(head.id);
    return known && JSON.stringify(headOf(known)) === JSON.stringify(head);
  };
  return spaces.every(isKnown) ? undefined : { spaces };
}

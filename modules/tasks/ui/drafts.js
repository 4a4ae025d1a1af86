// A new task, from a line of quick entry and from where it was typed.

import { me, scene } from "./app.js";
import { day } from "./dates.js";
import { create } from "./intents.js";
import { BLANK } from "./picture.js";
import { trimmed } from "./plain.js";
import { byPosition, keyOf, keysFor } from "./positions.js";
import { understand } from "./quick.js";
import { keyOfPlace, placeAt } from "./task-form.js";

/** @typedef {import("./summary.js").Place} Place */
/** @typedef {import("./types.js").Task} Task */
/** @typedef {{place: Place, fields: import("./types.js").Fields, isRead: boolean}} Draft With isRead, the line had more than a title. */

/** @param {Place} near Its space's lists come first. */
export function namedLists(near) {
  const lists = scene().summary.places.filter(({ list }) => list && !list.archived);
  return lists.sort((a, b) => Number(b.space.id === near.space.id) - Number(a.space.id === near.space.id))
    .map(({ space, list }) => ({ id: keyOfPlace(space.id, list?.id), name: list?.name ?? "" }));
}

/**
 * A first name will do where only one member has it.
 * @param {import("./types.js").Member[]} members
 */
function namesOf(members) {
  const firsts = members.map(({ id, name }) => ({ id, name: name.split(" ")[0] }));
  const all = [...members.filter(({ id }) => id === me).map(({ id }) => ({ id, name: "me" })), ...members.map(({ id, email }) => ({ id, name: email }))];
  const short = [...members, ...firsts];
  return [...all, ...short.filter(({ id, name }) => !short.some((other) => other.id !== id && other.name === name))];
}

/**
 * A field that is filled in wins over the line, and the line over the defaults.
 * @param {string} line
 * @param {{place: Place, given?: import("./types.js").Patch, defaults?: import("./types.js").Patch, isText?: boolean, parent?: Task}} context
 * @returns {Draft}
 */
export function draftOf(line, { place: near, given = {}, defaults = {}, isText, parent }) {
  /** @param {import("./quick.js").Named} [list] */
  const placeOf = (list) => (list && placeAt(list.id)) ?? near;
  const found = isText ? { title: trimmed(line), labels: [] } : understand(line, {
    today: day(),
    labels: /[#＃@＠]/.test(line) ? scene().summary.labelNames : [],
    lists: parent ? [] : namedLists(near),
    people: (list) => (/[+＋]/.test(line) ? namesOf(placeOf(list).space.members) : []),
  });
  const place = placeOf(found.list);
  const dueTime = given.dueTime ?? found.dueTime ?? null;
  const assigneeId = given.assigneeId ?? found.assignee?.id ?? defaults.assigneeId;
  const fields = {
    ...BLANK,
    ...given,
    title: found.title,
    dueDate: given.dueDate ?? found.dueDate ?? defaults.dueDate ?? (dueTime || given.reminders?.length ? day() : null),
    dueTime,
    labels: [...new Set([...defaults.labels ?? [], ...found.labels, ...given.labels ?? []])],
    priority: given.priority ?? found.priority ?? null,
    repeat: given.repeat ?? found.repeat ?? null,
    repeatFrom: found.repeatFrom ?? given.repeatFrom ?? "due",
    assigneeId: place.space.members.find(({ id }) => id === assigneeId)?.id ?? null,
    listId: place.list?.id ?? null,
    parentId: parent?.id ?? null,
  };
  return { place, fields, isRead: found.title !== trimmed(line) };
}

/**
 * New tasks go to the top, in the order given, and subtasks after their siblings.
 * @param {Draft[]} drafts
 * @param {Task} [parent]
 */
export function creationsOf(drafts, parent) {
  const { summary, rows, view } = scene();
  const siblings = parent ? [...summary.childrenNear(parent).get(parent.id) ?? []].sort(byPosition) : rows.slice(0, view.order ? 0 : 1).map(({ task }) => task);
  const keys = siblings.map(keyOf);
  return (parent ? drafts : [...drafts].reverse()).map(({ place, fields }, i) => {
    const at = parent ? keys.length : 0;
    const [position = null] = keysFor(keys, at, Date.now() - drafts.length + i + 1);
    if (position) keys.splice(at, 0, position);
    return create(place.space.id, { ...fields, position });
  });
}

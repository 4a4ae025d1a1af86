// The views: which tasks each has, and in what order. A view is in the address, as in #today or #list/ID?search=milk.

import { addDays, nameOf } from "./dates.js";
import { plain } from "./plain.js";
import { ascending, byPosition } from "./positions.js";
import { OWN, spaceOf } from "./state.js";
import { nameOfPlace } from "./summary.js";

/** @typedef {import("./summary.js").Summary} Summary */
/** @typedef {import("./types.js").Task} Task */
/** @typedef {{path: string, search: string}} Address */
/** @typedef {{task: Task, depth: number, parent?: Task, heading?: string}} Row Its parent is the one that it is shown under. */

/**
 * @typedef {object} View
 * @property {string} title
 * @property {(task: Task) => boolean} matches
 * @property {[string, string]} empty
 * @property {(a: Task, b: Task) => number} [order] With none, people order it themselves, and subtasks stand under their parents.
 * @property {(due: string) => string} [group] The heading that a due date stands under.
 * @property {import("./summary.js").Place} [place] Where a new task goes.
 * @property {import("./types.js").Patch} [defaults] What else it takes for a new task to be in the view.
 * @property {string} [label]
 * @property {boolean} [isDone]
 * @property {boolean} [isMissing]
 * @property {boolean} [isOneTask]
 */

const RANKS = ["high", "medium", "low", null];

/** @type {(a: Task, b: Task) => number} */
export const byDueDate = (a, b) => ascending(a.dueDate ?? "~", b.dueDate ?? "~") || ascending(a.dueTime ?? "~", b.dueTime ?? "~")
  || RANKS.indexOf(a.priority) - RANKS.indexOf(b.priority) || byPosition(b, a);

/** @type {(a: Task, b: Task) => number} */
const lastDoneFirst = (a, b) => ascending(b.completedAt ?? "", a.completedAt ?? "") || byPosition(a, b);

/** @type {(hash: string) => Address} */
export function addressOf(hash) {
  const [path, query] = hash.replace(/^#/, "").split("?");
  return { path: path === "overdue" ? "today" : path || "open", search: new URLSearchParams(query).get("search") ?? "" }; // A bookmark may have "overdue".
}

/** @type {(address: Address) => string} */
export const hashOf = ({ path, search }) => `#${path}${search ? `?${new URLSearchParams({ search })}` : ""}`;

/** @param {string} label */
export const pathOfLabel = (label) => `label/${encodeURIComponent(label)}`;

/** @param {import("./summary.js").Place} place */
export const pathOfPlace = ({ space, list }) => (list ? `list/${list.id}` : space.id === OWN ? "inbox" : `workspace/${space.id}`);

/**
 * @param {import("./summary.js").Place | undefined} place
 * @returns {View}
 */
function viewOfPlace(place) {
  if (!place) {
    return { title: "Not found", matches: () => false, isMissing: true, empty: ["This is no longer here", "It was deleted, or is not shared with you."] };
  }
  const { space, list } = place;
  const hasAll = !list && space.id !== OWN;
  return {
    title: nameOfPlace(place),
    matches: (task) => !task.completed && spaceOf(task) === space.id && (hasAll || task.listId === (list?.id ?? null)),
    empty: ["No open tasks here", ""],
    place,
  };
}

/**
 * Where a reminder or a calendar leads: a task, done or not, and its subtasks.
 * @param {string} id
 * @param {import("./types.js").Space | undefined} space
 * @returns {View}
 */
function viewOfTask(id, space) {
  /** @type {(task: Task | undefined, levels: number) => boolean} */
  const isWithin = (task, levels) => task !== undefined && levels > 0 && (task.id === id || isWithin(space?.tasks.get(task.parentId ?? ""), levels - 1));
  return space ? { title: "Task", matches: (task) => spaceOf(task) === space.id && isWithin(task, 5), isOneTask: true, empty: ["", ""] } : viewOfPlace(undefined);
}

/**
 * @param {string} path
 * @param {Summary} summary
 * @returns {View}
 */
export function viewAt(path, { picture, spaces, me, today }) {
  const [kind, id = ""] = path.split("/");
  /** @type {(space: import("./types.js").Space | undefined) => View} */
  const viewIn = (space) => viewOfPlace(space && { space, list: space.lists.get(id) });
  switch (kind) {
    case "inbox": return viewIn(picture.get(OWN));
    case "workspace": return viewIn(picture.get(id));
    case "list": return viewIn(spaces.find(({ lists }) => lists.has(id)));
    case "task": return viewOfTask(id, spaces.find(({ tasks }) => tasks.has(id)));
    case "today":
      return {
        title: "Today", matches: (task) => !task.completed && (task.dueDate ?? "~") <= today, order: byDueDate,
        group: (due) => (due < today ? "Overdue" : "Today"), defaults: { dueDate: today },
        empty: ["Nothing due today", "A task that you add here is due today."],
      };
    case "upcoming":
      return {
        title: "Upcoming", matches: (task) => !task.completed && (task.dueDate ?? "") > today, order: byDueDate,
        group: nameOf, defaults: { dueDate: addDays(today, 1) },
        empty: ["Nothing coming up", "A task that you add here is due tomorrow."],
      };
    case "assigned":
      return {
        title: "Assigned to me", matches: (task) => !task.completed && task.assigneeId === me, order: byDueDate, defaults: { assigneeId: me },
        empty: ["Nothing is assigned to you", "A task in a shared list can be assigned to anyone who shares it."],
      };
    case "done":
      return {
        title: "Done", matches: (task) => task.completed, order: lastDoneFirst, isDone: true,
        empty: ["Nothing done yet", "Tasks that you complete are kept here."],
      };
    case "label": {
      const label = new URLSearchParams(`name=${id.replaceAll("+", "%2B")}`).get("name") ?? ""; // This takes any escape, also a broken one.
      return {
        title: label, label, matches: (task) => !task.completed && task.labels.includes(label), defaults: { labels: [label] },
        empty: ["No open tasks have this label", "A task that you add here gets it."],
      };
    }
    default:
      return { title: "All tasks", matches: (task) => !task.completed, empty: ["No open tasks", ""] };
  }
}

/** @type {WeakMap<Task, string>} */
const texts = new WeakMap();

/**
 * Each word is in the title, the description or a label. One with # or @ may also be a whole label.
 * @param {string} search
 * @returns {(task: Task) => boolean}
 */
function finder(search) {
  const words = plain(search).match(/[#@]"[^"]+"|\S+/g) ?? [];
  return (task) => words.every((word) => {
    const text = texts.get(task) ?? plain(["", task.title, task.description, ...task.labels.map((label) => `\0${label}`), ""].join("\n"));
    texts.set(task, text);
    return text.includes(word) || (/^[#@]./.test(word) && text.includes(`\0${word.slice(1).replace(/^"(.*)"$/, "$1")}\n`));
  });
}

/**
 * @param {Task[]} tasks In order.
 * @returns {Row[]} A subtask whose parent is not among them stands at the top level.
 */
function nested(tasks) {
  /** @type {(task: Task, id: string | null) => string} */
  const key = (task, id) => `${task.workspaceId}${id}`;
  const parentIds = new Set(tasks.map(({ parentId }) => parentId));
  /** @type {Map<string, Task[]>} */
  const below = new Map(tasks.filter(({ id }) => parentIds.has(id)).map((task) => [key(task, task.id), []]));
  const tops = tasks.filter((task) => !task.parentId || !below.get(key(task, task.parentId))?.push(task));
  /** @type {Row[]} */
  const rows = [];
  /** @type {(task: Task, depth: number, parent?: Task) => void} */
  const add = (task, depth, parent) => {
    rows.push({ task, depth, parent });
    if (parentIds.has(task.id)) for (const child of below.get(key(task, task.id)) ?? []) add(child, depth + 1, task);
  };
  for (const task of tops) add(task, 0);
  return rows;
}

/**
 * @param {View} view
 * @param {string} search
 * @param {Summary} summary
 * @returns {Row[]}
 */
export function rowsOf({ matches, order, group }, search, summary) {
  const isFound = finder(search);
  const tasks = summary.tasks((task) => matches(task) && isFound(task)).sort(order ?? byPosition);
  if (!order) return nested(tasks);
  let [lastDate, lastGroup] = ["", ""];
  return tasks.map((task) => {
    const name = group && task.dueDate && task.dueDate !== lastDate ? group(task.dueDate) : lastGroup;
    const heading = name === lastGroup ? undefined : name;
    [lastDate, lastGroup] = [task.dueDate ?? "", name];
    return { task, depth: 0, heading };
  });
}

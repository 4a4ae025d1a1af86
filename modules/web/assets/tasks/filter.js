// What the list shows. The server applies a filter to pages, and the same rules place live changes.

import { day } from "./dates.js";

/** @typedef {import("../client/types.js").Task} Task */
/** @typedef {{completed: boolean, sort: keyof typeof ORDERS, dueFrom?: string, dueTo?: string, empty: [string, string]}} View */
/** @typedef {View & {name: string, search: string, label: string}} Filter */

/** @type {(a: string, b: string) => number} */
const ascending = (a, b) => Number(a > b) - Number(a < b);

/** @type {Record<"-createdAt" | "-updatedAt" | "dueDate", (a: Task, b: Task) => number>} */
export const ORDERS = {
  "-createdAt": (a, b) => ascending(b.createdAt + b.id, a.createdAt + a.id),
  "-updatedAt": (a, b) => ascending(b.updatedAt + b.id, a.updatedAt + a.id),
  dueDate: (a, b) => ascending(a.dueDate + a.id, b.dueDate + b.id),
};

/**
 * @param {string} name A view's. Any other is the open one.
 * @param {string} search
 * @param {string} label
 * @returns {Filter}
 */
export function filterFor(name, search, label) {
  /** @type {Map<string, View>} */
  const views = new Map([
    ["today", { completed: false, sort: "-createdAt", dueFrom: day(), dueTo: day(), empty: ["Nothing due today", "A task that you add here is due today."] }],
    ["overdue", { completed: false, sort: "dueDate", dueTo: day(-1), empty: ["Nothing overdue", "You are all caught up."] }],
    ["done", { completed: true, sort: "-updatedAt", empty: ["Nothing done yet", "Tasks that you complete are kept here."] }],
  ]);
  /** @type {View} */
  const view = views.get(name) ?? { completed: false, sort: "-createdAt", empty: ["No open tasks", "Add one above to get started."] };
  return {
    ...view,
    name: views.has(name) ? name : "open",
    search: search.trim(),
    label,
    empty: search.trim() || label ? ["No matches in this view", "Try other words, or another view."] : view.empty,
  };
}

/** @param {Filter} filter */
export function queryOf({ completed, sort, dueFrom, dueTo, search, label }) {
  const given = Object.entries({ completed: String(completed), sort, dueFrom, dueTo, q: search, label });
  return new URLSearchParams(given.flatMap(([name, value]) => (value ? [[name, value]] : [])));
}

/**
 * Full case folding, as the server does it. Upper case in between is what makes ß into ss.
 * @param {string} text
 */
const fold = (text) => text.normalize("NFD").toLowerCase().toUpperCase().toLowerCase()
  .replaceAll("ς", "σ").replaceAll("i\u0307", "i").normalize().replace(/\p{Zs}/gu, " ");

/**
 * @param {Filter} filter
 * @param {Task} task
 */
export function matches({ completed, dueFrom, dueTo, search, label }, task) {
  const due = task.dueDate;
  return task.completed === completed
    && (!dueFrom || (due !== null && due >= dueFrom))
    && (!dueTo || (due !== null && due <= dueTo))
    && (!label || task.labels.includes(label))
    && (!search || [task.title, task.description ?? ""].some((text) => fold(text).includes(fold(search))));
}

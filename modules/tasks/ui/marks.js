// How a task's fields are shown.

import { element, isolated } from "errand";
import { clockOf, day, formatted, nameOf } from "./dates.js";
import { reminderInWords } from "./reminders.js";
import { inWords } from "./repeats.js";

/** @typedef {Pick<import("./types.js").Fields, "dueDate" | "dueTime" | "timeZone" | "completed" | "repeat" | "repeatFrom" | "priority" | "reminders">} Marked */

/**
 * The name of a task's zone, if its clocks differ from this device's.
 * @param {Pick<Marked, "timeZone" | "dueDate">} task
 */
export function otherZoneOf({ timeZone, dueDate }) {
  if (!timeZone || !dueDate) return "";
  const noon = new Date(`${dueDate}T12:00`);
  try {
    if (formatted(noon, { timeZone, timeStyle: "short", dateStyle: "short" }) === formatted(new Date(`${dueDate}T12:00Z`), { timeStyle: "short", dateStyle: "short" })) return "";
  } catch {
    // The browser does not know this zone.
  }
  return timeZone.replace(/.*\//, "").replaceAll("_", " ");
}

/** @param {Marked} task */
function dueMark(task) {
  const { dueDate, dueTime, completed } = task;
  if (!dueDate) return [];
  const overdue = !completed && dueDate < day();
  const className = overdue ? "overdue" : !completed && dueDate === day() ? "today" : "";
  const words = [overdue && "Overdue ·", nameOf(dueDate), dueTime && clockOf(dueTime), dueTime && otherZoneOf(task)].filter(Boolean).join(" ");
  return [element("time", { dateTime: dueTime ? `${dueDate}T${dueTime}` : dueDate, className }, words)];
}

/**
 * @param {string} className
 * @param {string | undefined} text With none, there is no mark.
 * @param {string} [meaning] What a screen reader says before it.
 */
export const mark = (className, text, meaning) => (
  text ? [element("span", { className }, ...meaning ? [element("span", { className: "unseen" }, `${meaning} `)] : [], isolated(text))] : []);

/** @param {Marked} task */
export const marksOf = (task) => [
  ...dueMark(task),
  ...mark("repeat", task.repeat ? inWords(task.repeat, task.repeatFrom) : ""),
  ...mark("reminder", task.dueDate && !task.completed ? task.reminders.map(reminderInWords).join(", ") : "", "Reminder:"),
  ...task.priority ? [element("span", { className: `priority ${task.priority}` },
    { low: "Low", medium: "Medium", high: "High" }[task.priority], element("span", { className: "unseen" }, " priority"))] : [],
];

/** It ends before the punctuation of its sentence, and takes a bracket only as one of a pair. */
const ADDRESS = /(\bhttps?:\/\/(?:[^\s<>"()[\]]|\([^\s<>"()]*\))*(?:[^\s<>"()[\].,;:!?'*。、，]|\([^\s<>"()]*\)))/i;

/** @param {string} text */
export const withLinks = (text) => text.split(ADDRESS).map((part, i) => (
  i % 2 === 0 ? part : element("a", { href: part, target: "_blank", rel: "noopener noreferrer" }, part)));

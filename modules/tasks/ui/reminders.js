// A form's reminders: a menu for each, and one more to add another. A server that sends none has no such field.

import { element, field } from "errand";

const MOST = 5;
const USUAL = [0, 5, 10, 30, 60, 120, 1440, 2880, 10_080];
/** @type {[number, string][]} */
const UNITS = [[10_080, "week"], [1440, "day"], [60, "hour"], [1, "minute"]];

/** @param {number} minutes */
export function reminderInWords(minutes) {
  if (minutes === 0) return "When it is due";
  const [size, unit] = UNITS.find(([size]) => minutes % size === 0) ?? UNITS[3];
  return `${minutes / size} ${unit}${minutes === size ? "" : "s"} before`;
}

/** @param {HTMLFormElement} form */
const menusOf = (form) => [...form.querySelector(".reminders")?.querySelectorAll("select") ?? []];

/** @param {HTMLFormElement} form */
export const remindersIn = (form) => [...new Set(menusOf(form).filter(({ value }) => value).map(({ value }) => Number(value)))];

/** @param {number} [chosen] */
function menuFor(chosen) {
  const choices = [...new Set([...USUAL, chosen ?? 0])].sort((a, b) => a - b);
  return element("select", { ariaLabel: "Reminder" },
    element("option", { value: "" }, "No reminder"),
    ...choices.map((minutes) => element("option", { value: String(minutes), selected: minutes === chosen }, reminderInWords(minutes))));
}

/** @param {HTMLFormElement} form */
function offerAnother(form) {
  const menus = menusOf(form);
  if (menus.length < MOST && menus.every(({ value }) => value)) form.querySelector(".reminders")?.append(menuFor());
}

/**
 * @param {HTMLFormElement} form
 * @param {number[]} reminders
 */
export function showReminders(form, reminders) {
  form.querySelector(".reminders")?.replaceChildren(...reminders.map(menuFor));
  offerAnother(form);
}

/**
 * Says why one would not be sent. A new task's date may still come from its line.
 * @param {HTMLFormElement} form
 */
function problemOf(form) {
  const [reminders, date] = [remindersIn(form), field(form, "dueDate").value];
  if (reminders.length === 0) return "";
  if (!date) return form.matches(".editor") ? "A reminder needs a due date." : "";
  const due = new Date(`${date}T${field(form, "dueTime").value || "09:00"}`).getTime();
  return reminders.some((minutes) => due - minutes * 60_000 < Date.now()) ? "A reminder whose time has passed is not sent." : "";
}

/** @param {HTMLFormElement} form */
export function prepareReminders(form) {
  const warning = form.querySelector(".reminders + .meaning");
  for (const name of ["input", "change"]) form.addEventListener(name, () => warning?.replaceChildren(problemOf(form)));
  form.addEventListener("reset", () => warning?.replaceChildren());
  showReminders(form, []);
  form.querySelector(".reminders")?.addEventListener("input", () => offerAnother(form));
  form.addEventListener("reset", () => showReminders(form, []));
}

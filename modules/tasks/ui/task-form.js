// The fields that adding and editing share.

import { ApiError, element, field, find } from "errand";
import { me, scene } from "./app.js";
import { day } from "./dates.js";
import { labelProblem, labelsIn, shownLabel, suggestLabels } from "./labels.js";
import { trimmed } from "./plain.js";
import { readWhen } from "./quick.js";
import { prepareReminders, remindersIn, showReminders } from "./reminders.js";
import { inWords } from "./repeats.js";
import { OWN } from "./state.js";
import { nameOfPlace } from "./summary.js";

/** @typedef {import("./types.js").Fields} Fields */
/** @typedef {import("./summary.js").Place} Place */
/** @typedef {Omit<Fields, "completed" | "timeZone" | "listId" | "parentId" | "position">} Typed */

const LONGEST_TITLE = 255;

/** @type {(name: string, message: string) => ApiError} */
export const problem = (name, message) => new ApiError("VALIDATION_ERROR", "", [{ field: name, message }]);

/** @type {(space: string, listId?: string | null) => string} */
export const keyOfPlace = (space, listId) => `${space}/${listId ?? ""}`;

/**
 * @param {string} key
 * @returns {Place | undefined}
 */
export function placeAt(key) {
  const [id, listId] = key.split("/");
  const space = scene().summary.picture.get(id);
  return space && { space, list: space.lists.get(listId) };
}

/**
 * @param {HTMLFormElement} form
 * @param {string} name
 * @param {string} value
 * @param {Node[]} options
 */
function offer(form, name, value, options) {
  const menu = field(form, name);
  menu.replaceChildren(...options);
  menu.value = value;
  menu.value ||= "";
  menu.closest(".field")?.toggleAttribute("hidden", menu.querySelectorAll("option").length < 2);
}

/**
 * @param {HTMLFormElement} form
 * @param {string | null} chosen
 */
function offerMembers(form, chosen) {
  const members = placeAt(field(form, "place").value)?.space.members ?? [];
  const isListed = members.some(({ id }) => id === chosen);
  offer(form, "assigneeId", isListed ? chosen ?? "" : "", [
    element("option", { value: "" }, "No one"),
    ...members.map(({ id, name, email }) => element("option", { value: id }, id === me ? "Me" : `${name} (${email})`)),
  ]);
}

/**
 * @param {HTMLFormElement} form
 * @param {string} chosen A place's key.
 * @param {string | null} assigneeId
 */
export function offerPlaces(form, chosen, assigneeId) {
  /** @type {HTMLElement[]} */
  const groups = [];
  for (const place of scene().summary.places) {
    const value = keyOfPlace(place.space.id, place.list?.id);
    if (!place.list) groups.push(element("optgroup", { label: place.space.name || "Your own" }));
    if (!place.list?.archived || value === chosen) groups.at(-1)?.append(element("option", { value }, nameOfPlace(place)));
  }
  offer(form, "place", chosen, groups);
  field(form, "place").value ||= keyOfPlace(OWN);
  offerMembers(form, assigneeId);
}

/**
 * @param {string} words With or without "every".
 * @param {string | null} dueDate
 */
function repeatIn(words, dueDate) {
  const from = dueDate ?? day();
  return [words, `every ${words}`].map((text) => readWhen(text, from)).find((when) => when?.repeat);
}

/**
 * @param {HTMLFormElement} form
 * @param {Fields} [task] What it was filled with. Not every rule can be read back from its words.
 * @returns {Typed}
 */
export function read(form, task) {
  /** @param {string} name */
  const text = (name) => trimmed(field(form, name).value) || null;
  const words = text("repeat");
  const when = words && words !== (task?.repeat && inWords(task.repeat)) ? repeatIn(words, text("dueDate")) : undefined;
  return {
    title: text("title") ?? "",
    description: text("description"),
    dueDate: text("dueDate") ?? when?.dueDate ?? null,
    dueTime: text("dueTime") ?? when?.dueTime ?? null,
    labels: labelsIn(field(form, "labels").value, task?.labels),
    priority: /** @type {Fields["priority"]} */ (text("priority")),
    repeat: when?.repeat ?? (task?.repeat && words === inWords(task.repeat) ? task.repeat : null),
    repeatFrom: when?.repeatFrom ?? (text("repeatFrom") === "completion" ? "completion" : "due"),
    assigneeId: text("assigneeId"),
    reminders: remindersIn(form),
  };
}

/**
 * Throws what the server would refuse, since its answer may be a long time coming.
 * @param {Typed} task
 * @param {HTMLFormElement} [form] That of its details, if it has one.
 */
export function check({ title, labels, repeat, dueDate, dueTime }, form) {
  if (!title) throw problem("title", "Title is required");
  if ([...title].length > LONGEST_TITLE) throw problem("title", `Title must be at most ${LONGEST_TITLE} characters long`);
  if (labelProblem(labels)) throw problem(form && field(form, "labels").value ? "labels" : "title", labelProblem(labels));
  if (!form) return;
  if (!repeat && trimmed(field(form, "repeat").value)) {
    throw problem("repeat", "This repeat is not understood, or never comes. Write it like “every 2 weeks on friday” or “every last day of the month”.");
  }
  if (find("[name=dueTime]", HTMLInputElement, form).validity.badInput) throw problem("dueTime", "Time is not complete");
  if (!dueDate && (repeat || dueTime)) throw problem("dueDate", `Due date is needed while the task ${repeat ? "repeats" : "has a time"}`);
}

/** @param {HTMLFormElement} form */
export function prepare(form) {
  const [repeat, due] = [field(form, "repeat"), field(form, "dueDate")];
  const meaning = find(".meaning", HTMLElement, form);
  /** @type {string | undefined} The due date before a repeat was typed. */
  let from;
  repeat.addEventListener("input", () => {
    from ??= due.value;
    const when = repeatIn(repeat.value, from || null);
    meaning.textContent = when?.repeat && inWords(when.repeat) !== repeat.value ? inWords(when.repeat) : "";
    // The task is next due on the new rule's first day, and at its time.
    due.value = when?.dueDate ?? from;
    if (when?.dueTime) field(form, "dueTime").value = when.dueTime;
  });
  due.addEventListener("input", () => { from = undefined; });
  form.addEventListener("reset", () => {
    from = undefined;
    meaning.replaceChildren();
  });
  field(form, "dueTime").addEventListener("input", () => { due.value ||= day(); });
  due.addEventListener("change", () => {
    if (!due.value && due.validity.valid) field(form, "dueTime").value = "";
  });
  prepareReminders(form);
  field(form, "place").addEventListener("input", () => offerMembers(form, field(form, "assigneeId").value));
  suggestLabels(find("[name=labels]", HTMLInputElement, form), /([^,，、\s][^,，、]*)$/, (label) => `${shownLabel(label)}, `);
}

/**
 * @param {HTMLFormElement} form
 * @param {Fields} task
 */
export function fill(form, task) {
  for (const name of /** @type {const} */ (["title", "description", "dueDate", "dueTime", "priority", "repeatFrom"])) {
    field(form, name).value = task[name] ?? "";
  }
  showReminders(form, task.reminders);
  field(form, "labels").value = task.labels.map(shownLabel).join(", ");
  field(form, "repeat").value = task.repeat ? inWords(task.repeat) : "";
}

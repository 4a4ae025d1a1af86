// One task in the list, and its buttons.

import { element, find } from "errand";
import { complete, discard } from "./actions.js";
import { draw } from "./app.js";
import { mark, marksOf, withLinks } from "./marks.js";
import { askWhen } from "./reschedule.js";
import { selection } from "./selection.js";
import { OWN } from "./state.js";
import { subtaskAdderFor } from "./subtask-adder.js";
import { mayWrite, nameOfPlace } from "./summary.js";
import { editorFor } from "./task-editor.js";
import { copyOf } from "./templates.js";
import { closeToasts } from "./toasts.js";
import { pathOfLabel } from "./views.js";

/** @typedef {import("./views.js").Row} Row */

/**
 * What a row says of its task's surroundings, where the view does not.
 * @param {Row} row
 * @param {import("./app.js").Scene} scene
 */
function contextOf({ task, parent }, { summary, view }) {
  const space = summary.spaceOf(task);
  const list = space?.lists.get(task.listId ?? "");
  const below = summary.childrenNear(task).get(task.id) ?? [];
  const isObvious = !space || parent || (view.place ? view.place.list === list : !list && space.id === OWN);
  return {
    place: isObvious ? "" : nameOfPlace({ space, list }),
    parent: parent ? "" : space?.tasks.get(task.parentId ?? "")?.title,
    assignee: task.assigneeId === summary.me ? "Me" : task.assigneeId && (space?.members.find(({ id }) => id === task.assigneeId)?.name ?? "Someone"),
    progress: below.length > 0 ? `${below.filter(({ completed }) => completed).length}/${below.length}` : "",
    isWritable: mayWrite(space),
  };
}

export class TaskRow {
  item = copyOf("#row", HTMLLIElement);
  /** @type {HTMLFormElement | undefined} Its editor, or the line that adds a subtask. */
  form;
  isWritable = false;
  #view = find(".task", HTMLElement, this.item);
  #done = find(".done", HTMLInputElement, this.item);
  #chosen = find(".chosen", HTMLInputElement, this.item);
  #heading = find("h2", HTMLElement, this.item);
  #shown = "";
  /** @type {Element | null} */
  #opener = null;

  /** @param {Row} row */
  constructor(row) {
    this.row = row;
    /** @type {(name: string, run: () => void) => void} */
    const onClick = (name, run) => this.#part(name).addEventListener("click", (event) => (this.isWritable ? run() : event.preventDefault()));
    onClick("title", () => (selection.isActive ? selection.toggle(this.task) : this.edit()));
    onClick("chosen", () => selection.toggle(this.task));
    onClick("done", () => complete([this.task], this.#done.checked));
    onClick("edit", () => this.edit());
    onClick("postpone", () => askWhen([this.task]));
    onClick("delete", () => discard([this.task]));
  }

  get task() { return this.row.task; }

  /** Whether taking it away would lose some typing, or the place to type. */
  get isInUse() { return this.#view.hidden || Boolean(this.form?.contains(document.activeElement) || this.form?.querySelector("input")?.value); }

  /** @param {string} name */
  #part(name) { return find(`.${name}`, HTMLElement, this.#view); }

  /** @param {FocusOptions} [options] */
  focus(options) { (this.#view.hidden ? this.form?.querySelector("input") : selection.isActive ? this.#chosen : this.#done)?.focus(options); }

  /**
   * @param {Row} row
   * @param {import("./app.js").Scene} scene
   */
  show(row, scene) {
    const { task, depth, heading = "" } = this.row = row;
    const context = contextOf(row, scene);
    this.isWritable = context.isWritable;
    this.#chosen.checked = selection.has(task);
    this.#done.checked = task.completed;
    const { version, updatedAt, ...visible } = task;
    const state = JSON.stringify([visible, context, depth, heading, scene.summary.today]);
    if (state === this.#shown) return;
    this.#shown = state;
    this.#heading.textContent = heading;
    this.#heading.hidden = heading === "";
    this.item.style.setProperty("--depth", String(depth));
    this.item.ariaLevel = String(depth + 1);
    this.item.classList.toggle("fixed", !this.isWritable);
    this.#done.ariaDisabled = this.#chosen.ariaDisabled = String(!this.isWritable);
    this.#done.dataset.priority = task.priority ?? "";
    for (const [name, verb] of Object.entries({ done: "Complete", chosen: "Select", edit: "Edit", postpone: "Postpone", delete: "Delete" })) {
      this.#part(name).ariaLabel = `${verb}: ${task.title}`;
    }
    this.#part("title").textContent = task.title;
    this.#part("description").replaceChildren(...(task.description ? withLinks(task.description) : []));
    this.#part("meta").replaceChildren(
      ...marksOf(task),
      ...mark("progress", context.progress, "Subtasks done:"),
      ...mark("assignee", context.assignee ?? "", "Assigned to"),
      ...mark("parent", context.parent, "Part of"),
      ...mark("place", context.place, "In"),
      ...task.labels.map((label) => element("a", { href: `#${pathOfLabel(label)}`, className: "chip", dir: "auto", ariaLabel: `Show only ${label}` }, label)));
  }

  edit() {
    this.#open(editorFor(this.task, { close: () => this.#close(), addSubtask: () => this.addSubtask() }));
    this.#view.hidden = true;
    closeToasts();
    this.form?.scrollIntoView({ block: "nearest" });
  }

  addSubtask() { this.#open(subtaskAdderFor(this.task, () => this.#close())); }

  /** @param {HTMLFormElement} form */
  #open(form) {
    this.form?.remove();
    this.#opener = this.#view.contains(document.activeElement) ? document.activeElement : null;
    this.item.append(this.form = form);
    form.addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || event.isComposing) return;
      event.stopPropagation();
      this.#close();
    });
    find("input", HTMLInputElement, form).focus();
  }

  #close() {
    this.form?.remove();
    this.form = undefined;
    this.#view.hidden = false;
    if (this.#opener?.matches(".edit")) this.#part("edit").focus();
    else this.focus();
    queueMicrotask(draw); // The row may have stayed only for its form.
  }
}

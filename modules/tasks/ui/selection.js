// Choosing several tasks, and the bar that acts on them.

import { dialogOf, find, onSubmit } from "errand";
import { complete, discard, named } from "./actions.js";
import { draw, onDraw, scene } from "./app.js";
import { update } from "./intents.js";
import { labelProblem, labelsIn, shownLabel, suggestLabels } from "./labels.js";
import { askWhen } from "./reschedule.js";
import { mayWrite } from "./summary.js";
import { problem } from "./task-form.js";
import { perform } from "./undo.js";

/** @typedef {import("./types.js").Task} Task */

const toggle = find("#select", HTMLButtonElement);
const bar = find("#selection", HTMLElement);

/** @param {string} name */
const button = (name) => find(`[data-do="${name}"]`, HTMLButtonElement, bar);

/** @type {Set<string>} */
let ids = new Set();

/** @param {boolean} isActive */
function setActive(isActive) {
  ids.clear();
  if (bar.contains(document.activeElement)) toggle.focus({ preventScroll: true });
  bar.hidden = !isActive;
  toggle.ariaPressed = String(isActive);
  const row = document.activeElement?.closest(".task");
  document.body.classList.toggle("selecting", isActive);
  if (row) find(isActive ? ".chosen" : ".done", HTMLElement, row).focus({ preventScroll: true }); // One takes the other's place.
}

/** The tasks of the whole view, drawn or not, that the person may change. */
function choosable() {
  const { rows, summary } = scene();
  return rows.map(({ task }) => task).filter((task) => mayWrite(summary.spaceOf(task)));
}

const chosen = () => choosable().filter(({ id }) => ids.has(id));

/** Ends the selection, and returns it. */
function take() {
  const tasks = chosen();
  setActive(false);
  return tasks;
}

export const selection = {
  get isActive() { return !bar.hidden; },
  /** @param {string} name Of one of the bar's buttons. */
  press: (name) => button(name).click(),
  /** @param {Task} task */
  has: (task) => ids.has(task.id),
  /** @param {Task} task */
  toggle(task) {
    if (bar.hidden) setActive(true);
    if (!ids.delete(task.id)) ids.add(task.id);
    draw();
  },
};

function askForLabels() {
  const form = find("#label", HTMLFormElement);
  const dialog = dialogOf(form);
  button("label").addEventListener("click", () => dialog.showModal());
  suggestLabels(find("input", HTMLInputElement, form), /^(.+)$/, shownLabel);
  onSubmit(form, async (value) => {
    const added = labelsIn(value("labels"));
    /** @param {Task} task */
    const labelsOf = (task) => [...new Set([...task.labels, ...added])];
    const why = chosen().map((task) => labelProblem(labelsOf(task))).find(Boolean);
    if (why) throw problem("labels", why);
    dialog.close();
    const tasks = take();
    perform(tasks.flatMap((task) => update(task, { labels: labelsOf(task) })), ["Labelled ", named(tasks)]);
  });
}

export function startSelection() {
  /** @type {(control: HTMLElement, change: () => void) => void} */
  const onClick = (control, change) => control.addEventListener("click", () => { change(); draw(); });
  onClick(toggle, () => setActive(bar.hidden));
  onClick(button("cancel"), () => setActive(false));
  onClick(button("all"), () => { ids = new Set(choosable().map(({ id }) => id)); });
  onClick(button("delete"), () => discard(take()));
  onClick(button("complete"), () => complete(take(), !scene().view.isDone));
  onClick(button("reschedule"), () => askWhen(chosen(), take));
  askForLabels();
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && !bar.hidden && !document.querySelector("dialog[open]")) button("cancel").click();
  });
  onDraw(({ view }) => {
    if (bar.hidden) return;
    ids = new Set(chosen().map(({ id }) => id));
    find("output", HTMLOutputElement, bar).value = `${ids.size.toLocaleString()} selected`;
    button("complete").textContent = view.isDone ? "Reopen" : "Complete";
    for (const name of ["complete", "reschedule", "label", "delete"]) button(name).disabled = ids.size === 0;
  });
}

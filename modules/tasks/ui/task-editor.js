// Editing in place. Only what was changed here is queued, so that a change elsewhere to another field stays.

import { field, fieldsOf, find, onSubmit } from "errand";
import { discard } from "./actions.js";
import { scene } from "./app.js";
import { relocate, update } from "./intents.js";
import { otherZoneOf } from "./marks.js";
import { isSame, only } from "./merge.js";
import { postpone } from "./postponing.js";
import { spaceOf } from "./state.js";
import { check, fill, keyOfPlace, offerPlaces, placeAt, prepare, read } from "./task-form.js";
import { copyOf } from "./templates.js";
import { perform } from "./undo.js";

/** @typedef {import("./types.js").Task} Task */

let editors = 0;

/**
 * @param {Task} task
 * @param {{close: () => void, addSubtask: () => void}} row
 */
export function editorFor(task, { close, addSubtask }) {
  const form = copyOf("#editor", HTMLFormElement);
  editors++;
  for (const input of fieldsOf(form)) {
    // Several editors can be open, and each label must find its own field.
    find(`[for="${input.id}"]`, HTMLLabelElement, form).htmlFor = input.id = `${input.id}-${editors}`;
  }
  prepare(form);
  fill(form, task);
  offerPlaces(form, keyOfPlace(spaceOf(task), task.listId), task.assigneeId);
  if (otherZoneOf(task)) field(form, "dueTime").labels?.[0].append(` in ${otherZoneOf(task)}`);
  const [opened, openedPlace] = [read(form, task), field(form, "place").value];

  const movesSeries = find("[name=series]", HTMLInputElement, form);
  const isPostponing = () => {
    const { repeat, repeatFrom, dueDate } = read(form, task);
    return repeat !== null && repeat === task.repeat && repeatFrom === "due" && dueDate !== null && dueDate !== task.dueDate;
  };
  form.addEventListener("input", () => movesSeries.parentElement?.toggleAttribute("hidden", !isPostponing()));

  let thenAddsSubtask = false;
  function save() {
    const typed = read(form, task);
    check(typed, form);
    const { assigneeId, ...edited } = only(typed, (name) => !isSame(typed[name], opened[name]));
    const isOnlyThisOne = isPostponing() && !movesSeries.checked;
    const fields = isOnlyThisOne ? only(edited, (name) => name !== "dueDate") : edited;
    const after = { ...task, ...fields };
    const place = field(form, "place").value === openedPlace ? undefined : placeAt(field(form, "place").value);
    const placed = place ? { ...after, workspaceId: place.space.id || null, listId: place.list?.id ?? null, parentId: null } : after;
    if (spaceOf(placed) !== spaceOf(task)) placed.assigneeId = null;
    const assigned = assigneeId === undefined ? {} : { assigneeId };
    const intents = [
      ...update(task, fields),
      ...place ? relocate(after, place.space.id, placed.listId) : [],
      ...update(placed, assigned),
      ...isOnlyThisOne ? postpone({ ...placed, ...assigned }, typed.dueDate, scene().summary.spaceOf(task)?.tasks ?? new Map()) : [],
    ];
    close();
    if (thenAddsSubtask) addSubtask(); // Before the edit can take the row out of the view.
    perform(intents);
  }

  /** @type {(name: string, run: () => void) => void} */
  const onClick = (name, run) => find(`.${name}`, HTMLButtonElement, form).addEventListener("click", run);
  onSubmit(form, async () => save());
  onClick("cancel", close);
  onClick("danger", () => { close(); discard([task]); });
  onClick("subtask", () => {
    thenAddsSubtask = true;
    form.requestSubmit();
    thenAddsSubtask = false;
  });
  form.addEventListener("keydown", (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && form.requestSubmit());
  return form;
}

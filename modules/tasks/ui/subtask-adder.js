// The line under a task that adds its subtasks. It stays open for the next.

import { field, find, onSubmit } from "errand";
import { scene } from "./app.js";
import { creationsOf, draftOf } from "./drafts.js";
import { check, problem } from "./task-form.js";
import { copyOf } from "./templates.js";
import { lineOf, MAX_DEPTH } from "./tree.js";
import { perform } from "./undo.js";

/**
 * @param {import("./types.js").Task} parent
 * @param {() => void} close
 */
export function subtaskAdderFor(parent, close) {
  const form = copyOf("#subtask", HTMLFormElement);
  field(form, "title").id = `subtask-${parent.id}`;
  field(form, "title").ariaLabel = `New subtask of ${parent.title}`;
  find(".cancel", HTMLButtonElement, form).addEventListener("click", close);
  onSubmit(form, async (value) => {
    const { summary, view } = scene();
    const space = summary.spaceOf(parent);
    if (!space?.tasks.has(parent.id)) throw problem("title", "The task above is no longer here");
    if (lineOf(parent.id, space.tasks).length >= MAX_DEPTH) throw problem("title", "Subtasks go five levels deep at most");
    const defaults = { ...view.defaults, ...view.defaults?.dueDate && { dueDate: parent.dueDate } }; // So that it stays beside its parent.
    const draft = draftOf(value("title"), { place: { space }, parent, defaults });
    check(draft.fields);
    perform(creationsOf([draft], parent));
    form.reset();
  });
  return form;
}

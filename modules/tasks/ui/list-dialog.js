// The dialogs that make, rename, archive and delete a list.

import { dialogOf, field, find, onSubmit } from "errand";
import { topsOf } from "./actions.js";
import { scene } from "./app.js";
import { newId, remove } from "./intents.js";
import { isEmpty, only } from "./merge.js";
import { trimmed } from "./plain.js";
import { OWN, spaceOf } from "./state.js";
import { mayManage } from "./summary.js";
import { problem } from "./task-form.js";
import { counted, quoted } from "./toasts.js";
import { performForGood } from "./undo.js";
import { pathOfPlace } from "./views.js";

const form = find("#list-form", HTMLFormElement);
const deletion = find("#list-deletion", HTMLFormElement);
const [dialog, deletionDialog] = [form, deletion].map(dialogOf);
const archived = find("[name=archived]", HTMLInputElement, form);
const deleteButton = find(".danger", HTMLButtonElement, form);

/** @type {import("./summary.js").Place} With no list, it is a new one. */
let place;

/** @param {import("./summary.js").Place} chosen */
export function editList(chosen) {
  const { space, list } = place = chosen;
  find("h2", HTMLElement, form).replaceChildren(...list ? ["Edit the list"] : space.id === OWN ? ["New list"] : ["New list in ", quoted(space.name)]);
  field(form, "name").value = list?.name ?? "";
  archived.checked = list?.archived ?? false;
  archived.parentElement?.toggleAttribute("hidden", !list);
  deleteButton.hidden = !list || !mayManage(space);
  dialog.showModal();
}

onSubmit(form, async (value) => {
  const { space, list } = place;
  const typed = { name: trimmed(value("name")), archived: archived.checked };
  if (!typed.name) throw problem("name", "Name is required");
  dialog.close();
  if (!list) {
    const id = newId();
    performForGood([{ kind: "createList", space: space.id, id, name: typed.name, list: { name: typed.name } }]);
    location.hash = `list/${id}`;
    find("#new-title", HTMLInputElement).focus();
    return;
  }
  const changed = only(typed, (name) => typed[name] !== list[name]);
  if (!isEmpty(changed)) performForGood([{ kind: "updateList", space: space.id, id: list.id, name: list.name, list: changed, base: { name: list.name } }]);
});

const tasksInList = () => scene().summary.tasks((task) => task.listId === place.list?.id && spaceOf(task) === place.space.id);

deleteButton.addEventListener("click", () => {
  const count = tasksInList().length;
  dialog.close();
  find("h2", HTMLElement, deletion).replaceChildren("Delete ", quoted(place.list?.name ?? ""), "?");
  find(".lead", HTMLElement, deletion).textContent = count === 0 ? "It has no tasks."
    : `It has ${counted(count, "task")}, open or done. They are kept, ${place.space.id === OWN ? "in your inbox" : "in the workspace"}, unless you delete them too.`;
  find(".field", HTMLElement, deletion).hidden = count === 0;
  deletionDialog.showModal();
});

// Its tasks are deleted one by one, so that any which someone else has added meanwhile stay.
onSubmit(deletion, async (value) => {
  const { space, list } = place;
  const { summary } = scene();
  const doomed = value("withTasks") ? topsOf(tasksInList()).map((task) => remove(task, summary.childrenNear(task))) : [];
  deletionDialog.close();
  location.hash = pathOfPlace({ space });
  find("#list", HTMLElement).focus();
  if (list) performForGood([...doomed, { kind: "deleteList", space: space.id, id: list.id, name: list.name }]);
});

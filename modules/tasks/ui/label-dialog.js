// Renaming a label, on every task that has it. A name that is in use merges the two.

import { dialogOf, field, find, onSubmit } from "errand";
import { scene } from "./app.js";
import { update } from "./intents.js";
import { labelProblem } from "./labels.js";
import { spelled } from "./plain.js";
import { mayWrite } from "./summary.js";
import { problem } from "./task-form.js";
import { counted, quoted } from "./toasts.js";
import { perform } from "./undo.js";
import { pathOfLabel } from "./views.js";

const form = find("#rename-label", HTMLFormElement);
const dialog = dialogOf(form);
let old = "";

/** @param {string} label */
export function renameLabel(label) {
  field(form, "name").value = old = label;
  dialog.showModal();
}

onSubmit(form, async (value) => {
  const { summary } = scene();
  const name = spelled(value("name").replace(/^\s*[#@]/, ""), summary.labelNames.filter((label) => label !== old));
  if (!name || labelProblem([name])) throw problem("name", "Name must have 1 to 50 characters");
  if (!summary.isWhole) throw problem("", "Not all of your tasks are on this device yet. Try again when they are.");
  const tasks = summary.tasks((task) => task.labels.includes(old) && mayWrite(summary.spaceOf(task)));
  dialog.close();
  const back = `#${pathOfLabel(old)}`;
  location.replace(`#${pathOfLabel(name)}`);
  find("#list", HTMLElement).focus();
  const intents = tasks.flatMap((task) => update(task, { labels: [...new Set(task.labels.map((label) => (label === old ? name : label)))] }));
  perform(intents, ["Renamed ", quoted(old), ` on ${counted(tasks.length, "task")}`], () => location.replace(back));
});

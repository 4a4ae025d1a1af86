// The dialog that gives one task, or several, another day.

import { act, dialogOf, field, find, onSubmit } from "errand";
import { named } from "./actions.js";
import { scene } from "./app.js";
import { day, formatted, nameOf } from "./dates.js";
import { readDay } from "./day-phrases.js";
import { postpone } from "./postponing.js";
import { problem } from "./task-form.js";
import { quoted } from "./toasts.js";
import { perform } from "./undo.js";

const form = find("#reschedule", HTMLFormElement);
const dialog = dialogOf(form);
const offers = [...form.querySelectorAll(".days button")].filter((button) => button instanceof HTMLButtonElement);

/** @type {{tasks: import("./types.js").Task[], done?: () => void}} */
let asked = { tasks: [] };

/** @param {Element} button */
const dayOf = (button) => readDay(button.getAttribute("value") ?? "", day()) ?? null;

/** @param {string | null} dueDate */
async function set(dueDate) {
  const { summary } = scene();
  const tasks = asked.tasks.map((task) => summary.spaceOf(task)?.tasks.get(task.id) ?? task);
  const repeating = !dueDate && tasks.find(({ repeat }) => repeat);
  if (repeating) throw problem("", `Nothing was changed. ${quoted(repeating.title).textContent} repeats, and so needs a date.`);
  dialog.close(); // First, so that the focus is back in the list when that is drawn.
  asked.done?.();
  const intents = tasks.flatMap((task) => postpone(task, dueDate, summary.spaceOf(task)?.tasks ?? new Map()));
  perform(intents, ["Rescheduled ", named(tasks), dueDate ? `: ${nameOf(dueDate)}` : ""]);
}

/**
 * @param {import("./types.js").Task[]} tasks
 * @param {() => void} [done]
 */
export function askWhen(tasks, done) {
  asked = { tasks, done };
  find("h2", HTMLElement, form).replaceChildren("Reschedule ", named(tasks));
  find(".lead", HTMLElement, form).hidden = !tasks.some(({ repeat, repeatFrom }) => repeat && repeatFrom === "due");
  for (const button of offers) {
    const date = dayOf(button);
    button.setAttribute("data-day", date ? formatted(new Date(date), { weekday: "short", day: "numeric", month: "short" }) : "");
  }
  field(form, "dueDate").value = tasks.length === 1 ? tasks[0].dueDate ?? "" : "";
  dialog.showModal();
}

for (const button of offers) button.addEventListener("click", () => act(form, () => set(dayOf(button))));
onSubmit(form, (value) => set(value("dueDate") || null));

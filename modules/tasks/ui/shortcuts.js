// The keys. But for two, they work wherever nothing is being typed.

import { find } from "errand";
import { discard, reorder } from "./actions.js";
import { scene } from "./app.js";
import { spotToward } from "./arrange.js";
import { askWhen } from "./reschedule.js";
import { selection } from "./selection.js";
import { focusSidebar } from "./sidebar.js";
import { focusRow, placeOf, rowAt } from "./task-list.js";
import { toast } from "./toasts.js";
import { undoLast } from "./undo.js";

/** @typedef {import("./task-row.js").TaskRow} TaskRow */

const help = find("#shortcuts", HTMLDialogElement);
const line = find("#new-title", HTMLInputElement);
const search = find("#search", HTMLInputElement);

const ANYWHERE = new Map([["n", () => line.focus()], ["/", () => search.focus()], ["g", focusSidebar], ["?", () => help.showModal()]]);

/** @param {TaskRow} row */
const deleteAt = (row) => (selection.isActive ? selection.press("delete") : discard([row.task]));

/** @type {Map<string, (row: TaskRow) => void>} */
const ON_A_ROW = new Map([
  ["e", (row) => row.edit()],
  ["s", (row) => row.addSubtask()],
  ["p", (row) => (selection.isActive ? selection.press("reschedule") : askWhen([row.task]))],
  ["x", (row) => selection.toggle(row.task)],
  ["delete", deleteAt],
  ["backspace", deleteAt],
]);

/**
 * @param {TaskRow} row
 * @param {string} key
 */
function shift({ task }, key) {
  const { rows, view } = scene();
  if (view.order) return void toast(["This view has an order of its own. Move the task in its list."]);
  const row = rows[placeOf(task)];
  const spot = row && spotToward(row, key, rows);
  if (spot) reorder(row, spot);
  return focusRow(placeOf(task));
}

/**
 * @param {KeyboardEvent} event
 * @returns {(() => void) | undefined}
 */
function actionFor({ key, target, shiftKey, altKey, ctrlKey, metaKey }) {
  const typedIn = target instanceof Element ? target.closest("input:not([type=checkbox]), textarea, select") : null;
  // After adding a task the focus is in the empty line, which has nothing of its own to undo.
  if ((ctrlKey || metaKey) && !altKey && !shiftKey && key.toLowerCase() === "z") return !typedIn || (typedIn === line && !line.value) ? undoLast : undefined;
  if (typedIn) return (typedIn === line || typedIn === search) && key === "ArrowDown" ? () => focusRow(0) : undefined;

  const row = target instanceof Element && target.closest(".task") ? rowAt(target) : undefined;
  if (row?.isWritable && /^Arrow/.test(key) && (shiftKey || (altKey && /Up|Down/.test(key)))) return () => shift(row, key);
  // Some keyboards need AltGr for / or ?, which Windows reports as Ctrl and Alt.
  if (metaKey || ctrlKey !== altKey || (target instanceof Element && target.closest(".editor"))) return undefined;
  const onRow = ON_A_ROW.get(key === "Enter" && target instanceof HTMLInputElement ? "e" : key.toLowerCase());
  if (onRow) return row?.isWritable ? () => onRow(row) : undefined;

  const place = row ? placeOf(row.task) : -1;
  if (key === "ArrowDown") return () => focusRow(place + 1);
  if (row && key === "ArrowUp") return place > 0 ? () => focusRow(place - 1) : () => line.focus();
  if (row && (key === "Home" || key === "End")) return () => focusRow(key === "Home" ? 0 : scene().rows.length - 1);
  return ANYWHERE.get(key.toLowerCase());
}

export function listenForShortcuts() {
  find("#show-shortcuts", HTMLButtonElement).addEventListener("click", () => help.showModal());
  find("#show-phrases", HTMLButtonElement).addEventListener("click", () => help.showModal());
  for (const input of [line, search]) input.addEventListener("keydown", (event) => event.key === "Escape" && !event.isComposing && input.blur());
  document.addEventListener("keydown", (event) => {
    const action = event.key && !event.defaultPrevented && !event.isComposing && !document.querySelector("dialog[open]") && actionFor(event);
    if (!action) return;
    event.preventDefault();
    if (!event.repeat || event.key.startsWith("Arrow")) action(); // A key that is held would go on to the next task.
  });
}

// Dragging a task by its grip: among the rows, to the right to make it a subtask, or onto a list in the sidebar.
// Pointer events serve a finger as well as a mouse.

import { find } from "errand";
import { putIn, reorder } from "./actions.js";
import { scene } from "./app.js";
import { placeAt } from "./task-form.js";
import { placeOf, rowAt } from "./task-list.js";

/** @typedef {import("./task-row.js").TaskRow} TaskRow */
/** @typedef {{element: HTMLElement, side: import("./arrange.js").Spot["side"], row?: TaskRow}} Target */

const [INDENT_PX, EDGE_PX, SCROLL_PX] = [48, 56, 12];

/**
 * @param {TaskRow} dragged
 * @param {PointerEvent} from
 * @param {PointerEvent} at
 * @returns {Target | undefined}
 */
function targetOf(dragged, from, at) {
  const under = document.elementFromPoint(at.clientX, at.clientY);
  const link = under?.closest("[data-place]");
  if (link instanceof HTMLElement) return { element: link, side: "inside" };
  const row = rowAt(under);
  if (!row || row === dragged || scene().view.order) return undefined;
  const { top, height } = row.item.getBoundingClientRect();
  return { element: row.item, row, side: at.clientX - from.clientX > INDENT_PX ? "inside" : at.clientY < top + height / 2 ? "before" : "after" };
}

/**
 * @param {TaskRow} dragged
 * @param {Target} target
 */
function drop(dragged, { element, side, row }) {
  const { rows } = scene();
  const [moved, place] = [rows[placeOf(dragged.task)], placeAt(element.dataset.place ?? "/")];
  const at = row ? placeOf(row.task) : -1;
  if (moved && !row && place) putIn(moved.task, place);
  if (!moved || at < 0) return;
  // The line under a parent is also the one above its first subtask.
  const next = rows[at + 1];
  if (side !== "after" || next?.parent !== rows[at].task) reorder(moved, { side, of: rows[at] });
  else if (next !== moved) reorder(moved, { side: "before", of: next });
}

/**
 * @param {TaskRow} dragged
 * @param {PointerEvent} from
 */
function drag(dragged, from) {
  const over = new AbortController();
  const { signal } = over;
  /** @type {Target | undefined} */
  let target;
  let at = from;

  function aim() {
    target?.element.removeAttribute("data-drop");
    target = signal.aborted ? undefined : targetOf(dragged, from, at);
    target?.element.setAttribute("data-drop", target.side);
  }
  const scrolling = setInterval(() => {
    if (at !== from) scrollBy(0, at.clientY < EDGE_PX ? -SCROLL_PX : at.clientY > innerHeight - EDGE_PX ? SCROLL_PX : 0);
    aim();
  }, 16);
  function end() {
    over.abort();
    clearInterval(scrolling);
    aim();
    dragged.item.classList.remove("dragged");
  }

  dragged.item.classList.add("dragged");
  addEventListener("pointermove", (event) => { at = event; aim(); }, { signal });
  addEventListener("pointercancel", end, { signal });
  addEventListener("keydown", (event) => event.key === "Escape" && end(), { signal });
  addEventListener("pointerup", () => {
    const chosen = target;
    end();
    if (chosen) drop(dragged, chosen);
  }, { signal });
}

export function startDragging() {
  find("#tasks", HTMLElement).addEventListener("pointerdown", (event) => {
    const row = event.button === 0 && event.target instanceof Element && event.target.closest(".grip") && rowAt(event.target);
    if (!row || !row.isWritable) return;
    event.preventDefault();
    drag(row, event);
  });
}

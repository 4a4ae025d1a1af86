// Draws a stretch of the view's rows, which slides as the person scrolls.
// Rows are kept and not rebuilt, so that focus and open editors survive a change from elsewhere.

import { find } from "errand";
import { draw, onDraw, scene } from "./app.js";
import { connection } from "./connection.js";
import { TaskRow } from "./task-row.js";
import { hashOf } from "./views.js";

/** @typedef {import("./app.js").Scene} Scene */

const [STEP, MOST] = [30, 120];
/** A second click this soon, in the same spot, is the rest of a double click. */
const [DOUBLE_CLICK_MS, SAME_SPOT_PX] = [500, 12];

const section = find("#list", HTMLElement);
const list = find("#tasks", HTMLUListElement);
const [earlier, more] = ["#earlier", "#more"].map((id) => find(id, HTMLButtonElement));

/** @type {Map<string, TaskRow>} In the page's order. */
let drawn = new Map();
let [start, end] = [0, STEP];
let shownHash = "";

/** @param {import("./types.js").Task} task */
const keyOf = (task) => `${task.workspaceId} ${task.id}`;

/** @param {EventTarget | null} target */
export const rowAt = (target) => [...drawn.values()].find(({ item }) => target instanceof Node && item.contains(target));

/** @type {(task: import("./types.js").Task) => number} Its place among the rows as they are now, or -1. */
export const placeOf = (task) => scene().rows.findIndex((row) => row.task.id === task.id && row.task.workspaceId === task.workspaceId);

/** @param {Scene} shown */
function drawRows(shown) {
  const before = [...drawn.values()];
  const focused = before.findIndex((row) => row.item.contains(document.activeElement));
  const active = document.activeElement;
  const rows = shown.rows.slice(start, end);
  const keys = new Set(rows.map(({ task }) => keyOf(task)));
  for (const [i, { row, isInUse, item }] of before.entries()) {
    if (keys.has(keyOf(row.task))) continue;
    if (isInUse) rows.splice(i, 0, row); // What is being typed stays, even if its task has left the view.
    else item.remove();
  }
  drawn = new Map(rows.map((row) => {
    const kept = drawn.get(keyOf(row.task)) ?? new TaskRow(row);
    kept.show(row, shown);
    return [keyOf(row.task), kept];
  }));
  let next = list.firstElementChild;
  for (const { item } of drawn.values()) {
    if (item === next) next = item.nextElementSibling;
    else list.insertBefore(item, next);
  }
  if (focused < 0 || active === document.activeElement) return;
  // Moving or removing a row drops the focus, which would send a keyboard back to the top.
  if (active instanceof HTMLElement && list.contains(active)) active.focus({ preventScroll: true });
  else ([...drawn.values()][Math.min(focused, drawn.size - 1)] ?? section).focus({ preventScroll: true });
}

/** @param {Scene} shown */
function drawState({ summary, view, address, rows }) {
  const isSearch = address.search.trim() !== "";
  const [heading, hint] = isSearch ? ["No matches in this view", ""] : view.empty;
  const empty = find("#empty", HTMLElement);
  const isBare = drawn.size === 0;
  find("#loading", HTMLElement).hidden = !isBare || summary.isWhole || connection.isOffline;
  find("#failed", HTMLElement).hidden = !isBare || summary.isWhole || !connection.isOffline;
  empty.hidden = !isBare || !summary.isWhole;
  [find("strong", HTMLElement, empty).textContent, find("span", HTMLElement, empty).textContent] = [heading, hint];
  find("#first-steps", HTMLElement).hidden = isSearch || hint !== "" || find("#add", HTMLFormElement).hidden;
  const elsewhere = find("#search-elsewhere", HTMLAnchorElement);
  elsewhere.hidden = !isSearch;
  elsewhere.href = hashOf({ ...address, path: address.path === "open" ? "done" : "open" });
  elsewhere.textContent = address.path === "open" ? "Search what is done" : "Search all open tasks";
  earlier.hidden = start === 0;
  more.hidden = end >= rows.length;
  section.ariaBusy = String(!summary.isWhole);
  section.classList.toggle("ordered", !view.order);
}

/**
 * Moves the stretch, and leaves what is on the screen where it is.
 * @param {number} by
 */
function slide(by) {
  const anchor = [...drawn.values()].at(by > 0 ? -1 : 0)?.item;
  const top = anchor?.getBoundingClientRect().top ?? 0;
  [start, end] = by > 0 ? [Math.max(start, end + by - MOST), end + by] : [Math.max(0, start + by), Math.min(end, Math.max(0, start + by) + MOST)];
  draw();
  if (anchor?.isConnected) scrollBy(0, anchor.getBoundingClientRect().top - top);
}

function backToTop() {
  [start, end] = [0, STEP];
  draw();
}

/** @param {number} place Among all of the view's rows. */
export function focusRow(place) {
  const row = scene().rows[place];
  if (!row) return;
  if (place < start - STEP || place >= end + STEP) [start, end] = [Math.max(0, place - STEP), place + STEP];
  else if (place < start || place >= end) slide(place < start ? -STEP : STEP);
  if (!drawn.has(keyOf(row.task))) draw();
  drawn.get(keyOf(row.task))?.focus({ preventScroll: true });
  drawn.get(keyOf(row.task))?.item.scrollIntoView({ block: "nearest" });
}

/** A click can take its row away, and the next row then slides under the pointer. */
function ignoreSecondClicks() {
  /** @type {{event: MouseEvent, row: TaskRow | undefined} | undefined} */
  let last;
  list.addEventListener("click", (event) => {
    if (event.detail === 0 || !(event.target instanceof Element) || !event.target.closest(".done, .delete")) return; // It is from a key, or harmless.
    const row = rowAt(event.target);
    const isSecond = last && last.row !== row && event.timeStamp - last.event.timeStamp < DOUBLE_CLICK_MS
      && Math.hypot(event.clientX - last.event.clientX, event.clientY - last.event.clientY) < SAME_SPOT_PX;
    last = isSecond ? last : { event, row };
    if (!isSecond) return;
    event.preventDefault();
    event.stopPropagation();
  }, { capture: true });
}

export function startList() {
  const nearAnEnd = new IntersectionObserver((entries) => {
    const near = entries.find(({ isIntersecting }) => isIntersecting)?.target;
    if (near === earlier && (scrollY === 0 || document.activeElement?.matches("#new-title, #search"))) backToTop(); // It was a jump.
    else if (near) slide(near === more ? STEP : -STEP);
  }, { rootMargin: "300px" });
  onDraw((shown) => {
    if (location.hash !== shownHash) [start, end, shownHash] = [0, STEP, location.hash];
    if (start > 0 && start + STEP > shown.rows.length) start = Math.max(0, shown.rows.length - STEP);
    drawRows(shown);
    drawState(shown);
    // Observing anew reports again, in case an end is still in sight.
    nearAnEnd.disconnect();
    for (const button of [earlier, more]) nearAnEnd.observe(button);
  });
  more.addEventListener("click", () => slide(STEP));
  earlier.addEventListener("click", () => slide(-STEP));
  ignoreSecondClicks();
}

// The sidebar: views, lists, workspaces and labels, each with its count. On a phone it is a drawer.

import { element, find, isolated } from "errand";
import { onDraw } from "./app.js";
import { editList } from "./list-dialog.js";
import { OWN } from "./state.js";
import { listsOf, mayWrite, nameOfPlace } from "./summary.js";
import { keyOfPlace } from "./task-form.js";
import { pathOfLabel, pathOfPlace } from "./views.js";

/** @typedef {import("./summary.js").Summary} Summary */
/** @typedef {import("./summary.js").Place} Place */

const MOST_LABELS = 200;

const sidebar = find("#sidebar", HTMLElement);
const opener = find("#show-sidebar", HTMLButtonElement);
const sections = find("#sections", HTMLElement);

/** @param {boolean} isOpen */
function setOpen(isOpen) {
  opener.ariaExpanded = String(isOpen);
  sidebar.classList.toggle("open", isOpen);
}

const controls = () => [...sidebar.querySelectorAll("a")].filter((link) => link.offsetParent);

export function focusSidebar() {
  setOpen(true);
  (controls().find((link) => link.ariaCurrent) ?? controls()[0]).focus();
}

/**
 * @param {Summary} summary
 * @returns {Map<string, number>} The open tasks of views, by their paths.
 */
function countsOf(summary) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  /** @type {(path: string, n: number) => unknown} */
  const add = (path, n) => counts.set(path, (counts.get(path) ?? 0) + n);
  for (const space of summary.spaces) {
    /** @type {Map<string | null, number>} */
    const inList = new Map();
    for (const task of space.tasks.values()) {
      if (task.completed) continue;
      inList.set(task.listId, (inList.get(task.listId) ?? 0) + 1);
      if (task.dueDate && task.dueDate <= summary.today) add("today", 1);
      if (task.assigneeId === summary.me) add("assigned", 1);
    }
    for (const [id, n] of inList) {
      if (id) add(`list/${id}`, n);
      if (!id || space.id !== OWN) add(pathOfPlace({ space }), n);
    }
  }
  for (const [name, { open }] of summary.labels) add(pathOfLabel(name), open);
  return counts;
}

/** @param {Place} place */
function linkTo(place) {
  const link = element("a", { href: `#${pathOfPlace(place)}`, className: place.list ? "list" : "" }, isolated(nameOfPlace(place)));
  if (mayWrite(place.space)) link.dataset.place = keyOfPlace(place.space.id, place.list?.id);
  if (place.list?.color && CSS.supports("color", place.list.color)) link.style.setProperty("--colour", place.list.color);
  return link;
}

/** @param {import("./types.js").Space} space */
function sectionOf(space) {
  const ariaLabel = space.id === OWN ? "New list" : `New list in ${space.name}`;
  const add = element("button", { type: "button", className: "icon", ariaLabel, title: ariaLabel, onclick: () => editList({ space }) }, "+");
  const heading = element("h2", {}, space.id === OWN ? "Lists" : linkTo({ space }));
  const [open, archived] = [false, true].map((is) => listsOf(space).filter((list) => list.archived === is).map((list) => linkTo({ space, list })));
  return element("section", {}, element("header", {}, heading, ...mayWrite(space) ? [add] : []), ...open,
    ...archived.length > 0 ? [element("details", {}, element("summary", {}, "Archived"), ...archived)] : []);
}

let shown = "";

/** @param {import("./app.js").Scene} scene */
function drawSidebar({ summary, address }) {
  const labels = [...summary.labels].sort(([, a], [, b]) => b.open - a.open).filter(([, { open }]) => open > 0).slice(0, MOST_LABELS)
    .map(([name]) => name).sort((a, b) => a.localeCompare(b));
  const state = JSON.stringify([summary.spaces.map(({ id, name, role, lists }) => [id, name, role, [...lists.values()]]), labels]);
  if (state !== shown) {
    shown = state;
    /** @param {Element | null} control */
    const nameOf = (control) => control?.getAttribute("href") ?? control?.ariaLabel;
    const focused = sections.contains(document.activeElement) && nameOf(document.activeElement);
    sections.replaceChildren(...summary.spaces.map(sectionOf), element("section", { id: "labels", hidden: labels.length === 0 },
      element("header", {}, element("h2", {}, "Labels")),
      ...labels.map((name) => element("a", { href: `#${pathOfLabel(name)}`, className: "label" }, isolated(name)))));
    const again = [...sections.querySelectorAll("a, button")].find((control) => nameOf(control) === focused);
    if (again instanceof HTMLElement) again.focus();
  }
  const counts = countsOf(summary);
  for (const link of sidebar.querySelectorAll("a")) {
    const path = link.hash.slice(1);
    link.ariaCurrent = path === address.path ? "page" : null;
    link.dataset.count = counts.get(path) ? counts.get(path)?.toLocaleString() : "";
  }
}

export function startSidebar() {
  onDraw(drawSidebar);
  opener.addEventListener("click", focusSidebar);
  find("#scrim", HTMLElement).addEventListener("click", () => setOpen(false));
  addEventListener("hashchange", () => setOpen(false));
  sidebar.addEventListener("focusout", ({ relatedTarget }) => relatedTarget instanceof Node && !sidebar.contains(relatedTarget) && setOpen(false));
  sidebar.addEventListener("click", ({ target }) => {
    if (!(target instanceof Element && target.closest("a"))) return;
    setOpen(false);
    setTimeout(() => sidebar.contains(document.activeElement) && find("#list", HTMLElement).focus({ preventScroll: true })); // The arrows then move among the tasks.
  });
  sidebar.addEventListener("keydown", (event) => {
    const step = ["ArrowUp", "", "ArrowDown"].indexOf(event.key) - 1;
    if (event.key === "Escape") (opener.offsetParent ? opener : find("#list", HTMLElement)).focus();
    if (Math.abs(step) !== 1) return;
    event.preventDefault();
    const all = controls();
    all.at((all.findIndex((link) => link === document.activeElement) + step) % all.length)?.focus();
  });
}

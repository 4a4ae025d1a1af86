// The view's name, the state of the sync, and the controls beside them.

import { find, isolated } from "errand";
import { draw, drawSoon, hasWorkspaces, isByDueDate, onDraw, orderByDueDate, scene, store } from "./app.js";
import { connection } from "./connection.js";
import { formatted } from "./dates.js";
import { renameLabel } from "./label-dialog.js";
import { editList } from "./list-dialog.js";
import { share } from "./share.js";
import { OWN } from "./state.js";
import { mayWrite } from "./summary.js";
import { counted } from "./toasts.js";
import { hashOf } from "./views.js";

/** With a good network an edit is sent sooner, and to count it would only flicker. */
const NOTICEABLE_MS = 1000;

const search = find("#search", HTMLInputElement);
const menu = find("#menu", HTMLDetailsElement);
const [order, shareButton, edit] = ["#by-due-date", "#share", "#edit-view"].map((id) => find(id, HTMLButtonElement));
const titleEnd = document.title;

/** @param {import("./summary.js").Summary} summary */
function syncInWords(summary) {
  const waiting = store.edits.filter(({ isApplied }) => !isApplied);
  const isLate = waiting.some((edit) => Date.now() - Math.max(Date.parse(edit.at), (edit.kind === "delete" && edit.heldUntil) || 0) > NOTICEABLE_MS);
  const isTold = waiting.length > 0 && (isLate || connection.isOffline);
  if (waiting.length > 0 && !isTold) setTimeout(drawSoon, NOTICEABLE_MS);
  return [
    connection.isOffline ? "Offline" : !summary.isWhole && `Loading your tasks: ${store.state.size.toLocaleString()} so far`,
    isTold && `${counted(waiting.length, "change")} waiting`,
    isTold && !store.isDurable && "keep this page open",
  ].filter(Boolean).join(" · ");
}

/** @type {(id: string, text: string) => void} A live region would read out the same text again. */
function say(id, text) {
  const line = find(id, HTMLElement);
  if (line.textContent !== text) line.replaceChildren(...text ? [isolated(text)] : []);
}

/** @param {import("./app.js").Scene} scene */
function drawHeading({ summary, view: { title, place, label, isMissing, group, isDone } }) {
  const name = isMissing && !summary.isWhole ? "Tasks" : title;
  const workspace = place && place.space.id !== OWN ? place.space : undefined;
  document.title = `${name} · ${titleEnd}`;
  say("h1", name);
  say("#about", workspace
    ? [title !== workspace.name && workspace.name, counted(workspace.members.length || 1, "member"), !mayWrite(workspace) && "view only"].filter(Boolean).join(" · ")
    : formatted(new Date(summary.today), { weekday: "long", month: "long", day: "numeric" }));
  say("#sync", syncInWords(summary));
  find("#sync", HTMLElement).classList.toggle("offline", connection.isOffline);
  shareButton.hidden = !place?.list || !hasWorkspaces;
  edit.hidden = !label && !(place?.list && mayWrite(place.space));
  edit.textContent = label ? "Rename this label" : "Edit this list";
  order.hidden = group !== undefined || isDone === true;
  order.ariaPressed = String(isByDueDate());
}

export function startHeading() {
  onDraw(drawHeading);
  let typing = 0;
  search.value = scene().address.search;
  search.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(() => {
      history.replaceState(null, "", hashOf({ ...scene().address, search: search.value }));
      draw();
    }, 120);
  });
  addEventListener("hashchange", () => {
    clearTimeout(typing);
    search.value = scene().address.search;
  });
  order.addEventListener("click", () => {
    orderByDueDate(!isByDueDate());
    draw();
  });
  shareButton.addEventListener("click", () => {
    const { place } = scene().view;
    if (place?.list) share(place.space, place.list);
  });
  edit.addEventListener("click", () => {
    const { place, label } = scene().view;
    if (label) renameLabel(label);
    else if (place) editList(place);
  });
  document.addEventListener("click", (event) => {
    if (!event.composedPath().includes(find("summary", HTMLElement, menu))) menu.open = false;
  });
  document.addEventListener("keydown", (event) => { menu.open &&= event.key !== "Escape"; });
}

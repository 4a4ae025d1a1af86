// This tab's store, what it shows of it, and when it draws that.

import { client, databaseName, find, inPage, isLoggedIn, owner, randomKey } from "errand";
import { day } from "./dates.js";
import { editOf } from "./intents.js";
import { deviceJournal, memoryJournal } from "./journal.js";
import { Store } from "./store.js";
import { Summary } from "./summary.js";
import { addressOf, byDueDate, rowsOf, viewAt } from "./views.js";

/**
 * @typedef {object} Scene
 * @property {Summary} summary
 * @property {import("./views.js").Address} address
 * @property {import("./views.js").View} view
 * @property {import("./views.js").Row[]} rows
 */

const ORDER_KEY = "errand.byDueDate";

if (isLoggedIn() && !owner()) await inPage(client.refresh()); // Only a token says whose tasks to open.

export const me = owner() ?? "";
export const database = databaseName("tasks");
export const store = new Store(me ? deviceJournal(database) : memoryJournal());
/** Resolves once the store has what the device has. */
export const loaded = store.catchUp();
export const hasWorkspaces = "workspaces" in find("#app", HTMLElement).dataset;

export const isByDueDate = () => localStorage.getItem(ORDER_KEY) === "true";

/** @param {boolean} isOn */
export const orderByDueDate = (isOn) => (isOn ? localStorage.setItem(ORDER_KEY, "true") : localStorage.removeItem(ORDER_KEY));

/** @type {Scene | undefined} */
let latest;
let latestKey = "";

/** What there is to show now, drawn or not. */
export function scene() {
  const key = `${location.hash} ${day()} ${isByDueDate()}`;
  const kept = latest?.summary.picture === store.picture && latest.summary.today === day() ? latest : undefined;
  if (kept && key === latestKey) return kept;
  const summary = kept?.summary ?? new Summary(store.picture, me, day());
  const address = addressOf(location.hash);
  const view = viewAt(address.path, summary);
  if (isByDueDate()) view.order ??= byDueDate;
  latestKey = key;
  return latest = { summary, address, view, rows: rowsOf(view, address.search, summary) };
}

/** @type {((scene: Scene) => void)[]} */
const drawers = [];
let timer = 0;
let lastCost = 0;

/** @param {(scene: Scene) => void} drawer */
export function onDraw(drawer) { drawers.push(drawer); }

export function draw() {
  clearTimeout(timer);
  timer = 0;
  const began = Date.now();
  const shown = scene();
  for (const drawer of drawers) drawer(shown);
  lastCost = Date.now() - began;
}

/** For news from elsewhere. However much of that comes, drawing it leaves most of the time to the person. */
export function drawSoon() {
  timer ||= setTimeout(draw, Math.min(30 + 5 * lastCost, 2000));
}

/**
 * Queues intents, and shows them at once.
 * @param {import("./types.js").Intent[]} intents
 * @param {string[]} [dismissed] The notices that they answer.
 */
export function enqueue(intents, dismissed) {
  const edits = intents.map((intent) => editOf(intent, randomKey(), Date.now()));
  store.add(edits, dismissed).then(() => store.dispatchEvent(new Event("queued")));
  draw();
  return edits;
}

// The task app. It draws what the device has, and only then turns to the network.

import { isLoggedIn } from "errand";
import { draw, drawSoon, loaded, store } from "./app.js";
import { connect } from "./connection.js";
import { startDragging } from "./drag.js";
import { startHeading } from "./heading.js";
import { startNotices } from "./notices.js";
import { startSelection } from "./selection.js";
import { listenForShortcuts } from "./shortcuts.js";
import { startSidebar } from "./sidebar.js";
import { startAdder } from "./task-adder.js";
import { startList } from "./task-list.js";

/** For the browser's console, and for tests. */
export const parts = { store };

async function start() {
  for (const startPart of [startAdder, startHeading, startSidebar, startSelection, startList, startNotices, startDragging, listenForShortcuts]) startPart();
  await loaded;
  draw();
  store.addEventListener("change", drawSoon);
  history.scrollRestoration = "manual"; // The rows of the old place are no longer in the page.
  addEventListener("hashchange", () => {
    draw();
    scrollTo(0, 0);
  });
  setInterval(drawSoon, 30_000); // The day may have changed.
  connect();
}

if (isLoggedIn()) start();

// Installs the service worker of an offline page. Without one, the page needs the network to open.

import { isLoggedIn } from "../client/session.js";
import { element } from "../widgets/dom.js";

const { worker = "", scope } = document.documentElement.dataset;

let isInUse = false;
for (const name of ["pointerdown", "keydown"]) addEventListener(name, () => { isInUse = true; }, { capture: true, once: true });

/** A reload would lose what is half typed. */
function offerNewVersion() {
  if (!isInUse) return location.reload();
  const line = element("p", { id: "new-version", className: "message success" }, "A new version is ready.",
    element("button", { type: "button", onclick: () => location.reload() }, "Reload"));
  line.setAttribute("role", "status");
  document.getElementById(line.id)?.remove();
  return document.querySelector("main")?.prepend(line);
}

async function install() {
  const registration = await navigator.serviceWorker.register(worker, { scope });
  // An installed app can stay open for weeks.
  document.addEventListener("visibilitychange", () => registration.update().catch(() => {}));
}

if ("serviceWorker" in navigator) navigator.serviceWorker.addEventListener("controllerchange", offerNewVersion);
// It fails with no network, over plain HTTP and where the browser forbids storage.
addEventListener("load", () => isLoggedIn() && install().catch(() => {}));

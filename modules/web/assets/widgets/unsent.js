// The question before logging out discards changes that were made offline.

import { element } from "./dom.js";

/**
 * @param {number} count
 * @returns {Promise<boolean>}
 */
export function mayDiscard(count) {
  const title = count === 1 ? "1 change has not been sent" : `${count.toLocaleString()} changes have not been sent`;
  const dialog = element("dialog", { ariaLabel: title },
    element("h2", {}, title),
    element("p", { className: "lead" }, "Logging out removes everything from this device, and what was not sent is then lost."),
    element("form", { method: "dialog", className: "buttons" },
      element("button", { className: "primary" }, "Stay logged in"),
      element("button", { className: "danger", value: "discard" }, "Log out and discard")));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => {
    dialog.remove();
    resolve(dialog.returnValue === "discard");
  }));
}

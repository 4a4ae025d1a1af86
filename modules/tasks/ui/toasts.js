// Short notices, some with an undo.

import { element, find, isolated } from "errand";

export const LIFE_MS = 6000;
const MOST = 2;
const area = find("#toasts", HTMLElement);

/** @param {Element} shown */
export function closeToast(shown) {
  if (shown.contains(document.activeElement)) find("#list", HTMLElement).focus({ preventScroll: true });
  shown.remove();
}

/** They would cover a form. Ctrl-Z still undoes. */
export const closeToasts = () => area.replaceChildren();

/**
 * @param {(Node | string)[]} words
 * @param {() => void} [undo]
 * @returns {HTMLElement}
 */
export function toast(words, undo) {
  const shown = element("div", { className: "toast" }, element("span", {}, ...words));
  if (undo) shown.append(element("button", { type: "button", title: "Ctrl-Z", onclick: undo }, "Undo"));
  area.append(shown);
  if (area.children.length > MOST) closeToast(area.children[0]);
  setTimeout(closeToast, LIFE_MS, shown);
  return shown;
}

/**
 * A title, short enough for a notice.
 * @param {string} title
 */
export function quoted(title) {
  const characters = [...title];
  const short = characters.length > 40 ? `${characters.slice(0, 40).join("")}…` : title;
  return element("span", {}, "“", isolated(short), "”");
}

/** @type {(n: number, noun: string) => string} */
export const counted = (n, noun) => `${n.toLocaleString()} ${noun}${n === 1 ? "" : "s"}`;

// A list that grows by a page at a time.

import { getPage } from "../client/api.js";
import { find } from "./dom.js";
import { act } from "./forms.js";

/**
 * Runs a form that has a list, and a submit button that asks for more.
 * @template T
 * @param {HTMLFormElement} form
 * @param {(item: T) => HTMLElement} row
 * @returns {(path: string) => Promise<void>} Shows the first page of a path that has a query. The last call wins.
 */
export function pagedList(form, row) {
  const list = find("ul", HTMLUListElement, form);
  const more = find("[type=submit]", HTMLButtonElement, form);
  let wanted = { path: "", cursor: "" };

  async function load() {
    for (let asked; asked !== wanted;) {
      asked = wanted;
      /** @type {import("../client/types.js").Page<T>} */
      const { data, meta } = await getPage(`${asked.path}&cursor=${asked.cursor}`);
      if (asked !== wanted) continue;
      if (!asked.cursor) list.replaceChildren();
      list.append(...data.map(row));
      if (!meta.nextCursor && document.activeElement === more) form.focus({ preventScroll: true });
      more.hidden = !meta.nextCursor;
      asked.cursor = meta.nextCursor ?? "";
      form.toggleAttribute("data-empty", list.children.length === 0);
    }
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    act(form, load);
  });
  return (path) => {
    wanted = { path, cursor: "" };
    return act(form, load);
  };
}

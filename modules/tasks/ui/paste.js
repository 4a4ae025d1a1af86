// Several pasted lines can become a task each.

import { ApiError, dialogOf, element, find, onSubmit } from "errand";
import { trimmed } from "./plain.js";

const [MOST, MOST_SHOWN] = [500, 8];
/** What a list in a note or a mail has before each item. */
const BULLET = /^(?:[-*•◦▪‣–—]\s+|\d{1,3}[.)]\s+)?(?:\[ \]\s*|[☐□]\s*)?/;

/**
 * @param {HTMLInputElement} input
 * @param {(lines: string[]) => void} add
 */
export function offerLines(input, add) {
  const form = find("#paste", HTMLFormElement);
  const dialog = dialogOf(form);
  /** @type {string[]} */
  let lines = [];

  input.addEventListener("paste", (event) => {
    const pasted = event.clipboardData?.getData("text/plain") ?? "";
    if (!/\S\s*[\n\r\u2028]\s*\S/.test(pasted)) return;
    event.preventDefault();
    const whole = input.value.slice(0, input.selectionStart ?? 0) + pasted + input.value.slice(input.selectionEnd ?? 0);
    lines = whole.split(/[\n\r\u2028]/).map((line) => trimmed(trimmed(line).replace(BULLET, "").replaceAll("\t", " "))).filter(Boolean);
    const shown = [...lines.slice(0, MOST_SHOWN), ...lines.length > MOST_SHOWN ? [`and ${lines.length - MOST_SHOWN} more`] : []];
    find("ul", HTMLUListElement, form).replaceChildren(...shown.map((line) => element("li", { dir: "auto" }, line)));
    find("[type=submit]", HTMLButtonElement, form).textContent = `Add ${lines.length} tasks`;
    dialog.showModal();
  });
  onSubmit(form, async () => {
    if (lines.length > MOST) throw new ApiError("", `That is more than ${MOST} lines. Save them as a file, and import it.`);
    add(lines);
    dialog.close();
  });
  find(".as-one", HTMLButtonElement, form).addEventListener("click", () => {
    dialog.close();
    input.value = lines.join(" ");
    input.dispatchEvent(new Event("input", { bubbles: true }));
  });
}

// The edits that were not saved. Each keeps the person's text, until they use it or let it go.

import { element, find } from "errand";
import { draw, enqueue, onDraw, scene, store } from "./app.js";
import { ownTextIn, textIn } from "./decision.js";
import { create, remove, update } from "./intents.js";
import { only } from "./merge.js";
import { OWN } from "./state.js";
import { mayWrite } from "./summary.js";
import { counted, quoted } from "./toasts.js";

/** @typedef {import("./types.js").Notice} Notice */
/** @typedef {import("./types.js").Intent} Intent */

const MOST_SHOWN = 3;
const area = find("#notices", HTMLElement);

/**
 * The text that a clash has left in place.
 * @param {Notice} notice
 */
function theirsIn({ edit, reason }) {
  const space = scene().summary.picture.get(edit.space);
  const task = space?.tasks.get(edit.id);
  if (reason === "changed" && edit.kind === "update" && task) return textIn(only(task, (name) => name in edit.fields)) || "(nothing)";
  return reason === "changed" && edit.kind === "updateList" ? space?.lists.get(edit.id)?.name ?? "" : "";
}

/** @param {Notice} notice */
function sentenceOf({ edit, reason, message }) {
  const name = quoted(edit.name);
  switch (reason) {
    case "changed":
      return edit.kind === "delete" ? [name, " was not deleted, since it or a subtask was changed elsewhere."] : [name, " was also changed elsewhere."];
    case "gone": return [name, " was deleted or moved elsewhere, so your change was not saved."];
    case "left": return [name, " is in a workspace that you are no longer in, so your change was not saved."];
    default: return ["A change to ", name, ` was refused: ${message}`];
  }
}

/**
 * @param {Notice} notice
 * @returns {[label: string, intents: () => Intent[]] | undefined}
 */
function remedyFor({ edit, reason }) {
  const space = scene().summary.picture.get(edit.space);
  const [task, list] = [space?.tasks.get(edit.id), space?.lists.get(edit.id)];
  const again = reason === "changed" ? "Use mine" : "Try again";
  if (mayWrite(space) && (reason === "changed" || reason === "refused")) {
    if (edit.kind === "update" && task) return [again, () => update(task, edit.fields)];
    if (edit.kind === "delete" && task) return ["Delete it", () => [remove(task, scene().summary.childrenNear(task))]];
    if (edit.kind === "updateList" && list) return [again, () => [{ ...edit, base: { name: list.name } }]];
    if (!["update", "delete", "updateList"].includes(edit.kind)) return [again, () => [edit]];
  }
  if (!("fields" in edit) || !textIn(edit.fields)) return undefined;
  const fields = only(edit.fields, (name) => !["listId", "parentId", "assigneeId", "position"].includes(name));
  return ["Add to my inbox", () => [create(OWN, { title: edit.name, ...fields })]];
}

/** @param {string[]} keys */
async function dismiss(keys) {
  await store.commit(() => ({ dismissed: keys }));
  draw();
}

/** @param {Notice} notice */
function itemOf(notice) {
  const [label] = remedyFor(notice) ?? [];
  const texts = Object.entries({ Yours: ownTextIn(notice), "It now reads": theirsIn(notice) }).filter(([, text]) => text);
  /** @param {MouseEvent} event */
  function remedy({ target }) {
    if (target instanceof HTMLButtonElement) target.disabled = true;
    enqueue(remedyFor(notice)?.[1]() ?? [], [notice.key]);
  }
  return element("li", {},
    element("p", {}, ...sentenceOf(notice)),
    element("dl", {}, ...texts.flatMap(([whose, text]) => [element("dt", {}, whose), element("dd", { dir: "auto" }, text)])),
    element("div", { className: "buttons" },
      ...label ? [element("button", { type: "button", onclick: remedy }, label)] : [],
      element("button", { type: "button", onclick: () => dismiss([notice.key]) }, label === "Use mine" ? "Keep theirs" : "Dismiss")));
}

export function startNotices() {
  const rest = find("#more-notices", HTMLElement);
  let shown = "";
  // Those with no text lose nothing but the news.
  const bare = () => [...store.state.notices.values()].filter((notice) => !ownTextIn(notice)).map(({ key }) => key);
  find("button", HTMLButtonElement, rest).addEventListener("click", () => dismiss(bare()));
  onDraw(() => {
    const notices = [...store.state.notices.values()];
    const first = notices.slice(0, MOST_SHOWN);
    const state = JSON.stringify([first, first.map(theirsIn), first.map((notice) => remedyFor(notice)?.[0]), notices.length]);
    if (state === shown) return;
    shown = state;
    const hadFocus = area.contains(document.activeElement);
    area.hidden = notices.length === 0;
    find("ul", HTMLUListElement, area).replaceChildren(...first.map(itemOf));
    rest.hidden = notices.length <= MOST_SHOWN;
    find("span", HTMLElement, rest).textContent = `And ${counted(notices.length - MOST_SHOWN, "other")}.`;
    find("button", HTMLButtonElement, rest).hidden = bare().length === 0;
    if (hadFocus) (area.hidden ? find("#list", HTMLElement) : area).focus({ preventScroll: true });
  });
}

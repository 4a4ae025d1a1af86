// Does what the person asks for, and remembers how to undo it.

import { draw, enqueue, scene, store } from "./app.js";
import { inverseOf } from "./inverse.js";
import { only } from "./merge.js";
import { closeToast, closeToasts, counted, quoted, toast } from "./toasts.js";

/** @typedef {import("./types.js").Intent} Intent */
/** @typedef {{edits: import("./types.js").Edit[], inverses: Intent[][], shown?: HTMLElement, undone?: () => void}} Deed */

const MOST = 50;

/** @type {Deed[]} */
const deeds = [];

/**
 * A text that was never saved needs no undoing, and its notice must keep it.
 * @param {Intent} inverse
 * @returns {Intent}
 */
function withoutUnsaved(inverse) {
  if (inverse.kind !== "update") return inverse;
  const unsaved = [...store.state.notices.values()].flatMap(({ edit }) => (edit.id === inverse.id && edit.kind === "update" ? edit.fields : []));
  return { ...inverse, fields: only(inverse.fields, (name) => !unsaved.some((fields) => name in fields && fields[name] === inverse.base[name])) };
}

/** @param {Deed} deed */
async function undo(deed) {
  deeds.splice(deeds.indexOf(deed), 1);
  if (deed.shown) closeToast(deed.shown);
  // A deletion that has not left is taken back, which keeps all that making the task anew would lose.
  const taken = await store.commit(({ queue, flight }) => ({
    settled: deed.edits.filter(({ kind, key }) => kind === "delete" && queue.has(key) && !queue.get(key)?.isApplied && !flight?.edits.includes(key))
      .map(({ key }) => key),
  }), true);
  const withdrawn = new Set(taken?.settled);
  enqueue(deed.inverses.filter((_, i) => !withdrawn.has(deed.edits[i].key)).reverse().flat().map(withoutUnsaved));
  deed.undone?.();
}

/** Ends the chance to undo, and returns the edits that had it. */
export function forgetDeeds() {
  closeToasts();
  return deeds.splice(0).flatMap(({ edits }) => edits);
}

export async function undoLast() {
  const deed = deeds.at(-1);
  if (!deed) return void toast(["Nothing to undo"]);
  await undo(deed);
  const count = new Set(deed.edits.map(({ id }) => id)).size;
  return void toast(["Undone for ", count === 1 ? quoted(deed.edits[0].name) : counted(count, "task")]);
}

/**
 * @param {Intent[]} intents
 * @param {(Node | string)[]} [words] For a notice that offers the undo.
 * @param {() => void} [undone]
 */
export function perform(intents, words, undone) {
  if (intents.length === 0) return void draw();
  const { summary } = scene();
  const inverses = intents.map((intent) => inverseOf(intent, summary));
  /** @type {Deed} */
  const deed = { inverses, undone, edits: enqueue(intents) };
  deed.shown = words && toast(words, () => deeds.includes(deed) && undo(deed));
  if (deeds.push(deed) > MOST) deeds.shift();
  return deed.shown;
}

/**
 * For a change to a list. Ctrl-Z must not then undo something older, which the person does not mean.
 * @param {Intent[]} intents
 */
export function performForGood(intents) {
  forgetDeeds();
  enqueue(intents);
}

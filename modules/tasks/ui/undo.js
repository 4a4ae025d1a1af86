// Does what the person asks for, and remembers how to undo it.

import { draw, enqueue, scene, store } from "./app.js";
import { inverseOf } from "./inverse.js";
import { closeToast, closeToasts, toast } from "./toasts.js";

/** @typedef {import("./types.js").Intent} Intent */
/** @typedef {{edits: import("./types.js").Edit[], inverses: Intent[][], shown?: HTMLElement}} Deed */

const MOST = 50;

/** @type {Deed[]} */
const deeds = [];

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
  enqueue(deed.inverses.filter((_, i) => !withdrawn.has(deed.edits[i].key)).reverse().flat());
}

/** Ends the chance to undo, and returns the edits that had it. */
export function forgetDeeds() {
  closeToasts();
  return deeds.splice(0).flatMap(({ edits }) => edits);
}

export async function undoLast() {
  const deed = deeds.at(-1);
  if (deed) await undo(deed);
  toast([deed ? "Undone" : "Nothing to undo"]);
}

/**
 * @param {Intent[]} intents
 * @param {(Node | string)[]} [words] For a notice that offers the undo.
 */
export function perform(intents, words) {
  if (intents.length === 0) return void draw();
  const { summary } = scene();
  const inverses = intents.map((intent) => inverseOf(intent, summary));
  /** @type {Deed} */
  const deed = { inverses, edits: enqueue(intents) };
  deed.shown = words && toast(words, () => deeds.includes(deed) && undo(deed));
  if (deeds.push(deed) > MOST) deeds.shift();
  return deed.shown;
}

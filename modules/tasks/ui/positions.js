// The order that people give their tasks, by fractional indexing: a task moves by getting a key between its neighbours'.

/** @typedef {import("./types.js").Task} Task */

const DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
/** The server's limit. */
const LONGEST = 200;

/** @type {(a: string, b: string) => number} */
export const ascending = (a, b) => (a < b ? -1 : Number(a > b));

/** @type {(time: number) => string} A later time has a lower key. */
export const keyAt = (time) => `V${String(1e15 - 1 - Math.max(time, 0)).padStart(15, "0")}V`;

/** @type {WeakMap<Task, string>} */
const implied = new WeakMap();

/**
 * A task with no position stands where its age puts it, newest first. So a move among such tasks writes only the one that moves.
 * @param {Task} task
 * @returns {string}
 */
export function keyOf(task) {
  const key = task.position ?? implied.get(task);
  if (key) return key;
  const tail = [...task.id.slice(-6), ...task.id.slice(14, 18)].map((digit) => DIGITS[16 - parseInt(digit, 16)]).join("");
  implied.set(task, keyAt(Date.parse(task.createdAt)) + tail);
  return keyOf(task);
}

/** @type {(a: Task, b: Task) => number} */
export function byPosition(a, b) {
  if (!a.position && !b.position && a.createdAt !== b.createdAt) return a.createdAt < b.createdAt ? 1 : -1; // The same, and quicker.
  return ascending(keyOf(a), keyOf(b)) || ascending(a.id, b.id);
}

/**
 * @param {string} low Empty for the start.
 * @param {string} [high] None for the end.
 * @returns {string | undefined} Nothing, if no key is between them.
 */
export function between(low, high) {
  let key = "";
  for (let isBounded = high !== undefined; key.length < LONGEST;) {
    if (isBounded && key === high) return undefined;
    const least = DIGITS.indexOf(low[key.length] ?? "0");
    const most = isBounded ? DIGITS.indexOf(high?.[key.length] ?? "0") : DIGITS.length;
    if (most < least) return undefined;
    // At an end it takes a small step, which leaves room for the next.
    if (most - least > 1) return key + DIGITS[high === undefined ? least + 1 : low ? (least + most) >> 1 : most - 1];
    isBounded &&= least === most;
    key += DIGITS[least];
  }
  return undefined;
}

/**
 * The positions that put something at a place in an order: its own, and then those of any that must make room after it.
 * @param {string[]} keys Of the others, in order.
 * @param {number} place
 * @param {number} now
 * @returns {string[]}
 */
export function keysFor(keys, place, now) {
  if (place === 0 && !(keys[0] <= keyAt(now))) return [keyAt(now)];
  // Neighbours can have one key, as when two people have put a task in the same gap.
  for (let count = 1; ; count++) {
    /** @type {string[]} */
    const made = [];
    for (let key = between(keys[place - 1] ?? "", keys[place + count - 1]); key && made.length < count; key = between(key, keys[place + count - 1])) made.push(key);
    if (made.length === count || place + count > keys.length) return made;
  }
}

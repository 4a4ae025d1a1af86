// What is left to do of an edit, now that its task may have changed since the person saw it.

/** Where two people have changed one of these, neither's is overwritten. In any other field, the later to arrive wins. */
const TEXTS = ["title", "description", "name"];

/** @type {(a: unknown, b: unknown) => boolean} */
export const isSame = (a, b) => a === b || JSON.stringify(a) === JSON.stringify(b);

/**
 * @template {object} T
 * @param {T} object
 * @param {(name: keyof T & string) => boolean} keep
 * @returns {Partial<T>}
 */
export const only = (object, keep) => /** @type {Partial<T>} */ (
  Object.fromEntries(Object.entries(object).filter(([name]) => keep(/** @type {keyof T & string} */ (name)))));

/** @param {object} object */
export const isEmpty = (object) => Object.keys(object).length === 0;

/**
 * Labels are added and removed one by one, so two people can each add one.
 * @param {import("./types.js").Patch} fields
 * @param {import("./types.js").Patch} base
 * @param {import("./types.js").Task} current
 * @returns {import("./types.js").Patch}
 */
export function withLabelsMerged(fields, { labels: seen = [] }, { labels: theirs }) {
  const mine = fields.labels;
  if (!mine || isSame(seen, theirs)) return fields;
  const kept = theirs.filter((label) => mine.includes(label) || !seen.includes(label));
  return { ...fields, labels: [...new Set([...kept, ...mine.filter((label) => !seen.includes(label))])] };
}

/**
 * @template {object} T
 * @param {Partial<T>} mine
 * @param {Partial<T>} base
 * @param {T} current
 * @returns {{patch: Partial<T>, clashes: Partial<T>}}
 */
export function merge(mine, base, current) {
  const changed = only(mine, (name) => !isSame(mine[name], current[name]));
  const clashes = only(changed, (name) => TEXTS.includes(name) && base[name] !== current[name]);
  return { patch: only(changed, (name) => !(name in clashes)), clashes };
}

/** @param {import("./types.js").Fields} task */
export const textOf = ({ title, description }) => JSON.stringify([title, description]);

// Where the state is kept: as numbered lines of text, which all tabs share. A few long lines load far faster than a record for each task.

/** @typedef {{n: number, text: string}} Line */

/**
 * @typedef {object} Journal
 * @property {(after: number, texts: string[], how: Writing) => Promise<Line[]>} extend
 * Resolves to the lines after a number. Only if there are none does it add the texts, so no tab writes on the strength of an old state.
 */

/**
 * @typedef {object} Writing
 * @property {boolean} [replaces] The earlier lines go.
 * @property {boolean} [isPrecious] It is not done until it is on the disk.
 */

const LINES = "lines";
/** A frozen tab can keep a database from opening. */
const PATIENCE_MS = 15_000;

/** @returns {Journal} */
export function memoryJournal() {
  /** @type {Line[]} */
  let lines = [];
  return {
    async extend(after, texts, { replaces }) {
      const missed = lines.filter(({ n }) => n > after);
      if (missed.length === 0) lines = [...replaces ? [] : lines, ...texts.map((text, i) => ({ n: after + 1 + i, text }))];
      return missed;
    },
  };
}

/**
 * @param {string} name
 * @returns {Promise<IDBDatabase>}
 */
const open = (name) => new Promise((resolve, reject) => {
  const request = indexedDB.open(name, 1);
  request.onupgradeneeded = () => request.result.createObjectStore(LINES, { keyPath: "n" });
  setTimeout(() => reject(new Error("The database did not open")), PATIENCE_MS);
  request.onerror = () => reject(request.error);
  request.onsuccess = () => {
    request.result.onversionchange = () => request.result.close(); // Logging out deletes it.
    resolve(request.result);
  };
});

/**
 * @param {string} name
 * @returns {Journal} It fails where the browser has no storage, or no more.
 */
export function deviceJournal(name) {
  const opened = open(name);
  return {
    async extend(after, texts, { replaces, isPrecious }) {
      const transaction = (await opened).transaction(LINES, texts.length > 0 ? "readwrite" : "readonly", { durability: isPrecious ? "strict" : "default" });
      const lines = transaction.objectStore(LINES);
      const missed = lines.getAll(IDBKeyRange.lowerBound(after, true));
      missed.onsuccess = () => {
        if (missed.result.length > 0) return;
        if (replaces) lines.clear();
        texts.forEach((text, i) => lines.add({ n: after + 1 + i, text }));
      };
      return new Promise((resolve, reject) => {
        transaction.oncomplete = () => resolve(missed.result);
        transaction.onabort = () => reject(transaction.error);
      });
    },
  };
}

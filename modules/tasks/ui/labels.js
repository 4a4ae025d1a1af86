// Labels as they are typed: told apart, checked, and offered.

import { element, isolated } from "errand";
import { scene } from "./app.js";
import { plain, spelled } from "./plain.js";

const MOST_OFFERED = 6;
const [MOST_LABELS, LONGEST] = [20, 50];

/** The commas of the Latin, Chinese, Japanese and Arabic keyboards. */
const COMMAS = /([,，、､﹐﹑،])/;

/**
 * A label can have a comma in it, if it was made through the API. That is shown as its wide twin.
 * @param {string} label
 */
export const shownLabel = (label) => label.replaceAll(",", "，");

/**
 * @param {string} typed
 * @param {string[]} [own] Those that the task has. These and the others in use stay whole, commas and all, and keep their spelling.
 */
export function labelsIn(typed, own = []) {
  const known = [...own, ...typed ? scene().summary.labelNames : []];
  const withCommas = known.filter((label) => COMMAS.test(label));
  const pieces = typed.split(COMMAS); // A comma stands between each two.
  /** @type {string[]} */
  const labels = [];
  for (let start = 0, end = 0; start < pieces.length; start = end + 1) {
    const between = () => pieces.slice(start, end).join("").trim();
    const whole = () => withCommas.find((label) => shownLabel(label) === between());
    for (end = Math.min(pieces.length, start + 2 * LONGEST + 1); end > start + 1 && !whole();) end -= 2;
    labels.push(whole() ?? spelled(between().replace(/^[#@](?=\D)/, (sign) => (known.includes(between()) ? sign : "")), [...known, ...labels]));
  }
  return [...new Set(labels.filter(Boolean))];
}

/**
 * @param {string[]} labels
 * @returns {string} Empty if the server will take them.
 */
export function labelProblem(labels) {
  if (labels.length > MOST_LABELS) return `Labels must number at most ${MOST_LABELS}`;
  return labels.some((label) => [...label].length > LONGEST) ? `Labels must each have 1 to ${LONGEST} characters` : "";
}

/**
 * @param {HTMLInputElement} input
 * @param {RegExp} partial Its group is what is typed of a name, at the end of the text before the caret.
 * @param {(name: string) => string} written What takes its place.
 * @param {(typed: string) => string[]} [lists] The names of lists to offer first, for what is typed with its sign.
 */
export function suggestLabels(input, partial, written, lists = () => []) {
  const offers = element("div", { className: "offers", ariaLabel: "Labels in use" });
  offers.setAttribute("role", "group");
  input.parentElement?.append(offers);
  input.form?.addEventListener("reset", () => offers.replaceChildren());
  input.addEventListener("input", () => {
    const caret = input.selectionStart ?? 0;
    const [signed = "", typed] = partial.exec(input.value.slice(0, caret)) ?? [];
    if (typed === undefined) return offers.replaceChildren();
    const wanted = plain(typed).trim();
    const found = [...lists(signed).map((name) => ["list", name]), ...scene().summary.labelNames.map((name) => ["label", name])]
      .filter(([, name]) => name !== typed && plain(name).includes(wanted))
      .sort(([, a], [, b]) => Number(plain(b).startsWith(wanted)) - Number(plain(a).startsWith(wanted)));
    /** @param {string} name */
    const take = (name) => {
      input.setRangeText(written(name), caret - typed.length, caret, "end");
      input.focus();
      input.dispatchEvent(new Event("input", { bubbles: true }));
    };
    return offers.replaceChildren(...found.slice(0, MOST_OFFERED).map(([kind, name]) => element("button",
      { type: "button", className: `chip ${kind}`, ariaLabel: `Use the ${kind} ${name}`, onclick: () => take(name) }, isolated(name))));
  });
}

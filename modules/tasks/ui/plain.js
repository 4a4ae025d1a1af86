// Text as it is searched. This must agree with the server's text.Plain, so that a search finds the same in the page and in the API.

const SPELLINGS = new Map(Object.entries({
  ø: "o", ł: "l", đ: "d", ħ: "h", æ: "ae", œ: "oe", "\u0640": "", "‘": "'", "’": "'", "ʼ": "'", "“": '"', "”": '"', "„": '"',
}));

/**
 * Full case folding. Upper case in between is what makes ß into ss.
 * @param {string} text
 */
const fold = (text) => text.normalize("NFD").toLowerCase().toUpperCase().toLowerCase()
  .replaceAll("ς", "σ").replaceAll("i\u0307", "i").replace(/\p{Zs}/gu, " ");

/**
 * @param {string} mark
 * @param {string} base
 */
function isOptional(mark, base) {
  if (/[\p{sc=Latin}\p{sc=Greek}\p{sc=Hebrew}]/u.test(base) || /\p{Variation_Selector}/u.test(mark)) return true;
  if (/\p{sc=Cyrillic}/u.test(base)) {
    return mark === "\u0300" || (mark === "\u0301" && !"гк".includes(base)) || (mark === "\u0308" && base === "е");
  }
  return /[\p{sc=Arabic}\u0640]/u.test(base) && (mark < "\u0653" || mark > "\u0655" || base === "\u0627");
}

/** @param {string} text */
export function plain(text) {
  if (/^[\0-\x7f]*$/.test(text)) return text.toLowerCase();
  let base = "";
  return [...fold(text.normalize("NFKC")).normalize("NFD")].map((character) => {
    if (!/\p{Mn}/u.test(character)) base = character;
    else if (isOptional(character, base)) return "";
    return SPELLINGS.get(character) ?? character;
  }).join("").normalize();
}

/**
 * Text as the server stores it, with no white space at its ends, visible or not.
 * @param {string} text
 */
export const trimmed = (text) => /[^\s\u0085\u200b](?:.*[^\s\u0085\u200b])?/s.exec(text)?.[0] ?? "";

/**
 * The spelling of a label that is in use, if that differs only in case. Otherwise it is the label as the server stores it.
 * @param {string} label
 * @param {string[]} inUse
 */
export function spelled(label, inUse) {
  const stored = trimmed(label).normalize();
  return inUse.includes(stored) ? stored : inUse.find((name) => fold(name) === fold(stored)) ?? stored;
}

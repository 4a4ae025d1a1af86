// Reads a line such as "Pay rent every month #home !high". A date or a repeat counts only
// at its end, since words such as "Monday" belong to many a title, and only if all of it is understood.

import { addDays } from "./dates.js";
import { cutTime, readClock, readDay, WEEKDAY } from "./day-phrases.js";
import { plain, spelled, trimmed } from "./plain.js";
import { readRepeat } from "./repeat-phrases.js";
import { firstDay, following, pinned } from "./series.js";

/** @typedef {import("./types.js").Priority} Priority */
/** @typedef {{dueDate?: string, dueTime?: string, repeat?: string, repeatFrom?: "completion"}} When */
/** @typedef {{id: string, name: string}} Named */
/** @typedef {When & {title: string, labels: string[], priority?: Priority, list?: Named, assignee?: Named}} Understood */

/**
 * @typedef {object} Known
 * @property {string} today
 * @property {string[]} [labels] Those in use.
 * @property {Named[]} [lists] Of two with one name, the first is meant.
 * @property {(list?: Named) => Named[]} [people] Whom a task in that list can be assigned to.
 */

/** No phrase has more words. */
const MOST_WORDS = 24;

/** After one of these, what reads as a date is the end of something longer. */
const UNFINISHED = new RegExp(`(?:^|\\s)(?:${[
  "every!?|each|other|first|second|third|fourth|fifth|last|next|\\d+(?:st|nd|rd|th)",
  "until|till|through|ending|starting|from|since|before|after|between|except|but|not|and|or|&|to|-|of|for|about",
  "the|a|an|my|our|your|his|their",
  `${WEEKDAY}s?|today|tomorrow|morning|afternoon|evening|night|(?:next|this|a) week|\\d{1,2}[/.]\\d{1,2}(?:[/.]\\d{2,4})?\\.?`,
].join("|")}),?$`, "i");
const HOLIDAY = /(?:^|\s)(?:black|good|cyber|easter|palm|ash|shrove|maundy|holy|whit|super|fat|giving|mothering|casual|taco)$/i;
/** Alone, these are words of their own. */
const ALSO_A_WORD = /(?:^|\s)(?:in|on|at|some|more|no|get|got)\s(?:sun|wed|sat)$/i;
/** In "read p3 of the contract", it is a page. */
const PRIORITY = /(?:^|\s+)(?:[!！](high|medium|low)|p([1-4])(?!\s+(?:of|in|to|and|is)\s))[,.]?(?=\s|$)/i;

const LABEL = /(?:^|\s+)[#＃@＠](?:["“]([^"”]+)["”]|(?!\d+(?![\p{L}\d]))([^\s#@"“]*[^\s#@"“,.;:!?]))[,.;]?(?=\s|$)/gu;

/**
 * Reads a day, a time or a repeat that is the whole of a text.
 * @param {string} text
 * @param {string} today
 * @returns {When | undefined}
 */
export function readWhen(text, today) {
  text = text.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").trim();
  const repeat = readRepeat(text, today);
  if (repeat) {
    const first = firstDay(repeat.rule, repeat.start ?? today);
    const next = first && (first < today ? following(repeat.rule, first, addDays(today, -1)) : { dueDate: first, repeat: repeat.rule });
    if (!next) return undefined;
    const hasSlipped = next.dueDate.slice(8) !== first.slice(8) && /MONTHLY|YEARLY/.test(next.repeat); // To the end of a shorter month.
    return {
      dueDate: next.dueDate,
      dueTime: repeat.time,
      repeat: hasSlipped ? pinned(next.repeat, first) : next.repeat,
      repeatFrom: repeat.fromCompletion ? "completion" : undefined,
    };
  }
  const [rest, dueTime] = cutTime(text);
  const dueDate = readDay(rest, today);
  if (dueDate) return { dueDate, dueTime };
  // With no day, "John 3:16" and "look at 7" are no times.
  const alone = /^(?:at |@ ?)?(.+[ap]m)$|^(?:at |@ ?)(.+:.+|noon)$/.exec(text);
  const time = alone && readClock(alone[1] ?? alone[2]);
  return time ? { dueTime: time } : undefined;
}

/**
 * Finds the longest phrase that ends a title, and leaves some of it.
 * @param {string} title
 * @param {string} today
 */
function phraseAtEnd(title, today) {
  for (const { 0: gap, index = 0 } of [...title.matchAll(/\s+/g)].slice(-MOST_WORDS)) {
    const text = title.slice(index + gap.length).replace(/[,.]$/, "");
    const when = !/^(?:after|ev)\s/i.test(text) && readWhen(text, today); // In a title, these seldom begin a repeat.
    if (when) return { when, text, before: title.slice(0, index).replace(/,$/, "") };
  }
  return undefined;
}

/**
 * @param {string} title
 * @param {string} today
 * @returns {When & {title: string}}
 */
function withWhen(title, today) {
  const last = phraseAtEnd(title, today);
  if (!last) return { title };
  let { when, before } = last;
  const other = phraseAtEnd(before, today);
  if (other && Boolean(other.when.repeat) !== Boolean(when.repeat)) { // A date beside a repeat is its start.
    const [repeat, start] = when.repeat ? [last, other] : [other, last];
    const both = readWhen(`${repeat.text}${start.when.dueDate ? ` starting ${start.when.dueDate}` : ""}`, today);
    if (!both || (start.when.dueDate && both.repeat?.includes(";BY"))) return { title }; // As in "every 6th monday".
    [when, before] = [{ ...both, dueTime: both.dueTime ?? start.when.dueTime }, other.before];
  }
  const isHoliday = HOLIDAY.test(before) && new RegExp(`^${WEEKDAY}\\b`, "i").test(last.text);
  const followsRepeat = /\severy!?(?:\s+\S+){0,2}\s+(?:hours?|minutes?|days?|weeks?|months?|years?)$/i.test(before);
  const isWord = ALSO_A_WORD.test(title) && !/^on /i.test(last.text);
  return UNFINISHED.test(before) || isHoliday || followsRepeat || isWord ? { title } : { ...when, title: before };
}

/**
 * Takes a sign and the longest name that follows it out of a line. A name may have spaces, with or without quotes.
 * @param {string} line
 * @param {RegExp} sign
 * @param {Named[]} named
 * @returns {[rest: string, found: Named | undefined]}
 */
function takeName(line, sign, named) {
  for (const { 0: lead, index = 0 } of [...line.matchAll(sign)].slice(0, MOST_WORDS)) {
    const rest = line.slice(index + lead.length);
    for (const { index: end = 0 } of [...rest.matchAll(/\s|$/g)].slice(0, MOST_WORDS).reverse()) {
      const typed = plain(rest.slice(0, end)).replace(/^"(.*)"([,.;]?)$/, "$1$2");
      const found = named.find(({ name }) => [typed, typed.replace(/[,.;]$/, "")].includes(plain(name)));
      if (found) return [line.slice(0, index) + rest.slice(end), found];
    }
  }
  return [line, undefined];
}

/**
 * @param {string} line
 * @param {Known} known
 * @returns {Understood}
 */
export function understand(line, { today, labels: inUse = [], lists = [], people = () => [] }) {
  const [unlisted, list] = takeName(trimmed(line), /(?:^|\s)[#＃]/g, lists);
  const [rest, assignee] = takeName(unlisted, /(?:^|\s)[+＋]/g, people(list));
  /** @type {string[]} */
  const labels = [];
  /** @type {Priority | undefined} */
  let priority;
  const title = trimmed(rest
    .replace(LABEL, (all, quoted, word) => {
      if (/^\s*[@＠]/.test(all) && readClock(word?.toLowerCase() ?? "")) return all; // As in "tomorrow @3pm".
      labels.push(spelled(quoted ?? word, [...inUse, ...labels]));
      return "";
    })
    .replace(PRIORITY, (_, word, rank) => {
      priority = word?.toLowerCase() ?? ["high", "medium", "low"][rank - 1];
      return "";
    }));
  return title ? { ...withWhen(title, today), labels: [...new Set(labels)], priority, list, assignee } : { title: trimmed(line), labels: [] };
}

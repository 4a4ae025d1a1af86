// The days of a repeat rule, as the server counts them. It is the server that makes a task's successor.

import { addDays, daysBetween, daysInMonth, WEEKDAYS, weekdayOf } from "./dates.js";
import { codeOf, partOf, withParts } from "./repeats.js";

/** A rule that has no day within this many, which is over 50 years, is taken to have none. */
const PATIENCE = 20_000;
const CODES = WEEKDAYS.map(codeOf);

/** @type {(rule: string, name: string) => string[]} */
const listOf = (rule, name) => partOf(rule, name).split(",").filter(Boolean);

/**
 * The same rule, with the days written out that it takes from its first one.
 * @param {string} rule
 * @param {string} start
 */
export function pinned(rule, start) {
  const frequency = partOf(rule, "FREQ");
  if (frequency === "DAILY" || partOf(rule, "BYDAY") || partOf(rule, "BYMONTHDAY")) return rule;
  if (frequency === "WEEKLY") return withParts(rule, { BYDAY: CODES[weekdayOf(start)] });
  const [, month, monthDay] = start.split("-").map(Number).map(String);
  return withParts(rule, { BYMONTH: partOf(rule, "BYMONTH") || (frequency === "YEARLY" ? month : ""), BYMONTHDAY: monthDay });
}

/**
 * How many of a rule's days, weeks, months or years a date is after the one that has its start.
 * @param {string} rule
 * @param {string} start
 * @returns {(date: string) => number}
 */
function periodsFrom(rule, start) {
  /** @param {string} date */
  const months = (date) => 12 * Number(date.slice(0, 4)) + Number(date.slice(5, 7));
  const intoWeek = (weekdayOf(start) - CODES.indexOf(partOf(rule, "WKST") || "MO") + 7) % 7;
  switch (partOf(rule, "FREQ")) {
    case "DAILY": return (date) => daysBetween(start, date);
    case "WEEKLY": return (date) => Math.floor((daysBetween(start, date) + intoWeek) / 7);
    case "MONTHLY": return (date) => months(date) - months(start);
    default: return (date) => Number(date.slice(0, 4)) - Number(start.slice(0, 4));
  }
}

/**
 * @param {string} rule
 * @returns {(date: string) => boolean} Whether BYMONTH, BYMONTHDAY and BYDAY allow it.
 */
function filterOf(rule) {
  const [months, monthDays] = ["BYMONTH", "BYMONTHDAY"].map((name) => listOf(rule, name).map(Number));
  const weekdays = listOf(rule, "BYDAY");
  const countsInYear = partOf(rule, "FREQ") === "YEARLY" && months.length === 0;
  return (date) => {
    const [year, month, monthDay] = date.split("-").map(Number);
    const length = daysInMonth(year, month - 1);
    const [before, after] = countsInYear
      ? [daysBetween(`${date.slice(0, 4)}-01-01`, date), daysBetween(date, `${date.slice(0, 4)}-12-31`)]
      : [monthDay - 1, length - monthDay];
    const places = [0, Math.floor(before / 7) + 1, -Math.floor(after / 7) - 1];
    return (months.length === 0 || months.includes(month))
      && (monthDays.length === 0 || monthDays.some((n) => monthDay === (n > 0 ? Math.min(n, length) : length + n + 1)))
      && (weekdays.length === 0 || weekdays.some((code) => code.endsWith(CODES[weekdayOf(date)]) && places.includes(Number(code.slice(0, -2)))));
  };
}

/** @param {string} rule Such as one for 30 February, which would otherwise always be the month's last day. */
function namesNoRealDay(rule) {
  const lengths = listOf(rule, "BYMONTH").map((month) => daysInMonth(2000, Number(month) - 1));
  const days = listOf(rule, "BYMONTHDAY").map((n) => Math.abs(Number(n)));
  return lengths.length > 0 && days.length > 0 && Math.min(...days) > Math.max(...lengths);
}

/**
 * Yields the days of a rule that is counted from a start, less its COUNT.
 * @param {string} rule
 * @param {string} start
 * @param {string} from Not before the start.
 */
function* daysOf(rule, start, from) {
  const [periodOf, allows] = [periodsFrom(rule, start), filterOf(pinned(rule, start))];
  const interval = Number(partOf(rule, "INTERVAL") || 1);
  const last = partOf(rule, "UNTIL").replace(/^(\d{4})(\d\d)(\d\d).*/, "$1-$2-$3") || "9999-12-31";
  const days = namesNoRealDay(rule) ? -1 : Math.min(daysBetween(from, last), PATIENCE);
  for (let i = 0; i <= days; i++) {
    const date = addDays(from, i);
    if (periodOf(date) % interval === 0 && allows(date)) yield date;
  }
}

/**
 * A rule's first day from its start on, which may be the start itself.
 * @param {string} rule
 * @param {string} start
 * @returns {string | undefined}
 */
export const firstDay = (rule, start) => daysOf(rule, start, start).next().value ?? undefined;

/**
 * What follows a task that is due on one day and done on another. Days that have passed use up its COUNT too.
 * @param {string} rule
 * @param {string} due
 * @param {string} done
 * @returns {{dueDate: string, repeat: string} | undefined} Nothing, if the rule has ended.
 */
export function following(rule, due, done) {
  let left = Number(partOf(rule, "COUNT"));
  const isCounted = left > 0;
  for (const dueDate of daysOf(rule, due, addDays(isCounted || due > done ? due : done, 1))) {
    if (isCounted && --left === 0) break;
    if (dueDate > done) return { dueDate, repeat: isCounted ? withParts(rule, { COUNT: String(left) }) : rule };
  }
  return undefined;
}

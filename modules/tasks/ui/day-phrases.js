// Reads days and times in English, from text in lower case with single spaces. The importer reads the same ones.

import { addDays, addMonths, MONTHS, nextWeekday, WEEKDAYS, weekdayOf, written } from "./dates.js";

export const WEEKDAY = "(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?";
export const ORDINAL = "(\\d{1,2})(?:st|nd|rd|th|\\.)?";
const CLOCK = "\\d{1,2}:\\d\\d(?: ?[ap]m)?|\\d{1,2} ?[ap]m|noon";

const NEAR_DAYS = new Map(Object.entries({ yesterday: -1, today: 0, tonight: 0, tomorrow: 1, "day after tomorrow": 2, "the day after tomorrow": 2 }));

/** @type {(word: string) => number} From 1, or 0 for a word that begins no month's name. */
export const monthNamed = (word) => (word.length < 3 ? 0 : 1 + MONTHS.findIndex((name) => name.toLowerCase().startsWith(word)));

/**
 * @param {string} text Such as "4 jan" or "january 4th, 2027".
 * @returns {{month: number, monthDay: number, year?: number} | undefined}
 */
export function calendarDayIn(text) {
  const [, first, name, after] = new RegExp(`^${ORDINAL} ([a-z]+)\\.?(?:,? (\\d{4}))?$`).exec(text) ?? [];
  const [, word = name ?? "", monthDay = first, year = after] = new RegExp(`^([a-z]+)\\.? ${ORDINAL}(?:,? (\\d{4}))?$`).exec(text) ?? [];
  return monthNamed(word) > 0 ? { month: monthNamed(word), monthDay: Number(monthDay), year: year ? Number(year) : undefined } : undefined;
}

/**
 * @param {string} text
 * @param {string} today
 */
function dayFromToday(text, today) {
  const near = NEAR_DAYS.get(text);
  if (near !== undefined) return addDays(today, near);
  const [, count, unit] = /^in (\d{1,3}|a) (day|week|month|year)s?$/.exec(text.replace("next month", "in a month")) ?? [];
  const n = count === "a" ? 1 : Number(count);
  if (unit === "day" || unit === "week") return addDays(today, unit === "week" ? 7 * n : n);
  if (unit) return addMonths(today, unit === "year" ? 12 * n : n);

  const [, which, name] = new RegExp(`^(this |next )?(${WEEKDAY}|week|weekend)$`).exec(text) ?? [];
  const from = which === "next " ? nextWeekday(1, addDays(today, 1)) : today; // That of the next week, which begins on Monday.
  if (!name || (name === "week" && from === today) || (name === "weekend" && !which)) return undefined;
  if (name === "week" || (name === "weekend" && weekdayOf(from) === 0)) return from;
  return nextWeekday(name === "weekend" ? 6 : WEEKDAYS.findIndex((weekday) => weekday.toLowerCase().startsWith(name.slice(0, 3))), from);
}

/**
 * A day with no year is the first such day that is not past.
 * @param {string} text
 * @param {string} today
 * @returns {string | undefined}
 */
export function readDay(text, today) {
  text = text.replace(/^(?:due )?(?:on |by )?/, "");
  const relative = dayFromToday(text, today);
  if (relative) return relative;
  text = text.replace(new RegExp(`^(?:${WEEKDAY},? )?(?:the )?`), "").replace(" of ", " ");
  const [year, month, monthDay] = /^\d{4}-\d\d-\d\d$/.test(text) ? text.split("-").map(Number) : [];
  const named = month ? { year, month, monthDay } : calendarDayIn(text);
  if (!named) return undefined;
  const years = named.year === undefined ? [0, 1, 2, 3, 4].map((ahead) => Number(today.slice(0, 4)) + ahead) : [named.year];
  return years.filter((y) => y >= 1000).map((y) => new Date(Date.UTC(y, named.month - 1, named.monthDay)))
    .filter((date) => date.getUTCMonth() === named.month - 1).map(written)
    .find((date) => named.year || date >= today);
}

/**
 * @param {string} text Such as "3pm", "15:00" or "9".
 * @returns {string | undefined} HH:MM
 */
export function readClock(text) {
  const [, hours, minutes = "00", half] = /^(\d{1,2})(?::([0-5]\d))? ?([ap]m)?$/.exec(text.replace("noon", "12pm")) ?? [];
  const hour = Number(hours);
  if (!hours || hour > (half === "am" ? 12 : 23)) return undefined;
  return `${String(half ? (hour % 12) + (half === "pm" ? 12 : 0) : hour).padStart(2, "0")}:${minutes}`;
}

/**
 * Takes a time of day off the end of some words or, failing that, off their start.
 * @param {string} text
 * @returns {[rest: string, time: string | undefined]}
 */
export function cutTime(text) {
  const [, rest, clock, hour] = new RegExp(`^(.+?),? (?:(?:at |@ ?)?(${CLOCK})|(?:at |@ ?)(\\d{1,2}))$`).exec(text) ?? [];
  const [, first, after] = new RegExp(`^(?:at )?(${CLOCK}),? (.+)$`).exec(text) ?? [];
  const given = clock ?? hour ?? first ?? "";
  // No one means a bare "at 3" for the night.
  const time = readClock(/^[1-6]$/.test(given) || (/\btonight\b/.test(text) && /^(?:[1-9]|1[01])(?::\d\d)?$/.test(given)) ? `${given}pm` : given);
  return time ? [rest ?? after, time] : [text, undefined];
}

// Due dates are calendar days, written YYYY-MM-DD and read by the browser's own calendar.

const DAY_MS = 86_400_000;

export const WEEKDAYS = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
export const MONTHS = [
  "January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November", "December",
];

/** @param {Date} date Midnight UTC. */
export const written = (date) => date.toISOString().slice(0, 10);

/** @type {(date: string, days: number) => string} */
export const addDays = (date, days) => written(new Date(Date.parse(date) + days * DAY_MS));

/** @type {(from: string, to: string) => number} */
export const daysBetween = (from, to) => (Date.parse(to) - Date.parse(from)) / DAY_MS;

/** @type {(year: number, month: number) => number} The month counts from 0. */
export const daysInMonth = (year, month) => new Date(Date.UTC(year, month + 1, 0)).getUTCDate();

/** @type {(date: string) => number} From 0 for Sunday. */
export const weekdayOf = (date) => new Date(date).getUTCDay();

/** @param {number} [offset] Days from today. */
export function day(offset = 0) {
  const now = new Date();
  return written(new Date(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate() + offset)));
}

/**
 * A day that its month lacks becomes the month's last.
 * @param {string} date
 * @param {number} months
 */
export function addMonths(date, months) {
  const from = new Date(date);
  const [year, month] = [from.getUTCFullYear(), from.getUTCMonth() + months];
  return written(new Date(Date.UTC(year, month, Math.min(from.getUTCDate(), daysInMonth(year, month)))));
}

/** @type {(weekday: number, from: string) => string} The first such day of the week, which may be from itself. */
export const nextWeekday = (weekday, from) => addDays(from, (weekday - weekdayOf(from) + 7) % 7);

/** @type {Map<string, Intl.DateTimeFormat>} Making one takes far longer than using it. */
const formats = new Map();

/**
 * @param {Date} date
 * @param {Intl.DateTimeFormatOptions} options In UTC, unless they name a zone.
 */
export function formatted(date, options) {
  const key = JSON.stringify(options);
  const format = formats.get(key) ?? new Intl.DateTimeFormat(undefined, { timeZone: "UTC", ...options });
  formats.set(key, format);
  return format.format(date);
}

/** @param {string} date */
export function nameOf(date) {
  const today = day();
  const year = date.slice(0, 4) === today.slice(0, 4) ? undefined : "numeric";
  return ["Yesterday", "Today", "Tomorrow"][daysBetween(today, date) + 1]
    ?? formatted(new Date(date), { weekday: "short", month: "short", day: "numeric", year });
}

/** @param {string} time HH:MM */
export const clockOf = (time) => formatted(new Date(`2000-01-01T${time}Z`), { timeStyle: "short" });

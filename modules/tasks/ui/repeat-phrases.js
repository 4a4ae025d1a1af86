// Reads a repeat in English, from text in lower case with single spaces. The importer reads the same ones.

import { calendarDayIn, cutTime, monthNamed, ORDINAL, readDay, WEEKDAY } from "./day-phrases.js";
import { codeOf, FREQUENCIES, withParts } from "./repeats.js";

/**
 * The values of BYMONTH, BYMONTHDAY and BYDAY. With isMonthly, they count days or weeks within a month.
 * @typedef {{months?: number[], monthDays?: number[], weekdays?: string[], isMonthly?: boolean}} Days
 */

const WEEK = ["MO", "TU", "WE", "TH", "FR", "SA", "SU"];
const NTH_DAY = new RegExp(`^(?:the )?(?:${ORDINAL}|(first|second|third|fourth|fifth|last))( to last)?(?: (day|${WEEKDAY}))?$`);
const WHEN_DONE = /,? (?:from when it is done|after completion)/;
const TIMES = /,? (?:(?:for )?([1-9]\d{0,3}) times|for the last time)/;
const BOUND = /^(.+),? (starting|from|until|ending) (?:on |from )?(.+)$/;
const SYNONYMS = new Map(Object.entries({
  daily: "every day", weekly: "every week", monthly: "every month", yearly: "every year", annually: "every year",
  fortnightly: "every 2 weeks", quarterly: "every 3 months", weekdays: "every weekday",
}));

/** @param {string} text */
const itemsOf = (text) => text.split(/,? and |, ?| & /);

/** @param {string} text */
function weekdaysIn(text) {
  const codes = itemsOf(text).flatMap((item) => item.split(/[ /]/)).flatMap((name) => {
    if (/^(?:week|work)days?$/.test(name)) return WEEK.slice(0, 5);
    if (/^weekends?$/.test(name)) return WEEK.slice(5);
    return new RegExp(`^${WEEKDAY}s?$`).test(name) ? codeOf(name) : "";
  });
  return codes.includes("") ? undefined : codes;
}

/**
 * Reads from the end, since the last weekday in "1st and 3rd monday" is that of both.
 * @param {string} text
 * @returns {Days | undefined}
 */
function daysOfMonth(text) {
  /** @type {{monthDays: number[], weekdays: string[]}} */
  const { monthDays, weekdays } = { monthDays: [], weekdays: [] };
  let of = "day";
  for (const item of itemsOf(text).reverse()) {
    const [, digits, word, toLast, name] = NTH_DAY.exec(item) ?? [];
    const count = word === "last" ? 1 : Number(digits ?? 1 + ["first", "second", "third", "fourth", "fifth"].indexOf(word));
    of = name ?? of;
    if (count < 1 || count > (of === "day" ? 31 : 5)) return undefined;
    const n = word === "last" || toLast ? -count : count;
    if (of === "day") monthDays.unshift(n);
    else weekdays.unshift(n + codeOf(of));
  }
  // A rule with both would mean only the days that are both.
  return monthDays.length > 0 && weekdays.length > 0 ? undefined : { monthDays, weekdays, isMonthly: true };
}

/**
 * @param {string} text
 * @returns {Days | undefined}
 */
function daysIn(text) {
  const date = calendarDayIn(text.replace(/^the /, ""));
  if (date && !date.year && date.monthDay > 0) return { months: [date.month], monthDays: [date.monthDay], isMonthly: true };
  const [, among, except] = /^(day|weekday|workday),? (?:except|but not|but) (?:on )?(.+)$/.exec(text) ?? [];
  if (except) {
    const without = weekdaysIn(except) ?? WEEK;
    const weekdays = WEEK.slice(0, among === "day" ? 7 : 5).filter((code) => !without.includes(code));
    return weekdays.length > 0 ? { weekdays } : undefined;
  }
  if (weekdaysIn(text)) return { weekdays: weekdaysIn(text) };
  const [counted, only] = text.split(" if it is ");
  const days = daysOfMonth(counted);
  if (!only) return days;
  return days?.weekdays?.length === 0 && weekdaysIn(only) ? { ...days, weekdays: weekdaysIn(only) } : undefined;
}

/** @param {string} text What follows "every". */
function ruleFor(text) {
  const [, before = "", monthNames] = /^(.+?)(?: of the month| (?:in|of) (.+))?$/.exec(text) ?? [];
  const [, count, named, on] = /^(?:([1-9]\d{0,2}|other) )?(day|week|month|year)s?(?: on (.+))?$/.exec(before)
    ?? /^(?:(other) )?()(.+)$/.exec(before) ?? [];
  const days = on ? daysIn(on) : {};
  const months = [...days?.months ?? [], ...monthNames ? itemsOf(monthNames).map(monthNamed) : []];
  if (!days || months.includes(0) || /^other (?:week|work)day/.test(text)) return undefined;
  const implied = days.isMonthly ? (months.length > 0 ? "year" : "month") : "week";
  const unit = named || (count ? "week" : implied);
  if (on && unit !== implied && !(unit === "month" && days.isMonthly)) return undefined; // Such as "every week on the 15th".
  return withParts(`FREQ=${FREQUENCIES.get(unit)}`, {
    INTERVAL: count === "1" ? "" : count?.replace("other", "2"), BYMONTH: months.join(), BYMONTHDAY: days.monthDays?.join(), BYDAY: days.weekdays?.join(),
  });
}

/**
 * @param {string} text
 * @param {string} today
 * @returns {{rule: string, fromCompletion: boolean, start?: string, time?: string} | undefined}
 */
export function readRepeat(text, today) {
  const times = TIMES.exec(text);
  let [rest, time] = cutTime(text.replace(WHEN_DONE, "").replace(TIMES, ""));
  let start, until;
  for (let parts; (parts = BOUND.exec(rest));) {
    const date = readDay(parts[3], today);
    if (!date) return undefined;
    if (parts[2] === "until" || parts[2] === "ending") until = date;
    else start = date;
    const [before, earlier] = cutTime(parts[1].replace(/,?(?: starting)?$/, ""));
    [rest, time] = [before, time ?? earlier];
  }
  const usual = SYNONYMS.get(rest) ?? rest.replace(/^(?:on )?(.+) of (every|each) (.+)$/, "$2 $3 on $1");
  const [, every, what] = /^(every!|every|ev|each|after) (.+)$/.exec(usual) ?? [];
  const rule = what && ruleFor(what);
  if (!rule || (times && until)) return undefined;
  return {
    rule: withParts(rule, { COUNT: times ? times[1] ?? "1" : "", UNTIL: until?.replaceAll("-", "") }),
    fromCompletion: WHEN_DONE.test(text) || every === "every!" || every === "after",
    start,
    time,
  };
}

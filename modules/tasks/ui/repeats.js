// A repeat in words. A person never sees its rule.

import { MONTHS, WEEKDAYS } from "./dates.js";

const WORKDAYS = "MO,TU,WE,TH,FR";
export const FREQUENCIES = new Map([["day", "DAILY"], ["week", "WEEKLY"], ["month", "MONTHLY"], ["year", "YEARLY"]]);

/** What a form suggests. Any other can be typed. */
export const USUAL_REPEATS = [
  "FREQ=DAILY", `FREQ=WEEKLY;BYDAY=${WORKDAYS}`, "FREQ=WEEKLY", "FREQ=WEEKLY;INTERVAL=2", "FREQ=MONTHLY",
  "FREQ=MONTHLY;BYMONTHDAY=-1", "FREQ=MONTHLY;INTERVAL=3", "FREQ=MONTHLY;INTERVAL=6", "FREQ=YEARLY",
];

/** @param {string} name Such as Monday. */
export const codeOf = (name) => name.slice(0, 2).toUpperCase();

/** @type {(rule: string, name: string) => string} Empty if it has no such part. */
export const partOf = (rule, name) => rule.split(";").find((given) => given.startsWith(`${name}=`))?.slice(name.length + 1) ?? "";

/**
 * @param {string} rule
 * @param {Partial<Record<"INTERVAL" | "BYMONTH" | "BYMONTHDAY" | "BYDAY" | "COUNT" | "UNTIL", string>>} parts An empty one is left out.
 */
export function withParts(rule, parts) {
  const all = { ...Object.fromEntries(rule.split(";").map((part) => part.split("="))), ...parts };
  return Object.entries(all).filter(([, value]) => value).map((part) => part.join("=")).join(";");
}

/**
 * @param {number} n A negative one counts from the end.
 * @returns {string}
 */
function ordinal(n) {
  if (n < 0) return n === -1 ? "last" : `${ordinal(-n)} to last`;
  return n + (Math.floor(n / 10) === 1 ? "th" : ["th", "st", "nd", "rd"][n % 10] ?? "th");
}

/** @param {string} code Such as MO or -1FR. */
function weekdayInWords(code) {
  const name = WEEKDAYS.find((weekday) => code.endsWith(codeOf(weekday)));
  return code.length > 2 ? `the ${ordinal(parseInt(code, 10))} ${name}` : `${name}`;
}

/**
 * @param {string} rule
 * @param {"due" | "completion"} [from]
 */
export function inWords(rule, from = "due") {
  /** @param {string} name */
  const part = (name) => partOf(rule, name);
  /** @type {(name: string, say: (item: string) => string) => string} */
  const list = (name, say) => part(name) && part(name).split(",").map(say).join(", ").replace(/, ([^,]+)$/, " and $1");

  const unit = [...FREQUENCIES].find(([, frequency]) => frequency === part("FREQ"))?.[0];
  const interval = Number(part("INTERVAL") || 1);
  const weekdays = list("BYDAY", weekdayInWords);
  const monthDays = list("BYMONTHDAY", (n) => `the ${ordinal(Number(n))}${Number(n) < 0 ? " day" : ""}`);
  const months = list("BYMONTH", (n) => `${MONTHS[Number(n) - 1]}`);
  const left = Number(part("COUNT"));
  // In English like the rest, so that the words can be edited and read again.
  const until = part("UNTIL").replace(/^(\d{4})(\d\d)(\d\d).*/, (_, year, month, day) => `${MONTHS[month - 1].slice(0, 3)} ${Number(day)}, ${year}`);

  let every = `Every ${interval === 1 ? unit : `${interval} ${unit}s`}`;
  const without = WEEKDAYS.filter((name) => !part("BYDAY").includes(codeOf(name)));
  if (interval === 1 && unit === "week" && without.length === 1) every = `Every day except ${without[0]}`;
  else if (interval === 1 && unit === "week" && weekdays) every = `Every ${part("BYDAY") === WORKDAYS ? "weekday" : weekdays}`;
  else if (weekdays && monthDays) every += ` on ${monthDays} if it is ${weekdays}`;
  else if (weekdays || monthDays) every += ` on ${weekdays || monthDays}`;
  return [
    every,
    months && ` in ${months}`,
    from === "completion" && ", from when it is done",
    left > 0 && (left === 1 ? ", for the last time" : `, ${left} times`),
    until && `, until ${until}`,
  ].filter(Boolean).join("");
}

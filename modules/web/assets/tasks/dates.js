// Due dates are calendar days, written YYYY-MM-DD and read by the browser's own calendar.

/** @param {number} [offset] Days from today. */
export function day(offset = 0) {
  const now = new Date();
  return new Date(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate() + offset)).toISOString().slice(0, 10);
}

/** @param {string} date */
export function nameOf(date) {
  const near = ["Yesterday", "Today", "Tomorrow"].find((_, i) => date === day(i - 1));
  const year = date.slice(0, 4) === day().slice(0, 4) ? undefined : "numeric";
  return near ?? new Date(date).toLocaleDateString(undefined, { weekday: "short", month: "short", day: "numeric", year, timeZone: "UTC" });
}

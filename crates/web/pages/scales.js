// Where values and dates fall on a chart's axes. A day is a number, counted from 1970.

const DAY_MILLISECONDS = 86_400_000;
const MONTH_STEPS = [1, 2, 3, 6, 12, 24, 60, 120, 600];

/** @param {string} date */
export function dayOf(date) {
  return Date.parse(date) / DAY_MILLISECONDS;
}

/**
 * @param {number} day
 * @param {Intl.DateTimeFormatOptions} [parts]
 */
export function dateOf(day, parts = { day: "numeric", month: "short", year: "numeric" }) {
  return new Date(day * DAY_MILLISECONDS).toLocaleDateString("en-GB", {
    ...parts,
    timeZone: "UTC",
  });
}

/**
 * Round values, in at most five steps of at least 1, that span `low` to `high`.
 * @param {number} low
 * @param {number} high
 */
export function valueTicks(low, high) {
  const span = Math.max(high - low, 4);
  const magnitude = 10 ** Math.floor(Math.log10(span / 4));
  const step = magnitude * ([1, 2, 2.5, 5].find((it) => it * magnitude * 4 >= span) ?? 10);
  const first = Math.floor(low / step);
  const last = Math.max(Math.ceil(high / step), first + 1);
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}

/**
 * At most `most` labelled days: the starts of months if the span has a few, else evenly spaced.
 * @param {number} first
 * @param {number} last
 * @param {number} most
 * @returns {{ day: number, label: string }[]}
 */
export function dateTicks(first, last, most) {
  const days = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  if (days.length < 85) {
    const step = Math.ceil(days.length / most);
    const spaced = days.filter((_, index) => index % step === Math.floor(step / 2));
    return spaced.map((day) => ({ day, label: dateOf(day, { day: "numeric", month: "short" }) }));
  }
  const step = MONTH_STEPS.find((months) => days.length / (months * 30) <= most) ?? 1200;
  const starts = days.filter((day) => {
    const date = new Date(day * DAY_MILLISECONDS);
    return (
      date.getUTCDate() === 1 && (date.getUTCFullYear() * 12 + date.getUTCMonth()) % step === 0
    );
  });
  const month = step < 12 ? "short" : undefined;
  return starts.map((day) => ({ day, label: dateOf(day, { month, year: "numeric" }) }));
}

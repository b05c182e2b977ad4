// Values as people read them.

import { predictions, read } from "./api.js";

/** @import { Account, Amount, Grant, Kind, Listing, Metric, Question } from "./types.js" */

// If the server does not answer, the page's next call says so.
export const LATER_METRICS = await read("later-metrics").catch(() => []);

/** @type {Record<Metric, { name: string, daily: string, total: string }>} */
export const METRICS = {
  steps: { name: "steps", daily: "steps a day", total: "steps" },
  heart_rate: { name: "heart rate", daily: "beats a minute", total: "beats a minute, summed" },
  resting_heart_rate: {
    name: "resting heart rate",
    daily: "beats a minute",
    total: "beats a minute, summed",
  },
  sleep_minutes: { name: "sleep", daily: "minutes a night", total: "minutes" },
  mood: { name: "mood", daily: "on a scale of −100 to 100", total: "points" },
  phq9: { name: "PHQ-9", daily: "on a scale of 0 to 27", total: "points" },
  ...Object.fromEntries(
    LATER_METRICS.map(({ metric, name, unit }) => [
      metric,
      { name, daily: unit, total: `${unit}, summed` },
    ]),
  ),
};

/**
 * A stranger's grant can name a metric of a later release.
 * @param {Metric} metric
 */
function wordsFor(metric) {
  return METRICS[metric] ?? { name: "an unknown metric", daily: "", total: "" };
}

export const PURPOSES = ["research", "public-health", "actuarial", "underwriting"];

/**
 * @param {number} value
 * @param {number} [places]
 */
export function number(value, places = 2) {
  const format = new Intl.NumberFormat("en", {
    maximumFractionDigits: places,
    signDisplay: "negative",
  });
  return format.format(value).replace("-", "−");
}

/**
 * @param {number} amount
 * @param {string} noun
 */
export function count(amount, noun) {
  return `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

/**
 * An amount in full, or rounded the way that cannot flatter it.
 * @param {Amount} amount
 * @param {"floor" | "ceil"} [roundingMode]
 */
export function tokens(amount, roundingMode) {
  const maximumFractionDigits = roundingMode ? 4 : 18;
  const digits = new Intl.NumberFormat("en", { maximumFractionDigits, roundingMode }).format(
    amount,
  );
  return `${digits} ${digits === "1" ? "token" : "tokens"}`;
}

/** @param {string} time As the server writes it: 2025-04-03T08:00:00Z. */
export function moment(time) {
  return `${time.slice(0, 10)} ${time.slice(11, 16)} UTC`;
}

/** @param {string} name A name from the protocol, such as `public-health`. */
export function plain(name) {
  return name.replaceAll("-", " ");
}

/** @param {string} text */
export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/**
 * An address, or its name if it is an account of this home.
 * @param {string} address
 * @param {Account[]} accounts
 */
export function who(address, accounts) {
  return accounts.find((account) => account.address === address)?.name ?? address;
}

/** @param {Kind} kind */
export function isOfModel(kind) {
  return kind === "band" || kind === "score";
}

/** @param {string | null | undefined} predicts What a model predicts, if that is known. */
export function outcome(predicts) {
  return predicts ?? "an unknown outcome";
}

/** @param {Question} question */
export function subject({ kind, metric, terms, model }) {
  if (!metric) return `risk ${kind} by model ${model}, of ${outcome(predictions.get(model))}`;
  const { name } = wordsFor(metric);
  const rule = terms ? ` ${terms}` : "";
  if (kind === "threshold") return `count of days with ${name}${rule || " over or under a value"}`;
  if (kind === "points") return `points for ${name}${rule}`;
  return kind === "count" ? `count of days with ${name}` : `${kind} of ${name}${rule}`;
}

/** @param {Question} question */
export function period({ from, to }) {
  return from && to ? `${from} to ${to}` : "";
}

/** @param {Question} question */
export function unit({ kind, metric }) {
  if (!metric) return "on a scale of 0 to 1";
  if (kind === "count" || kind === "threshold") return "days";
  if (kind === "points") return "points";
  return kind === "mean" ? wordsFor(metric).daily : wordsFor(metric).total;
}

/** @param {number | null} epsilon */
export function privacy(epsilon) {
  return epsilon === null ? "no privacy guarantee" : `ε = ${number(epsilon)}`;
}

/**
 * What a listing has left to sell.
 * @param {Listing} listing
 */
export function budgetLeft({ epsilon_left, budget_per_month }) {
  return `${privacy(epsilon_left)}${budget_per_month === null ? "" : " a month"}`;
}

/**
 * Every question that a grant allows.
 * @param {Grant} grant
 * @returns {Question[]}
 */
export function questions({ kinds, metrics, models }) {
  return [
    ...metrics.flatMap((metric) =>
      kinds
        .filter((kind) => !isOfModel(kind) && kind !== "clamp" && kind !== "table")
        .map((kind) => ({ kind, metric })),
    ),
    ...models.flatMap((model) => kinds.filter(isOfModel).map((kind) => ({ kind, model }))),
  ];
}

/**
 * What some grants are about, each thing once.
 * @param {Grant[]} grants
 */
export function topics(grants) {
  const names = grants
    .flatMap(questions)
    .map((question) => (question.metric ? wordsFor(question.metric).name : subject(question)));
  return [...new Set(names)].join(", ");
}

/** @param {Grant[]} grants */
export function purposesOf(grants) {
  return [...new Set(grants.flatMap((grant) => grant.purposes))];
}

/** @param {Listing} listing */
export function quality({ quality, quality_date }) {
  return `${quality} of 100${quality_date ? `, as of ${quality_date}` : ""}`;
}

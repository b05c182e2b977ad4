// What the twin's privacy ledger has left.

import { el } from "./dom.js";
import { gauge, note, section, stat, table } from "./widgets.js";
import { number, privacy } from "./words.js";

/** @import { Budget } from "./types.js" */

/** @param {Budget} budget */
export function budgetStat({ cap, epsilon_spent, epsilon_left, unprotected, daily }) {
  const label = daily ? "Left on the most spent day or fact" : "Privacy budget left";
  const spent = `${number(epsilon_spent)} of ${number(cap)} spent`;
  const besides = unprotected ? `, and ${unprotected} more with no guarantee` : "";
  return stat(
    label,
    privacy(epsilon_left),
    gauge(epsilon_left, cap, label),
    el("small", {}, spent + besides),
  );
}

/** @param {Budget} budget */
export function monthsSection({ cap, daily }) {
  if (!daily) return undefined;
  const rows = [
    ...daily.months.map((it) => ({ about: it.month, left: it.epsilon_left })).reverse(),
    { about: "Earlier", left: daily.epsilon_left_earlier },
  ];
  const facts = daily.facts.map((it) => `${it.fact} ${number(it.epsilon_left)}`).join(", ");
  const months = table(
    rows,
    [
      ["Month", (it) => it.about],
      ["Left", (it) => privacy(it.left)],
      ["", (it) => gauge(it.left, cap, `Left in ${it.about}`)],
    ],
    6,
  );
  const rule = note(
    `Each new day has ${privacy(cap)}. Facts without a day never renew, and have left: ${facts}.`,
  );
  return section("months", "Privacy left by month", el("div", { class: "stack" }, months, rule));
}

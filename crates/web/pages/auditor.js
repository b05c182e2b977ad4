// The auditor's page. It needs no account.

import { read } from "./api.js";
import { el } from "./dom.js";
import { federationsSection } from "./federations.js";
import { logSection } from "./log.js";
import { button, facts, loader, section } from "./widgets.js";
import { number, tokens } from "./words.js";

/** @import { Finding, Verdict } from "./types.js" */

export function auditorPage() {
  const page = loader(async () => {
    const { market } = await read("market");
    const federations = read("federations");
    const verdict = loader(
      async () => [verdictCard(await read("verdict"), market)],
      "Replaying the log and checking every proof…",
    );
    return [
      section("verdict", "Verdict", verdict.element, button("Verify again", verdict.reload)),
      logSection(federations),
      federationsSection(federations),
    ];
  });
  return page.element;
}

/**
 * @param {Verdict} verdict
 * @param {string} market
 */
function verdictCard(verdict, market) {
  const headline = verdict.ok ? "The log is whole and agrees with the chain." : "The audit failed.";
  return el(
    "div",
    { class: `card stack ${verdict.ok ? "passed" : "failed"}` },
    el("div", {}, el("h3", {}, headline), el("small", {}, `Market ${market}`)),
    facts([
      ["Entries replayed", number(verdict.entries)],
      ["Sales checked", number(verdict.sales)],
      ["Paid by buyers", tokens(verdict.volume)],
      ["Rounds recomputed", number(verdict.rounds_recomputed)],
    ]),
    findings("Faults", verdict.faults),
    findings("Worth a look", verdict.notes),
  );
}

/**
 * @param {string} title
 * @param {Finding[]} list
 */
function findings(title, list) {
  const items = list.map(({ sequence, message }) =>
    el("li", {}, sequence !== null && `Entry ${sequence}: `, message),
  );
  return items.length > 0 && el("div", {}, el("h4", {}, title), el("ul", {}, ...items));
}

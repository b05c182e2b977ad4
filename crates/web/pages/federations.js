// Each federation's rounds, and the privacy that they spent.

import { read } from "./api.js";
import { el } from "./dom.js";
import { badge, gauge, loader, note, section, table } from "./widgets.js";
import { count, number, outcome, privacy } from "./words.js";

/** @import { Federation } from "./types.js" */

/** @param {Promise<Federation[]>} federations */
export function federationsSection(federations) {
  const list = loader(async () => {
    const all = (await federations).toReversed();
    if (all.length === 0) return [note("Nobody has trained a model on this market yet.")];
    return all.map((federation, index) => federationCard(federation, index === 0));
  });
  return section("federations", "Federations", list.element);
}

/**
 * Its rounds are read when it is first opened.
 * @param {Federation} federation
 * @param {boolean} open
 */
function federationCard(federation, open) {
  const { federation: id, epsilon, epsilon_spent: spent, delta, model } = federation;
  const promise =
    epsilon === null
      ? "no privacy guarantee"
      : `${privacy(spent)} spent of ${number(epsilon)}, δ = ${delta?.toExponential()}`;
  const outline = [
    `predicts ${outcome(federation.predicts)}`,
    count(federation.members, "member"),
    `${federation.released} of ${count(federation.rounds, "round")} released`,
    promise,
    ...(model === null ? [] : [`gave model ${model}`]),
  ];
  const summary = el(
    "summary",
    {},
    el("strong", {}, `Federation ${id}`),
    badge(federation.state),
    el("small", {}, outline.join(" · ")),
  );
  const card = el("details", { class: "card", open }, summary);
  card.addEventListener("toggle", () => card.append(loader(() => rounds(federation)).element), {
    once: true,
  });
  return card;
}

/** @param {Federation} federation */
async function rounds({ federation, epsilon }) {
  const { history } = await read("federation", { federation });
  if (history.length === 0) return [note("No round has opened yet.")];
  /** @param {number | null} spent */
  const spending = (spent) =>
    spent === null || epsilon === null
      ? "no guarantee"
      : el("div", { class: "spending" }, privacy(spent), gauge(spent, epsilon, "Privacy spent"));
  return [
    table(history, [
      ["Round", (it) => it.round],
      ["State", (it) => badge(it.state)],
      ["Reports", (it) => `${it.reports ?? "none"} of ${it.members}`],
      ["Privacy spent so far", (it) => spending(it.epsilon_spent)],
      [
        "Model",
        ({ model_out: hash }) => hash && el("code", { title: hash }, `${hash.slice(0, 12)}…`),
      ],
    ]),
  ];
}

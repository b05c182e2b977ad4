// Offers that wait for the owner's approval.

import { change } from "./api.js";
import { confirmStep } from "./dialog.js";
import { el } from "./dom.js";
import { announce, button, facts, note, section, twoLines } from "./widgets.js";
import {
  capitalised,
  moment,
  number,
  period,
  plain,
  privacy,
  subject,
  tokens,
  who,
} from "./words.js";

/** @import { Desk } from "./owner.js" */
/** @import { Order } from "./types.js" */

/** @type {Record<string, string>} */
const MEANINGS = {
  actuarial: "Statistics, with no decision about you.",
  underwriting: "A decision about you. It can raise your premium or cost you cover.",
};

/**
 * @param {Order[]} offers
 * @param {Desk} desk
 */
export function offersSection(offers, desk) {
  const cards = offers.map((offer) => offerCard(offer, desk));
  const body = cards.length
    ? el("div", { class: "stack" }, ...cards)
    : note("No offer is waiting.");
  return section("offers", "Offers to approve", body);
}

/**
 * @param {Order} offer
 * @param {Desk} desk
 */
function offerCard(offer, desk) {
  const { order, question, purpose } = offer;
  /** @param {"approve" | "decline"} step @param {string} consequence @param {string} news */
  const choice = (step, consequence, news) => {
    const [verb, isYes] = [capitalised(step), step === "approve"];
    const ask = () =>
      confirmStep({
        title: `${verb} order ${order}?`,
        consequence: note(consequence, ""),
        verb,
        style: isYes ? "primary" : "danger",
        act: () => change(step, { account: desk.account, order }),
        afterwards: () => desk.reload().then(() => announce(news, "offers")),
      });
    return button(verb, ask, { style: isYes ? "primary" : undefined, about: `order ${order}` });
  };
  const decline = choice(
    "decline",
    "The buyer is refunded and learns nothing. Your listing's public count of aborts goes up by one.",
    `Order ${order} is declined.`,
  );
  const approve = choice(
    "approve",
    `This sells the ${subject(question)} for ${plain(purpose)}, at ${privacy(offer.epsilon)}. ` +
      "The sale goes through while `twinmarket relayer run` is running.",
    `Order ${order} is approved.`,
  );

  const terms = facts([
    ["Who", who(offer.buyer, desk.accounts)],
    ["Wants", twoLines(capitalised(subject(question)), period(question))],
    ["Why", twoLines(capitalised(plain(purpose)), MEANINGS[purpose])],
    ["You get", twoLines(tokens(offer.owner_share), `of ${tokens(offer.price)}, after the fee`)],
    ["Privacy cost", privacyCost(offer, desk.epsilonLeft)],
  ]);
  const lapse = el("small", {}, `Order ${order} lapses at ${moment(offer.deadline)}.`);
  const isRisky = purpose === "underwriting" || offer.epsilon === null;
  const style = isRisky ? "card offer risky" : "card offer";
  return el(
    "article",
    { class: style },
    terms,
    el("div", { class: "actions" }, lapse, decline, approve),
  );
}

/**
 * @param {Order} offer
 * @param {number | undefined} left
 */
function privacyCost({ epsilon, question }, left) {
  if (epsilon === null) return twoLines("No guarantee", "A score is sold with no noise.");
  const share = left === undefined ? "" : ` of the ${number(left)} left`;
  const meaning = question.metric
    ? "Noise hides any one day, and not your usual level."
    : "It is about you as a whole. Chance sometimes swaps the band.";
  return twoLines(privacy(epsilon) + share, meaning);
}

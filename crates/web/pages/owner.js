// The owner's page.

import { change, read } from "./api.js";
import { budgetStat, monthsSection } from "./budget.js";
import { confirmStep } from "./dialog.js";
import { el } from "./dom.js";
import { healthSection } from "./health.js";
import { offersSection } from "./offers.js";
import {
  announce,
  badge,
  button,
  loader,
  note,
  problem,
  section,
  stat,
  table,
  twoLines,
} from "./widgets.js";
import {
  budgetLeft,
  capitalised,
  count,
  number,
  period,
  plain,
  privacy,
  quality,
  subject,
  tokens,
  topics,
  who,
} from "./words.js";

/** @import { Account, Grant, Listing, Order, Sales, Twin } from "./types.js" */
/**
 * What the owner's buttons act with.
 * @typedef {object} Desk
 * @property {string} account
 * @property {Account[]} accounts
 * @property {number | undefined} epsilonLeft
 * @property {() => Promise<void>} reload
 */

const NO_LISTING =
  "Nothing is listed. `twinmarket listing create --price 1 --budget 5` lists the twin.";
const NO_GRANT = "Nobody may buy anything. `twinmarket consent grant` says who may.";

/**
 * The twin and the market fail apart: charts need no chain, and revoking needs no twin.
 * @param {string} account
 * @param {Account[]} accounts
 */
export function ownerPage(account, accounts) {
  const page = loader(async () => {
    const [twin, sales] = await Promise.allSettled([
      read("twin", { account }),
      read("sales", { account }),
    ]);
    const budget = twin.status === "fulfilled" ? twin.value.budget : undefined;
    const health =
      twin.status === "fulfilled"
        ? healthSection(twin.value)
        : section("health", "Your health", problem(twin.reason));
    if (sales.status === "rejected") {
      return [summary(budget), health, section("market", "The market", problem(sales.reason))];
    }
    const { offers, grants, listings, sold, other_markets } = sales.value;
    // Under a daily cap no one figure holds for every offer.
    const epsilonLeft = budget?.daily ? undefined : budget?.epsilon_left;
    /** @type {Desk} */
    const desk = { account, accounts, epsilonLeft, reload: page.reload };
    return [
      summary(budget, sales.value),
      ...other_markets.map(leftOutNote),
      health,
      offersSection(offers, desk),
      budget && monthsSection(budget),
      section("grants", "Grants", grants.length ? grantTable(grants, desk) : note(NO_GRANT)),
      section("listings", "Listings", listings.length ? listingTable(listings) : note(NO_LISTING)),
      sold.length > 0 && section("sold", "Answers sold", soldTable(sold, accounts)),
    ];
  });
  return page.element;
}

/** @param {number} market */
function leftOutNote(market) {
  return note(
    `This page leaves out your listings, grants and sales on market ${market}. ` +
      "`twinmarket audit access` shows every market's.",
  );
}

/**
 * @param {Twin["budget"]} [budget]
 * @param {Sales} [sales]
 */
function summary(budget, sales) {
  const active = sales?.grants.filter((grant) => grant.state === "active").length ?? 0;
  return el(
    "div",
    { class: "stats", id: "summary" },
    budget && budgetStat(budget),
    sales &&
      stat(
        "Earnings",
        tokens(sales.earned, "floor"),
        el("small", {}, `from ${count(sales.sold.length, "answer")}`),
        el("small", {}, `Balance ${tokens(sales.balance, "floor")}`),
      ),
    sales &&
      stat(
        "Consent",
        count(active, "active grant"),
        el("small", {}, `${count(sales.offers.length, "offer")} to approve`),
      ),
  );
}

/**
 * Those in force come first, so that none hides behind "Show more".
 * @param {Grant[]} grants
 * @param {Desk} desk
 */
function grantTable(grants, desk) {
  /** @param {Grant} grant */
  const rank = (grant) => Number(grant.state !== "active");
  return table(
    grants.toSorted((a, b) => rank(a) - rank(b)),
    [
      ["Grant", (it) => twoLines(it.grant, `listing ${it.listing}`)],
      [
        "To",
        (it) =>
          twoLines(
            who(it.to, desk.accounts),
            it.conditions.map((name) => `needs ${plain(name)}`).join(", "),
          ),
      ],
      ["May ask about", (it) => twoLines(topics([it]), it.kinds.join(", "))],
      ["For", (it) => it.purposes.map(plain).join(", ")],
      [
        "Limits",
        (it) =>
          twoLines(
            `${it.sales} of ${it.max_sales} sold`,
            `ε ≤ ${it.max_epsilon}, until ${it.expires.slice(0, 10)}`,
          ),
      ],
      ["State", (it) => badge(it.state)],
      ["", (it) => it.state === "active" && revokeButton(it, desk)],
    ],
  );
}

/**
 * @param {Grant} terms
 * @param {Desk} desk
 */
function revokeButton(terms, { account, accounts, reload }) {
  const { grant } = terms;
  const consequence =
    `It lets ${who(terms.to, accounts)} ask about ${topics([terms])}. Revoking is for good, and ` +
    "ends each open order whose key has not been sent. Answers that are sold stay with their buyers.";
  const ask = () =>
    confirmStep({
      title: `Revoke grant ${grant}?`,
      consequence: el("p", {}, consequence),
      verb: "Revoke",
      style: "danger",
      act: () => change("revoke", { account, grant }),
      afterwards: () => reload().then(() => announce(`Grant ${grant} is revoked.`, "grants")),
    });
  return button("Revoke", ask, { about: `grant ${grant}` });
}

/** @param {Listing[]} listings */
function listingTable(listings) {
  return table(listings, [
    ["Listing", (it) => it.listing],
    ["Covers", (it) => `${it.from} to ${it.to}`],
    ["Quality", quality],
    ["Price", (it) => tokens(it.price)],
    ["Budget left", (it) => `${budgetLeft(it)} of ${number(it.budget)}`],
    ["Sales", (it) => twoLines(it.sales, it.aborts > 0 && `${it.aborts} aborted`)],
    ["State", (it) => badge(it.state)],
  ]);
}

/**
 * @param {Order[]} sold
 * @param {Account[]} accounts
 */
function soldTable(sold, accounts) {
  return table(sold, [
    ["Order", (it) => it.order],
    ["Buyer", (it) => who(it.buyer, accounts)],
    ["Answer", (it) => twoLines(capitalised(subject(it.question)), period(it.question))],
    ["For", (it) => plain(it.purpose)],
    ["Privacy cost", (it) => privacy(it.epsilon)],
    ["Earned", (it) => tokens(it.owner_share)],
  ]);
}

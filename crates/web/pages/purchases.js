// A buyer's orders, and their answers.

import { change, read } from "./api.js";
import { confirmStep } from "./dialog.js";
import { el, fill } from "./dom.js";
import {
  announce,
  badge,
  button,
  loader,
  note,
  problem,
  section,
  table,
  twoLines,
} from "./widgets.js";
import { capitalised, number, period, plain, privacy, subject, tokens, unit } from "./words.js";

/** @import { Answer, Changes, Order, Question } from "./types.js" */

const POLL_MILLISECONDS = 2000;
const RETRY_MILLISECONDS = 10_000;

/**
 * Collecting an offer binds its buyer to pay, so only those that were bought or resumed in this
 * tab are collected unasked.
 * @type {Set<number>}
 */
const followed = new Set();
/** @type {Map<number, Changes["collect"]>} */
const answers = new Map();

/**
 * @param {string} account
 * @param {() => unknown} onEnded Told when an order has been settled or refunded.
 */
export function purchasesSection(account, onEnded) {
  const balance = el("small");
  const list = loader(async () => {
    const purchases = await read("purchases", { account });
    fill(balance, `Balance ${tokens(purchases.balance, "floor")}`);
    if (purchases.orders.length === 0) return [note("You have ordered nothing yet.")];
    return [orderTable(purchases.orders)];
  });

  /** @param {Order[]} orders */
  function orderTable(orders) {
    return table(
      orders,
      [
        ["Order", (it) => twoLines(it.order, `listing ${it.listing}`)],
        ["Question", (it) => twoLines(capitalised(subject(it.question)), period(it.question))],
        [
          "Price",
          (it) => twoLines(tokens(it.price), `${privacy(it.epsilon)}, ${plain(it.purpose)}`),
        ],
        ["State", (it) => badge(it.state)],
        ["Answer", standing],
        ["", (it) => it.state === "offered" && offerButtons(it.order)],
      ],
      10,
    );
  }

  /** @param {Order} order */
  function standing(order) {
    if (order.state === "refunded") return el("small", {}, `None: ${order.refunded_because}.`);
    if (order.state === "settled") return loader(() => readAnswer(order), "Unlocking…").element;
    if (order.state === "offered" && !followed.has(order.order)) {
      return el("small", {}, "Paused until you continue.");
    }
    const awaited = order.awaits_approval ? "the owner's approval" : "the seller's relayer";
    const waiting = el("small", {}, `Waiting for ${awaited}…`);
    const cell = el("div", {}, waiting);
    watch(order, cell, waiting);
    return cell;
  }

  /** @param {Order} order */
  async function readAnswer({ order, question }) {
    const bought = answers.get(order) ?? (await change("collect", { account, order }));
    if (!bought.answer) throw new Error("The order has no answer.");
    answers.set(order, bought);
    const caution = bought.caution && el("small", {}, bought.caution);
    return [describeAnswer(bought.answer, question), caution];
  }

  /**
   * Takes the buyer's steps while the order's cell is on the page.
   * @param {Order} order
   * @param {HTMLElement} cell
   * @param {HTMLElement} waiting
   */
  function watch({ order, state, awaits_approval }, cell, waiting) {
    const hasMovedOn = async () => {
      // The buyer may be in a dialog, deciding to cancel this very order.
      if (document.querySelector("dialog[open]")) return false;
      const now = await change("collect", { account, order });
      if (now.state === "settled" || now.state === "refunded") onEnded();
      return now.state !== state || (awaits_approval && now.approved);
    };
    const step = async () => {
      if (!cell.isConnected) return;
      try {
        if (await hasMovedOn()) return list.reload();
        fill(cell, waiting);
        setTimeout(step, POLL_MILLISECONDS);
      } catch (error) {
        fill(cell, problem(error));
        setTimeout(step, RETRY_MILLISECONDS);
      }
    };
    setTimeout(step, POLL_MILLISECONDS);
  }

  /** @param {number} order */
  function offerButtons(order) {
    const about = `order ${order}`;
    const resume = () => follow(order).then(() => announce(`Order ${order} goes on.`, "purchases"));
    const cancel = () =>
      confirmStep({
        title: `Cancel order ${order}?`,
        consequence: el("p", {}, "Its price comes back in full, and you get no answer."),
        verb: "Cancel the order",
        style: "danger",
        act: () => change("cancel", { account, order }),
        afterwards: () =>
          list.reload().then(() => announce(`Order ${order} is refunded.`, "purchases")),
      });
    return el(
      "div",
      { class: "actions" },
      !followed.has(order) && button("Continue", resume, { about }),
      button("Cancel", cancel, { about }),
    );
  }

  /** @param {number} order */
  function follow(order) {
    followed.add(order);
    return list.reload();
  }

  return { element: section("purchases", "Your orders", list.element, balance), follow };
}

/**
 * @param {Answer} answer
 * @param {Question} question
 */
function describeAnswer(answer, question) {
  if (answer.interval === null) {
    const odds = `The true band ${number(answer.accuracy * 100, 0)} times in 100. No diagnosis.`;
    return twoLines(el("strong", {}, `${capitalised(answer.value)} risk`), odds);
  }
  const isScore = question.kind === "score";
  const places = isScore ? 2 : Number(question.kind === "mean");
  const range = answer.interval.map((end) => number(end, places)).join(" to ");
  const value = el(
    "span",
    {},
    el("strong", {}, number(answer.value, places)),
    ` ${unit(question)}`,
  );
  return twoLines(value, isScore ? `Between ${range}. No diagnosis.` : `95% interval ${range}`);
}

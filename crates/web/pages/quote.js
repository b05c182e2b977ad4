// Putting a question, seeing its quote, and buying at that quote.

import { change } from "./api.js";
import { openDialog } from "./dialog.js";
import { el, fill } from "./dom.js";
import {
  button,
  facts,
  field,
  loader,
  note,
  problem,
  select,
  twoLines,
  valuesOf,
} from "./widgets.js";
import {
  capitalised,
  isOfModel,
  number,
  period,
  plain,
  privacy,
  purposesOf,
  questions,
  subject,
  tokens,
  unit,
} from "./words.js";

/** @import { Kind, OpenListing, Quote } from "./types.js" */

/**
 * @param {string} account
 * @param {OpenListing} listing
 * @param {(order: number) => unknown} onFunded
 */
export function openQuote(account, listing, onFunded) {
  const { form, fields } = questionForm(listing);
  const outcome = el("div", { "aria-live": "polite" });
  const close = button("Close", () => dialog.close());
  const submit = el("button", { type: "submit" }, "Get a quote");
  form.append(el("div", { class: "actions" }, close, submit));
  const title = `Ask listing ${listing.listing}`;
  const dialog = openDialog(title, form, outcome);

  /** @param {Quote} quote */
  async function buy({ quote }) {
    // Until the chain has answered, a second quote could pass for a retry and pay twice.
    form.inert = true;
    try {
      const { order } = await change("buy", { account, quote });
      dialog.close();
      onFunded(order);
    } catch (error) {
      if (!dialog.open) openDialog(title, problem(error));
      fill(outcome, problem(error));
    }
    form.inert = false;
  }

  // A quote is shown only beside the question that it is for.
  form.addEventListener("input", () => fill(outcome));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const quoting = loader(async () => {
      const quote = await change("quote", { account, listing: listing.listing, ...fields() });
      const pay = button(`Buy for ${tokens(quote.price)}`, () => buy(quote), { style: "primary" });
      return [
        terms(quote),
        quote.caution && el("p", { role: "alert" }, el("strong", {}, quote.caution)),
        quote.assumption && note(quote.assumption, ""),
        quote.needs_approval &&
          note("The owner approves each offer. If they do not, you are refunded.", ""),
        el("div", { class: "actions" }, pay),
      ];
    }, "Getting a quote…");
    fill(outcome, quoting.element);
  });
}

/** @param {OpenListing} listing */
function questionForm({ grants, from, to, epsilon_left }) {
  const choices = new Map(grants.flatMap(questions).map((it) => [subject(it), it]));
  const question = select(
    "",
    [...choices.keys()].map((name) => [name, capitalised(name)]),
  );
  const purpose = select(
    "purpose",
    purposesOf(grants).map((name) => [name, capitalised(plain(name))]),
  );
  const most = Math.max(...grants.map((grant) => grant.max_epsilon));
  const usual = Math.max(0.05, Math.min(1, most, epsilon_left));
  const epsilon = el("input", {
    name: "epsilon",
    type: "number",
    required: true,
    min: 0.05,
    max: most,
    step: 0.01,
    value: usual,
  });
  /** @param {string} name @param {string} value */
  const date = (name, value) => el("input", { name, type: "date", min: from, max: to, value });
  const [first, last] = [date("from", from), date("to", to)];

  const mayClamp = grants.some((grant) => grant.kinds.includes("clamp"));
  /** @type {[Kind[], string, HTMLInputElement][]} */
  const ruleInputs = [
    [
      mayClamp ? ["mean", "sum"] : [],
      "Clamp, as low:high",
      el("input", { name: "clamp", placeholder: "0:25000" }),
    ],
    [["threshold"], "At least", el("input", { name: "at_least", type: "number" })],
    [["threshold"], "Or at most", el("input", { name: "at_most", type: "number" })],
    [
      ["points"],
      "Tiers, as value:points",
      el("input", { name: "tiers", required: true, placeholder: "7000:3,10000:5" }),
    ],
  ];
  const questionField = field("Question", question);
  const rules = ruleInputs.map(([kinds, label, input]) => ({ kinds, row: field(label, input) }));

  const fitToQuestion = () => {
    const kind = choices.get(question.value)?.kind ?? "mean";
    for (const { row } of rules) row.remove();
    questionField.after(...rules.filter((it) => it.kinds.includes(kind)).map((it) => it.row));
    first.disabled = isOfModel(kind);
    last.disabled = isOfModel(kind);
    epsilon.disabled = kind === "score";
  };

  const form = el(
    "form",
    { class: "question" },
    questionField,
    field("First day", first),
    field("Last day", last),
    field("Purpose", purpose),
    field(`Privacy cost ε, up to ${most}`, epsilon),
  );
  question.addEventListener("change", fitToQuestion);
  fitToQuestion();
  return { form, fields: () => ({ ...valuesOf(form), ...choices.get(question.value) }) };
}

/** @param {Quote} quote */
function terms(quote) {
  const { question } = quote;
  const list = facts([
    ["Answer", twoLines(capitalised(subject(question)), period(question))],
    ["For", twoLines(capitalised(plain(quote.purpose)), privacy(quote.epsilon))],
    [
      "Price",
      twoLines(tokens(quote.price), `and up to ${tokens(quote.fees, "ceil")} in chain fees`),
    ],
    ["Expected error", expectedError(quote)],
  ]);
  return el("div", { class: "quote" }, list);
}

/** @param {Quote} quote */
function expectedError({ question, expected_error: error, assumption, suggestion }) {
  if (question.kind === "band") return `The wrong band ${number(error * 100, 0)} times in 100`;
  if (question.kind === "score") return `±${number(error)} ${unit(question)}`;
  const caveat = question.kind === "mean" && assumption ? "; more if days are missing" : "";
  const hint = suggestion
    ? `. A clamp of ${suggestion.clamp} gives ±${number(suggestion.expected_error, 1)}`
    : "";
  return twoLines(`±${number(error, 1)} ${unit(question)}`, `95 times in 100${caveat}${hint}`);
}

// The listings that a buyer may ask.

import { read } from "./api.js";
import { el } from "./dom.js";
import {
  button,
  field,
  loader,
  note,
  section,
  select,
  table,
  twoLines,
  valuesOf,
} from "./widgets.js";
import {
  budgetLeft,
  capitalised,
  METRICS,
  PURPOSES,
  plain,
  purposesOf,
  quality,
  tokens,
  topics,
} from "./words.js";

/** @import { OpenListing } from "./types.js" */

const NO_MATCH = "No listing matches. One shows here only while a grant lets you ask it.";

/**
 * @param {string} [account]
 * @param {(listing: OpenListing) => void} [ask]
 */
export function catalogSection(account, ask) {
  const filters = filterForm();
  /** Where each page before this one started, and then this one. */
  let starts = [0];

  const results = loader(async () => {
    const { listings, next } = await read("catalog", {
      ...valuesOf(filters),
      account,
      start: starts.at(-1),
    });
    /** @param {number[]} trail */
    const turnTo = async (trail) => {
      starts = trail;
      await results.reload();
      document.getElementById("catalog-title")?.focus();
    };
    const pager = el(
      "div",
      { class: "actions" },
      starts.length > 1 && button("Previous", () => turnTo(starts.slice(0, -1))),
      next !== null && button("Next", () => turnTo([...starts, next])),
    );
    return [listings.length ? listingTable(listings, ask) : note(NO_MATCH), pager];
  });

  filters.addEventListener("submit", (event) => event.preventDefault());
  filters.addEventListener("change", () => {
    starts = [0];
    if (filters.reportValidity()) results.reload();
  });
  const body = el("div", { class: "stack" }, filters, results.element);
  return { element: section("catalog", "Catalog", body), reload: results.reload };
}

function filterForm() {
  /** @param {string} name @param {[string, string][]} options */
  const anyOr = (name, options) => select(name, [["", "Any"], ...options]);
  /** @param {string} name @param {number | "any"} step @param {number} [max] */
  const limit = (name, step, max) => el("input", { name, type: "number", min: 0, step, max });
  return el(
    "form",
    { class: "filters", "aria-label": "Filter and sort" },
    field(
      "Metric",
      anyOr(
        "metric",
        Object.entries(METRICS).map(([key, { name }]) => [key, capitalised(name)]),
      ),
    ),
    field(
      "Purpose",
      anyOr(
        "purpose",
        PURPOSES.map((name) => [name, capitalised(plain(name))]),
      ),
    ),
    field("Least days with it", limit("min_coverage", 1, 366)),
    field("Least quality", limit("min_quality", 1, 100)),
    field("Highest price", limit("max_price", "any")),
    field("Least ε left", limit("min_budget", 0.01)),
    field(
      "Sort by",
      select("sort", [
        ["price", "Lowest price"],
        ["quality", "Best quality"],
        ["budget", "Most ε left"],
        ["newest", "Newest"],
      ]),
    ),
  );
}

/** @param {OpenListing} listing */
function coverage(listing) {
  const floors = Object.entries(METRICS).flatMap(([metric, { name }]) => {
    const floor = listing.coverage[metric];
    return floor === undefined ? [] : [`${floor}+ days of ${name}`];
  });
  return floors.join(", ");
}

/**
 * @param {OpenListing[]} listings
 * @param {(listing: OpenListing) => void} [ask]
 */
function listingTable(listings, ask) {
  return table(listings, [
    ["Listing", (it) => it.listing],
    ["Answers about", (it) => twoLines(topics(it.grants), `${it.from} to ${it.to}`)],
    ["For", (it) => purposesOf(it.grants).map(plain).join(", ")],
    ["Quality", (it) => twoLines(quality(it), coverage(it))],
    ["Budget left", (it) => budgetLeft(it)],
    ["Sales", (it) => twoLines(it.sales, it.aborts > 0 && `${it.aborts} aborted`)],
    ["Price", (it) => tokens(it.price)],
    ["", (it) => ask && button("Ask", () => ask(it), { about: `listing ${it.listing}` })],
  ]);
}

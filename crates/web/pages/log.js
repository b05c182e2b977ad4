// The market's log and each federation's, with a search.

import { read } from "./api.js";
import { el, fill } from "./dom.js";
import { field, loader, section, select, table } from "./widgets.js";
import { moment, number, plain } from "./words.js";

/** @import { Entry, Federation } from "./types.js" */

const PAGE_LENGTH = 15;

/** @param {Promise<Federation[]>} federations */
export function logSection(federations) {
  const source = select("federation", [["", "The market"]]);
  federations.then(
    (all) => {
      for (const { federation: id } of all)
        source.append(el("option", { value: id }, `Federation ${id}`));
    },
    () => {}, // Their own section says why.
  );
  const search = el("input", {
    type: "search",
    placeholder: "settled, order 3, an address, a date",
  });

  const log = loader(async () => {
    const entries = (await read("log", { federation: source.value })).reverse();
    return [searchable(entries, search)];
  });
  source.addEventListener("change", log.reload);
  const tools = el(
    "div",
    { class: "filters search" },
    field("Search", search),
    field("Log of", source),
  );
  return section("log", "Log", el("div", { class: "stack" }, tools, log.element));
}

/**
 * @param {Entry[]} entries
 * @param {HTMLInputElement} search
 */
function searchable(entries, search) {
  const indexed = entries.map((entry) => ({ entry, text: textOf(entry) }));
  const [tally, results] = [el("small", { role: "status" }), el("div")];
  const show = () => {
    const phrases = search.value.toLowerCase().split(",").map(patternOf);
    const found = indexed.filter(({ text }) => phrases.every((phrase) => phrase.test(text)));
    fill(tally, `${number(found.length)} of ${number(entries.length)} entries match, newest first`);
    fill(results, found.length > 0 && entryTable(found.map(({ entry }) => entry)));
  };
  const onInput = () =>
    results.isConnected ? show() : search.removeEventListener("input", onInput);
  search.addEventListener("input", onInput);
  show();
  return el("div", { class: "stack" }, tally, results);
}

/**
 * Every field by name, so that "order 3" finds each entry about it.
 * @param {Entry} entry
 */
function textOf(entry) {
  const known = Object.entries(entry).filter(([, value]) => value !== null);
  const fields = known.map(([name, value]) => `${name} ${value}`);
  return [plain(entry.event), ...fields].join("\n").toLowerCase();
}

/**
 * The phrase as it is typed, except that "order 3" does not find order 31.
 * @param {string} phrase
 */
function patternOf(phrase) {
  const literal = phrase.trim().replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return new RegExp(/[a-z] \d+$/.test(literal) ? `${literal}(?![\\dx])` : literal);
}

/** @param {Entry[]} entries */
function entryTable(entries) {
  return table(
    entries,
    [
      ["Entry", (it) => it.sequence],
      ["Time", (it) => el("time", { datetime: it.time }, moment(it.time))],
      ["Event", (it) => plain(it.event)],
      ["What", (it) => it.summary],
    ],
    PAGE_LENGTH,
  );
}

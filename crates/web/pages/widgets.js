// The parts that every page is made of.

import { el, fill, part } from "./dom.js";
import { count, plain } from "./words.js";

/** @import { Child } from "./dom.js" */

/**
 * @param {string} id
 * @param {string} title
 * @param {Child} body
 * @param {Child} [tools] Shown beside the title.
 */
export function section(id, title, body, tools) {
  const heading = el("h2", { id: `${id}-title`, tabindex: -1 }, title);
  const attributes = { id, "aria-labelledby": heading.id };
  return el("section", attributes, el("header", {}, heading, tools), body);
}

/**
 * A sentence in which `backticks` mark a command, as they do in the program's own messages.
 * @param {string} text
 * @param {string} [style]
 */
export function note(text, style = "note") {
  const pieces = text.split("`").map((piece, index) => (index % 2 ? el("code", {}, piece) : piece));
  return el("p", { class: style }, ...pieces);
}

/** @param {unknown} error */
export function problem(error) {
  const message = error instanceof Error ? error.message : String(error);
  // A refusal ends with its name in brackets, which is for scripts.
  const element = note(message.replace(/ \[\w+\]\s*$/, ""), "note problem");
  element.role = "alert";
  return element;
}

/**
 * A place that shows what `load` gives, or why it failed. Only the latest load counts.
 * @param {() => Promise<Child[]>} load
 * @param {string} [waiting]
 */
export function loader(load, waiting = "Loading…") {
  const element = el("div", { class: "stack" }, el("p", { class: "note waiting" }, waiting));
  let latest = 0;
  async function reload() {
    const turn = ++latest;
    element.ariaBusy = "true";
    const children = await load().catch((error) => [problem(error)]);
    if (turn === latest) fill(element, ...children).ariaBusy = "false";
  }
  reload();
  return { element, reload };
}

/**
 * A button that ignores presses while its work is under way.
 * @param {string} label
 * @param {() => unknown} work
 * @param {{ style?: string, about?: string }} [options] `about` tells it from its like in a list.
 */
export function button(label, work, { style, about } = {}) {
  const name = about && `${label} ${about}`;
  const element = el("button", { type: "button", class: style, "aria-label": name }, label);
  element.addEventListener("click", async () => {
    // `disabled` would drop the keyboard's focus.
    if (element.ariaDisabled) return;
    element.ariaDisabled = "true";
    try {
      await work();
    } finally {
      element.ariaDisabled = null;
    }
  });
  return element;
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export function field(label, control) {
  return el("label", { class: "field" }, el("span", {}, label), control);
}

/**
 * @param {string} name
 * @param {[value: string | number, label: string][]} options
 */
export function select(name, options) {
  return el("select", { name }, ...options.map(([value, label]) => el("option", { value }, label)));
}

/** @param {HTMLFormElement} form */
export function valuesOf(form) {
  return Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, `${value}`]));
}

/** @param {string} state */
export function badge(state) {
  return el("span", { class: "badge", "data-state": state }, plain(state));
}

/**
 * @param {string} label
 * @param {string} value
 * @param {Child[]} details
 */
export function stat(label, value, ...details) {
  const figure = el("strong", {}, value);
  return el("div", { class: "card stat" }, el("span", {}, label), figure, ...details);
}

/**
 * @param {number} value
 * @param {number} max
 * @param {string} label
 */
export function gauge(value, max, label) {
  return el("progress", { value, max, "aria-label": label });
}

/**
 * @param {Child} main
 * @param {Child} aside
 */
export function twoLines(main, aside) {
  return el("div", {}, main, aside && el("small", {}, aside));
}

/** @param {[term: string, ...description: Child[]][]} pairs */
export function facts(pairs) {
  const rows = pairs.map(([term, ...rest]) =>
    el("div", {}, el("dt", {}, term), el("dd", {}, ...rest)),
  );
  return el("dl", {}, ...rows);
}

/**
 * A table that grows on request. On a narrow screen each row becomes a list of its cells.
 * @template Row
 * @param {Row[]} rows
 * @param {[heading: string, cell: (row: Row) => Child][]} columns
 * @param {number} [pageLength]
 */
export function table(rows, columns, pageLength = 20) {
  const headings = columns.map(([heading]) => el(heading ? "th" : "td", {}, heading));
  const body = el("tbody");
  const more = button("Show more", showMore);
  const rest = el("small");
  const foot = el("footer", {}, more, rest);

  function showMore() {
    for (const row of rows.slice(body.rows.length, body.rows.length + pageLength)) {
      const cells = columns.map(([heading, cell]) =>
        el("td", { "data-label": heading }, cell(row)),
      );
      body.append(el("tr", {}, ...cells));
    }
    fill(rest, count(rows.length - body.rows.length, "more row"));
    foot.hidden = body.rows.length === rows.length;
  }
  showMore();
  const whole = el("table", {}, el("thead", {}, el("tr", {}, ...headings)), body);
  return el("div", { class: "card rows" }, whole, foot);
}

/**
 * Tells of something done, until the next key or click. The button that did it is gone, so focus
 * goes to its section.
 * @param {string} text
 * @param {string} sectionId
 */
export function announce(text, sectionId) {
  const news = fill(part("#news"), text);
  for (const next of ["pointerdown", "keydown"])
    addEventListener(next, () => fill(news), { once: true });
  document.getElementById(`${sectionId}-title`)?.focus();
}

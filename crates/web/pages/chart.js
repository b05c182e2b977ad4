// A chart of daily values. A day with no value is a gap, never a zero.

import { el, fill, svg } from "./dom.js";
import { dateOf, dateTicks, valueTicks } from "./scales.js";
import { note } from "./widgets.js";
import { number } from "./words.js";

/**
 * @typedef {object} Chart
 * @property {string} title
 * @property {string} unit
 * @property {"bars" | "line"} shape
 * @property {{ name?: string, values: Map<number, number> }[]} series
 * @property {number} places Decimals in the readout.
 * @property {number[]} [ticks] For a scale whose ends are fixed.
 * @property {string} [ifEmpty]
 */
/** @typedef {(value: number) => number} Scale */

const HEIGHT = 150;
const MARGIN = { top: 8, right: 6, bottom: 22, left: 46 };
const DATE_LABEL_WIDTH = 72;

/**
 * @param {Chart} chart
 * @param {number} first The first day shown.
 * @param {number} last
 */
export function drawChart(chart, first, last) {
  const caption = el("figcaption", {}, el("h3", {}, chart.title), el("small", {}, chart.unit));
  const figure = el("figure", { class: "card chart" }, caption);
  const known = new Set(chart.series.flatMap(({ values }) => [...values.keys()]));
  const days = [...known].filter((day) => first <= day && day <= last).sort((a, b) => a - b);
  if (days.length === 0) {
    figure.append(note(chart.ifEmpty ?? "Nothing in this period.", "blank"));
    return figure;
  }

  // As a slider over its days, it can be read with the arrow keys and by a screen reader.
  const plot = el("div", {
    class: "plot",
    role: "slider",
    tabindex: 0,
    "aria-label": `${chart.title}, ${chart.unit}`,
    "aria-valuemin": 0,
    "aria-valuemax": days.length - 1,
  });
  const readout = el("p", { class: "readout" });
  const cursor = svg("line", { class: "cursor", y1: MARGIN.top, y2: HEIGHT - MARGIN.bottom });
  const dayWidth = () => (plot.clientWidth - MARGIN.left - MARGIN.right) / (last - first + 1);
  /** @type {Scale} */
  const x = (day) => MARGIN.left + (day - first + 0.5) * dayWidth();
  let chosen = days.length - 1;

  /** @param {number} index */
  function choose(index) {
    chosen = Math.max(0, Math.min(days.length - 1, index));
    const day = days[chosen] ?? last;
    cursor.setAttribute("transform", `translate(${x(day)})`);
    fill(readout, el("span", {}, dateOf(day)), ...readings(chart, day));
    plot.ariaValueNow = `${chosen}`;
    plot.ariaValueText = [...readout.children].map((it) => it.textContent).join(", ");
  }

  plot.addEventListener("pointermove", (event) => {
    const day = first + (event.clientX - plot.getBoundingClientRect().left - x(first)) / dayWidth();
    choose(days.findLastIndex((it) => it <= Math.round(day)));
  });
  plot.addEventListener("keydown", (event) => {
    const moves = { ArrowLeft: chosen - 1, ArrowRight: chosen + 1, Home: 0, End: days.length };
    const target = new Map(Object.entries(moves)).get(event.key);
    if (target === undefined) return;
    event.preventDefault();
    choose(target);
  });
  // It is drawn at its real width, so that its labels keep their size.
  new ResizeObserver(() => {
    const width = plot.clientWidth;
    if (width === 0) return;
    const ticks = chart.ticks ?? fittedTicks(chart, days);
    const y = verticalScale(ticks);
    const marks = chart.series.map(({ values }, index) => {
      const shown = new Map([...values].filter(([day]) => first <= day && day <= last));
      const d = chart.shape === "bars" ? bars(shown, x, y, dayWidth()) : line(shown, x, y);
      const points = chart.shape === "line" && svg("path", { class: "dots", d: dots(shown, x, y) });
      return svg("g", { class: `series-${index}` }, svg("path", { class: chart.shape, d }), points);
    });
    const axes = [valueAxis(ticks, y, width), dateAxis(first, last, x, width)];
    fill(
      plot,
      svg("svg", { width, height: HEIGHT, "aria-hidden": "true" }, ...axes, ...marks, cursor),
    );
    choose(chosen);
  }).observe(plot);

  figure.append(readout, plot);
  return figure;
}

/**
 * @param {Chart} chart
 * @param {number} day
 */
function readings({ series, places }, day) {
  return series.flatMap(({ name, values }, index) => {
    const value = values.get(day);
    if (value === undefined) return [];
    const style = name && `key series-${index}`;
    return el("span", { class: style }, name && `${name} `, el("b", {}, number(value, places)));
  });
}

/**
 * Bars stand on zero, or their heights would mislead.
 * @param {Chart} chart
 * @param {number[]} days
 */
function fittedTicks({ series, shape }, days) {
  const shown = series.flatMap(({ values }) => days.flatMap((day) => values.get(day) ?? []));
  const low = shape === "bars" ? 0 : shown.reduce((a, b) => Math.min(a, b));
  const high = shown.reduce((a, b) => Math.max(a, b));
  return valueTicks(low, high);
}

/**
 * @param {number[]} ticks
 * @returns {Scale}
 */
function verticalScale(ticks) {
  const [low, high] = [Math.min(...ticks), Math.max(...ticks)];
  const height = HEIGHT - MARGIN.top - MARGIN.bottom;
  return (value) => MARGIN.top + (height * (high - value)) / (high - low);
}

/**
 * @param {number[]} ticks
 * @param {Scale} y
 * @param {number} width
 */
function valueAxis(ticks, y, width) {
  const marks = ticks.flatMap((tick) => [
    svg("line", { x1: MARGIN.left, x2: width - MARGIN.right, y1: y(tick), y2: y(tick) }),
    svg("text", { x: MARGIN.left - 7, y: y(tick) + 4, "text-anchor": "end" }, number(tick)),
  ]);
  return svg("g", { class: "axis" }, ...marks);
}

/**
 * @param {number} first
 * @param {number} last
 * @param {Scale} x
 * @param {number} width
 */
function dateAxis(first, last, x, width) {
  const most = Math.max(1, Math.floor((width - MARGIN.left) / DATE_LABEL_WIDTH));
  const base = HEIGHT - MARGIN.bottom;
  const marks = dateTicks(first, last, most).flatMap(({ day, label }) => {
    const anchor = x(day) > width - DATE_LABEL_WIDTH / 4 ? "end" : "middle";
    return [
      svg("line", { x1: x(day), x2: x(day), y1: base, y2: base + 5 }),
      svg("text", { x: x(day), y: HEIGHT - 4, "text-anchor": anchor }, label),
    ];
  });
  return svg("g", { class: "axis" }, ...marks);
}

/**
 * @param {Map<number, number>} values
 * @param {Scale} x
 * @param {Scale} y
 * @param {number} dayWidth
 */
function bars(values, x, y, dayWidth) {
  const width = dayWidth > 2 ? Math.min(dayWidth * 0.7, 24) : dayWidth;
  const outlines = [...values].map(
    ([day, value]) => `M${x(day) - width / 2} ${y(0)}V${y(value)}h${width}V${y(0)}z`,
  );
  return outlines.join("");
}

/**
 * @param {Map<number, number>} values
 * @param {Scale} x
 * @param {Scale} y
 */
function line(values, x, y) {
  const steps = [...values].map(
    ([day, value]) => `${values.has(day - 1) ? "L" : "M"}${x(day)} ${y(value)}`,
  );
  return steps.join("");
}

/**
 * The days with no neighbour, which a line cannot show.
 * @param {Map<number, number>} values
 * @param {Scale} x
 * @param {Scale} y
 */
function dots(values, x, y) {
  const lone = [...values].filter(([day]) => !values.has(day - 1) && !values.has(day + 1));
  return lone.map(([day, value]) => `M${x(day)} ${y(value)}h0`).join("");
}

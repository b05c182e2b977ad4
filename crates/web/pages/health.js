// The owner's charts.

import { drawChart } from "./chart.js";
import { el, fill } from "./dom.js";
import { dayOf } from "./scales.js";
import { field, note, section, select } from "./widgets.js";
import { capitalised, LATER_METRICS, outcome } from "./words.js";

/** @import { Chart } from "./chart.js" */
/** @import { Metric, Twin } from "./types.js" */

const NO_DAYS = "The twin has no daily values yet. Add some with `twinmarket twin import FILE`.";
const NO_MODEL = "The twin follows no risk model. `twinmarket model use ID` gives it one.";

/** @param {Twin} twin */
export function healthSection(twin) {
  const [oldest, newest] = [twin.days.at(0), twin.days.at(-1)];
  if (!oldest || !newest) return section("health", "Your health", note(NO_DAYS));

  const span = select("span", [
    [30, "Last 30 days"],
    [90, "Last 90 days"],
    [366, "Last year"],
    [Infinity, "Everything"],
  ]);
  span.value = "90";
  const [grid, charts] = [el("div", { class: "charts" }), chartsOf(twin)];
  const draw = () => {
    const last = dayOf(newest.date);
    const first = Math.max(dayOf(oldest.date), last - Number(span.value) + 1);
    fill(grid, ...charts.map((chart) => drawChart(chart, first, last)));
  };
  span.addEventListener("change", draw);
  draw();

  const caution =
    twin.risk &&
    el("small", {}, `A risk score ranks people, and is no probability. ${twin.risk.caution}`);
  const body = el("div", { class: "stack" }, grid, caution);
  return section("health", "Your health", body, field("Period", span));
}

/**
 * @param {Twin} twin
 * @returns {Chart[]}
 */
function chartsOf({ days, risk }) {
  /** @param {Metric} metric */
  const valuesOf = (metric, divisor = 1) => {
    /** @type {Map<number, number>} */
    const values = new Map();
    for (const { date, [metric]: value } of days) {
      if (typeof value === "number") values.set(dayOf(date), value / divisor);
    }
    return values;
  };
  /** @type {Chart[]} */
  const later = LATER_METRICS.map(({ metric, name, unit }) => ({
    title: capitalised(name),
    unit,
    shape: "line",
    places: 0,
    series: [{ values: valuesOf(metric) }],
  }));
  return [
    {
      title: "Steps",
      unit: "steps a day",
      shape: "bars",
      places: 0,
      series: [{ values: valuesOf("steps") }],
    },
    {
      title: "Heart rate",
      unit: "beats a minute",
      shape: "line",
      places: 0,
      series: [
        { name: "mean", values: valuesOf("heart_rate") },
        { name: "resting", values: valuesOf("resting_heart_rate") },
      ],
    },
    {
      title: "Sleep",
      unit: "hours a night",
      shape: "bars",
      places: 1,
      series: [{ values: valuesOf("sleep_minutes", 60) }],
    },
    {
      title: "Mood",
      unit: "−100 unpleasant to 100 pleasant",
      shape: "line",
      places: 0,
      ticks: [-100, -50, 0, 50, 100],
      series: [{ values: valuesOf("mood") }],
    },
    {
      title: "PHQ-9",
      unit: "questionnaire total, 0 to 27",
      shape: "line",
      places: 0,
      ticks: [0, 9, 18, 27],
      series: [{ values: valuesOf("phq9") }],
    },
    ...later.filter(({ series }) => series.some(({ values }) => values.size > 0)),
    {
      title: "Risk",
      unit: risk
        ? `score by model ${risk.model}, 0 to 1, of ${outcome(risk.predicts)}`
        : "score, 0 to 1",
      shape: "line",
      places: 2,
      ticks: [0, 0.25, 0.5, 0.75, 1],
      series: [{ values: new Map(risk?.timeline.map(({ date, score }) => [dayOf(date), score])) }],
      ifEmpty: risk ? undefined : NO_MODEL,
    },
  ];
}

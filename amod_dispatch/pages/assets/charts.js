// The house style for plotly.js.
import { el } from "./dom.js";
import { DAY_S, clock } from "./format.js";

const TICK_STEPS_S = [1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];
const AXIS = {
  gridcolor: "#e9edf3",
  linecolor: "#b9c2d0",
  zeroline: false,
  automargin: true,
  fixedrange: true,
};

/** Escapes a label's text, since plotly.js reads some tags in every label. */
export const asLabel = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export const middles = (edges) => edges.slice(1).map((edge, i) => (edge + edges[i]) / 2);
export const nothing = (text) => el("div.empty", text);

/** Makes a chart's element, which is drawn once it is on the page. `x` and `y` are axes. */
export function chart(traces, x, y, layout = {}) {
  if (!window.Plotly)
    return nothing("For charts, pip install -U plotly and run amod report again.");
  const values = traces.flatMap((trace) => (trace.orientation === "h" ? trace.x : trace.y));
  if (!values.some(Number.isFinite)) return nothing("There was nothing to measure.");
  const holder = el("div.chart", {
    role: "img",
    ariaLabel: `Chart of ${y.title || "runs"} against ${x.title}`,
  });
  const axis = (own) => ({ ...AXIS, ...own, title: { text: own.title, standoff: 10 } });
  const whole = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#465268" },
    margin: { l: 10, r: 14, t: 10, b: 10 },
    xaxis: axis({ showgrid: false, showline: true, ticks: "outside", tickcolor: "#b9c2d0", ...x }),
    yaxis: axis({ rangemode: "tozero", separatethousands: true, exponentformat: "none", ...y }),
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    showlegend: traces.length > 1,
    hovermode: "x unified",
    hoverlabel: { namelength: -1 },
    ...layout,
  };
  queueMicrotask(() =>
    Plotly.newPlot(holder, traces, whole, { displayModeBar: false, responsive: true }),
  );
  return holder;
}

/** A chart against the time of day. Each trace's x is in seconds. */
export function timeChart(traces, edgesS, y, layout) {
  const [startS, endS] = [edgesS[0], Math.max(edgesS.at(-1), edgesS[0] + 60)];
  const leastS = (endS - startS) / 8;
  const stepS = TICK_STEPS_S.find((s) => s >= leastS) ?? Math.ceil(leastS / DAY_S) * DAY_S;
  const ticksS = [];
  for (let s = Math.ceil(startS / stepS) * stepS; s <= endS; s += stepS) ticksS.push(s);
  const date = (s) => new Date(s * 1000).toISOString().slice(0, -1);
  const x = {
    title: "Time of day",
    type: "date",
    range: [date(startS), date(endS)],
    tickvals: ticksS.map(date),
    ticktext: ticksS.map((s) => clock(s, stepS < 60)),
    hoverformat: "%H:%M:%S",
  };
  return chart(
    traces.map((trace) => ({ ...trace, x: trace.x.map(date) })),
    x,
    y,
    layout,
  );
}

export function curve(name, x, y, color, style = {}) {
  const mode = y.filter(Number.isFinite).length < 30 ? "lines+markers" : "lines";
  const line = { color, width: 2.2, ...style };
  return { name: asLabel(name), x, y, mode, line, marker: { size: 5 }, connectgaps: true };
}

export function bars(name, x, y, color) {
  return { name: asLabel(name), x, y, type: "bar", marker: { color } };
}

/** The unit for an axis of waits: seconds for short ones, and minutes for long ones. */
export function waitUnit(longestS) {
  const [name, seconds] = longestS > 240 ? ["min", 60] : ["s", 1];
  return { name, of: (valuesS) => valuesS.map((s) => (s === null ? null : s / seconds)) };
}

// The charts of many runs, from pages/comparison.py. `styleOf` gives each variant its look.
import { asLabel, bars, chart, curve, middles, nothing, timeChart, waitUnit } from "./charts.js";
import { card, el, wide } from "./dom.js";
import { Ramp, WAIT_COLOURS } from "./ramp.js";
import { drawWaitMap } from "./wait_map.js";

/** A chart of one figure against the fleet's size. */
export function fleetCurves({ cases }, styleOf, key, title, scale = 1) {
  const points = cases.flatMap(({ vehicles, results }) =>
    results.map(({ variant, figures }) => ({ variant, vehicles, estimate: figures[key] ?? [] })),
  );
  const traces = [...new Set(points.map((point) => point.variant))].map((variant) => {
    const own = points.filter((point) => point.variant === variant);
    const part = (i) => own.map(({ estimate }) => (estimate[i] ?? NaN) * scale);
    const { colour, dash, symbol } = styleOf(variant);
    return {
      ...curve(
        variant,
        own.map((point) => point.vehicles),
        part(0),
        colour,
        { dash },
      ),
      marker: { size: 8, symbol },
      error_y: { array: part(1), thickness: 1, width: 3, color: colour },
    };
  });
  const tickvals = cases.length <= 6 ? cases.map((one) => one.vehicles) : undefined;
  const x = { title: "Vehicles", tickvals, tickformat: ",d" };
  return withKey(chart(traces, x, { title, ...scaleFor(traces) }, { showlegend: true }), traces);
}

export function caseCards(results, ground, styleOf) {
  const digested = results.filter((result) => result.digest);
  const cards = [
    card("Handoffs", "Set-downs short of the destination, in a run.", handoffBars(results)),
  ];
  // A study's table has no timings, so that it is the same on every machine.
  if ("plan_ms_median" in results[0].figures) {
    const series = [
      ["plan_ms_median", "Median"],
      ["plan_ms_p99", "99th percentile"],
    ];
    const drawing = figureBars(results, "Plan time (ms)", series);
    cards.push(card("Plan times", "The whole planning call.", drawing));
  }
  if (!digested.length) return cards;
  return [
    card(
      "Waits through the day",
      "The mean, by the time of the request.",
      dayCurves(digested, styleOf),
    ),
    card(
      "Distribution of waits",
      "The share of riders picked up within each wait.",
      waitCurves(digested, styleOf),
    ),
    wide(
      card(
        "Waits by region",
        "The mean wait, on one scale. Grey regions had no riders.",
        waitMaps(digested, ground),
      ),
    ),
    wide(card("How vehicles spent their time", "While requests came.", timeBars(digested))),
    ...cards,
  ];
}

function dayCurves(results, styleOf) {
  const unit = waitUnit(Math.max(...results.flatMap(({ digest }) => digest.meanWaitS)));
  const traces = results.map(({ variant, digest }) => {
    const { colour, dash } = styleOf(variant);
    return curve(variant, middles(digest.edgesS), unit.of(digest.meanWaitS), colour, { dash });
  });
  const y = { title: `Mean wait (${unit.name})`, hoverformat: ".1f" };
  return withKey(timeChart(traces, results[0].digest.edgesS, y, { showlegend: true }), traces);
}

function waitCurves(results, styleOf) {
  const longestS = Math.max(...results.map(({ digest }) => digest.percentilesS[98]));
  const unit = waitUnit(longestS);
  const traces = results.map(({ variant, digest: { percentilesS } }) => {
    const { colour, dash } = styleOf(variant);
    return curve(variant, unit.of(percentilesS), [...percentilesS.keys()], colour, { dash });
  });
  const x = {
    title: `Wait (${unit.name})`,
    range: unit.of([0, longestS || 1]),
    hoverformat: ".1f",
  };
  const layout = { showlegend: true, hovermode: "y unified" };
  return withKey(chart(traces, x, { title: "Riders picked up (%)" }, layout), traces);
}

function waitMaps(results, ground) {
  const ramp = Ramp.covering(
    WAIT_COLOURS,
    results.flatMap(({ digest }) => digest.regions.meanS),
  );
  const figures = results.map(({ variant, digest }) => {
    const holder = el("div.map");
    drawWaitMap(holder, ground, digest.regions, ramp);
    return el("figure", el("figcaption", variant), holder);
  });
  return [el("div.maps", figures), ramp.key()];
}

function timeBars(results) {
  const traces = PALETTE.activities
    .map(({ label, colour }, activity) => {
      const shares = results.map(({ digest }) => 100 * (digest.timeShares[activity] ?? 0));
      return {
        ...bars(label, shares, namesOf(results), colour),
        texttemplate: "%{x:.0f}%",
        textposition: "inside",
        insidetextanchor: "middle",
        textangle: 0,
      };
    })
    .filter(({ x }) => x.some(Boolean));
  const x = { title: "Share of the fleet's time (%)", range: [0, 100] };
  return sideways(traces, x, { barmode: "stack", uniformtext: { minsize: 11, mode: "hide" } });
}

function handoffBars(results) {
  if (results.every(({ figures }) => figures.handoffs?.[0] === 0))
    return nothing("There were none.");
  return figureBars(results, "Handoffs", [["handoffs", "Handoffs"]]);
}

function figureBars(results, title, series) {
  const traces = series.map(([key, name], i) => {
    const means = results.map(({ figures }) => figures[key]?.[0] ?? null);
    const trace = bars(name, means, namesOf(results), PALETTE.series[i]);
    return { ...trace, texttemplate: "%{x:,.1f}", textposition: "outside", cliponaxis: false };
  });
  return sideways(
    traces,
    { title, rangemode: "nonnegative" },
    { margin: { l: 10, r: 44, t: 10, b: 10 } },
  );
}

function sideways(traces, x, layout) {
  const y = { type: "category", autorange: "reversed", showgrid: false, ticksuffix: "  " };
  const turned = traces.map((trace) => ({ ...trace, orientation: "h" }));
  const drawing = chart(turned, { hoverformat: ",.1f", ...x }, y, {
    hovermode: "y unified",
    ...layout,
  });
  drawing.style.height = `${110 + 42 * traces[0].y.length}px`;
  return drawing;
}

/** Makes a chart taller, to leave room for a long legend. */
function withKey(drawing, traces) {
  drawing.style.height = `${280 + 12 * traces.length}px`;
  return drawing;
}

const namesOf = (results) => results.map(({ variant }) => asLabel(variant));

/** An axis that is logarithmic where one overloaded fleet would flatten all the others. */
function scaleFor(traces) {
  const values = traces.flatMap(({ y }) => y.filter(Number.isFinite));
  const [low, high] = [Math.min(...values), Math.max(...values)];
  if (!(low > 0 && high > 8 * low)) return { hoverformat: ",.1f", rangemode: "nonnegative" };
  const tickvals = [0.1, 1, 10, 100, 1e3, 1e4, 1e5].flatMap((power) => [
    power,
    2 * power,
    5 * power,
  ]);
  return {
    type: "log",
    tickvals,
    tickformat: ",~f",
    range: [low / 1.5, high * 1.5].map(Math.log10),
    hoverformat: ",.1f",
  };
}

// The charts of one run, from pages/series.py.
import { bars, chart, curve, middles, nothing, timeChart, waitUnit } from "./charts.js";
import { card, el, wide } from "./dom.js";
import { counted, duration, milliseconds, percent } from "./format.js";
import { Ramp, WAIT_COLOURS } from "./ramp.js";
import { drawWaitMap } from "./wait_map.js";

const [BLUE, ORANGE] = PALETTE.series;
const binOf = ({ edgesS }) => duration(edgesS[1] - edgesS[0]);

export function runCards(data, ground) {
  return [
    waitsThroughTheDay(data.waitsByTime),
    waitDistribution(data.waitHistogram),
    waitsByRegion(data.waitsByRegion, ground),
    fleetTime(data.fleetByTime, data.timeShares),
    demand(data.waitsByTime, data.fleetByTime),
    planTimes(data.plansByTime, data.summary),
    wide(handoffChart(data.handoffsByTime, data.summary)),
  ];
}

function waitsThroughTheDay(waits) {
  const [x, unit] = [middles(waits.edgesS), waitUnit(Math.max(...waits.p95S))];
  const traces = [
    curve("Mean", x, unit.of(waits.meanS), BLUE),
    curve("95th percentile", x, unit.of(waits.p95S), ORANGE, { dash: "dot" }),
  ];
  const y = { title: `Wait (${unit.name})`, hoverformat: ".1f" };
  const caption = `From request to pickup, for the riders who asked in each ${binOf(waits)}.`;
  return card("Waits through the day", caption, timeChart(traces, waits.edgesS, y));
}

function waitDistribution(histogram) {
  const { edgesS, riders, beyond } = histogram;
  const unit = waitUnit(edgesS.at(-1));
  const traces = [bars("Riders", unit.of(middles(edgesS)), riders, BLUE)];
  const tail = beyond ? ` ${counted(beyond, "rider")} waited over ${duration(edgesS.at(-1))}.` : "";
  const x = { title: `Wait (${unit.name})`, hoverformat: ".1f" };
  const drawing = chart(traces, x, { title: "Riders" }, { bargap: 0.08 });
  return card("Distribution of waits", `In steps of ${binOf(histogram)}.${tail}`, drawing);
}

function waitsByRegion(waits, ground) {
  const [holder, ramp] = [el("div.map"), Ramp.covering(WAIT_COLOURS, waits.meanS)];
  drawWaitMap(holder, ground, waits, ramp);
  const caption = "The mean wait, by where the rider asked. Grey regions had no riders.";
  return card("Waits by region", caption, holder, ramp.key());
}

function fleetTime({ edgesS, vehicles }, shares) {
  const traces = vehicles
    .map((y, activity) => ({
      name: `${PALETTE.activities[activity].label} ${percent(shares[activity])}`,
      x: middles(edgesS),
      y,
      stackgroup: "fleet",
      mode: "lines",
      line: { width: 0.7, color: "#fff" },
      fillcolor: PALETTE.activities[activity].colour,
      hovertemplate: `${PALETTE.activities[activity].label}: %{y:,.1f}<extra></extra>`,
    }))
    .filter(({ y }) => y.some(Boolean));
  const drawing = timeChart(traces, edgesS, { title: "Vehicles" }, { showlegend: true });
  drawing.style.height = "400px";
  return card(
    "How vehicles spent their time",
    "The shares cover the time while requests came.",
    drawing,
  );
}

function demand(waits, fleet) {
  const perMinute = waits.requests.map(
    (count) => (60 * count) / (waits.edgesS[1] - waits.edgesS[0]),
  );
  const traces = [
    bars("Requests per minute", middles(waits.edgesS), perMinute, "#c5d3e3"),
    curve("Riders waiting", middles(fleet.edgesS), fleet.waiting, BLUE),
  ];
  const drawing = timeChart(
    traces,
    fleet.edgesS,
    { title: "Riders", hoverformat: ",.1f" },
    { bargap: 0.08 },
  );
  return card(
    "Demand and the queue",
    "Riders wait from their request until a vehicle reaches them.",
    drawing,
  );
}

function handoffChart(changes, summary) {
  const total = changes.count.reduce((sum, count) => sum + count, 0);
  if (!total) return card("Handoffs", "No rider changed vehicle.");
  const traces = [bars("Handoffs", middles(changes.edgesS), changes.count, ORANGE)];
  const y = {
    title: `Handoffs per ${binOf(changes)}`,
    dtick: Math.max(...changes.count) < 6 ? 1 : undefined,
  };
  const standingS = (summary.mean_standing_s * summary.completed) / total;
  const caption = `${counted(total, "change")} of vehicle, with about ${duration(standingS)} of standing each.`;
  return card("Handoffs", caption, timeChart(traces, changes.edgesS, y, { bargap: 0.08 }));
}

function planTimes(plans, summary) {
  const [median, p99] = [summary.plan_ms_median, summary.plan_ms_p99].map(milliseconds);
  const caption = `The whole planning call: ${median} median, ${p99} at the 99th percentile.`;
  if (!plans)
    return card("Plan times", caption, nothing("The time of each plan was not recorded."));
  const x = middles(plans.edgesS);
  const traces = [
    curve("Median", x, plans.medianMs, BLUE),
    curve(`Longest in ${binOf(plans)}`, x, plans.longestMs, ORANGE, { dash: "dot" }),
  ];
  return card("Plan times", caption, timeChart(traces, plans.edgesS, { title: "Plan time (ms)" }));
}

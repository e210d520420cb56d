// The report of one run.
import { byId, el, showNotes, showTiles, start } from "./dom.js";
import { clock, counted, distance, duration, milliseconds, number, percent } from "./format.js";
import { Ground } from "./ground.js";
import { startReplay } from "./replay.js";
import { runCards } from "./run_charts.js";
import { loadChartLibrary, pageData } from "./unpack.js";

function headlines(summary) {
  const others = Object.entries(summary.statuses ?? {})
    .filter(([status]) => status !== "completed")
    .map(([status, count]) => `${number(count)} ${status.replace("_", " ")}`);
  const requests = [`of ${counted(summary.requests, "request")}`, ...others].join(", ");
  return [
    ["Rides completed", number(summary.completed), requests],
    ["Mean wait", duration(summary.mean_wait_s), "from request to pickup"],
    ["95% waited under", duration(summary.p95_wait_s), `longest ${duration(summary.max_wait_s)}`],
    ["Mean journey", duration(summary.mean_journey_s), "from request to arrival"],
    ["Driven empty", percent(summary.empty_share, 1), `of ${distance(summary.distance_m)}`],
    ["Handoffs", number(summary.handoffs), counted(summary.reassignments, "reassignment")],
    [
      "Median plan time",
      milliseconds(summary.plan_ms_median),
      `99% under ${milliseconds(summary.plan_ms_p99)}`,
    ],
  ];
}

function caveats({ interrupted, rows_skipped: skipped }) {
  return [
    interrupted && "The run was interrupted, so these are its results so far.",
    skipped && `${counted(skipped, "row")} of the trip file could not be used.`,
  ].filter(Boolean);
}

start(async () => {
  const data = await pageData();
  const { summary } = data;
  const [from, to] = data.replay.spanS.map((timeS) => clock(timeS, false));
  byId("title").textContent = data.title;
  byId("subtitle").textContent =
    `${from} to ${to}, simulated in ${duration(Math.ceil(summary.wall_s))}`;
  showTiles(headlines(summary));
  showNotes([...caveats(summary), ...data.notes]);
  for (const [name, value] of Object.entries(summary.settings ?? {})) {
    byId("settings").append(el("div", el("dt", name), el("dd", [value].flat(2).join(", "))));
  }
  const ground = new Ground(data.ground);
  startReplay(data, ground);
  await loadChartLibrary();
  byId("charts").append(...runCards(data, ground));
});

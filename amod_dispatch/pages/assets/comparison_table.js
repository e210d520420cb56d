// Every case's figures, with the best of each in bold.
import { el, painted } from "./dom.js";
import { number } from "./format.js";

/** Each column: its key, heading, decimals, a scale, and 1 or -1 if more or less is better. */
const COLUMNS = [
  ["mean_wait_s", "Mean wait (s)", 1, 1, -1],
  ["p95_wait_s", "95th percentile (s)", 0, 1, -1],
  ["mean_journey_s", "Mean journey (s)", 0, 1, -1],
  ["empty_share", "Driven empty (%)", 1, 100, -1],
  ["completed", "Rides completed", 0, 1, 0],
  ["handoffs", "Handoffs", 0, 1, 0],
  ["plan_ms_median", "Median plan (ms)", 1, 1, 0],
];

export function figuresTable({ cases }, styleOf) {
  const columns = COLUMNS.filter(([key]) => key in cases[0].results[0].figures);
  const headings = [...columns.map(([, heading]) => heading), "Wait against the first (%)"];
  const head = el(
    "tr",
    el("th", "Vehicles"),
    el("th.name", "Policy"),
    headings.map((text) => el("th", text)),
  );
  const body = ({ vehicles, results }) => {
    const row = (result, i) =>
      el(
        "tr",
        !i && el("th", number(vehicles), { rowSpan: results.length }),
        el("th.name", painted(el("span.dot"), styleOf(result.variant).colour), result.variant),
        columns.map((column) => figureCell(result, results, column)),
        result.waitChange ? estimateCell("td", result.waitChange, 0, 100, "+") : el("td"),
      );
    return el("tbody", results.map(row));
  };
  return el("div.scrolls", { tabIndex: 0 }, el("table", el("thead", head), cases.map(body)));
}

function figureCell(result, rivals, [key, , decimals, scale, better]) {
  const worth = ({ figures }) => (figures[key][0] === null ? -Infinity : better * figures[key][0]);
  const isBest =
    rivals.length > 1 && rivals.every((one) => one === result || worth(one) < worth(result));
  return estimateCell(isBest ? "td.best" : "td", result.figures[key], decimals, scale);
}

function estimateCell(tag, [mean, margin], decimals, scale, plus = "") {
  const text = `${mean > 0 ? plus : ""}${number((mean ?? NaN) * scale, decimals)}`;
  return el(tag, text, margin !== null && el("small", ` ± ${number(margin * scale, decimals)}`));
}

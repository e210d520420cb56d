// The report that puts runs side by side.
import { caseCards, fleetCurves } from "./comparison_charts.js";
import { figuresTable } from "./comparison_table.js";
import { byId, card, el, showNotes, start, wide } from "./dom.js";
import { counted } from "./format.js";
import { Ground } from "./ground.js";
import { loadChartLibrary, pageData } from "./unpack.js";

const DASHES = ["solid", "dash", "dot", "dashdot", "longdash"];
const MARKERS = ["circle", "square", "triangle-up", "diamond", "x", "star"];
const NO_DIGESTS =
  "Some of these runs are not in digests.json, so only their figures can be shown.";

function overview(scenario, styleOf) {
  const titled = (title) => (scenario.name ? `${scenario.name}: ${title.toLowerCase()}` : title);
  const cards = [
    wide(
      card(
        titled("Headline figures"),
        "The best of each fleet is in bold.",
        figuresTable(scenario, styleOf),
      ),
    ),
  ];
  if (scenario.cases.length < 2) return cards;
  return [
    ...cards,
    card(
      titled("Wait by fleet size"),
      "From request to pickup.",
      fleetCurves(scenario, styleOf, "mean_wait_s", "Mean wait (s)"),
    ),
    card(
      titled("Empty driving by fleet size"),
      "As a share of all the distance.",
      fleetCurves(scenario, styleOf, "empty_share", "Driven empty (%)", 100),
    ),
  ];
}

start(async () => {
  const { runs, variants, scenarios } = await pageData();
  await loadChartLibrary();
  const styleOf = (variant) => {
    const of = (styles) => styles[variants.indexOf(variant) % styles.length];
    return { colour: of(PALETTE.series), dash: of(DASHES), symbol: of(MARKERS) };
  };
  const cases = scenarios.flatMap(({ name, ground, cases }) =>
    cases.map((one) => ({ ...one, name, ground: ground && new Ground(ground) })),
  );
  const seeds = cases.flatMap(({ results }) => results.map((result) => result.seeds));
  const [fewest, most] = [Math.min(...seeds), Math.max(...seeds)];
  const means = `Figures are means of ${fewest < most ? `${fewest} to ` : ""}${most} seeds, with 95% confidence intervals.`;
  byId("subtitle").textContent =
    `${counted(runs, "run")}. ${most > 1 ? means : "Each figure is from one run."}`;
  byId("overview").append(...scenarios.flatMap((scenario) => overview(scenario, styleOf)));

  const label = ({ name, vehicles }) =>
    [name, counted(vehicles, "vehicle")].filter(Boolean).join(", ");
  byId("case").append(...cases.map((one) => el("option", label(one))));
  byId("case").onchange = () => {
    const { results, ground } = cases[byId("case").selectedIndex];
    byId("charts")
      .querySelectorAll(".chart")
      .forEach((old) => Plotly.purge(old));
    byId("charts").replaceChildren(...caseCards(results, ground, styleOf));
    showNotes(results.every((result) => result.digest) ? [] : [NO_DIGESTS]);
  };
  byId("case").onchange();
});

// The map's key, with a count beside each symbol.
import { byId, el } from "./dom.js";
import { number } from "./format.js";
import { cleared } from "./map.js";
import { colourOf, drawHandoff, drawRider, drawVehicle, setInk } from "./symbols.js";

const MIDDLE = { x: 8, y: 8 };

/** Fills the legend, and returns a function that updates its counts from a scene. */
export function makeLegend(activities) {
  const entry = (label, colour, draw) => {
    const [icon, count] = [el("canvas"), el("b")];
    byId("legend").append(el("li", icon, label, count));
    const pen = cleared(icon);
    setInk(pen, colour, 1.5);
    draw(pen);
    return count;
  };
  const vehicles = activities.map((activity) =>
    entry(PALETTE.activities[activity].label, colourOf(activity), (pen) =>
      drawVehicle(pen, activity, MIDDLE, { x: 16, y: 8 }, 5),
    ),
  );
  const riders = entry("Riders waiting", PALETTE.rider, (pen) => drawRider(pen, MIDDLE, 0, 6));
  const handoffs = entry("Handoffs", PALETTE.handoff, (pen) => drawHandoff(pen, MIDDLE, 2));

  return (scene) => {
    const counts = PALETTE.activities.map(() => 0);
    for (const vehicle of scene.vehicles) counts[vehicle.activity]++;
    activities.forEach((activity, i) => (vehicles[i].textContent = number(counts[activity])));
    riders.textContent = number(scene.riders.length);
    handoffs.textContent = number(scene.handoffs.length);
  };
}

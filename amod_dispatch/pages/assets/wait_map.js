// Regions, shaded by their riders' mean wait.
import { counted, duration } from "./format.js";
import { FleetMap, PAPER } from "./map.js";

export function drawWaitMap(holder, ground, { meanS, riders }, ramp) {
  const map = new FleetMap(holder, ground, PAPER, "Map of waits by region");
  map.shade(meanS.map((waitS) => ramp.at(waitS)));
  map.describeRegion = (region) =>
    riders[region]
      ? `Region ${region}: ${counted(riders[region], "rider")}, mean wait ${duration(meanS[region])}`
      : `Region ${region}: no riders`;
}

// Draws one moment. The replay and the live page both describe theirs as
//   vehicles: [{ id, x, y, activity, towards, ahead: [{ x, y }], ride }]
//   riders:   [{ x, y, waitS, ride }]
//   handoffs: [{ x, y, ride }]
//   focus:    { paths: [{ activity, points }], labels: [{ x, y, text }], rings: [{ x, y }] }
import { Activity, colourOf, drawHandoff, drawRider, drawVehicle, setInk } from "./symbols.js";

export const EMPTY_SCENE = { vehicles: [], riders: [], handoffs: [], focus: null };
const BOTTOM_FIRST = [
  "IDLE",
  "CARRYING",
  "AT_KERB",
  "FETCHING",
  "REBALANCING",
  "OUT_OF_SERVICE",
  "STALE",
];

export function paintScene(pen, { vehicles, riders, handoffs, focus }, project, size) {
  const alpha = focus ? 0.35 : 1;
  const groups = PALETTE.activities.map(() => []);
  for (const vehicle of vehicles) groups[vehicle.activity].push(vehicle);

  for (const activity of [Activity.REBALANCING, Activity.FETCHING]) {
    setInk(pen, colourOf(activity), 1, alpha * Math.min(size / 9, 0.6));
    for (const vehicle of groups[activity]) {
      strokeThrough(pen, [vehicle, ...vehicle.ahead].map(project));
    }
  }
  for (const activity of BOTTOM_FIRST.map((name) => Activity[name])) {
    setInk(pen, colourOf(activity), 1, alpha);
    for (const vehicle of groups[activity]) {
      drawVehicle(pen, activity, project(vehicle), project(vehicle.towards), size);
    }
  }
  setInk(pen, PALETTE.rider, Math.min(size / 2.6, 1.6), alpha * Math.min(0.3 + size / 5, 1));
  for (const rider of riders) drawRider(pen, project(rider), rider.waitS, size);
  setInk(pen, PALETTE.handoff, 1.8, alpha);
  for (const handoff of handoffs) drawHandoff(pen, project(handoff), size);
  if (focus) paintFocus(pen, focus, project);
}

function strokeThrough(pen, pixels) {
  pen.beginPath();
  for (const { x, y } of pixels) pen.lineTo(x, y);
  pen.stroke();
}

function paintFocus(pen, { paths, labels, rings }, project) {
  pen.lineJoin = "round";
  for (const { activity, points } of paths) {
    setInk(pen, colourOf(activity), 3);
    pen.setLineDash(activity === Activity.CARRYING ? [] : [6, 5]);
    strokeThrough(pen, points.map(project));
  }
  pen.setLineDash([]);
  for (const vehicle of rings) {
    setInk(pen, colourOf(vehicle.activity));
    drawVehicle(pen, vehicle.activity, project(vehicle), project(vehicle.towards), 6);
    setInk(pen, PALETTE.rider, 2);
    drawRider(pen, project(vehicle), 0, 17);
  }
  pen.font = `600 12px ${getComputedStyle(document.body).fontFamily}`;
  for (const label of labels) {
    const { x, y } = project(label);
    setInk(pen, "#0b111c", 4);
    pen.strokeText(label.text, x + 10, y - 9);
    setInk(pen, PALETTE.rider);
    pen.fillText(label.text, x + 10, y - 9);
    drawVehicle(pen, Activity.IDLE, { x, y }, null, 7);
  }
}

// Turns the columns of pages/replay.py into vehicles, their legs, and rides.
import { Activity } from "./symbols.js";

const ENDINGS = ["cancelled", "no_show", "expired", "refused", "failed"];

export function readRecording(data) {
  const point = (flat, i) => ({ x: flat[2 * i] * data.unitM, y: flat[2 * i + 1] * data.unitM });
  const vehicles = data.vehicles.id.map((id, i) => ({
    id,
    isDrawn: data.vehicles.isDrawn[i],
    start: point(data.vehicles.start, i),
    legs: [],
    outages: [],
  }));
  for (const [row, startS, endS] of data.outages) vehicles[row].outages.push({ startS, endS });

  const requestedS = runningSums(data.rides.requested, data.unitS);
  const after = (delays, i) => (delays[i] < 0 ? null : requestedS[i] + delays[i] * data.unitS);
  const rides = data.rides.id.map((id, i) => ({
    id,
    status: data.rides.statuses[data.rides.status[i]],
    requestedS: requestedS[i],
    pickupS: after(data.rides.pickup, i),
    arrivalS: after(data.rides.arrival, i),
    origin: point(data.rides.origin, i),
    destination: point(data.rides.destination, i),
    legs: [],
    notices: [],
  }));
  for (const [row, timeS, event, reason] of data.notices) {
    rides[row].notices.push({ timeS, event, reason });
  }
  readLegs(data, vehicles, rides);
  for (const ride of rides) completeRide(ride, data.spanS[1]);
  const { spanS, stopTimeS, isThinned } = data;
  return { spanS, stopTimeS, isThinned, vehicles, rides };
}

function readLegs({ legs, unitM, unitS }, vehicles, rides) {
  const [vehicle, ride] = [runningSums(legs.vehicle, 1), runningSums(legs.ride, 1)];
  const [x, y] = [runningSums(legs.x, unitM), runningSums(legs.y, unitM)];
  const timeS = runningSums(legs.time, unitS);
  let loaded = 0;
  legs.activity.forEach((activity, i) => {
    const owner = vehicles[vehicle[i]];
    const before = owner.legs.at(-1);
    const [from, to] = [2 * i, 2 * i + 1].map((row) => ({ x: x[row], y: y[row] }));
    const leg = { vehicle: owner, before, activity, from, to, route: null };
    [leg.startS, leg.endS] = [timeS[2 * i], timeS[2 * i + 1]];
    leg.ride = activity === Activity.CARRYING ? rides[ride[loaded++]] : null;
    leg.ride?.legs.push(leg);
    if (before?.activity === Activity.FETCHING) before.ride = leg.ride;
    owner.legs.push(leg);
  });
}

/** Adds `stints`, the legs in each of the rider's vehicles, and the times that follow from them. */
function completeRide(ride, endS) {
  ride.stints = [];
  for (const leg of ride.legs.sort((one, other) => one.startS - other.startS)) {
    const stint = ride.stints.at(-1);
    if (stint && stint.at(-1) === leg.before) stint.push(leg);
    else ride.stints.push([leg]);
  }
  const ending = ride.notices.find((notice) => ENDINGS.includes(notice.event));
  const leftS = ending?.timeS ?? (ride.status === "open" ? endS : ride.requestedS);
  ride.waitS = (ride.pickupS ?? leftS) - ride.requestedS;
}

export function runningSums(steps, unit) {
  let total = 0;
  return Float64Array.from(steps, (step) => (total += step) * unit);
}

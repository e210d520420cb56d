// What happened to one ride of a recording, and why it waited.
import { counted, distance, duration } from "./format.js";
import { gap } from "./ground.js";
import { Activity } from "./symbols.js";

const NOTICES = {
  waiting: "Needed another vehicle",
  cancelled: "The ride was cancelled",
  no_show: "The rider did not show up",
  expired: "The ride expired",
  refused: "The ride was refused",
  failed: "The ride failed",
};

export function outcomeOf(ride) {
  const status = ride.status.replace("_", " ");
  const wait = ride.pickupS === null ? "never picked up" : `waited ${duration(ride.waitS)}`;
  return `${status.charAt(0).toUpperCase()}${status.slice(1)}: ${wait}.`;
}

/** A ride's events in order of time, as { timeS, text }. */
export function stepsOf(ride, moments) {
  const steps = [];
  const tell = (timeS, text) => steps.push({ timeS, text });
  const length = distance(gap(ride.origin, ride.destination));
  tell(ride.requestedS, `Asked to go to a place ${length} away. ${supply(ride, moments)}`);

  ride.stints.forEach((stint, i) => {
    const [first, last] = [stint[0], stint.at(-1)];
    const { id } = first.vehicle;
    const approach = approachTo(stint);
    if (approach) {
      const away = distance(gap(approach.from, first.from));
      const earlier = approach.before;
      const wasBusy = earlier?.activity === Activity.CARRYING && earlier.endS > ride.requestedS;
      const delay = wasBusy ? `, after setting down ${earlier.ride.id}` : "";
      tell(Math.max(approach.startS, ride.requestedS), `${id} set off from ${away} away${delay}.`);
    }
    if (i) {
      const setDownS = ride.stints[i - 1].at(-1).endS;
      tell(first.startS, `Drove on in ${id}, ${duration(first.startS - setDownS)} after stopping.`);
    }
    if (i < ride.stints.length - 1) {
      const freeS = last.endS + moments.recording.stopTimeS + 1;
      const hasLeft = first.vehicle.outages.some(
        ({ startS }) => last.startS < startS && startS <= freeS,
      );
      tell(
        last.endS,
        `${id} set the rider down ${hasLeft ? "and left service" : "for a handoff"}.`,
      );
    }
  });
  if (ride.pickupS !== null) {
    const id = ride.legs[0]?.vehicle.id ?? "A vehicle";
    tell(ride.pickupS, `${id} reached the rider, who had waited ${duration(ride.waitS)}.`);
  }
  if (ride.arrivalS !== null) {
    tell(ride.arrivalS, `Arrived, ${duration(ride.arrivalS - ride.requestedS)} after asking.`);
  }
  for (const { timeS, event, reason } of ride.notices) {
    tell(timeS, `${[NOTICES[event], reason].filter(Boolean).join(": ") || event}.`);
  }
  return steps.sort((one, other) => one.timeS - other.timeS);
}

/** What the map highlights. */
export function focusOn(ride, moments, timeS) {
  const legs = ride.stints.flatMap((stint) => [approachTo(stint), ...stint].filter(Boolean));
  const spans = ride.stints.map((stint) => [approachTo(stint) ?? stint[0], stint.at(-1)]);
  const { stopTimeS } = moments.recording;
  return {
    paths: legs.map((leg) => ({ activity: leg.activity, points: moments.routeOf(leg).points })),
    labels: [
      { ...ride.origin, text: "Pickup" },
      ...ride.stints.slice(1).map((stint) => ({ ...stint[0].from, text: "Handoff" })),
      { ...ride.destination, text: "Destination" },
    ],
    rings: spans
      .filter(([first, last]) => first.startS <= timeS && timeS <= last.endS + stopTimeS)
      .map(([first]) => moments.vehicleAt(first.vehicle, timeS)),
  };
}

function approachTo([{ before }]) {
  return before?.activity === Activity.FETCHING ? before : null;
}

function supply(ride, moments) {
  if (moments.recording.isThinned) return "";
  const free = moments
    .sceneAt(ride.requestedS)
    .vehicles.filter(({ activity }) => [Activity.IDLE, Activity.REBALANCING].includes(activity));
  if (!free.length) return "No vehicle was free.";
  const nearestM = free.reduce((least, one) => Math.min(least, gap(one, ride.origin)), Infinity);
  const were = free.length === 1 ? "was free," : "were free, the nearest";
  return `${counted(free.length, "vehicle")} ${were} ${distance(nearestM)} away.`;
}

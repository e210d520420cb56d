// Turns the columns of drawing/picture.py into a scene for the map.
import { duration } from "./format.js";
import { Activity } from "./symbols.js";

/** The numbers of RideState in protocol.py. */
export const RideState = { WAITING: 0, ASSIGNED: 1, BOARDING: 2, RIDING: 3 };

export function readPicture(data) {
  const point = (flat, i) => ({ x: flat[2 * i] * data.unitM, y: flat[2 * i + 1] * data.unitM });
  const vehicles = data.vehicles.id.map((id, i) => ({
    id,
    ...point(data.vehicles.position, i),
    ahead: [point(data.vehicles.goal, i)],
    towards: point(data.vehicles.goal, i),
    activity: data.vehicles.activity[i],
    silentS: data.vehicles.silentS[i],
  }));
  const rides = data.rides.id.map((id, i) => ({
    id,
    state: data.rides.state[i],
    leg: data.rides.leg[i],
    vehicle: vehicles[data.rides.vehicle[i]],
    position: point(data.rides.position, i),
    destination: point(data.rides.destination, i),
    waitS: data.rides.waitS[i],
    dueS: data.rides.dueS[i],
    reason: data.rides.reason[i],
  }));
  for (const ride of rides) {
    if (ride.vehicle && (isAboard(ride) || !ride.vehicle.ride)) ride.vehicle.ride = ride;
  }
  const riders = rides
    .filter((ride) => !isAboard(ride))
    .map((ride) => ({ ...ride.position, waitS: ride.waitS, ride }));
  const handoffs = data.handoffs.ride.map((row, i) => {
    rides[row].handoff = point(data.handoffs.stop, i);
    return { ...rides[row].handoff, ride: rides[row] };
  });
  return { ...data, vehicles, rides, riders, handoffs };
}

const isAboard = (ride) => ride.state >= RideState.BOARDING;

/** Returns a function that says where a ride stands, and why it waits if it does. */
export function explainer({ vehicles, isPaused }) {
  const hasFree = vehicles.some(({ activity }) =>
    [Activity.IDLE, Activity.REBALANCING].includes(activity),
  );
  const unassigned = isPaused
    ? "Dispatching is paused"
    : hasFree
      ? "No vehicle is assigned yet"
      : "No vehicle is free";
  return (ride) => {
    const id = ride.vehicle?.id;
    const isBusy = ride.vehicle?.ride !== ride;
    const due =
      ride.dueS === null
        ? ""
        : `, ${ride.dueS < 0 ? "late by" : "due in"} ${duration(Math.abs(ride.dueS))}`;
    const state = {
      [RideState.WAITING]: unassigned,
      [RideState.ASSIGNED]: `${id} ${isBusy ? "comes after another ride" : "is on its way"}${due}`,
      [RideState.BOARDING]: `Boarding ${id}`,
      [RideState.RIDING]: `In ${id}${ride.handoff ? ", on the way to a handoff" : ""}`,
    }[ride.state];
    const changing = ride.leg > 0 && !isAboard(ride) && "Changing vehicle";
    return `${[changing, state, ride.reason].filter(Boolean).join(". ")}.`;
  };
}

/** What the map highlights. `vehicle` is the ride's, where it is being drawn. */
export function liveFocus(ride, vehicle) {
  const from = isAboard(ride) && vehicle ? vehicle : ride.position;
  const via = isAboard(ride) && ride.handoff ? [ride.handoff] : [];
  const paths = [{ activity: Activity.CARRYING, points: [from, ...via, ride.destination] }];
  if (vehicle && !isAboard(ride))
    paths.push({ activity: Activity.FETCHING, points: [vehicle, from] });
  const labels = [
    { ...ride.position, text: "Pickup" },
    ...via.map((stop) => ({ ...stop, text: "Handoff" })),
    { ...ride.destination, text: "Destination" },
  ];
  return { paths, labels, rings: vehicle ? [vehicle] : [] };
}

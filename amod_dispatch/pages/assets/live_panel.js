// The live page's figures and lists.
import { byId, el, showTiles } from "./dom.js";
import { counted, duration, milliseconds, number } from "./format.js";
import { PickList } from "./panel.js";
import { RideState, explainer } from "./picture.js";
import { Activity } from "./symbols.js";

const LISTED = 6;

export class LivePanel {
  #queue = new PickList(byId("queue"));
  #stale = new PickList(byId("stale"));
  #dearest = new PickList(byId("dearest"));

  /** The callbacks take a ride's id (`pick`), a point (`visit`) and a region (`visitRegion`). */
  show(picture, { pick, visit, visitRegion }) {
    const queue = picture.riders
      .map(({ ride }) => ride)
      .sort((one, other) => other.waitS - one.waitS);
    const stale = picture.vehicles.filter(({ activity }) => activity === Activity.STALE);
    showTiles(tiles(picture, queue, stale));
    byId("alerts").replaceChildren(...alertsOf(picture).map((alert) => el("p.alert", alert)));

    const explain = explainer(picture);
    const waiting = (ride) => ({
      name: ride.id,
      value: duration(ride.waitS),
      detail: explain(ride),
      onPick: () => pick(ride.id),
    });
    this.#queue.show(
      `Queue (${number(queue.length)})`,
      queue.slice(0, LISTED).map(waiting),
      "Nobody is waiting.",
    );

    const lost = (vehicle) => ({
      name: vehicle.id,
      value: vehicle.silentS === null ? "not moving" : `silent for ${duration(vehicle.silentS)}`,
      onPick: () => visit(vehicle),
    });
    this.#stale.show(
      `Stale vehicles (${number(stale.length)})`,
      stale.slice(0, 4 * LISTED).map(lost),
    );

    const dearest = [...picture.priceS.entries()]
      .sort(([, one], [, other]) => other - one)
      .slice(0, 3);
    const priced = ([region, priceS]) => ({
      name: `Region ${region}`,
      value: duration(priceS),
      onPick: () => visitRegion(region),
    });
    this.#dearest.show("Highest prices", dearest.map(priced), "This policy has no prices.");
  }
}

function tiles({ vehicles, openRides, handoffs, planMs, fallbacks }, queue, stale) {
  const having = (activity) => vehicles.filter((vehicle) => vehicle.activity === activity).length;
  const unassigned = queue.filter((ride) => ride.state === RideState.WAITING).length;
  return [
    ["Riders waiting", number(queue.length), `${number(unassigned)} without a vehicle`],
    [
      "Longest wait",
      duration(queue[0]?.waitS ?? 0),
      queue[0] ? `ride ${queue[0].id}` : "nobody is waiting",
    ],
    ["Open rides", number(openRides), `${counted(handoffs.length, "handoff")} under way`],
    [
      "Vehicles",
      number(vehicles.length),
      `${number(having(Activity.IDLE) + having(Activity.REBALANCING))} free`,
    ],
    [
      "Stale vehicles",
      number(stale.length),
      `${number(having(Activity.OUT_OF_SERVICE))} out of service`,
    ],
    ["Plan time", milliseconds(planMs), `${counted(fallbacks, "fallback")} so far`],
  ];
}

function alertsOf({ alerts, isPaused, vehicles, rides, openRides }) {
  return [
    isPaused && "Dispatching is paused.",
    !vehicles.length && "No vehicle has been heard.",
    rides.length < openRides && `Only the oldest ${number(rides.length)} rides are shown.`,
    ...alerts.slice(0, 3),
  ].filter(Boolean);
}

// Where everything in a recording was at one time.
import { Activity } from "./symbols.js";

const ROUTING_MS = 30;

export class Moments {
  #router;
  #drawn;
  #changes;
  #longestWaitS;

  /** `router` is null where there are no streets. */
  constructor(recording, router) {
    this.#router = router;
    this.recording = recording;
    this.#drawn = recording.vehicles.filter((vehicle) => vehicle.isDrawn);
    this.#longestWaitS = recording.rides.reduce((most, ride) => Math.max(most, ride.waitS), 0);
    this.#changes = recording.rides.flatMap((ride) =>
      ride.stints.slice(1).map((stint, i) => ({
        ...stint[0].from,
        ride,
        startS: ride.stints[i].at(-1).endS,
        endS: stint[0].startS,
      })),
    );
  }

  /** The scene at a time. While routes are still to be found, `isRough` asks for another call. */
  sceneAt(timeS) {
    const untilMs = performance.now() + ROUTING_MS;
    let isRough = false;
    const routeInTime = (leg) => {
      if (leg.route || !this.#router || performance.now() < untilMs) return this.routeOf(leg);
      isRough = true;
      return straight(leg);
    };
    const vehicles = this.#drawn.map((vehicle) => this.vehicleAt(vehicle, timeS, routeInTime));
    const { rides } = this.recording;
    const asked = (byS) => countWhile(rides, (ride) => ride.requestedS <= byS);
    const riders = rides
      .slice(asked(timeS - this.#longestWaitS - 1), asked(timeS))
      .filter((ride) => timeS < ride.requestedS + ride.waitS)
      .map((ride) => ({ ...ride.origin, ride, waitS: timeS - ride.requestedS }));
    return {
      isRough,
      vehicles,
      riders,
      handoffs: this.#changes.filter(({ startS, endS }) => startS <= timeS && timeS <= endS),
    };
  }

  routeOf(leg) {
    return (leg.route ??= this.#router?.route(leg.from, leg.to) ?? straight(leg));
  }

  vehicleAt({ id, start, legs, outages }, timeS, routeOf = (leg) => this.routeOf(leg)) {
    const begun = countWhile(legs, (leg) => leg.startS <= timeS);
    const [last, next] = [legs[begun - 1], legs[begun]];
    if (last && timeS < last.endS) {
      const { x, y, ahead } = along(
        routeOf(last),
        (timeS - last.startS) / (last.endS - last.startS),
      );
      return { id, x, y, activity: last.activity, towards: ahead[0], ahead, ride: last.ride };
    }
    const isAtDoor = (leg, gapS) =>
      leg?.activity === Activity.CARRYING && gapS <= this.recording.stopTimeS;
    const ride =
      (isAtDoor(last, timeS - last?.endS) && last.ride) ||
      (isAtDoor(next, next?.startS - timeS) && next.ride) ||
      null;
    const isOut = outages.some(({ startS, endS }) => startS <= timeS && timeS <= endS);
    const activity = ride ? Activity.AT_KERB : isOut ? Activity.OUT_OF_SERVICE : Activity.IDLE;
    const place = last ? last.to : start;
    return { id, x: place.x, y: place.y, activity, towards: place, ahead: [], ride };
  }
}

/** The point that is `share` of a leg's time along its route, and the corners still to come. */
function along({ points, shares }, share) {
  const next = Math.min(
    countWhile(shares, (passed) => passed <= share),
    shares.length - 1,
  );
  const [from, to] = [points[next - 1], points[next]];
  const part = (share - shares[next - 1]) / (shares[next] - shares[next - 1]);
  return {
    x: from.x + (to.x - from.x) * part,
    y: from.y + (to.y - from.y) * part,
    ahead: points.slice(next),
  };
}

const straight = ({ from, to }) => ({ points: [from, to], shares: [0, 1] });

/** Counts, by binary search, the items at the start of a list that pass a test. */
function countWhile(items, passes) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

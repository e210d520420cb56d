// Where everything in a recording was at one time.
import { gap } from "./ground.js";
import { Activity } from "./symbols.js";

export class Moments {
  #drawn;
  #changes;
  #longestWaitS;

  constructor(recording) {
    this.recording = recording;
    this.#drawn = recording.vehicles.filter((vehicle) => vehicle.isDrawn);
    this.#longestWaitS = recording.rides.reduce((most, ride) => Math.max(most, ride.waitS), 0);
    this.#changes = recording.rides.flatMap((ride) =>
      ride.stints.slice(1).map((stint, i) => ({
        ...stint[0].points[0],
        ride,
        startS: ride.stints[i].at(-1).endS,
        endS: stint[0].startS,
      })),
    );
  }

  sceneAt(timeS) {
    const { rides } = this.recording;
    const asked = (byS) => countWhile(rides, (ride) => ride.requestedS <= byS);
    const riders = rides
      .slice(asked(timeS - this.#longestWaitS - 1), asked(timeS))
      .filter((ride) => timeS < ride.requestedS + ride.waitS)
      .map((ride) => ({ ...ride.origin, ride, waitS: timeS - ride.requestedS }));
    return {
      vehicles: this.#drawn.map((vehicle) => this.vehicleAt(vehicle, timeS)),
      riders,
      handoffs: this.#changes.filter(({ startS, endS }) => startS <= timeS && timeS <= endS),
    };
  }

  vehicleAt({ id, start, legs, outages }, timeS) {
    const begun = countWhile(legs, (leg) => leg.startS <= timeS);
    const [last, next] = [legs[begun - 1], legs[begun]];
    if (last && timeS < last.endS) {
      const { x, y, towards } = along(last.points, (timeS - last.startS) / (last.endS - last.startS));
      return { id, x, y, activity: last.activity, towards, goal: last.points.at(-1), ride: last.ride };
    }
    const isAtDoor = (leg, gapS) =>
      leg?.activity === Activity.CARRYING && gapS <= this.recording.stopTimeS;
    const ride =
      (isAtDoor(last, timeS - last?.endS) && last.ride) ||
      (isAtDoor(next, next?.startS - timeS) && next.ride) ||
      null;
    const isOut = outages.some(({ startS, endS }) => startS <= timeS && timeS <= endS);
    const activity = ride ? Activity.AT_KERB : isOut ? Activity.OUT_OF_SERVICE : Activity.IDLE;
    const place = last ? last.points.at(-1) : start;
    return { id, x: place.x, y: place.y, activity, towards: place, goal: place, ride };
  }
}

/** The point that is `share` of the way along a line, and the corner that comes next. */
function along(points, share) {
  let leftM = 0;
  for (let i = 1; i < points.length; i++) leftM += share * gap(points[i - 1], points[i]);
  for (let i = 1; ; i++) {
    const [from, to] = [points[i - 1], points[i]];
    const lengthM = gap(from, to);
    if (leftM <= lengthM || i === points.length - 1) {
      const part = lengthM && leftM / lengthM;
      return { x: from.x + (to.x - from.x) * part, y: from.y + (to.y - from.y) * part, towards: to };
    }
    leftM -= lengthM;
  }
}

/** How many items pass a test that only the first of them can. */
function countWhile(items, passes) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

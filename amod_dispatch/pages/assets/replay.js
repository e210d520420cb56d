// Joins a recording to the map, the player and the panel of rides.
import { byId, el } from "./dom.js";
import { clock, duration } from "./format.js";
import { makeLegend } from "./legend.js";
import { FleetMap, NIGHT } from "./map.js";
import { Moments } from "./moment.js";
import { PickList, listenForSearch, showStory } from "./panel.js";
import { Player, traceQueue } from "./player.js";
import { readRecording, runningSums } from "./recording.js";
import { Router } from "./router.js";
import { focusOn, outcomeOf, stepsOf } from "./story.js";
import { Streets } from "./streets.js";
import { Activity } from "./symbols.js";

const LISTED = 8;

export function startReplay(data, ground) {
  const recording = readRecording(data.replay);
  const moments = new Moments(recording, routerFor(data.replay, ground));
  const hasOutages = data.replay.outages.length > 0;
  const last = hasOutages ? Activity.OUT_OF_SERVICE : Activity.IDLE;
  const count = makeLegend(Object.values(Activity).filter((activity) => activity <= last));
  const map = new FleetMap(byId("map"), ground, NIGHT, "Replay of the fleet");
  let [picked, refining] = [null, null];

  const player = new Player(recording.spanS, (timeS) => {
    const scene = { ...moments.sceneAt(timeS), focus: picked && focusOn(picked, moments, timeS) };
    map.show(scene);
    count(scene);
    cancelAnimationFrame(refining);
    if (scene.isRough) refining = requestAnimationFrame(() => player.seek(player.timeS));
  });

  function goTo(ride) {
    player.seek(ride.requestedS);
    map.reveal(ride.origin);
    pick(ride);
  }

  function pick(ride) {
    picked = ride;
    player.seek(player.timeS);
    if (!ride) return byId("story").replaceChildren();
    const step = ({ timeS, text }) =>
      el("li", el("button", clock(timeS), { onclick: () => player.seek(timeS) }), text);
    const steps = el("ol.steps", stepsOf(ride, moments).map(step));
    showStory(ride.id, [el("p.muted", outcomeOf(ride)), steps], () => pick());
  }

  map.onPick = pick;
  listenForSearch((id) => {
    const ride = recording.rides.find((one) => one.id === id);
    if (ride) return goTo(ride);
    pick();
    const where = recording.isThinned ? "this thinned replay" : "this run";
    if (id) byId("story").append(el("p.muted", `There is no ride ${id} in ${where}.`));
  });
  listRides(recording.rides, goTo);

  const { waiting, edgesS } = data.fleetByTime;
  traceQueue(waiting);
  player.seek(Math.round(edgesS[waiting.indexOf(Math.max(...waiting))]));
}

function routerFor({ streetS, streetNodes, noStopping, unitM }, { streetEnds }) {
  if (!streetS.length) return null;
  const [nodeIds, barred] = [streetNodes, noStopping].map((steps) => runningSums(steps, 1));
  return new Router(new Streets(streetEnds, streetS, nodeIds, new Set(barred)), 2 * unitM);
}

function listRides(rides, pick) {
  const list = (heading, chosen, value) => {
    if (!chosen.length) return;
    const row = (ride) => ({ name: ride.id, value: value(ride), onPick: () => pick(ride) });
    new PickList(byId("rides").appendChild(el("div"))).show(
      heading,
      chosen.slice(0, LISTED).map(row),
    );
  };
  byId("rides").append(el("p.muted", "Pick a ride, here or on the map."));
  const served = rides.filter((ride) => ride.pickupS !== null);
  served.sort((one, other) => other.waitS - one.waitS);
  list("Longest waits", served, (ride) => duration(ride.waitS));
  const changed = rides.filter((ride) => ride.stints.length > 1);
  list("Handoffs", changed, (ride) => ride.stints.map(([leg]) => leg.vehicle.id).join(" → "));
  const unfinished = rides.filter((ride) => ride.status !== "completed");
  list("Not completed", unfinished, (ride) => ride.status.replace("_", " "));
}

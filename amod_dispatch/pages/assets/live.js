// The live page. It only listens, to the events of pages/server.py.
import { byId, el, start } from "./dom.js";
import { clock, duration } from "./format.js";
import { Glide } from "./glide.js";
import { Ground } from "./ground.js";
import { makeLegend } from "./legend.js";
import { LivePanel } from "./live_panel.js";
import { FleetMap, NIGHT } from "./map.js";
import { listenForSearch, showStory } from "./panel.js";
import { explainer, liveFocus, readPicture } from "./picture.js";
import { PRICE_COLOURS, Ramp } from "./ramp.js";
import { Activity } from "./symbols.js";
import { pageData } from "./unpack.js";

const SILENCE_MS = 8000;

class LivePage {
  #count = makeLegend(Object.values(Activity));
  #panel = new LivePanel();
  #glide = new Glide();
  #story = el("p");
  #frame = null;
  #map;
  #groundText;
  #picture;
  #pickedId;

  constructor() {
    listenForSearch((id) => this.#pick(id));
    byId("show-prices").onchange = () => this.#refresh();
  }

  setGround(data) {
    // The background is sent again whenever someone new subscribes.
    if (JSON.stringify(data) === this.#groundText) return;
    this.#groundText = JSON.stringify(data);
    byId("source").textContent = `${data.node}, with the policy ${data.policy}`;
    const holder = el("div.map", { id: "map" });
    byId("map").replaceWith(holder);
    this.#map = new FleetMap(holder, new Ground(data), NIGHT, "Live map of the fleet");
    this.#map.onPick = (ride) => this.#pick(ride?.id);
    this.#refresh();
  }

  setPicture(data) {
    this.#picture = readPicture(data);
    this.#glide.aim(this.#picture);
    this.#refresh();
  }

  get #picked() {
    return this.#picture.rides.find((ride) => ride.id === this.#pickedId);
  }

  #pick(id) {
    this.#pickedId = id;
    if (id === undefined) byId("story").replaceChildren();
    else showStory(id, this.#story, () => this.#pick());
    this.#refresh();
  }

  #refresh() {
    const [picture, map] = [this.#picture, this.#map];
    if (!picture || !map) return;
    byId("clock").textContent = clock(picture.timeOfDayS);
    this.#count(picture);
    this.#panel.show(picture, {
      pick: (id) => this.#pick(id),
      visit: (point) => map.visit(point),
      visitRegion: (region) => map.visit(map.ground.stops[region]),
    });
    const ride = this.#picked;
    this.#story.textContent = ride ? explainer(picture)(ride) : "No open ride has this id now.";
    this.#showPrices(picture.priceS.length === map.ground.stops.length ? picture.priceS : []);
    this.#animate();
  }

  #showPrices(priceS) {
    const ramp = Ramp.covering(PRICE_COLOURS, priceS);
    byId("prices").hidden = !priceS.length;
    byId("price-scale").replaceChildren(ramp.key());
    this.#map.shade(byId("show-prices").checked ? priceS.map((price) => ramp.at(price)) : []);
    this.#map.describeRegion = (region) =>
      priceS.length
        ? `Region ${region}: one more vehicle would save ${duration(priceS[region])}`
        : "";
  }

  #animate() {
    const [vehicles, ride] = [this.#glide.vehicles(), this.#picked];
    const focus =
      ride &&
      liveFocus(
        ride,
        vehicles.find(({ id }) => id === ride.vehicle?.id),
      );
    this.#map.show({ ...this.#picture, vehicles, focus });
    cancelAnimationFrame(this.#frame);
    if (this.#glide.isMoving) this.#frame = requestAnimationFrame(() => this.#animate());
  }
}

function showStatus(text, isGood = false) {
  if (byId("status").textContent !== text) byId("status").textContent = text;
  byId("status").classList.toggle("good", isGood);
}

start(async () => {
  const { format } = await pageData();
  const [page, events] = [new LivePage(), new EventSource("events")];
  let [newest, silence] = [null, null];
  const stop = (status) => {
    clearTimeout(silence);
    showStatus(status);
  };
  const read = (text, use) => {
    const data = JSON.parse(text);
    if (data.format === format) return use(data);
    events.close();
    stop("The dispatcher is of another release");
  };

  events.onopen = () => stop("Waiting for a dispatcher");
  events.onerror = () => stop("Connection lost; trying again");
  events.addEventListener("end", () => {
    events.close();
    stop("Ended");
  });
  events.addEventListener("ground", ({ data }) => read(data, (ground) => page.setGround(ground)));
  events.addEventListener("picture", ({ data }) => {
    // A slow or hidden tab reads only the newest picture.
    if (newest === null) {
      requestAnimationFrame(() => {
        const text = newest;
        newest = null;
        read(text, (picture) => page.setPicture(picture));
      });
    }
    newest = data;
    showStatus("Live", true);
    clearTimeout(silence);
    silence = setTimeout(() => showStatus("The dispatcher has gone silent"), SILENCE_MS);
  });
});

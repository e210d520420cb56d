// The one map: it serves the replay, the live page and the maps of waits.
import { Camera } from "./camera.js";
import { el } from "./dom.js";
import { distance, duration } from "./format.js";
import { listenForGestures } from "./gestures.js";
import { gap } from "./ground.js";
import { EMPTY_SCENE, paintScene } from "./scene.js";

export const NIGHT = {
  land: "#182233",
  shore: "#2c3a50",
  border: "#34425a",
  borderAmongStreets: PALETTE.border,
  street: PALETTE.street,
};
export const PAPER = { land: "#eceff4", shore: "#aab4c3", border: "#ffffff" };
const REACH_PX = 12;
const TOOLS_PX = 28;
const HELP = "Arrow keys move it, plus and minus zoom, and zero shows it all.";

export class FleetMap {
  scene = EMPTY_SCENE;
  onPick = () => {};
  describeRegion = () => "";
  #camera = new Camera();
  #under = el("canvas");
  #over;
  #ruler = el("div.ruler");
  #tip = el("div.tip", { hidden: true });
  #needle = el("span", "↑");
  #shades = [];
  #mayTurn = true;
  #isGroundDue = true;
  #isQueued = false;

  constructor(holder, ground, theme, name) {
    Object.assign(this, { holder, ground, theme });
    this.#over = el("canvas", { tabIndex: 0, role: "application", ariaLabel: `${name}. ${HELP}` });
    const tool = (face, title, onclick) => el("button", face, { title, ariaLabel: title, onclick });
    const tools = el(
      "div.tools",
      tool("+", "Zoom in", () => this.zoom(1.5)),
      tool("−", "Zoom out", () => this.zoom(1 / 1.5)),
      tool("□", "Show it all", () => this.fit()),
      tool(this.#needle, "North. Press to keep it at the top, or not", () => this.#toggleTurning()),
    );
    holder.replaceChildren(this.#under, this.#over, tools, this.#ruler, this.#tip);
    listenForGestures(this.#over, this);
    new ResizeObserver(() => this.fit()).observe(holder);
    this.fit();
  }

  show(scene) {
    this.scene = scene;
    this.#redraw(false);
  }

  shade(colours) {
    this.#shades = colours;
    this.#redraw(true);
  }

  fit() {
    const { clientWidth, clientHeight } = this.holder;
    this.#camera.fit(this.ground.shore, clientWidth - TOOLS_PX, clientHeight, this.#mayTurn);
    this.#needle.style.rotate = `${this.#camera.angleDeg}deg`;
    this.#redraw(true);
  }

  pan(dx, dy) {
    this.#camera.pan(dx, dy);
    this.#redraw(true);
  }

  zoom(factor, pixel = this.#middle) {
    this.#camera.zoom(factor, pixel);
    this.#redraw(true);
  }

  /** Brings a point to the middle, if it is out of sight or `always`. */
  reveal(point, always = false) {
    const { x, y } = this.#camera.projection()(point);
    const [dx, dy] = [this.#middle.x - x, this.#middle.y - y];
    if (always || Math.abs(dx) > this.#middle.x || Math.abs(dy) > this.#middle.y) this.pan(dx, dy);
  }

  /** Centres the map on a point, and zooms in if the whole city is in view. */
  visit(point) {
    this.reveal(point, true);
    this.zoom(Math.max((3 * this.#camera.pixelM) / this.#camera.fittedM, 1));
  }

  click(pixel) {
    this.onPick(this.#thingAt(pixel)?.ride);
  }

  hover(pixel) {
    const text = pixel && this.#describe(pixel);
    Object.assign(this.#tip, { hidden: !text, textContent: text });
    if (!text) return;
    const left = Math.min(pixel.x + 14, this.holder.clientWidth - 250);
    const top = Math.min(pixel.y + 14, this.holder.clientHeight - 50);
    Object.assign(this.#tip.style, { left: `${left}px`, top: `${top}px` });
  }

  get #middle() {
    return { x: this.holder.clientWidth / 2, y: this.holder.clientHeight / 2 };
  }

  #toggleTurning() {
    this.#mayTurn = !this.#mayTurn;
    this.fit();
  }

  #thingAt(pixel) {
    const point = this.#camera.pointAt(pixel);
    const { riders, handoffs, vehicles } = this.scene;
    return [...riders, ...handoffs, ...vehicles]
      .filter((thing) => gap(thing, point) < REACH_PX * this.#camera.pixelM)
      .sort((one, other) => gap(one, point) - gap(other, point))[0];
  }

  #describe(pixel) {
    const thing = this.#thingAt(pixel);
    if (!thing) {
      const { x, y } = this.#camera.pointAt(pixel);
      const pen = new OffscreenCanvas(1, 1).getContext("2d");
      const isOnLand = pen.isPointInPath(this.ground.land, x, y, "evenodd");
      return isOnLand && this.describeRegion(this.ground.regionAt({ x, y }));
    }
    if ("waitS" in thing) return `${thing.ride.id} has waited ${duration(thing.waitS)}`;
    if (!("activity" in thing)) return `${thing.ride.id} changes vehicle here`;
    const doing = PALETTE.activities[thing.activity].label.toLowerCase();
    return `${thing.id}: ${doing}${thing.ride ? `, ride ${thing.ride.id}` : ""}`;
  }

  #redraw(withGround) {
    this.#isGroundDue ||= withGround;
    if (this.#isQueued) return;
    this.#isQueued = true;
    requestAnimationFrame(() => {
      if (this.#isGroundDue) this.#paintGround();
      this.#isGroundDue = this.#isQueued = false;
      paintScene(cleared(this.#over), this.scene, this.#camera.projection(), this.#symbolPx());
    });
  }

  #paintGround() {
    const { pixelM, matrix } = this.#camera;
    const pen = cleared(this.#under);
    pen.transform(matrix.a, matrix.b, matrix.c, matrix.d, matrix.e, matrix.f);
    this.ground.paint(pen, pixelM, this.theme, this.#shades);
    const power = 10 ** Math.floor(Math.log10(120 * pixelM));
    const lengthM = [5, 2, 1].map((step) => step * power).find((m) => m <= 120 * pixelM);
    this.#ruler.textContent = distance(lengthM);
    this.#ruler.style.width = `${lengthM / pixelM}px`;
  }

  /** The size of a vehicle's symbol, which is smaller in a crowd. */
  #symbolPx() {
    const areaPx = 4 * this.#middle.x * this.#middle.y;
    const spacingPx = Math.sqrt(areaPx / (this.scene.vehicles.length || 1));
    const zoom = this.#camera.fittedM / this.#camera.pixelM;
    return Math.min(Math.max(0.17 * spacingPx * zoom ** 0.7, 1.5), 6);
  }
}

/** A pen for the canvas, which draws in CSS pixels however fine the screen is. */
export function cleared(canvas) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}

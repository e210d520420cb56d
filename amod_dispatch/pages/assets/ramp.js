// Colour scales whose lightness runs one way, so that they need no colour vision.
import { el, painted } from "./dom.js";
import { duration } from "./format.js";

export const WAIT_COLOURS = ["#fff5d6", "#fdca7c", "#f08a44", "#c6413c", "#6d1a4a"];
export const PRICE_COLOURS = ["#131b29", "#26254a", "#402c63", "#63357a"];

export class Ramp {
  /** A scale from zero to `topS`. */
  constructor(colours, topS) {
    Object.assign(this, { colours, topS: topS || 1 });
  }

  /** A scale that a few extreme values do not wash out. */
  static covering(colours, valuesS) {
    const sorted = valuesS.filter(Number.isFinite).sort((one, other) => one - other);
    const highS = sorted[Math.ceil(0.95 * (sorted.length - 1))] ?? 0;
    const stepS = highS > 90 ? 30 : highS > 10 ? 10 : 1;
    return new Ramp(colours, Math.ceil(Math.max(highS, 0) / stepS) * stepS);
  }

  at(valueS) {
    if (!Number.isFinite(valueS)) return null;
    const place = Math.min(Math.max(valueS / this.topS, 0), 0.9999) * (this.colours.length - 1);
    const [low, high] = this.colours.slice(Math.floor(place));
    const channel = (i) => {
      const [from, to] = [low, high].map((hex) => parseInt(hex.slice(i, i + 2), 16));
      return from + (to - from) * (place % 1);
    };
    return `rgb(${[1, 3, 5].map(channel)})`;
  }

  key() {
    const bar = painted(el("i"), `linear-gradient(to right, ${this.colours})`);
    return el("div.ramp", "0 s", bar, `${duration(this.topS)} or more`);
  }
}

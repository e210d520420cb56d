// Play, speed and the time slider.
import { byId, el } from "./dom.js";
import { clock } from "./format.js";
import { cleared } from "./map.js";

const SPEEDS = [1, 5, 15, 30, 60, 120, 300, 600, 1800];

export class Player {
  #slider = byId("time");
  #frame = null;

  constructor([startS, endS], onTime) {
    Object.assign(this, { startS: Math.floor(startS), endS: Math.ceil(endS), onTime });
    Object.assign(this.#slider, { min: this.startS, max: this.endS, step: 1 });
    const spanS = endS - startS;
    byId("speed").append(...SPEEDS.map((speed) => el("option", `${speed}×`, { value: speed })));
    byId("speed").value = SPEEDS.findLast((speed) => speed <= Math.min(spanS / 40, 60)) ?? 1;

    byId("play").onclick = () => this.toggle();
    this.#slider.oninput = () => this.seek(this.#slider.valueAsNumber);
    this.#slider.onkeydown = (event) => {
      // A key press moves by one second of playing, since one second of the run is too little.
      const sign = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
      if (!sign) return;
      event.preventDefault();
      this.seek(this.timeS + sign * this.#speed);
    };
    byId("replay").onkeydown = (event) => {
      if (event.key !== " " || !event.target.matches("canvas, #time")) return;
      event.preventDefault();
      this.toggle();
    };
  }

  seek(timeS) {
    this.timeS = this.#slider.value = Math.min(Math.max(timeS, this.startS), this.endS);
    byId("clock").value = this.#slider.ariaValueText = clock(this.timeS);
    this.onTime(this.timeS);
  }

  toggle() {
    if (this.#frame !== null) return this.pause();
    if (this.timeS >= this.endS) this.seek(this.startS);
    byId("play").textContent = "Pause";
    let lastMs = null;
    const advance = (nowMs) => {
      this.#frame = requestAnimationFrame(advance);
      // A tab that was hidden carries on from where it was.
      this.seek(this.timeS + Math.min((nowMs - (lastMs ?? nowMs)) / 1000, 0.5) * this.#speed);
      lastMs = nowMs;
      if (this.timeS >= this.endS) this.pause();
    };
    this.#frame = requestAnimationFrame(advance);
  }

  pause() {
    cancelAnimationFrame(this.#frame);
    this.#frame = null;
    byId("play").textContent = "Play";
  }

  get #speed() {
    return Number(byId("speed").value);
  }
}

/** The queue's length above the slider, which shows where to look. */
export function traceQueue(waiting) {
  const canvas = Object.assign(byId("queue-trace"), { title: "Riders waiting" });
  const most = Math.max(...waiting) || 1;
  new ResizeObserver(() => {
    const pen = Object.assign(cleared(canvas), { fillStyle: "#46566e" });
    const [width, height] = [canvas.clientWidth / waiting.length, canvas.clientHeight];
    waiting.forEach((riders, i) =>
      pen.fillRect(i * width, height, width * 0.75, (-height * riders) / most),
    );
  }).observe(canvas);
}

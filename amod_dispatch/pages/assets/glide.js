// Moves the vehicles smoothly from one picture to the next.

const LONGEST_MS = 2000;

export class Glide {
  #from = new Map();
  #to = [];
  #startedMs = 0;
  #lengthMs = 1;
  #timeS;

  aim({ vehicles, timeOfDayS }) {
    if (timeOfDayS !== this.#timeS) {
      const nowMs = performance.now();
      this.#from = new Map(this.vehicles().map((vehicle) => [vehicle.id, vehicle]));
      const sinceMs = Math.min(nowMs - this.#startedMs, LONGEST_MS);
      [this.#startedMs, this.#lengthMs] = [nowMs, (this.#lengthMs + 1.2 * sinceMs) / 2];
    }
    [this.#to, this.#timeS] = [vehicles, timeOfDayS];
  }

  get isMoving() {
    return performance.now() < this.#startedMs + this.#lengthMs;
  }

  vehicles() {
    const left = 1 - Math.min((performance.now() - this.#startedMs) / this.#lengthMs, 1);
    return this.#to.map((to) => {
      const from = this.#from.get(to.id) ?? to;
      const [dx, dy] = [to.x - from.x, to.y - from.y];
      const towards = dx || dy ? { x: to.x + dx, y: to.y + dy } : to.towards;
      return { ...to, x: to.x - dx * left, y: to.y - dy * left, towards };
    });
  }
}

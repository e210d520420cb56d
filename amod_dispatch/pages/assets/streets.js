// The street graph, and where on it a point is.
import { gap } from "./ground.js";

const SAME_PLACE_M = 1e-6;

export class Streets {
  /** The nodes, as { x, y, index, exits: [{ node, seconds }] } */
  nodes = [];
  /** The least time that a metre takes anywhere. */
  quickestSPerM = Infinity;
  #squares = new Map();
  #squareM;

  /**
   * Each segment has two `ends`, their `nodeIds`, and `seconds` each way, which are null against a
   * one-way. Without ids, segments join where their ends meet. `noStopping` is a set of segments.
   */
  constructor(ends, seconds, nodeIds, noStopping) {
    const byId = new Map();
    const nodeAt = (end) => {
      const { x, y } = ends[end];
      const id = nodeIds[end] ?? `${x} ${y}`;
      if (!byId.has(id)) byId.set(id, { x, y, index: byId.size, exits: [] });
      return byId.get(id);
    };
    const segments = Array.from({ length: ends.length / 2 }, (_, i) => {
      const nodes = [nodeAt(2 * i), nodeAt(2 * i + 1)];
      const times = [seconds[2 * i] ?? Infinity, seconds[2 * i + 1] ?? Infinity];
      return { nodes, seconds: times, lengthM: gap(...nodes), allowsStopping: !noStopping.has(i) };
    });
    this.nodes = [...byId.values()];
    this.#squareM = segments.reduce((sum, { lengthM }) => sum + lengthM, 0) / segments.length;
    segments.forEach((segment) => this.#add(segment));
  }

  /**
   * The nearest places on the streets, as [{ x, y, segment, share, missM }]. There are several
   * where turn restrictions have copied a street. A street within `slackM` is preferred to a tunnel.
   */
  places(point, slackM) {
    const near = new Map();
    let leastM = Infinity;
    const [column, row] = [point.x, point.y].map((m) => Math.floor(m / this.#squareM));
    for (let reach = 0; leastM + slackM > (reach - 1) * this.#squareM && reach < 20; reach++) {
      for (const key of squaresIn([column - reach, column + reach], [row - reach, row + reach])) {
        for (const segment of this.#squares.get(key) ?? []) {
          if (!near.has(segment)) near.set(segment, nearestOn(segment, point));
          leastM = Math.min(leastM, near.get(segment).missM);
        }
      }
    }
    const close = [...near.values()].filter(({ missM }) => missM <= leastM + slackM);
    const kerbs = close.filter(({ segment }) => segment.allowsStopping);
    const choices = kerbs.length ? kerbs : close;
    const [best] = choices.sort((one, other) => one.missM - other.missM);
    return choices.filter((place) => gap(place, best) < SAME_PLACE_M);
  }

  #add(segment) {
    const { nodes, seconds, lengthM } = segment;
    nodes.forEach((node, way) => {
      if (seconds[way] < Infinity) node.exits.push({ node: nodes[1 - way], seconds: seconds[way] });
    });
    // Rounding makes the speed along a very short segment meaningless.
    if (lengthM >= this.#squareM / 4) {
      this.quickestSPerM = Math.min(this.quickestSPerM, Math.min(...seconds) / lengthM);
    }
    const span = (axis) =>
      nodes.map((node) => Math.floor(node[axis] / this.#squareM)).sort((a, b) => a - b);
    for (const key of squaresIn(span("x"), span("y"))) {
      if (!this.#squares.has(key)) this.#squares.set(key, []);
      this.#squares.get(key).push(segment);
    }
  }
}

function squaresIn([left, right], [bottom, top]) {
  const keys = [];
  for (let column = left; column <= right; column++) {
    for (let row = bottom; row <= top; row++) keys.push(column * 32768 + row);
  }
  return keys;
}

function nearestOn(segment, point) {
  const [from, to] = segment.nodes;
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const along = ((point.x - from.x) * dx + (point.y - from.y) * dy) / segment.lengthM ** 2 || 0;
  const share = Math.min(Math.max(along, 0), 1);
  const place = { x: from.x + dx * share, y: from.y + dy * share };
  return { ...place, segment, share, missM: gap(place, point) };
}

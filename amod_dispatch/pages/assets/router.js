// Finds a leg's quickest route again, as the run did. Storing every route would swell the page.
import { gap } from "./ground.js";
import { Heap } from "./heap.js";

export class Router {
  #streets;
  #junctionM;
  #seconds;
  #before;

  /** A point within `junctionM` of a node is at the node, whichever way its street runs. */
  constructor(streets, junctionM) {
    [this.#streets, this.#junctionM] = [streets, junctionM];
    this.#seconds = new Float64Array(streets.nodes.length);
    this.#before = new Int32Array(streets.nodes.length);
  }

  /** A leg's route: its corners, and the share of the leg's time that has passed at each. */
  route(start, end) {
    const [ons, offs] = [start, end].map((at) => this.#streets.places(at, this.#junctionM / 2));
    const [[on], [off]] = [ons, offs];
    if (!on || !off) return { points: [start, end], shares: [0, 1] };
    const { nodes, totalS } = this.#search(ons, offs);
    const [onS, offS] = [on, off].map(({ missM }) => missM * this.#streets.quickestSPerM);
    const times = [0, onS, ...nodes.map((node) => onS + this.#seconds[node.index]), onS + totalS];
    const wholeS = onS + totalS + offS || 1;
    return {
      points: [start, on, ...nodes, off, end],
      shares: [...times.map((s) => s / wholeS), 1],
    };
  }

  /** Searches by A* from any of one point's places on the streets to any of another's. */
  #search(ons, offs) {
    const [seconds, before, open] = [this.#seconds.fill(Infinity), this.#before, new Heap()];
    const { nodes: all, quickestSPerM } = this.#streets;
    const leastS = (node) => seconds[node.index] + gap(node, offs[0]) * quickestSPerM;
    const reach = (node, timeS, from) => {
      if (!(timeS < seconds[node.index])) return;
      seconds[node.index] = timeS;
      before[node.index] = from;
      open.push(leastS(node), node);
    };
    let totalS = Infinity;
    for (const { segment, share } of ons) {
      segment.nodes.forEach((node, end) => reach(node, this.#alongS(segment, share, end), -1));
      const off = offs.find((place) => place.segment === segment);
      if (off) totalS = Math.min(totalS, this.#alongS(segment, share, off.share));
    }

    let last = -1;
    while (open.leastKey < totalS) {
      const node = open.pop();
      const timeS = seconds[node.index];
      for (const { segment, share } of offs) {
        const end = segment.nodes.indexOf(node);
        const arrivalS = end < 0 ? Infinity : timeS + this.#alongS(segment, end, share);
        if (arrivalS < totalS) [totalS, last] = [arrivalS, node.index];
      }
      for (const exit of node.exits) reach(exit.node, timeS + exit.seconds, node.index);
    }
    const nodes = [];
    for (; last >= 0; last = before[last]) nodes.push(all[last]);
    return { nodes: nodes.reverse(), totalS: totalS < Infinity ? totalS : 1 };
  }

  /** The time to drive from one share of a segment's length to another. */
  #alongS({ seconds, lengthM }, from, to) {
    const part = Math.abs(to - from);
    return part * lengthM <= this.#junctionM ? 0 : part * seconds[to > from ? 0 : 1];
  }
}

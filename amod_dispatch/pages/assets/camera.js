// The map's view, which converts metres in the map frame to pixels.

const MARGIN_PX = 22;
const WORTH_TURNING = 1.25;

export class Camera {
  matrix = new DOMMatrix();
  /** The angle from the top of the screen, clockwise, to north. */
  angleDeg = 0;

  get pixelM() {
    return 1 / Math.hypot(this.matrix.a, this.matrix.b);
  }

  /** Fits the view to the points. A long, slanting city is turned if that makes it much larger. */
  fit(points, width, height, mayTurn) {
    const views = [];
    for (let angleDeg = -90; angleDeg <= 90; angleDeg += 2) {
      if (mayTurn || !angleDeg) views.push(viewAt(angleDeg, points, width, height));
    }
    const worth = (view) =>
      view.scale / (view.angleDeg ? WORTH_TURNING + Math.abs(view.angleDeg) / 360 : 1);
    const best = views.reduce((one, other) => (worth(other) > worth(one) ? other : one));
    [this.matrix, this.angleDeg, this.fittedM] = [best.matrix, best.angleDeg, 1 / best.scale];
  }

  pan(dx, dy) {
    this.matrix = new DOMMatrix().translate(dx, dy).multiply(this.matrix);
  }

  zoom(factor, { x, y }) {
    const wantedM = Math.min(Math.max(this.pixelM / factor, this.fittedM / 60), this.fittedM * 8);
    const scale = this.pixelM / wantedM;
    this.matrix = new DOMMatrix().scale(scale, scale, 1, x, y).multiply(this.matrix);
  }

  /** A function from a point to its pixel. It is far quicker than DOMMatrix's own. */
  projection() {
    const { a, b, c, d, e, f } = this.matrix;
    return ({ x, y }) => ({ x: a * x + c * y + e, y: b * x + d * y + f });
  }

  pointAt({ x, y }) {
    return this.matrix.inverse().transformPoint({ x, y });
  }
}

function viewAt(angleDeg, points, width, height) {
  const turn = new DOMMatrix().rotate(angleDeg).flipY();
  const { a, b, c, d } = turn;
  const [across, down] = [
    [a, c],
    [b, d],
  ].map(([east, north]) => {
    const values = points.map(({ x, y }) => east * x + north * y);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { size: high - low, middle: (low + high) / 2 };
  });
  const room = (px) => Math.max(px - 2 * MARGIN_PX, 1);
  const scale = Math.min(room(width) / across.size, room(height) / down.size);
  const centred = new DOMMatrix().translate(width / 2, height / 2).scale(scale);
  return {
    angleDeg,
    scale,
    matrix: centred.translate(-across.middle, -down.middle).multiply(turn),
  };
}

// Draws the land, regions and streets, from drawing/ground.py.

export class Ground {
  constructor({ unitM, land, cells, stops, streets }) {
    const points = (flat) =>
      Array.from({ length: flat.length / 2 }, (_, i) => ({
        x: flat[2 * i] * unitM,
        y: flat[2 * i + 1] * unitM,
      }));
    this.shore = land.flatMap(points);
    this.stops = points(stops);
    this.land = polygons(land.map(points));
    this.cells = cells.map((cell) => polygons([points(cell)]));
    this.streetEnds = points(streets);
    this.streets = new Path2D();
    this.streetEnds.forEach(({ x, y }, i) => this.streets[i % 2 ? "lineTo" : "moveTo"](x, y));
  }

  regionAt(point) {
    const gaps = this.stops.map((stop) => gap(stop, point));
    return gaps.indexOf(Math.min(...gaps));
  }

  /** Draws the background with a `pen` in metres. `shades` may give each region a colour. */
  paint(pen, pixelM, theme, shades) {
    pen.fillStyle = theme.land;
    pen.fill(this.land, "evenodd");
    pen.save();
    pen.clip(this.land, "evenodd");
    shades.forEach((shade, region) => {
      pen.fillStyle = shade ?? theme.land;
      pen.fill(this.cells[region]);
    });
    pen.strokeStyle = theme.border;
    pen.lineWidth = 0.6 * pixelM;
    if (this.streetEnds.length && theme.street) {
      // Solid borders would pass for streets.
      pen.strokeStyle = theme.borderAmongStreets;
      pen.setLineDash([2 * pixelM, 4 * pixelM]);
    }
    this.cells.forEach((cell) => pen.stroke(cell));
    pen.restore();
    pen.lineWidth = pixelM;
    pen.strokeStyle = theme.shore;
    pen.stroke(this.land);
    if (!theme.street) return;
    pen.strokeStyle = theme.street;
    pen.lineWidth = Math.min(Math.max(9, 0.6 * pixelM), 3 * pixelM);
    pen.stroke(this.streets);
  }
}

export const gap = (one, other) => Math.sqrt((one.x - other.x) ** 2 + (one.y - other.y) ** 2);

function polygons(rings) {
  const path = new Path2D();
  for (const ring of rings) {
    ring.forEach(({ x, y }, i) => path[i ? "lineTo" : "moveTo"](x, y));
    path.closePath();
  }
  return path;
}

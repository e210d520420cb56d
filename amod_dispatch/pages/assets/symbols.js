// How vehicles, riders and handoffs look. Places and sizes are in pixels.

/** The numbers of Activity in record/activity.py. */
export const Activity = {
  CARRYING: 0,
  AT_KERB: 1,
  FETCHING: 2,
  REBALANCING: 3,
  IDLE: 4,
  OUT_OF_SERVICE: 5,
  STALE: 6,
};

export const colourOf = (activity) => PALETTE.activities[activity].colour;

/** Arrows drive, squares stand at the kerb, dots are idle, and crosses cannot be given work. */
export function drawVehicle(pen, activity, { x, y }, towards, size) {
  pen.beginPath();
  if (activity >= Activity.OUT_OF_SERVICE) {
    const arm = Math.max(size, 3.5);
    const [dx, dy] = activity === Activity.STALE ? [1.25 * arm, 0] : [arm * 0.9, arm * 0.9];
    segment(pen, { x: x - dx, y: y - dy }, { x: x + dx, y: y + dy });
    segment(pen, { x: x + dy, y: y - dx }, { x: x - dy, y: y + dx });
    pen.lineWidth = 2.2;
    return pen.stroke();
  }
  if (activity === Activity.AT_KERB)
    pen.rect(x - size * 0.8, y - size * 0.8, size * 1.6, size * 1.6);
  else if (activity === Activity.IDLE) pen.arc(x, y, size * 0.62, 0, 2 * Math.PI);
  else {
    const angle = Math.atan2(towards.y - y, towards.x - x);
    const [dx, dy] = [size * Math.cos(angle), size * Math.sin(angle)];
    pen.moveTo(x + 1.5 * dx, y + 1.5 * dy);
    pen.lineTo(x - dx - 0.9 * dy, y - dy + 0.9 * dx);
    if (activity !== Activity.CARRYING) pen.lineTo(x - 0.35 * dx, y - 0.35 * dy);
    pen.lineTo(x - dx + 0.9 * dy, y - dy - 0.9 * dx);
  }
  pen.fill();
}

/** The ring grows with the wait, up to ten minutes. */
export function drawRider(pen, { x, y }, waitS, size) {
  pen.beginPath();
  pen.arc(x, y, size * (0.85 + 0.75 * Math.min(Math.max(waitS, 0) / 600, 1)), 0, 2 * Math.PI);
  pen.stroke();
}

export function drawHandoff(pen, { x, y }, size) {
  const reach = 4 + size;
  pen.beginPath();
  [
    [1, 0],
    [0, 1],
    [-1, 0],
    [0, -1],
  ].forEach(([dx, dy]) => pen.lineTo(x + dx * reach, y + dy * reach));
  pen.closePath();
  pen.stroke();
}

function segment(pen, from, to) {
  pen.moveTo(from.x, from.y);
  pen.lineTo(to.x, to.y);
}

export function setInk(pen, colour, width = 1, alpha = 1) {
  Object.assign(pen, {
    fillStyle: colour,
    strokeStyle: colour,
    lineWidth: width,
    globalAlpha: alpha,
  });
}

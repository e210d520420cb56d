// Moves a map by pointer and by keyboard.

const STEP_PX = 60;
const CLICK_PX = 4;
const PANS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };

export function listenForGestures(canvas, map) {
  const pixel = (event) => ({ x: event.offsetX, y: event.offsetY });
  let drag = null;

  canvas.onpointerdown = (event) => {
    drag = { last: pixel(event), travelPx: 0 };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    const here = pixel(event);
    map.hover(drag ? null : here);
    if (!drag) return;
    const [dx, dy] = [here.x - drag.last.x, here.y - drag.last.y];
    drag = { last: here, travelPx: drag.travelPx + Math.hypot(dx, dy) };
    map.pan(dx, dy);
  };
  canvas.onpointerup = (event) => {
    if (drag?.travelPx < CLICK_PX) map.click(pixel(event));
    drag = null;
  };
  canvas.onpointercancel = () => (drag = null);
  canvas.onpointerleave = () => map.hover(null);
  canvas.ondblclick = (event) => map.zoom(2, pixel(event));
  canvas.onwheel = (event) => {
    // Until the map has been clicked, the wheel is for scrolling the page.
    if (!event.ctrlKey && document.activeElement !== canvas) return;
    event.preventDefault();
    map.zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, pixel(event));
  };
  canvas.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in PANS) map.pan(...PANS[event.key].map((sign) => sign * STEP_PX));
    else if (event.key in ZOOMS) map.zoom(ZOOMS[event.key]);
    else if (event.key === "0") map.fit();
    else return;
    event.preventDefault();
  };
}

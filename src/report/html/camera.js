// Moves the map by mouse, touch and keys. Panzoom follows the gestures on an empty pane, and the map is drawn to match.

/** @typedef {{ x: number, y: number }} Point */

const ZOOM_STEP = 1.6;
const KEY_STEP = 60;

/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/**
 * Points are in pixels from the centre of the whole map, before any zooming.
 * @param {HTMLElement} element It must be in the document by the next frame.
 * @param {() => void} redraw
 * @param {(target: Element, point: Point) => void} onTap It gets the point in the window.
 */
function makeCamera(element, redraw, onTap) {
  const pane = html("div", { class: "pane" });
  element.prepend(pane);
  /** @type {Panning | undefined} */
  let panning;
  const scale = () => panning?.getScale() ?? 1;

  /** @type {(centre: Point, zoom: number) => void} */
  const lookAt = (centre, zoom) => {
    panning?.zoom(zoom);
    panning?.pan(-centre.x, -centre.y);
  };
  const fit = () => lookAt({ x: 0, y: 0 }, 1);
  const zoomBy = (/** @type {number} */ factor) => (scale() * factor < 1.01 ? fit() : panning?.zoom(scale() * factor));

  /** @type {{ x: number, y: number, target: Element } | null} */
  let press = null;
  /** @type {(event: PointerEvent) => void} */
  const handleStartEvent = (event) => {
    const { isPrimary, button, target, clientX, clientY } = event;
    press = isPrimary && button === 0 && target instanceof Element ? { x: clientX, y: clientY, target } : null;
    // Its pinch adds to the scale, which would hardly move a map that is zoomed far in.
    panning?.setOptions({ step: 0.7 * scale() });
  };
  element.addEventListener("pointerup", (event) => {
    if (press !== null && Math.hypot(event.clientX - press.x, event.clientY - press.y) < 6) onTap(press.target, press);
    press = null;
  });
  /** @type {(event: WheelEvent) => void} */
  const onWheel = (event) => {
    // Until the map is zoomed, the plain wheel scrolls the page.
    if (!event.ctrlKey && !event.metaKey && scale() < 1.001) return;
    event.preventDefault();
    panning?.zoomToPoint(scale() * (event.deltaY < 0 ? 1.25 : 0.8), event);
  };
  element.addEventListener("wheel", onWheel, { passive: false });
  element.addEventListener("keydown", (event) => {
    const arrow = ARROWS[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow) panning?.pan((arrow[0] * KEY_STEP) / scale(), (arrow[1] * KEY_STEP) / scale(), { relative: true });
    else if (["+", "=", "-"].includes(event.key)) zoomBy(event.key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP);
    else if (["0", "Home"].includes(event.key)) fit();
    else return;
    event.preventDefault();
  });
  const label = "The map. The arrow keys move it, plus and minus zoom, and 0 shows all.";
  fill(element, { tabindex: 0, role: "group", "aria-label": label }, []);

  queueMicrotask(() => {
    panning = Panzoom(pane, { canvas: true, cursor: "grab", minScale: 1, maxScale: 5000, handleStartEvent });
    pane.addEventListener("panzoomchange", redraw);
  });
  addEventListener("beforeprint", () => {
    fit();
    redraw();
  });

  /** @type {(point: Point) => Point} */
  const project = ({ x, y }) => {
    const pan = panning?.getPan() ?? { x: 0, y: 0 };
    return { x: (x + pan.x) * scale(), y: (y + pan.y) * scale() };
  };
  return { scale, project, lookAt, fit, zoomBy };
}

// Mouse, touch and keyboard on the canvas.

/** A press that strays less than this many pixels is a click. */
const CLICK_SLACK = 4;

/** An arrow key acts as a drag of this many pixels, and a plus or minus zooms by this factor. */
const KEY_DRAG = 25;
const KEY_ZOOM = 1.25;

/** The wheel zooms by a factor of e for this many pixels; a pinch on a trackpad reports far fewer. */
const WHEEL_PIXELS = { wheel: 600, pinch: 100 };

/** @typedef {object} Gestures Spots are in pixels from the canvas's corner; no spot means the middle of the view.
 * @property {(right: number, down: number, panning: boolean) => void} drag
 * @property {(factor: number, spot?: number[]) => void} zoom
 * @property {(spot: number[] | undefined, adding: boolean) => void} pick
 * @property {() => void} home
 * @property {() => void} cancel */

/** @param {HTMLElement} canvas @param {Gestures} to */
export function listen(canvas, to) {
  /** Where each pointer that is down was last. @type {Map<number, number[]>} */
  const pointers = new Map();
  let strayed = 0;
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    strayed = pointers.size > 0 ? Infinity : 0;
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  });
  canvas.addEventListener("pointermove", (event) => {
    const [last, now] = [pointers.get(event.pointerId), [event.offsetX, event.offsetY]];
    if (!last) return;
    pointers.set(event.pointerId, now);
    const [right, down] = [now[0] - last[0], now[1] - last[1]];
    const other = [...pointers.values()].find((spot) => spot !== now);
    strayed += Math.hypot(right, down);
    if (other) {
      const [before, after] = [last, now].map((spot) => Math.hypot(spot[0] - other[0], spot[1] - other[1]) + 1);
      to.zoom(after / before, [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2]);
      to.drag(right / 2, down / 2, true);
    } else {
      to.drag(right, down, event.shiftKey || event.buttons > 1);
    }
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("pointerup", (event) => {
    const clicked = pointers.delete(event.pointerId) && strayed < CLICK_SLACK && event.button === 0;
    if (clicked) to.pick([event.offsetX, event.offsetY], event.shiftKey || event.ctrlKey || event.metaKey);
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
    to.zoom(Math.exp(-pixels / WHEEL_PIXELS[event.ctrlKey ? "pinch" : "wheel"]), [event.offsetX, event.offsetY]);
  });
  canvas.addEventListener("keydown", (event) => {
    /** @type {Record<string, (() => void) | undefined>} */
    const keys = {
      ArrowLeft: () => to.drag(-KEY_DRAG, 0, event.shiftKey),
      ArrowRight: () => to.drag(KEY_DRAG, 0, event.shiftKey),
      ArrowUp: () => to.drag(0, -KEY_DRAG, event.shiftKey),
      ArrowDown: () => to.drag(0, KEY_DRAG, event.shiftKey),
      "+": () => to.zoom(KEY_ZOOM),
      "=": () => to.zoom(KEY_ZOOM),
      "-": () => to.zoom(1 / KEY_ZOOM),
      Home: to.home,
      Enter: () => to.pick(undefined, event.shiftKey),
      Escape: to.cancel,
    };
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : keys[event.key];
    if (action) event.preventDefault();
    action?.();
  });
}

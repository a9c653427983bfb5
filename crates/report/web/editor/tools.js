// The pointer on the model: hovering, clicking, and dragging out a ball, a box or a section.
import { byId, check, checked, radios } from "../dom.js";
import { cross, dot, norm, plus, triple } from "../shape.js";
import { coordinatesOf, hoverAt } from "./hover.js";
import { attempt } from "./notices.js";
import { UNIT_AXES, direction, nearestAxis, roundAll, roundTo, roundedOff, shown } from "./numbers.js";
import { boxWires } from "./wires.js";

/** A drag shorter than this many pixels is a click, which gives a ball or a box of this share of the model's radius. */
const LEAST_DRAG = 6;
const FIRST_SIZE = 0.25;

/** A section that is drawn within about 10° of square to an axis is made square to it. */
const SQUARE = 0.985;

/** @type {Record<string, string>} */
const HINTS = {
  select: "Click a point or an edge · double-click for its face or chain · drag to orbit · shift-drag to pan",
  point: "Click for a point, also on an edge · shift-click for more",
  face: "Click a face · shift-click for more",
  ball: "Drag from the centre outwards",
  box: "Drag from corner to corner",
  section: "Click to cut across an axis, or draw a line through the model",
};

/** @typedef {{type: "curve" | "region", stated: Stated, at: Site | null, words: string, wires: Vec[][]}} Drawn */

export class Tools {
  /** @param {import("./selection.js").Selection} selection */
  constructor(selection) {
    const { view } = selection;
    this.selection = selection;
    this.view = view;
    /** Where a drag of the ball, box or section tool began. @type {number[] | null} */
    this.start = null;
    /** Where the pointer is, if that has not been looked at yet. @type {number[] | null} */
    this.unseen = null;
    view.onClick = (spot, adding) => attempt(() => this.click(spot, adding));
    /** @param {MouseEvent} event */
    const spotOf = (event) => [event.offsetX, event.offsetY];
    // These come before the viewer's own, which would orbit.
    const first = { capture: true };
    view.canvas.addEventListener(
      "pointerdown",
      (event) => {
        if (!this.draws() || event.button !== 0 || event.shiftKey) return;
        if (this.tool() === "ball" && !hoverAt(view, "ball", spotOf(event))) return;
        event.stopImmediatePropagation();
        view.canvas.setPointerCapture(event.pointerId);
        this.start = spotOf(event);
      },
      first,
    );
    view.canvas.addEventListener("pointermove", (event) => {
      if (event.buttons !== 0 && !this.start) return this.point(null);
      if (!this.unseen) requestAnimationFrame(() => this.look());
      this.unseen = spotOf(event);
    });
    view.canvas.addEventListener("pointerup", (event) => {
      const { start } = this;
      this.start = null;
      if (start) attempt(() => this.finish(start, spotOf(event)));
    });
    for (const type of ["pointerleave", "pointercancel", "wheel"]) {
      view.canvas.addEventListener(type, () => {
        if (type === "pointercancel") this.start = null;
        this.point(null);
      });
    }
    view.canvas.addEventListener("dblclick", (event) => attempt(() => this.widen(spotOf(event))));
    for (const radio of radios("tool")) radio.addEventListener("change", () => this.use(radio.value));
    this.use("select");
  }

  tool() {
    return checked("tool");
  }

  draws() {
    return ["ball", "box", "section"].includes(this.tool());
  }

  /** @param {string} tool */
  use(tool) {
    check("tool", tool);
    this.start = null;
    this.view.canvas.dataset.tool = tool;
    byId("hint").textContent = HINTS[tool];
    this.point(null);
  }

  /** Shows what is under the pointer, or what is being dragged out. */
  look() {
    const [spot, { view, start }] = [this.unseen, this];
    this.unseen = null;
    if (!spot || view.panes.length === 0) return;
    const drawn = start && this.drawn(start, spot);
    if (!drawn) return this.point(hoverAt(view, this.tool(), spot), spot);
    const faces = drawn.type === "region" ? [...view.model.faces.keys()] : undefined;
    this.point({ ...drawn, highlight: { faces, cuts: drawn.stated, wires: drawn.wires } }, spot);
  }

  /** @param {Hover | null} hover @param {number[]} spot */
  point(hover, spot = []) {
    const [tip, [x, y]] = [byId("tip"), spot];
    if (!hover) this.unseen = null;
    if (!hover && tip.hidden) return;
    Object.assign(tip, { hidden: !hover, textContent: hover?.words ?? "" });
    const left = Math.min(x + 14, this.view.canvas.clientWidth - tip.offsetWidth - 4);
    tip.style.translate = `${left}px ${y + 18}px`;
    this.view.highlight("pointed", hover?.highlight ?? {});
  }

  /** @param {number[] | undefined} spot @param {boolean} adding */
  async click(spot, adding) {
    const [{ selection, view }, { chosen }] = [this, this.selection];
    if (this.draws()) return this.finish(view.sight(spot).spot, view.sight(spot).spot);
    const tool =
      adding && chosen?.type === "region" ? "face" : adding && chosen?.type === "points" ? "point" : this.tool();
    const hover = hoverAt(view, tool, spot);
    if (!hover) return adding || selection.clear();
    const { at, point, curve, onEdge } = hover;
    if (tool === "face" && at) {
      const [held, own] = [adding && chosen?.type === "region" ? chosen.faces : [], at[0]];
      const faces = held.includes(own) ? held.filter((face) => face !== own) : [...held, own];
      const names = faces.map((face) => view.model.faces[face].name);
      if (names.length === 0) return selection.clear();
      return selection.extent(
        "region",
        { surface: names.length > 1 ? names : names[0] },
        faces.includes(own) ? at : null,
      );
    }
    if (at && (curve !== undefined || onEdge))
      return selection.extent("curve", curve ?? { edge: coordinatesOf(view, at) }, at);
    const held = adding ? selection.heldPoints().filter((own) => own !== point) : [];
    return selection.points([...held, point ?? at ?? []]);
  }

  /** A double click takes an edge's chain, or a point's face. @param {number[]} spot */
  async widen(spot) {
    const [{ selection, view }, hover] = [this, hoverAt(this.view, this.tool(), spot)];
    if (this.tool() !== "select" || !hover?.at || hover.curve !== undefined) return;
    if (hover.onEdge) await selection.extent("curve", { edge: coordinatesOf(view, hover.at), chain: true }, hover.at);
    else await selection.extent("region", { surface: view.model.faces[hover.at[0]].name }, hover.at);
  }

  /** @param {number[]} from @param {number[]} to */
  async finish(from, to) {
    const drawn = this.drawn(from, to);
    if (!drawn) return;
    this.use("select");
    await this.selection.extent(drawn.type, drawn.stated);
  }

  /** What a drag between two spots makes. @param {number[]} from @param {number[]} to @returns {Drawn | null} */
  drawn(from, to) {
    const [{ view }, { camera, model }] = [this, this.view];
    const [at, step] = [hoverAt(view, "ball", from)?.at ?? null, 3 / camera.scale];
    const pixels = Math.hypot(to[0] - from[0], to[1] - from[1]);
    if (!at && pixels < LEAST_DRAG) return null;
    const size = pixels < LEAST_DRAG ? roundedOff(FIRST_SIZE * model.radius, Math.round) : pixels / camera.scale;
    const [right, up, eye] = camera.frame;
    /** The place at a spot, level with the middle of the view. @param {number[]} spot */
    const under = ([x, y]) => {
      const middle = camera.project(camera.target, view.sight(from).box);
      const across = plus(camera.target, right, (x - middle[0]) / camera.scale);
      return plus(plus(across, up, (middle[1] - y) / camera.scale), model.centre);
    };
    const origin = at ? coordinatesOf(view, at, step) : roundAll(under(from), step);
    const way = plus(under(to), under(from), -1);
    if (this.tool() === "ball") {
      const radius = roundTo(size, step);
      const ring = Array.from({ length: 65 }, (_, k) => (k * Math.PI) / 32);
      const wires = [
        ring.map((turn) => plus(plus(origin, right, radius * Math.cos(turn)), up, radius * Math.sin(turn))),
      ];
      const words = `Radius ${shown(radius)} ${model.unit}`;
      return { type: "region", stated: { inside: { center: origin, radius } }, at, words, wires };
    }
    if (this.tool() === "section") {
      const across = pixels < LEAST_DRAG ? UNIT_AXES[nearestAxis(right)] : direction(cross(way, eye));
      const square = UNIT_AXES[nearestAxis(across)];
      const normal = Math.abs(dot(across, square)) > SQUARE ? square : roundAll(across, 1e-3);
      const wires = [[origin, plus(origin, way)].map((end) => plus(end, eye, model.radius))];
      return { type: "curve", stated: { section: { origin, normal } }, at, words: "Section", wires };
    }
    // A box goes right through the model, along the axis that is nearest to the line of sight.
    const depth = nearestAxis(eye);
    const corners =
      pixels < LEAST_DRAG
        ? [-1, 1].map((side) => plus(origin, [size, size, size], side))
        : [origin, plus(plus(origin, way), eye, -way[depth] / eye[depth])];
    const { places } = view.initial;
    const heights = Array.from({ length: places.length / 3 }, (_, k) => triple(places, 3 * k)[depth]);
    const [min, max] = [Math.min, Math.max].map((end, side) => {
      const reach = heights.reduce((a, b) => end(a, b)) + model.centre[depth] + (2 * side - 1) * 3 * step;
      return [0, 1, 2].map((axis) => roundTo(axis === depth ? reach : end(corners[0][axis], corners[1][axis]), step));
    });
    const sides = plus(max, min, -1);
    const words = `${roundAll(sides, step).map(shown).join(" × ")} ${model.unit}`;
    return norm(sides) > 0
      ? { type: "region", stated: { inside: { min, max } }, at, words, wires: boxWires({ min, max }) }
      : null;
  }
}

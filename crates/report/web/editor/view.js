// The report's viewer, following a problem that changes, with what is selected and pointed at drawn over it.
import { MODES, channels } from "../painter.js";
import { pickAt } from "../pick.js";
import { curvatureChanges, deviations, drawnAt, fieldOf, norm, plus, poseOf, triple, withPoints } from "../shape.js";
import { Strokes } from "../strokes.js";
import { Viewer } from "../viewer.js";
import { drawCombs } from "./combs.js";
import { courseLines, edgesOf } from "./hover.js";

/** What is selected, and what is pointed at. Both have a white casing, so they show on any colour map. */
const SELECTED = channels("#0b62e8");
const POINTED = channels("#35a7ff");

/** The depth that surface.frag tints from: OUTLINE_DEPTH, in scene/extent.rs. */
const TINTED = 127.5;

/** The usual change of curvature is the size that this share of them is under: USUAL, in quality/mod.rs. */
const USUAL_SHARE = 0.9;

/** How far the menu reaches into the view, and the room on each side of a fitted model, in pixels. */
const MENU_WIDTH = 230;
const MARGIN = 85;

/** What a report has and the editor has not. */
const UNREPORTED = { judged: -1, scan: null, wall: null, usualBend: 0, fixes: [], parts: [], hinges: [] };

/** @typedef {import("../painter.js").Batch} Batch */
/** @typedef {import("../pane.js").Pane} Pane */
/** @typedef {{net: Net, nodes: Float32Array, touches: Touches, removed: string[], caption: string}} Showing */

/** How far a place is from being cut away; negative if it is. @param {Stated} cuts @param {Vec} at */
function marginOf({ inside, outside }, at) {
  /** @param {Stated} zone */
  const beyond = ({ center, radius, min, max }) =>
    center ? norm(plus(at, center, -1)) - radius : Math.max(...at.map((x, k) => Math.max(min[k] - x, x - max[k])));
  return Math.min(inside ? -beyond(inside) : Infinity, outside ? beyond(outside) : Infinity);
}

export class LiveView extends Viewer {
  /** @param {Model} model @param {Partial<Model>} marks @param {WebGL2RenderingContext} gl */
  constructor(model, marks, gl) {
    const whole = { ...UNREPORTED, ...model, ...marks };
    super(whole, gl);
    this.model = whole;
    this.edges = edgesOf(whole);
    /** The lines of each named curve. @type {Site[][][]} */
    this.curves = [];
    /** @type {Record<"selected" | "pointed", Emphasis>} */
    this.highlights = { selected: {}, pointed: {} };
    /** The lines that have a comb. @type {Site[][]} */
    this.combed = [];
    /** What is drawn over each pane, by layer. @type {Map<Pane, Record<string, {strokes: Batch, tint?: Batch}>>} */
    this.layers = new Map();
    /** The knot vectors that have been seen, so that equal ones share their bases. @type {Map<string, number[]>} */
    this.knots = new Map();
    /** The fields of the shapes that have been shown. @type {WeakMap<Float32Array, Field | null>} */
    this.fields = new WeakMap();
    /** @type {Showing | null} */
    this.showing = null;
    /** @type {import("../gestures.js").Gestures["pick"]} */
    this.onClick = () => {};
    this.onDraw = () => {};
    this.setMarks(marks);
    // The model turns about the place that it is taken by, as in CAD systems.
    this.canvas.addEventListener("pointerdown", ({ offsetX, offsetY }) => {
      const { pane, box, spot } = this.sight([offsetX, offsetY]);
      const picked = pane && pickAt(this.model, pane.pose, this.camera, box, spot);
      this.camera.pivot = picked ? drawnAt(pane.pose, picked.place) : [0, 0, 0];
    });
  }

  /** @param {Model} model @param {Partial<Model>} marks */
  setModel(model, marks) {
    Object.assign(this.model, model, marks);
    this.initial = poseOf(fieldOf(this.model, model.nodes), null, 1);
    [this.edges, this.fields] = [edgesOf(this.model), new WeakMap()];
  }

  /** @param {Partial<Model>} marks */
  setMarks(marks) {
    const { model } = this;
    Object.assign(model, marks);
    const initial = withPoints(model, this.initial.initial);
    this.initial = { ...this.initial, initial, points: initial.points };
    this.curves = Array.from({ length: model.curveCount }, (_, course) => courseLines(model, course));
  }

  /** Shows a shape, or the initial one. The work is put off until it is drawn. @param {Showing | null} showing */
  display(showing) {
    this.showing = showing;
    this.request("build");
  }

  /** The moves of what is shown, or none if nothing moves. */
  moves() {
    const { model, showing, fields } = this;
    if (showing?.net.faces.length !== model.faces.length) return null;
    const { net, nodes } = showing;
    if (!fields.has(nodes)) {
      for (const face of net.faces) face.knots = face.knots.map((knots) => this.shared(knots));
      fields.set(nodes, nodes.some((x) => Math.abs(x) > model.tolerance / 100) ? fieldOf(model, nodes, net) : null);
    }
    return fields.get(nodes) ?? null;
  }

  /** @param {number[]} knots */
  shared(knots) {
    if (!this.knots.has(String(knots))) this.knots.set(String(knots), knots);
    return this.knots.get(String(knots)) ?? knots;
  }

  build() {
    const [{ model, showing }, field] = [this, this.moves()];
    const moves = field && withPoints(model, field);
    /** @param {string} name */
    const indexOf = (name) => model.constraints.findIndex((own) => own.name === name);
    const touches = (showing?.touches ?? []).map(([name, places]) => [indexOf(name), places]);
    const scored = /** @type {Configuration} */ ({ touches: touches.filter(([k]) => k !== -1) });
    const removed = (showing?.removed ?? []).map(indexOf).filter((k) => k >= 0);
    this.shown = [{ choice: { fixes: [], removed, index: 0, scored }, caption: showing?.caption ?? "", moves }];
    if (moves && this.settings().shading === "change") {
      const moved = deviations(this.initial.initial, moves);
      const sizes = curvatureChanges(this.initial.initial, moves).filter((_, k) => moved[k] > model.tolerance);
      model.usualBend = sizes.map(Math.abs).sort()[Math.floor(USUAL_SHARE * sizes.length)] ?? 0;
    }
    for (const layers of this.layers.values()) Object.values(layers).forEach((layer) => this.discard(layer));
    this.layers.clear();
    super.build();
  }

  /** One pane leaves room for the menu, where there is enough. */
  fit() {
    super.fit();
    this.camera.pivot = [0, 0, 0];
    if (this.panes.length > 1 || this.canvas.clientWidth < 3 * MENU_WIDTH) return;
    const [low, high] = this.camera.spans(this.places())[0];
    const [free, width] = [this.canvas.clientWidth - MENU_WIDTH - 2 * MARGIN, (high - low) * this.camera.scale];
    this.camera.zoom(Math.min(free / width, 1));
    this.camera.pan(MENU_WIDTH / 2, 0);
  }

  annotate() {
    for (const pane of this.panes) pane.annotate(this.focus, null);
  }

  /** @type {import("../gestures.js").Gestures["pick"]} */
  clicked(spot, adding) {
    this.onClick(spot, adding);
  }

  /** @param {"selected" | "pointed"} layer @param {Emphasis} highlight */
  highlight(layer, highlight) {
    this.highlights[layer] = highlight;
    this.renew(layer);
  }

  /** @param {Site[][]} lines */
  comb(lines) {
    this.combed = lines;
    this.renew("combs");
  }

  /** @param {string} layer */
  renew(layer) {
    for (const layers of this.layers.values()) {
      if (layers[layer]) this.discard(layers[layer]);
      delete layers[layer];
    }
    this.request("draw");
  }

  /** @param {{strokes: Batch, tint?: Batch}} layer */
  discard({ strokes, tint }) {
    for (const batch of tint ? [strokes, tint] : [strokes]) this.painter.discard(batch);
  }

  /** @param {Pose} pose @param {Emphasis} highlight @param {number[]} colour */
  layerOf(pose, { dots = [], lines = [], faces, cuts = {}, wires = [] }, colour) {
    const { model, painter, initial } = this;
    const [strokes, drawn] = [new Strokes(model, pose), lines.map((line) => line.map((site) => drawnAt(pose, site)))];
    for (const line of drawn) strokes.polyline(line, { colour: [1, 1, 1], width: 5.5, hidden: 0 });
    for (const line of drawn) strokes.polyline(line, { colour, width: 3, hidden: 0.25 });
    for (const wire of wires) {
      const places = wire.map((place) => plus(place, model.centre, -1));
      strokes.polyline(places, { colour, width: 1.2, hidden: 0.3 });
    }
    for (const own of dots) {
      const place = typeof own === "number" ? pose.points[own] : drawnAt(pose, own);
      if (place) strokes.dot(place, { colour, width: 10, hidden: 0.5 });
    }
    if (!faces) return { strokes: painter.strokes(strokes.numbers) };
    const depths = new Float32Array(pose.places.length / 3);
    for (const { firstVertex, vertices } of faces.map((face) => model.faces[face])) {
      for (let k = firstVertex; k < firstVertex + vertices; k++) {
        const share = marginOf(cuts, plus(triple(initial.places, 3 * k), model.centre)) / model.radius;
        depths[k] = TINTED * (1 + Math.min(share, 1));
      }
    }
    return { strokes: painter.strokes(strokes.numbers), tint: painter.surfaces(pose, depths, false) };
  }

  /** @param {Pane} pane */
  drawPane(pane) {
    super.drawPane(pane);
    const [{ painter, highlights }, layers] = [this, this.layers.get(pane) ?? {}];
    this.layers.set(pane, layers);
    if (!layers.combs) {
      const strokes = new Strokes(this.model, pane.pose);
      drawCombs(strokes, this.combed, this.shown[0].moves);
      layers.combs = { strokes: painter.strokes(strokes.numbers) };
    }
    layers.pointed ??= this.layerOf(pane.pose, highlights.pointed, POINTED);
    layers.selected ??= this.layerOf(pane.pose, highlights.selected, SELECTED);
    for (const [name, ink] of Object.entries({ combs: SELECTED, pointed: POINTED, selected: SELECTED })) {
      const { strokes, tint } = layers[name];
      if (tint) painter.drawSurfaces(tint, { mode: MODES.tint, ink });
      painter.drawStrokes(strokes);
    }
  }

  draw() {
    this.onDraw();
    super.draw();
  }
}

// The 3D view: one pane, or two side by side under one camera.
import { Camera } from "./camera.js";
import { all, byId, check, checked, control, make } from "./dom.js";
import { listen } from "./gestures.js";
import { drawAxes, drawLabels, labelsOf } from "./labels.js";
import { MODES, Painter } from "./painter.js";
import { pickAt, placeAndMove, showPicked } from "./pick.js";
import { scaleOf, showLegend, uniformsOf, valuesOf } from "./shading.js";
import { deviations, fieldOf, goalOf, movesOf, norm, plus, poseOf, triple } from "./shape.js";
import { Strokes } from "./strokes.js";

const MAGNIFICATIONS = [1, 1.5, 2, 3, 5, 10, 20, 30, 50, 100, 200, 500, 1000];

/** Azimuth and elevation of each standard view, and of the view from its other side.
 * @type {Record<string, number[][]>} */
const VIEWS = { front: [[0, 0], [180, 0]], side: [[90, 0], [-90, 0]], top: [[0, 90], [0, -90]] };

/** Zooming to a conflict shows at least this share of the model's radius. */
const LEAST_SHOWN = 0.2;

/** @typedef {import("./painter.js").Batch} Batch */
/** @typedef {{pose: Pose, labels: import("./labels.js").Label[], surfaces: Batch, strokes: Batch, ghost: Batch | null}} Pane */

export class Viewer {
  /** @param {Data} data @param {WebGL2RenderingContext} gl */
  constructor(data, gl) {
    this.data = data;
    this.canvas = byId("canvas");
    this.painter = new Painter(gl, data);
    this.camera = new Camera(data);
    this.initial = poseOf(fieldOf(data, data.nodes), null, 1);
    /** What each pane shows. @type {{choice: Choice, caption: string, moves: Field | null}[]} */
    this.shown = [];
    /** @type {Pane[]} */
    this.panes = [];
    /** @type {Scale | null} */
    this.scale = null;
    /** @type {import("./pick.js").Picked | null} */
    this.picked = null;
    this.focus = -1;
    /** How far anything that is drawn is from the model's centre. */
    this.reach = data.radius;
    /** Whether the model is kept filling the window; true until the reader moves the camera. */
    this.fitted = true;
    this.stale = true;
    this.waiting = false;
    this.connect();
  }

  connect() {
    const { camera, data } = this;
    listen(this.canvas, {
      drag: (right, down, panning) => {
        if (panning || data.planar) camera.pan(right, down);
        else camera.orbit(right, down);
        this.redraw(false);
      },
      zoom: (factor, spot) => {
        const { x, y, width, height } = this.boxes()[this.paneAt(spot)];
        if (spot) camera.zoom(factor, spot[0] - x - width / 2, spot[1] - y - height / 2);
        else camera.zoom(factor);
        this.redraw(false);
      },
      pick: (spot) => {
        const [pane, box] = [this.panes[this.paneAt(spot)], this.boxes()[this.paneAt(spot)]];
        this.picked = pickAt(data, pane.pose, camera, box, spot ?? [box.width / 2, box.height / 2]);
        this.refresh();
      },
      cancel: () => this.refresh(() => (this.picked = null)),
      home: () => this.turnTo("home"),
    });
    for (const button of all("[data-view]")) button.onclick = () => this.turnTo(button.dataset.view ?? "");
    for (const button of all("[data-zoom]")) button.onclick = () => this.zoomTo(Number(button.dataset.zoom));
    for (const card of all(".card")) {
      card.onpointerenter = () => this.refresh(() => (this.focus = Number(card.dataset.conflict)));
      card.addEventListener("focusin", () => this.refresh(() => (this.focus = Number(card.dataset.conflict))));
      card.onpointerleave = () => this.refresh(() => (this.focus = card.matches(":focus-within") ? this.focus : -1));
    }
    all(".viewer")[0].oninput = () => this.refresh();
    all("#show-freedom").forEach((button) => (button.onclick = () => this.refresh(() => check("shading", "freedom"))));
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
    this.canvas.addEventListener("webglcontextlost", () => document.documentElement.classList.remove("has-view"));
  }

  /** Shows one choice, or two. @param {{choice: Choice, caption: string}[]} choices */
  show(choices) {
    this.fitted ||= choices.length !== this.shown.length;
    this.shown = choices.map(({ choice, caption }) => {
      const [shape, known] = [choice.scored?.shape, this.shown.find((own) => own.choice.index === choice.index)];
      return { choice, caption, moves: known?.moves ?? (shape ? movesOf(this.data, shape) : null) };
    });
    this.refresh();
  }

  /** Builds the panes again, after `change`. @param {() => unknown} [change] */
  refresh(change) {
    change?.();
    this.stale = true;
    this.redraw();
  }

  /** Draws at the next frame. */
  redraw(fitted = this.fitted) {
    this.fitted = fitted;
    if (!this.waiting) requestAnimationFrame(() => this.draw());
    this.waiting = true;
  }

  /** @param {string} view */
  turnTo(view) {
    const { camera, data } = this;
    const [near, far] = VIEWS[view] ?? new Array(2).fill([data.camera.azimuth, data.camera.elevation]);
    const [azimuth, elevation] = camera.azimuth === near[0] && camera.elevation === near[1] ? far : near;
    camera.aim(azimuth, elevation);
    this.redraw(true);
  }

  /** @param {number} conflict */
  zoomTo(conflict) {
    const { pose } = this.panes[0];
    const members = this.data.constraints.filter((constraint) => constraint.conflict === conflict);
    const places = members.flatMap((constraint) => constraint.points.map((point) => pose.points[point]));
    this.camera.fit(places, this.boxes()[0], LEAST_SHOWN * this.data.radius);
    this.camera.zoom(0.75);
    this.canvas.scrollIntoView({ block: "nearest" });
    this.redraw(false);
  }

  /** Where each pane is on the canvas: side by side, or one over the other if the canvas is tall. @returns {Box[]} */
  boxes() {
    const [width, height, count] = [this.canvas.clientWidth, this.canvas.clientHeight, this.shown.length];
    return this.shown.map((_, k) =>
      width >= height
        ? { x: (k * width) / count, y: 0, width: width / count, height }
        : { x: 0, y: (k * height) / count, width, height: height / count },
    );
  }

  /** @param {number[]} [spot] */
  paneAt(spot) {
    return Math.max(this.boxes().findLastIndex((box) => spot && spot[0] >= box.x && spot[1] >= box.y), 0);
  }

  /** @returns {Settings} */
  settings() {
    const deformed = checked("shape") === "deformed" && this.shown.some((own) => own.moves);
    const chosen = checked("shading") === "curvature" ? checked("curvature") : checked("shading");
    return {
      shading: chosen === "deviation" && !deformed ? "plain" : chosen,
      deformed,
      magnification: MAGNIFICATIONS[control("magnify").valueAsNumber],
      overlay: control("overlay").checked,
      net: control("net").checked,
      allLabels: control("all-labels").checked,
      focus: this.focus,
    };
  }

  build() {
    const [{ data, initial }, settings] = [this, this.settings()];
    const batches = this.panes.flatMap(({ surfaces, strokes, ghost }) => [surfaces, strokes, ...(ghost ? [ghost] : [])]);
    for (const batch of batches) this.painter.discard(batch);
    this.scale = scaleOf(data, settings.shading, initial.initial, this.shown.map((own) => own.moves));
    this.panes = this.shown.map((own) => this.pane(own.choice, settings.deformed ? own.moves : null, settings));
    this.reach = this.places().reduce((most, place) => Math.max(most, norm(place)), data.radius);

    const captions = this.shown.map(({ caption, moves }) => {
      const magnified = settings.magnification > 1 ? `, moves drawn ×${settings.magnification}` : "";
      return make("p", "", settings.deformed && moves ? caption + magnified : "Initial shape");
    });
    byId("captions").replaceChildren(...captions);
    byId("magnification").textContent = `×${settings.magnification}`;
    Object.assign(all(".viewer")[0].dataset, { shading: settings.shading, deformed: settings.deformed });
    showLegend(this.scale);
    showPicked(data, this.picked, this.panes[0].pose);
  }

  /** @param {Choice} choice @param {Field | null} moves @param {Settings} settings @returns {Pane} */
  pane(choice, moves, settings) {
    const { data, painter, initial, scale } = this;
    const { shading, magnification } = settings;
    const pose = moves ? poseOf(initial.initial, moves, magnification) : { ...initial, magnification };
    const [strokes, overlay] = [new Strokes(data, pose), settings.overlay && moves];
    if (shading !== "zebra") strokes.outline();
    if (overlay) strokes.ghost(initial);
    if (settings.net) strokes.net();
    if (shading === "freedom") strokes.parts();
    else strokes.constraints(new Set(moves ? choice.removed : []), settings.focus, scale);
    strokes.joints(scale);
    if (this.picked) {
      const [place, move] = placeAndMove(data, this.picked, pose);
      strokes.dot(plus(place, move, magnification), { colour: strokes.ink, width: 9, hidden: 0.3 });
    }
    const hatched = ["plain", "deviation", "freedom"].includes(shading);
    return {
      pose,
      labels: labelsOf(data, pose, choice, settings),
      surfaces: painter.surfaces(pose, valuesOf(data, shading, initial.initial, moves), hatched),
      strokes: painter.strokes(strokes.numbers),
      ghost: overlay ? painter.surfaces(initial, deviations(initial.initial, moves), false) : null,
    };
  }

  /** Every vertex, named point and goal of the initial shape and of the panes. */
  places() {
    return [this.initial, ...this.panes.map((pane) => pane.pose)].flatMap((pose) => [
      ...Array.from({ length: pose.places.length / 3 }, (_, k) => triple(pose.places, 3 * k)),
      ...pose.points,
      ...this.data.constraints.map((constraint) => goalOf(this.data, constraint, pose)).filter((goal) => goal !== null),
    ]);
  }

  draw() {
    const { camera, canvas, data, painter } = this;
    const [whole, boxes] = [{ x: 0, y: 0, width: canvas.clientWidth, height: canvas.clientHeight }, this.boxes()];
    this.waiting = false;
    if (whole.width === 0 || boxes.length === 0) return;
    if (this.stale) this.build();
    this.stale = false;
    if (this.fitted) camera.fit(this.places(), boxes[0], LEAST_SHOWN * data.radius);
    byId("captions").classList.toggle("stacked", whole.width < whole.height);

    painter.clear(whole);
    this.panes.forEach(({ pose, surfaces, strokes, ghost }, k) => {
      painter.look(camera, boxes[k], this.reach);
      painter.drawSurfaces(surfaces, uniformsOf(this.settings().shading, this.scale));
      const uniforms = { mode: MODES.ghost, range: [0, camera.scale * pose.magnification, 2, 0] };
      if (ghost) painter.drawSurfaces(ghost, { ...uniforms, opacity: 0.3 }, true);
      if (ghost) painter.drawSurfaces(ghost, { ...uniforms, opacity: 1 });
      painter.drawStrokes(strokes);
    });

    const corner = canvas.getBoundingClientRect();
    const covered = all("#captions p, .views, #picked").map((element) => {
      const { x, y, width, height } = element.getBoundingClientRect();
      return { x: x - corner.x, y: y - corner.y, width, height };
    });
    covered.push({ x: 0, y: whole.height - 80, width: 80, height: 80 });
    const labels = this.panes.flatMap((pane, k) => drawLabels(data, pane.labels, camera, boxes[k], covered));
    byId("labels").setAttribute("viewBox", `0 0 ${whole.width} ${whole.height}`);
    byId("labels").replaceChildren(...drawAxes(camera, 42, whole.height - 40), ...labels);
  }
}

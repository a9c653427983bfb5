// The 3D view: one pane, or two side by side under one camera.
import { Camera } from "./camera.js";
import { all, byId, check, checked, control, make } from "./dom.js";
import { listen } from "./gestures.js";
import { drawAxes, drawLabels } from "./labels.js";
import { Painter } from "./painter.js";
import { Pane, WALLED } from "./pane.js";
import { pickAt, showPicked } from "./pick.js";
import { scaleOf, showLegend } from "./shading.js";
import { fieldOf, linesOf, movesOf, norm, poseOf, triple } from "./shape.js";

const MAGNIFICATIONS = [1, 1.5, 2, 3, 5, 10, 20, 30, 50, 100, 200, 500, 1000];

/** Azimuth and elevation of each standard view, and of the view from its other side.
 * @type {Record<string, number[][]>} */
const VIEWS = {
  front: [
    [0, 0],
    [180, 0],
  ],
  side: [
    [90, 0],
    [-90, 0],
  ],
  top: [
    [0, 90],
    [0, -90],
  ],
};

/** What stands in, on the initial shape, for the shadings that show a change. @type {Record<string, string>} */
const UNMOVED = { signed: "plain", distance: "plain", scan: "plain", change: "mean", thinning: "thickness" };

/** Zooming to a conflict shows at least this share of the model's radius. */
const LEAST_SHOWN = 0.2;

/** Panes one over the other must show the model this many times as large to be worth their captions' room. */
const STACKING = 1.25;

/** The side of the corner that the axes take, in pixels. */
const AXES = 80;

export class Viewer {
  /** @param {Data} data @param {WebGL2RenderingContext} gl */
  constructor(data, gl) {
    this.data = data;
    this.canvas = byId("canvas");
    this.painter = new Painter(gl, data);
    this.camera = new Camera(data);
    this.initial = poseOf(fieldOf(data, data.nodes), null, 1);
    const places = Array.from({ length: this.initial.places.length / 3 }, (_, k) => triple(this.initial.places, 3 * k));
    /** How wide and how high the model is in the first view. */
    this.extents = this.camera.spans([...places, ...this.initial.points]).map(([low, high]) => high - low);
    /** The one or two choices. @type {{choice: Choice, caption: string, moves: Field | null}[]} */
    this.shown = [];
    /** @type {Pane[]} */
    this.panes = [];
    /** @type {import("./pick.js").Picked | null} */
    this.picked = null;
    /** The conflict whose card is being looked at, or -1. */
    this.focus = -1;
    /** How far anything that is drawn is from the model's centre. */
    this.reach = data.radius;
    /** Whether the reader has moved the camera. Until then the model is fitted anew when the window changes. */
    this.moved = false;
    /** What is due at the next frame. @type {Set<"build" | "annotate" | "fit" | "draw">} */
    this.due = new Set();
    this.connectCanvas();
    this.connectPage();
  }

  connectCanvas() {
    const { camera, data } = this;
    listen(this.canvas, {
      drag: (right, down, panning) => {
        if (panning || data.planar) camera.pan(right, down);
        else camera.orbit(right, down);
        this.steered();
      },
      zoom: (factor, spot) => {
        const { x, y, width, height } = this.boxes()[this.paneAt(spot)];
        if (spot) camera.zoom(factor, spot[0] - x - width / 2, spot[1] - y - height / 2);
        else camera.zoom(factor);
        this.steered();
      },
      pick: (spot, adding) => this.clicked(spot, adding),
      cancel: () => this.pick(null),
      home: () => this.turnTo("home"),
    });
    new ResizeObserver(() => this.request(this.moved ? "draw" : "fit")).observe(this.canvas);
    this.canvas.addEventListener("webglcontextlost", () => document.documentElement.classList.remove("has-view"));
  }

  connectPage() {
    all(".viewer")[0].oninput = () => this.request("build");
    for (const button of all("#unpick")) button.onclick = () => this.pick(null);
    for (const button of all("[data-view]")) button.onclick = () => this.turnTo(button.dataset.view ?? "");
    for (const button of all("[data-zoom]")) button.onclick = () => this.zoomTo(Number(button.dataset.zoom));
    for (const button of all("button[data-shading]")) {
      button.onclick = () => {
        check("shading", button.dataset.shading ?? "");
        this.canvas.scrollIntoView({ block: "nearest" });
        this.request("build");
      };
    }
    for (const type of ["pointerover", "focusin"]) {
      document.addEventListener(type, (event) => {
        const card = event.target instanceof Element ? event.target.closest(".card") : null;
        const focus = Number(card?.getAttribute("data-conflict") ?? -1);
        if (focus !== this.focus) this.request("annotate");
        this.focus = focus;
      });
    }
  }

  /** Shows one choice, or two. @param {{choice: Choice, caption: string}[]} choices */
  show(choices) {
    this.shown = choices.map(({ choice, caption }) => {
      const [shape, known] = [choice.scored?.shape, this.shown.find((own) => own.choice.index === choice.index)];
      return { choice, caption, moves: known?.moves ?? (shape ? movesOf(this.data, shape) : null) };
    });
    this.request("build");
  }

  /** @param {"build" | "annotate" | "fit" | "draw"} work */
  request(work) {
    if (this.due.size === 0) requestAnimationFrame(() => this.frame());
    this.due.add(work);
  }

  steered() {
    this.moved = true;
    this.request("draw");
  }

  /** The pane at a spot, its box, and that spot; without one, the middle of the first pane. @param {number[]} [spot] */
  sight(spot) {
    const [pane, box] = [this.panes[this.paneAt(spot)], this.boxes()[this.paneAt(spot)]];
    return { pane, box, spot: spot ?? [box.width / 2, box.height / 2] };
  }

  /** @type {import("./gestures.js").Gestures["pick"]} */
  clicked(at) {
    const { pane, box, spot } = this.sight(at);
    this.pick(pickAt(this.data, pane.pose, this.camera, box, spot));
  }

  /** @param {import("./pick.js").Picked | null} picked */
  pick(picked) {
    this.picked = picked;
    this.request("annotate");
  }

  /** @param {string} view */
  turnTo(view) {
    const { camera, data } = this;
    const [near, far] = VIEWS[view] ?? new Array(2).fill([data.camera.azimuth, data.camera.elevation]);
    const [azimuth, elevation] = camera.azimuth === near[0] && camera.elevation === near[1] ? far : near;
    camera.aim(azimuth, elevation);
    this.moved = false;
    this.request("fit");
  }

  /** @param {number} conflict */
  zoomTo(conflict) {
    const { pose } = this.panes[0];
    const site = this.data.sites.find((own) => own.conflict === conflict);
    const members = this.data.constraints.filter((constraint) => constraint.conflict === conflict);
    const places = members.flatMap((constraint) => [
      ...constraint.points.map((point) => pose.points[point]),
      ...(site
        ? [pose.points[site.point]]
        : linesOf(this.data, constraint, pose.points).flatMap((line) => line.places)),
    ]);
    this.camera.fit(places, this.boxes()[0], LEAST_SHOWN * this.data.radius);
    this.camera.zoom(0.75);
    this.canvas.scrollIntoView({ block: "nearest" });
    this.steered();
  }

  /** Whether panes go one over the other, which they do where that shows the model clearly larger. */
  isStacked() {
    const [width, height, count] = [this.canvas.clientWidth, this.canvas.clientHeight, this.panes.length];
    const [across, down] = [width / this.extents[0], height / this.extents[1]];
    return width < height || Math.min(across, down / count) > STACKING * Math.min(across / count, down);
  }

  /** Where each pane is on the canvas. @returns {Box[]} */
  boxes() {
    const [width, height, count] = [this.canvas.clientWidth, this.canvas.clientHeight, this.panes.length];
    const stacked = this.isStacked();
    return this.panes.map((_, k) =>
      stacked
        ? { x: 0, y: (k * height) / count, width, height: height / count }
        : { x: (k * width) / count, y: 0, width: width / count, height },
    );
  }

  /** @param {number[]} [spot] */
  paneAt(spot) {
    return Math.max(
      this.boxes().findLastIndex((box) => spot && spot[0] >= box.x && spot[1] >= box.y),
      0,
    );
  }

  /** @returns {Settings} */
  settings() {
    const deformed = checked("shape") !== "initial" && this.shown.some((own) => own.moves);
    const chosen = ["curvature", "deviation", "wall"].includes(checked("shading"))
      ? checked(checked("shading"))
      : checked("shading");
    return {
      shading: deformed ? chosen : (UNMOVED[chosen] ?? chosen),
      deformed,
      magnification: MAGNIFICATIONS[control("magnify").valueAsNumber],
      overlay: control("overlay").checked,
      net: all("#net:checked").length > 0,
      allLabels: control("all-labels").checked,
    };
  }

  frame() {
    const { due } = this;
    this.due = new Set();
    const count = this.panes.length;
    if (due.has("build")) this.build();
    if (this.panes.length !== count && !this.moved) due.add("fit");
    if (due.has("build") || due.has("annotate")) this.annotate();
    if (this.canvas.clientWidth === 0 || this.panes.length === 0) return;
    if (due.has("fit")) this.fit();
    this.draw();
  }

  fit() {
    this.camera.fit(this.places(), this.boxes()[0], LEAST_SHOWN * this.data.radius);
  }

  annotate() {
    for (const pane of this.panes) pane.annotate(this.focus, this.picked);
    showPicked(this.data, this.picked, (this.panes.find((pane) => pane.pose.moves) ?? this.panes[0]).pose);
  }

  places() {
    return this.panes.flatMap((pane) => pane.places());
  }

  build() {
    const [{ data, initial, painter }, settings] = [this, this.settings()];
    const { shading, deformed, magnification } = settings;
    const before = deformed && checked("shape") === "both" ? [{ ...this.shown[0], moves: null }] : [];
    const shown = [...before, ...this.shown];
    const scale = scaleOf(
      data,
      shading,
      initial.initial,
      shown.map((own) => own.moves),
    );
    for (const pane of this.panes) pane.discard();
    this.panes = shown.map(
      (own) => new Pane(painter, initial, own.choice, deformed ? own.moves : null, settings, scale),
    );
    this.reach = this.places().reduce((most, place) => Math.max(most, norm(place)), data.radius);

    const magnified = magnification > 1 ? `\nMoves are drawn ${magnification} times as large` : "";
    const isOfOne = shading === "scan" || WALLED.includes(shading);
    const captions = shown.map(({ caption, moves, choice }) => {
      const unmeasured =
        isOfOne && choice.index !== data.judged ? `\nThis is measured on way out ${data.judged + 1} only` : "";
      return deformed && moves ? caption + magnified + unmeasured : "Initial shape";
    });
    byId("captions").replaceChildren(...captions.map((caption) => make("p", "", caption)));
    byId("magnification").textContent = `×${magnification}`;
    Object.assign(all(".viewer")[0].dataset, { shading, deformed });
    showLegend(scale);
  }

  /** @param {Pane} pane */
  drawPane(pane) {
    pane.draw(this.camera.scale);
  }

  draw() {
    const { camera, canvas, data, painter } = this;
    const [whole, boxes] = [{ x: 0, y: 0, width: canvas.clientWidth, height: canvas.clientHeight }, this.boxes()];
    painter.clear(whole);
    this.panes.forEach((pane, k) => {
      painter.look(camera, boxes[k], this.reach);
      this.drawPane(pane);
    });

    byId("captions").classList.toggle("stacked", this.isStacked());
    const corner = canvas.getBoundingClientRect();
    const covered = all("#captions p, .views, .hint, #picked, .floating").map((element) => {
      const { x, y, width, height } = element.getBoundingClientRect();
      return { x: x - corner.x, y: y - corner.y, width, height };
    });
    covered.push({ x: 0, y: whole.height - AXES, width: AXES, height: AXES });
    const labels = this.panes.flatMap((pane, k) => drawLabels(data, pane.labels, camera, boxes[k], covered));
    byId("labels").setAttribute("viewBox", `0 0 ${whole.width} ${whole.height}`);
    byId("labels").replaceChildren(...drawAxes(camera, AXES / 2, whole.height - AXES / 2), ...labels);
  }
}

// The arrows on what is selected. Dragging one, or typing beside it, asks for a move along the normal or an axis.
import { byId, control, makeSvg } from "../dom.js";
import { cross, dot, drawnAt, jetAt, plus, triple, vectorAt } from "../shape.js";
import { attempt, say } from "./notices.js";
import { AXIS_NAMES, UNIT_AXES, direction, roundAll, roundTo, shown, typed } from "./numbers.js";

/** The length of the normal's arrow and of an axis's, in pixels. */
const ARROWS = { normal: 74, axis: 48 };

/** A direction that is foreshortened to less than this cannot be followed with the pointer. The normal is then drawn
 * and dragged up the screen, and an axis is left out. */
const LEAST_SEEN = 0.25;

/** With Alt, a drag goes this share as far. */
const FINE = 0.1;

/** A press that strays less than this many pixels is no drag. */
const STILL = 3;

/** The value box keeps this many pixels from the edges of the view. */
const BUBBLE_GAP = 8;

const WAYS = [...AXIS_NAMES, "normal"];

/** @typedef {object} Pull A move that is being asked for.
 * @property {string} way
 * @property {number} from Its size along that way when the pull began.
 * @property {number} value
 * @property {Vec} place Where the handle was then.
 * @property {(value: number) => Edit[]} edits
 * @property {Stated} stated
 * @property {boolean} begun Whether a value has been taken, which adds the constraint if it is new.
 * @property {number} gesture Edits with the same one are one step to undo. */

export class Handles {
  /** @param {import("./selection.js").Selection} selection @param {(name: string) => void} onMade */
  constructor(selection, onMade) {
    this.selection = selection;
    this.view = selection.view;
    this.onMade = onMade;
    /** The way that a typed value goes. */
    this.way = "normal";
    /** @type {Pull | null} */
    this.pull = null;
    /** The request under way, and the newest value that has not been sent. @type {Promise<void> | null} */
    this.sending = null;
    this.unsent = false;
    this.arrows = WAYS.map((way) => this.arrow(way));
    byId("handles").append(...this.arrows);
    control("amount").onchange = () => attempt(() => this.type(control("amount").value));
    this.view.onDraw = () => this.place();
  }

  /** @param {string} way */
  arrow(way) {
    const label = way === "normal" ? "Move along the normal" : `Move along ${way}`;
    const arrow = makeSvg("g", { id: `handle-${way}`, tabindex: 0, role: "slider", "aria-label": label });
    const parts = ["grip", "casing", "shaft"].map((name) => makeSvg("path", { class: name }));
    arrow.append(
      makeSvg("title", {}, `${label}; with Alt, finely`),
      ...parts,
      makeSvg("text", {}, way === "normal" ? "" : way),
    );
    arrow.onpointerdown = (event) => event.button === 0 && this.drag(arrow, way, event);
    arrow.onfocus = () => {
      this.way = way;
      this.place();
    };
    arrow.onkeydown = (event) => {
      const side = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1 }[event.key];
      if (event.key === "Enter") control("amount").select();
      if (!side || this.pull) return;
      event.preventDefault();
      const step = this.step(event.altKey) * (event.shiftKey ? 10 : 1);
      attempt(() => this.type(String(roundTo(this.asked(way) + side * step, step))));
    };
    return arrow;
  }

  /** The round length that is about a pixel. @param {boolean} fine */
  step(fine) {
    const pixel = (fine ? FINE : 1) / (this.view.camera.scale * this.view.settings().magnification);
    return 10 ** Math.round(Math.log10(pixel));
  }

  /** The one point, curve or region that is selected: where it is drawn, how far it has moved, and its normal. */
  subject() {
    const [{ chosen }, { model, panes }] = [this.selection, this.view];
    const pose = panes[panes.length - 1]?.pose;
    if (!chosen || !pose || (chosen.type === "points" && chosen.points.length > 1)) return null;
    const point = chosen.type === "points" ? chosen.points[0] : null;
    const site = chosen.type === "points" ? point?.place : chosen.at;
    const stated = this.selection.entries().findLast((own) => own.stated.move ?? own.stated.target)?.stated;
    if (!site) {
      const joint = model.points.findIndex((own) => own.name === point?.stated);
      const moved = pose.moves?.points[joint] ?? [0, 0, 0];
      return joint < 0 ? null : { chosen, point, stated, place: pose.points[joint], moved, normal: null };
    }
    const jet = jetAt(pose.initial, site);
    const normal =
      point?.normal ?? direction(cross(triple(jet, 3), triple(jet, 6))).map((x) => x * model.outward[site[0]]);
    const moved = pose.moves ? vectorAt(pose.moves, site) : [0, 0, 0];
    return { chosen, point, stated, place: drawnAt(pose, site), moved, normal };
  }

  /** The move that the subject's constraint asks for; along an axis that it leaves free, today's. */
  askedMove() {
    const { stated, point, moved = [0, 0, 0], normal } = this.subject() ?? {};
    const value = stated?.move ?? stated?.target ?? {};
    if (value.normal !== undefined) return plus([0, 0, 0], normal ?? [0, 0, 0], value.normal);
    const origin = stated?.target && point ? point.was : [0, 0, 0];
    return AXIS_NAMES.map((name, axis) => (value[axis] ?? value[name] ?? origin[axis] + moved[axis]) - origin[axis]);
  }

  /** @param {string} way */
  vectorOf(way) {
    return UNIT_AXES[AXIS_NAMES.indexOf(way)] ?? this.subject()?.normal ?? UNIT_AXES[2];
  }

  /** How far the subject is asked to go along a way. @param {string} way */
  asked(way) {
    const exact = way === "normal" ? this.subject()?.stated?.move?.normal : undefined;
    return exact ?? roundTo(dot(this.askedMove(), this.vectorOf(way)), this.view.model.tolerance);
  }

  /** A way on the screen: its direction there, and the pixels that a unit of move takes. @param {string} way */
  seen(way) {
    const { camera } = this.view;
    const [right, up, near] = camera.frame.map((own) => dot(own, this.vectorOf(way)));
    const [share, scale] = [Math.hypot(right, up), camera.scale * this.view.settings().magnification];
    if (share >= LEAST_SEEN) return { along: [right / share, -up / share], scale: scale * share };
    return way === "normal" ? { along: [0, -Math.sign(near)], scale } : null;
  }

  /** Puts the arrows and the value where the subject is drawn. */
  place() {
    const [subject, { view, pull }] = [this.subject(), this];
    const isShown = subject !== null && !view.showing?.removed.length;
    for (const id of ["handles", "handle-room", "bubble"]) byId(id).style.display = isShown ? "" : "none";
    if (!subject) return;
    const isOffered = (/** @type {string} */ way) =>
      way === "normal" ? subject.normal !== null : !(view.model.planar && way === "z");
    if (!isOffered(this.way)) this.way = "x";
    const gone = pull ? (pull.value - pull.from) * view.settings().magnification : 0;
    const place = pull ? plus(pull.place, this.vectorOf(pull.way), gone) : subject.place;
    const [x, y] = view.camera.project(place, view.boxes()[view.panes.length - 1]);
    byId("handle-room").style.translate = `${x}px ${y}px`;
    const normal = isOffered("normal") ? this.seen("normal")?.along : undefined;
    WAYS.forEach((way, k) => {
      const [arrow, seen] = [this.arrows[k], isOffered(way) && (!pull || pull.way === way) ? this.seen(way) : null];
      arrow.style.display = seen ? "" : "none";
      if (!seen) return;
      // An axis that would lie under the normal's arrow points the other way.
      const side = way !== "normal" && normal && dot([...seen.along, 0], [...normal, 0]) > 0.9 ? -1 : 1;
      const [[dx, dy], length] = [seen.along.map((own) => side * own), way === "normal" ? ARROWS.normal : ARROWS.axis];
      /** @param {number} along @param {number} across */
      const at = (along, across = 0) => [x + dx * along - dy * across, y + dy * along + dx * across];
      const head = way === "normal" ? [14, 6] : [9, 4];
      const path = `M${at(way === "normal" ? 0 : 12)}L${at(length - head[0])}M${at(length)}L${at(length - head[0], head[1])}L${at(length - head[0], -head[1])}Z`;
      for (const own of arrow.querySelectorAll("path")) own.setAttribute("d", path);
      arrow.lastElementChild?.setAttribute("transform", `translate(${at(length + 9)})`);
      arrow.ariaValueNow = String(this.asked(way));
      arrow.classList.toggle("active", way === this.way);
    });
    const [dx, dy] = this.seen(this.way)?.along ?? [0, -1];
    const [bubble, amount] = [byId("bubble"), control("amount")];
    byId("amount-way").textContent = this.way;
    byId("amount-unit").textContent = view.model.unit;
    if (document.activeElement !== amount) amount.value = shown(pull?.value ?? this.asked(this.way));
    const [width, height, reach] = [bubble.offsetWidth, bubble.offsetHeight, ARROWS.normal + 8];
    const room = bubble.offsetParent ?? document.body;
    /** @param {number} centre @param {number} size @param {number} within */
    const inside = (centre, size, within) =>
      Math.max(BUBBLE_GAP, Math.min(centre - size / 2, within - size - BUBBLE_GAP));
    const left = inside(x + dx * (reach + width / 2), width, room.clientWidth);
    const top = inside(y + dy * (reach + height / 2), height, room.clientHeight);
    bubble.style.translate = `${left}px ${top}px`;
  }

  /** @param {string} way @returns {Pull | null} */
  begin(way) {
    const subject = this.subject();
    if (!subject) return null;
    const [move, vector, from] = [this.askedMove(), this.vectorOf(way), this.asked(way)];
    const made = subject.stated
      ? null
      : this.selection.constraint(subject.chosen, "move", { type: "position", move: {} });
    const [stated, step] = [subject.stated ?? made?.stated, this.view.model.tolerance / 10];
    const [key, origin] = stated.target && subject.point ? ["target", subject.point.was] : ["move", [0, 0, 0]];
    const { normal, ...axes } = stated[key];
    /** What is asked along other ways stays asked, where one value can say both. @param {number} value */
    const valueOf = (value) => {
      const whole = roundAll(plus(plus(origin, move), vector, value - from), step);
      if (way === "normal") return Array.isArray(stated[key]) || key === "target" ? whole : { normal: value };
      if (Array.isArray(stated[key]) || (normal !== undefined && subject.point)) return whole;
      return { ...axes, [way]: whole[AXIS_NAMES.indexOf(way)] };
    };
    /** @type {Pull["edits"]} */
    const edits = (value) => [
      ...(made && !pull.begun ? made.edits : []),
      { op: "set", section: "constraints", item: stated.name, values: { [key]: valueOf(value) } },
    ];
    const [gesture] = crypto.getRandomValues(new Uint32Array(1));
    const pull = { way, from, value: from, place: subject.place, edits, stated, begun: false, gesture };
    return pull;
  }

  /** @param {SVGElement} arrow @param {string} way @param {PointerEvent} down */
  drag(arrow, way, down) {
    const seen = this.seen(way);
    if (!seen || this.pull) return;
    arrow.setPointerCapture(down.pointerId);
    this.way = way;
    let [last, gone] = [down, 0];
    arrow.onpointermove = (event) => {
      const [right, below] = [event.clientX - last.clientX, event.clientY - last.clientY];
      if (!this.pull && Math.hypot(right, below) < STILL) return;
      const pull = (this.pull ??= this.begin(way));
      if (!pull) return;
      last = event;
      gone += ((right * seen.along[0] + below * seen.along[1]) / seen.scale) * (event.altKey ? FINE : 1);
      const step = this.step(event.altKey);
      const value = roundTo(Math.round((pull.from + gone) / step) * step, step);
      this.unsent ||= value !== pull.value;
      pull.value = value;
      this.sending ??= attempt(() => this.send(pull)).finally(() => (this.sending = null));
      this.place();
    };
    arrow.onlostpointercapture = () => {
      arrow.onpointermove = arrow.onlostpointercapture = null;
      const { pull } = this;
      if (pull) attempt(() => this.end(pull));
    };
  }

  /** Sends one value at a time, and always the newest. @param {Pull} pull */
  async send(pull) {
    while (this.unsent) {
      this.unsent = false;
      const details = { edits: pull.edits(pull.value), gesture: pull.gesture };
      await this.selection.link.command(pull.begun ? "drag" : "edit", details);
      if (!pull.begun) this.onMade(pull.stated.name);
      pull.begun = true;
    }
  }

  /** @param {Pull} pull */
  async end(pull) {
    const [{ selection }, { chosen, link }] = [this, this.selection];
    link.count(1);
    try {
      await this.sending;
      await this.send(pull);
      await link.command("release");
      const at = chosen?.type === "points" ? null : chosen?.at;
      if (pull.begun && selection.chosen === chosen) await selection.subjectOf(pull.stated, at, false);
    } finally {
      this.pull = null;
      this.place();
      link.count(-1);
    }
  }

  /** @param {string} text */
  async type(text) {
    const [value, pull] = [typed(text), this.pull ? null : this.begin(this.way)];
    if (isNaN(value)) say(`“${text}” is not a number.`, true);
    if (isNaN(value) || !pull) return;
    [this.pull, pull.value, this.unsent] = [pull, value, true];
    await this.end(pull);
  }
}

// The lines and dots on a shape: borders, constraints, joints, rigid parts and the control net.
import { channels } from "./painter.js";
import { colourOf } from "./shading.js";
import { arrowsOf, drawnAt, linesOf, norm, plus, triple } from "./shape.js";

/** A vertex that is fixed while the surface beside it can move: Hold::Place, in scene/mesh.rs. */
const PINNED = 250;

/** The most points of a rigid part that are joined pair by pair, where no bars show it. */
const MOST_JOINED = 8;

/** More constraints in conflict than this are a crowd, and are neither all bold nor all labelled. */
export const CROWD = 12;

/** More constraints than this would veil a colour map, so there only those in conflict are drawn. */
const MOST_OVER_A_MAP = 1000;

/** A dash of a curve and the gap after it, as a share of the model's radius, and the share of that which is inked. */
const DASH = [0.055, 0.5];

const WHITE = [1, 1, 1];

/** @typedef {object} Pen
 * @property {number[]} colour
 * @property {number} width In CSS pixels.
 * @property {number} hidden The opacity behind a surface.
 * @property {boolean} [dashed]
 * @property {boolean} [arrow]
 * @property {boolean} [ring] */

export class Strokes {
  /** @param {Data} data @param {Pose} pose */
  constructor(data, pose) {
    this.data = data;
    this.pose = pose;
    this.ink = channels(data.colours.ink);
    this.muted = channels(data.colours.muted);
    /** As stroke.vert takes them. @type {number[]} */
    this.numbers = [];
  }

  /** @param {Vec} from @param {Vec} to @param {Pen} pen */
  line(from, to, { colour, width, hidden, dashed = false, arrow = false, ring = false }) {
    this.numbers.push(...from, ...to, ...colour, hidden, width, Number(dashed), ring ? -1 : Number(arrow));
  }

  /** @param {Vec} place @param {Pen} pen */
  dot(place, pen, rim = WHITE) {
    this.line(place, place, { colour: rim, width: 1.3 * pen.width, hidden: pen.hidden });
    this.line(place, place, { ...pen, dashed: false });
  }

  /** A line through `places`, whose dashes run on from one chord to the next. @param {Vec[]} places @param {Pen} pen */
  polyline(places, pen) {
    const [period, solid] = [DASH[0] * this.data.radius, { ...pen, dashed: false }];
    let gone = 0;
    places.slice(1).forEach((to, k) => {
      if (!pen.dashed) return this.line(places[k], to, solid);
      const chord = plus(to, places[k], -1);
      const length = norm(chord);
      for (let dash = Math.floor(gone / period); dash * period < gone + length; dash++) {
        const [start, end] = [dash, dash + DASH[1]].map((at) => Math.min(Math.max(at * period - gone, 0) / length, 1));
        if (start < end) this.line(plus(places[k], chord, start), plus(places[k], chord, end), solid);
      }
      gone += length;
    });
  }

  /** Rings the place of each conflict that has one. */
  sites() {
    for (const { conflict, point } of this.data.sites) {
      const place = this.pose.points[point];
      this.line(place, place, {
        colour: channels(this.data.colours.numbered[conflict]),
        width: 32,
        hidden: 0.6,
        ring: true,
      });
    }
  }

  /** Marks where limits are touched, the closest contact of each most boldly. @param {Configuration["touches"]} touches */
  touches(touches) {
    const colour = channels(this.data.colours.limit);
    for (const [, places] of touches) {
      for (const [k, place] of [...places.entries()].reverse()) {
        this.dot(drawnAt(this.pose, place), { colour, width: k > 0 ? 5 : 11, hidden: 0.3 }, this.ink);
      }
    }
  }

  /** A dot for each measurement, in the colour of its residual. The outliers are ringed.
   * @param {NonNullable<Data["scan"]>} scan @param {Vec[]} places @param {Scale} scale */
  measurements({ outliers, boldness }, places, scale) {
    for (const [k, place] of [...places.entries()].reverse()) {
      const pen = { colour: colourOf(scale, this.data.residuals[k]), width: 12 * boldness, hidden: 0 };
      if (k < outliers.length) {
        this.line(place, place, { colour: this.ink, width: 20, hidden: 0.4, ring: true });
        this.dot(place, { ...pen, width: 11, hidden: 0.4 });
      } else this.line(place, place, pen);
    }
  }

  /** The borders of the faces, whose vertices are at `places`. @param {Float32Array} places @param {Pen} pen */
  borders(places, pen, pinned = pen) {
    const { borders, holds } = this.data;
    for (let k = 0; k < borders.length; k += 2) {
      const held = holds[borders[k]] === PINNED && holds[borders[k + 1]] === PINNED;
      this.line(triple(places, 3 * borders[k]), triple(places, 3 * borders[k + 1]), held ? pinned : pen);
    }
  }

  outline() {
    const pen = { colour: this.muted, width: 0.9 * this.data.fineness, hidden: 0 };
    this.borders(this.pose.places, pen, { ...pen, colour: this.ink, width: 3.5 });
  }

  /** The borders and bars of the initial shape. @param {Pose} initial */
  ghost(initial) {
    const pen = { colour: this.ink, width: 1.1 * this.data.fineness, hidden: 0.08 };
    this.borders(initial.places, pen);
    for (const { links } of this.data.constraints.filter((constraint) => constraint.bar)) {
      this.line(initial.points[links[0][0]], initial.points[links[0][1]], { ...pen, width: 1, dashed: true });
    }
  }

  /** The control points, black where they are fixed, and the lines between them. */
  net() {
    const { moves, magnification } = this.pose;
    /** @param {number} node */
    const place = (node) =>
      plus(triple(this.data.nodes, 3 * node), moves ? triple(moves.nodes, 3 * node) : [0, 0, 0], magnification);
    const pen = { colour: this.muted, width: 0.6, hidden: 0.25 };
    for (const { firstNode, counts } of this.data.faces) {
      const nodes = Array.from({ length: counts[0] * counts[1] }, (_, k) => firstNode + k);
      nodes.forEach((node, k) => {
        if (k % counts[1] > 0) this.line(place(node - 1), place(node), pen);
        if (k >= counts[1]) this.line(place(node - counts[1]), place(node), pen);
      });
      for (const node of nodes) {
        this.dot(place(node), { ...pen, colour: this.data.fixed[node] ? this.ink : WHITE, width: 4.5 }, this.ink);
      }
    }
  }

  /** @param {Constraint} constraint @param {Pen} pen @param {number} dot The width of the dots at its points. */
  glyph(constraint, pen, dot) {
    const { points } = this.pose;
    const { links, plane, needle } = constraint;
    const first = points[constraint.anchor];
    for (const { places, width } of linesOf(this.data, constraint, points)) {
      this.polyline(places, { ...pen, width: width * pen.width, hidden: pen.hidden / 3 });
    }
    for (const [from, to] of links) this.line(points[from], points[to], pen);
    const corners = plane.map((corner) => plus(corner, this.data.centre, -1));
    corners.forEach((corner, k) => this.line(corner, corners[(k + 1) % 4], { ...pen, width: pen.width / 2 }));
    if (needle) this.line(plus(first, needle, -1), plus(first, needle), pen);
    for (const [tail, tip] of arrowsOf(this.data, constraint, this.pose)) this.line(tail, tip, { ...pen, arrow: true });
    for (const target of constraint.targets.map((own) => plus(own, this.data.centre, -1))) {
      this.line(target, target, { colour: pen.colour, width: 1.5 * dot, hidden: 0.6 });
      this.line(target, target, { colour: WHITE, width: 0.85 * dot, hidden: 1 });
    }
    if (!constraint.bar) for (const point of constraint.points) this.dot(points[point], { ...pen, width: dot });
  }

  /** The colour of the mean move of some points, if there is a scale for it.
   * @param {number[]} points @param {Scale | null} scale */
  tint(points, scale) {
    const { moves } = this.pose;
    if (!scale?.bands || scale.low < 0 || !moves) return null;
    return colourOf(scale, points.reduce((sum, point) => sum + norm(moves.points[point]), 0) / points.length);
  }

  /** A constraint in grey, or as a bar in the colour of its move. @param {Constraint} constraint
   * @param {Scale | null} scale */
  quiet(constraint, scale) {
    const { boldness, colours } = this.data;
    if (constraint.bar) {
      const colour = this.tint(constraint.points, scale)?.map((share) => 0.78 * share) ?? channels(colours.bar);
      this.glyph(constraint, { colour, width: Math.max(3.5 * boldness, 1), hidden: 0.4 }, 0);
    } else if (!scale || this.data.constraints.length <= MOST_OVER_A_MAP) {
      this.glyph(constraint, { colour: this.muted, width: 1.5 * boldness, hidden: 0.2 }, 6.5 * boldness);
    }
  }

  /** Every constraint. Those in conflict take its colour; the removed ones and those in `focus` are the boldest.
   * @param {Set<number>} removed @param {number} focus @param {Scale | null} scale */
  constraints(removed, focus, scale) {
    const { constraints, colours } = this.data;
    const crowded = constraints.filter(({ conflict }) => conflict !== null).length > CROWD;
    const loud = constraints.map(
      ({ conflict, bar }, k) => conflict !== null && !(bar && scale?.bands && !removed.has(k)),
    );
    constraints.forEach((constraint, k) => loud[k] || this.quiet(constraint, scale));
    constraints.forEach((constraint, k) => {
      const { conflict } = constraint;
      if (!loud[k] || conflict === null) return;
      const stress = focus < 0 ? 1 : conflict === focus ? 1.25 : 0.55;
      const [colour, weight] = [channels(colours.numbered[conflict]), stress * (crowded && !removed.has(k) ? 0.65 : 1)];
      this.glyph(constraint, { colour, width: 2.8 * weight, hidden: 0.6, dashed: removed.has(k) }, 11 * weight);
    });
  }

  /** Each rigid part in its colour, and the hinges between them. */
  parts() {
    const { constraints, parts, hinges, boldness } = this.data;
    const { points } = this.pose;
    const bars = constraints.filter((constraint) => constraint.bar);
    for (const bar of bars) this.quiet(bar, null);
    for (const { points: part, colour } of parts) {
      const pen = { colour: channels(colour), width: Math.max(3.5 * boldness, 1.2), hidden: 0.6 };
      const members = new Set(part);
      const own = bars.map((bar) => bar.links[0]).filter((ends) => ends.every((end) => members.has(end)));
      const pairs = part.length > MOST_JOINED ? [] : part.flatMap((a, k) => part.slice(0, k).map((b) => [a, b]));
      for (const [from, to] of own.length > 0 ? own : pairs) this.line(points[from], points[to], pen);
      for (const point of part) this.dot(points[point], { ...pen, width: 9 * boldness });
    }
    const pen = { colour: this.ink, width: 2, hidden: 0.6, dashed: true };
    for (const hinge of hinges) {
      const [from, to] = [points[hinge[0]], points[hinge[hinge.length - 1]]];
      const axis = plus(to, from, -1);
      this.line(plus(from, axis, -0.12), plus(to, axis, 0.12), pen);
      for (const point of hinge) this.dot(points[point], { ...pen, colour: WHITE, width: 14 }, this.ink);
    }
  }

  /** The free joints; a fixed one is large and black. @param {Scale | null} scale */
  joints(scale) {
    const width = 8.5 * this.data.boldness;
    this.data.points.forEach((point, k) => {
      if (!("node" in point)) return;
      const place = this.pose.points[k];
      if (this.data.fixed[point.node]) this.dot(place, { colour: this.ink, width: 12, hidden: 0.4 });
      else if (width > 3) this.dot(place, { colour: this.tint([k], scale) ?? WHITE, width, hidden: 0.4 }, this.ink);
    });
  }
}

// What is selected. The server cuts it from the model and measures it, exactly as it would for a constraint.
import { norm, plus } from "../shape.js";
import { courseLines } from "./hover.js";
import { freshName } from "./numbers.js";
import { boxWires, lengthAndCentre, planeWire } from "./wires.js";

/** The most points that any kind of constraint takes. */
const MOST_POINTS = 4;

/** Two curves are the same if their lengths and centres agree to this share of the length. */
const ALIKE = 0.004;

/** The names that the editor gives. What has one goes with the last constraint that names it. */
const GIVEN_NAME = /^(point|edge|chain|outline|section|line|faces|ball|box)-\d+$/;

/** What kind of curve or region a definition makes, as the stem of its name. @param {Stated} stated */
export function sortOf(stated) {
  const zone = stated.inside ?? stated.outside;
  if (stated.edge) return stated.chain ? "chain" : "edge";
  if (stated.border) return "outline";
  return stated.section ? "section" : stated.from ? "line" : zone ? (zone.center ? "ball" : "box") : "faces";
}

/** The points, curves and regions that a constraint names. @param {Stated} stated @returns {[Table, string][]} */
export function subjectsOf({ point, points, curve, region, from }) {
  /** @param {Table} table @param {(string | undefined)[]} names @returns {[Table, string][]} */
  const of = (table, names) => names.flatMap((name) => (name === undefined ? [] : [[table, name]]));
  return [...of("points", points ?? [point]), ...of("curves", [curve]), ...of("regions", [region, from])];
}

/** The edits that delete a constraint, and what the editor defined for it alone.
 * @param {DocumentPart} problem @param {Entry} entry @returns {Edit[]} */
export function removalOf(problem, entry) {
  const needed = problem.entries.flatMap((own) => (own.name === entry.name ? [] : subjectsOf(own.stated))).map(String);
  const spare = subjectsOf(entry.stated).filter((own) => GIVEN_NAME.test(own[1]) && !needed.includes(String(own)));
  /** @type {Edit[]} */
  const forgotten = spare.map(([table, name]) => ({ op: "remove", section: table, item: name }));
  return [{ op: "remove", section: "constraints", item: entry.item }, ...forgotten];
}

export class Selection {
  /** @param {import("./link.js").Link} link @param {import("./view.js").LiveView} view */
  constructor(link, view) {
    this.link = link;
    this.view = view;
    /** @type {Chosen | null} */
    this.chosen = null;
    /** Counts the requests, so that a late answer does not replace a newer one. */
    this.turn = 0;
    /** Told whether it is another selection, and not just the same one measured again.
     * @type {(isNew: boolean) => void} */
    this.onChange = () => {};
  }

  clear() {
    this.turn++;
    this.take(null, true);
  }

  /** @param {Chosen | null} chosen @param {boolean} isNew */
  take(chosen, isNew) {
    this.chosen = chosen;
    this.paint();
    this.onChange(isNew);
  }

  paint() {
    const { chosen, view } = this;
    if (chosen?.type === "points") {
      const indexOf = (/** @type {string} */ name) => view.model.points.findIndex((own) => own.name === name);
      view.highlight("selected", { dots: chosen.points.map((own) => own.place ?? indexOf(own.stated)) });
    } else if (chosen?.type === "region") {
      const zone = chosen.stated.inside ?? chosen.stated.outside;
      view.highlight("selected", { ...chosen, cuts: chosen.stated, wires: zone?.min ? boxWires(zone) : [] });
    } else {
      // A conflict's colour says more.
      const names = this.entries().map((own) => own.name);
      const isLit = view.model.constraints.some((own) => own.conflict !== null && names.includes(own.name));
      const wires = chosen?.stated.section ? [planeWire(view, chosen.stated.section.normal, chosen.lines)] : [];
      view.highlight("selected", isLit ? {} : { lines: chosen?.lines, wires });
    }
  }

  /** The constraints that are switched on, and are about the one point, curve or region that is selected. */
  entries() {
    const { chosen, link } = this;
    if (!chosen || (chosen.type === "points" && chosen.points.length > 1)) return [];
    const [key, name] = chosen.type === "points" ? ["point", chosen.points[0].stated] : [chosen.type, chosen.name];
    return link.document.entries.filter(({ on, stated }) => on && stated[key] === name);
  }

  /** @param {(string | Site)[]} points Names, or sites on the surface. */
  async points(points, isNew = true) {
    const turn = ++this.turn;
    const answer = await this.link.ask("describe", { points: points.slice(-MOST_POINTS) });
    for (const point of answer.points) point.stated = this.namesake("points", point.stated) ?? point.stated;
    if (turn === this.turn) this.take({ type: "points", ...answer }, isNew);
  }

  /** The selected points, as `points` takes them. @returns {(string | Site)[]} */
  heldPoints() {
    const points = this.chosen?.type === "points" ? this.chosen.points : [];
    return points.map(({ stated, place }) => (typeof stated === "string" ? stated : (place ?? [])));
  }

  /** @param {"curve" | "region"} type @param {Stated} what A name or a definition. @param {Site | null} [at] */
  async extent(type, what, at, isNew = true) {
    const turn = ++this.turn;
    const answer = await this.link.ask("describe", { [type]: what });
    if (turn !== this.turn) return;
    const name = typeof what === "string" ? what : this.nameOf(type, what, answer.lines);
    const stated = typeof what === "string" ? (this.link.document[`${type}s`][what] ?? {}) : what;
    this.take({ type, stated, name, at: at ?? answer.today.middle, ...answer }, isNew);
  }

  /** The name of an equal definition. @param {Table} table @param {Stated} stated */
  namesake(table, stated) {
    const known = Object.entries(this.link.document[table]);
    return known.find((own) => JSON.stringify(own[1]) === JSON.stringify(stated))?.[0] ?? null;
  }

  /** Whether what is selected goes by a name that the problem no longer has. */
  hasLostName() {
    const { chosen, link } = this;
    if (chosen?.type === "points") return chosen.points.some(({ stated }) => this.isLostPoint(stated));
    return Boolean(chosen?.name && !Object.hasOwn(link.document[`${chosen.type}s`], chosen.name));
  }

  /** A spreadsheet's points are not in the problem file, but are drawn. @param {Stated} stated */
  isLostPoint(stated) {
    const isDrawn = this.view.model.points.some((own) => own.name === stated);
    return typeof stated === "string" && !isDrawn && !Object.hasOwn(this.link.document.points, stated);
  }

  /** The name that the problem already has for a curve or a region, if it has one.
   * @param {"curve" | "region"} type @param {Stated} stated @param {Site[][]} lines */
  nameOf(type, stated, lines) {
    const { model, initial } = this.view;
    const equal = this.namesake(`${type}s`, stated);
    if (equal !== null || type === "region") return equal;
    const own = lengthAndCentre(initial.initial, lines);
    const same = model.extents.slice(0, model.curveCount).find((_, course) => {
      const { length, centre } = lengthAndCentre(initial.initial, courseLines(model, course));
      return Math.abs(length - own.length) + norm(plus(centre, own.centre, -1)) < ALIKE * own.length;
    });
    return same ?? null;
  }

  /** Selects what a constraint is about. @param {Stated} stated @param {Site | null} [at] */
  async subjectOf({ point, points, curve, region }, at, isNew = true) {
    if (curve !== undefined || region !== undefined)
      await this.extent(curve === undefined ? "region" : "curve", curve ?? region, at, isNew);
    else if (point !== undefined || points) await this.points(points ?? [point], isNew);
    else this.clear();
  }

  /** Measures it again, on a new shape. What an undo has taken the name from stays selected, as something new. */
  async refresh() {
    const { chosen } = this;
    if (chosen?.type === "points") {
      const isKnown = (/** @type {Stated} */ name) => typeof name === "string" && !this.isLostPoint(name);
      const points = chosen.points.map(({ stated, place }) => (isKnown(stated) ? stated : place));
      await this.points(points, false);
    } else if (chosen) {
      const isKnown = chosen.name !== null && !this.hasLostName();
      await this.extent(chosen.type, isKnown ? chosen.name : chosen.stated, chosen.at, false);
    }
  }

  /** The names of what is selected, and the edits that define those that are new. @param {Chosen} chosen */
  named(chosen) {
    /** @type {(Edit & {name: string})[]} */
    const edits = [];
    /** @param {Table} table @param {string} stem @param {Stated} value */
    const define = (table, stem, value) => {
      const { points, curves, regions } = this.link.document;
      const taken = [...[points, curves, regions].flatMap(Object.keys), ...edits.map((own) => own.name)];
      edits.push({ op: "add", section: table, name: freshName(stem, taken), value });
      return edits[edits.length - 1].name;
    };
    /** @type {string[]} */
    const names =
      chosen.type === "points"
        ? chosen.points.map(({ stated }) => (typeof stated === "string" ? stated : define("points", "point", stated)))
        : [chosen.name ?? define(`${chosen.type}s`, sortOf(chosen.stated), chosen.stated)];
    return { names, edits };
  }

  /** A new constraint on what is selected, and the edits that add it.
   * @param {Chosen} chosen @param {string} stem Of its name. @param {Stated} keys Its type and values. */
  constraint(chosen, stem, keys) {
    const { names, edits } = this.named(chosen);
    const key = chosen.type !== "points" ? chosen.type : names.length > 1 ? "points" : "point";
    const taken = this.link.document.entries.map((own) => own.name);
    const subject = { [key]: key === "points" ? names : names[0] };
    const stated = { name: freshName(stem, taken), type: keys.type, ...subject, ...keys };
    /** @type {Edit} */
    const add = { op: "add", section: "constraints", value: stated };
    return { stated, edits: [...edits, add] };
  }
}

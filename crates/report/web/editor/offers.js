// The constraints that fit a selection, each with the values that today's shape has.
import { cross, dot, norm, plus } from "../shape.js";
import { UNIT_AXES, direction, nearestAxis, roundAll, roundTo, roundedOff, shown } from "./numbers.js";

/** A limit that today's shape gives no size to starts at this share of the model's radius. */
const FIRST_GAP = 0.01;

/** A flat region's least radius starts at this many times the model's. */
const FIRST_RADIUS = 10;

/** @typedef {object} Offer
 * @property {string} label
 * @property {Stated} keys The constraint, less its name and its subject.
 * @property {string} [value] Today's value, in words.
 * @property {string} [stem] Of its name, if that is not its type.
 * @property {string} [help] If that is not its kind's. */

/** In degrees. @param {Vec} a @param {Vec} b */
const angleBetween = (a, b) => (Math.atan2(norm(cross(a, b)), dot(a, b)) * 180) / Math.PI;

/** @param {Chosen} chosen @param {Model} model @param {DocumentPart} problem @returns {Offer[]} */
export function offersFor(chosen, model, problem) {
  const [several, { type }] = [chosen.type === "points" && chosen.points.length > 1, chosen];
  const all = chosen.type === "points" && several ? amongPoints(chosen, model) : onOne(chosen, model, problem);
  return all.filter(({ keys }) => {
    const { points, extents } = /** @type {Kind} */ (model.kinds.find((kind) => kind.name === keys.type));
    if (chosen.type !== "points") return extents.includes(type);
    return points[0] <= chosen.points.length && chosen.points.length <= points[1];
  });
}

/** @param {PointsChosen} chosen @param {Model} model @returns {Offer[]} */
function amongPoints({ points }, { tolerance, unit }) {
  const [a, b, c = a, d] = points.map((own) => own.is);
  const [ab, step] = [plus(b, a, -1), tolerance / 10];
  const [length, middle] = [roundTo(norm(ab), step), roundAll(plus(a, ab, 0.5), step)];
  const angle = roundTo(d ? angleBetween(ab, plus(d, c, -1)) : angleBetween(plus(a, b, -1), plus(c, b, -1)), 1e-4);
  const [axis, facing] = [nearestAxis(ab), points.map((own) => own.turned)];
  const rise = roundTo(ab[axis], step);
  /** @param {number} degrees */
  const off = (degrees) => `${shown(roundTo(Math.min(degrees, 180 - degrees), 0.01))}° off`;
  /** @type {Offer[]} */
  const offers = [
    { label: "Distance", value: `${shown(length)} ${unit}`, keys: { type: "distance", value: length } },
    {
      label: `Distance along ${"xyz"[axis]}`,
      value: `${shown(rise)} ${unit}`,
      keys: { type: "distance", value: rise, along: UNIT_AXES[axis] },
    },
    { label: "Angle", value: `${shown(roundTo(angle, 0.01))}°`, keys: { type: "angle", value: angle } },
    { label: "Symmetric", keys: { type: "symmetry", plane: { origin: middle, normal: direction(ab) } } },
    { label: "Coincident", value: `${shown(length)} ${unit} off`, keys: { type: "coincidence" } },
    { label: "Parallel", value: off(angle), keys: { type: "parallel" } },
    { label: "Perpendicular", value: off(Math.abs(90 - angle)), keys: { type: "perpendicular" } },
    { label: "In line", value: off(angle), keys: { type: "collinear" } },
    { label: "In one plane", keys: { type: "coplanar" } },
  ];
  if (facing[0] && facing[1])
    offers.push({ label: "Tangent", value: off(angleBetween(facing[0], facing[1])), keys: { type: "tangency" } });
  return offers;
}

/** What a point has of the measures of a curve or a region. @param {MeasuredPoint} point */
function asExtent({ was, is, turned }) {
  const facing = turned ?? UNIT_AXES[2];
  const axis = UNIT_AXES[nearestAxis(facing)].map((x) => x * Math.sign(facing[nearestAxis(facing)]) + 0);
  const deviation = norm(plus(is, was, -1));
  return /** @type {Today} */ ({ target: is, centre: is, facing, axis, floor: dot(is, axis), deviation });
}

/** On one point, a curve or a region. @param {Chosen} chosen @param {Model} model @param {DocumentPart} problem
 * @returns {Offer[]} */
function onOne(chosen, { tolerance, unit, radius, centre }, problem) {
  const point = chosen.type === "points" ? chosen.points[0] : null;
  const today = chosen.type === "points" ? asExtent(chosen.points[0]) : chosen.today;
  const [step, onSurface, { axis }] = [tolerance / 10, !point || point.place !== undefined, today];
  const [origin, facing] = [roundAll(today.centre, step), direction(today.facing)];
  const gap = roundedOff(FIRST_GAP * radius, Math.round);
  const reach = roundedOff(Math.max(today.deviation, gap), Math.ceil);
  /** A plane at this height along `axis`. @param {number} height */
  const level = (height) => ({ origin: roundAll(plus(origin, axis, height - dot(origin, axis)), step), normal: axis });
  /** @param {number | string} length */
  const inUnits = (length, power = "") => `${shown(length)} ${unit}${power}`;
  /** @type {Offer[]} */
  const offers = [];
  /** @param {unknown} when @param {string} label @param {Stated} keys @param {Partial<Offer>} more */
  const offer = (when, label, keys, more = {}) => when && offers.push({ label, keys, ...more });

  ["G0", "G1", "G2"].slice(0, onSurface ? 3 : 1).forEach((continuity, order) => {
    const help = ["It stays where it is.", "So do its normals.", "So does its curvature."]
      .slice(0, order + 1)
      .join(" ");
    offer(true, `Hold ${continuity}`, { type: "hold", continuity }, { help });
  });
  const moved = point ? roundAll(plus(point.is, point.was, -1), step) : [0, 0, 0];
  const along = roundTo(dot(moved, point?.normal ?? facing), step);
  const normal = { type: "position", move: { normal: along } };
  offer(onSurface, "Move along normal", normal, { stem: "move", value: inUnits(roundTo(along, 100 * step)) });
  offer(true, "Move by x, y, z", { type: "position", move: moved }, { stem: "move" });
  offer(point, "Go to x, y, z", { type: "position", target: origin });
  offer(!point, "Turn", { type: "position", rotate: { origin, axis, angle: 0 } }, { stem: "turn", value: "0°" });
  offer(!point, "Scale", { type: "position", scale: { origin, by: 1 } }, { stem: "scale", value: "×1" });
  const section = chosen.type === "curve" && chosen.stated.section;
  offer(true, "On a plane", { type: "on_plane", plane: section || { origin, normal: facing } }, { stem: "plane" });
  offer(point?.turned, "Normal direction", { type: "normal", direction: facing });
  offer(true, "Rigid", { type: "rigid" });
  offer(!point, "Symmetric", { type: "symmetry", plane: mirrorOf(today, centre, radius) });
  offer(true, "Through targets", { type: "through", targets: [roundAll(today.target, step)] });
  const [length, area, volume] = [today.length, today.area, today.volume].map((own) => Number(own?.toPrecision(9)));
  offer(length, "Length", { type: "length", value: roundTo(length, step) }, { value: inUnits(length) });
  offer(area, "Area", { type: "area", value: area }, { value: inUnits(area, "²") });
  const base = today.closed ? {} : { plane: level(Math.floor(today.floor)) };
  offer(area, "Volume", { type: "volume", value: volume, ...base }, { value: inUnits(volume, "³") });
  offer(onSurface, "Wall thickness", { type: "thickness", value: "100%" }, { value: "100%" });
  offer(true, "Deviation", { type: "deviation", max: reach }, { value: `≤ ${inUnits(reach)}` });
  const below = level(Math.floor(today.floor - 2 * gap));
  offer(true, "Clear of a plane", { type: "clearance", min: gap, plane: below }, { value: `≥ ${inUnits(gap)}` });
  const from = Object.keys(problem.regions).findLast((name) => chosen.type !== "region" || name !== chosen.name);
  offer(from, "Clear of a region", { type: "clearance", min: gap, from }, { value: `≥ ${inUnits(gap)}` });
  const least = roundedOff(Math.min(1 / today.curvature, FIRST_RADIUS * radius), Math.floor);
  offer(area, "Radius", { type: "radius", min: least }, { value: `≥ ${inUnits(least)}` });
  const draft = Math.min(Math.max(Math.floor(today.draft), -89), 89);
  offer(area, "Draft", { type: "draft", direction: axis, min: draft }, { value: `≥ ${shown(draft)}°` });
  return offers;
}

/** A plane to mirror in: the upright one through the origin, if the model is centred on it; and else the one through
 * the selection's centre that passes nearest to the model's. @param {Today} today @param {Vec} centre
 * @param {number} radius */
function mirrorOf(today, centre, radius) {
  const across = [1, 0, 2].filter((axis) => axis !== nearestAxis(today.facing));
  const centred = across.find((axis) => Math.abs(centre[axis]) < FIRST_GAP * radius);
  const off = (/** @type {number} */ axis) => Math.abs(today.centre[axis] - centre[axis]);
  const axis = centred ?? across.sort((a, b) => off(a) - off(b))[0];
  return { origin: centred === undefined ? roundAll(centre, 1e-4 * radius) : [0, 0, 0], normal: UNIT_AXES[axis] };
}

// Labels over the view, each at the nearest place that is free. One that finds no room is left out.
import { makeSvg } from "./dom.js";
import { dot, drawnAt, plus } from "./shape.js";
import { CROWD } from "./strokes.js";

/** Up to so many joints are named. */
const FEW_JOINTS = 24;

/** Labels keep off a line in conflict at so many places along it. */
const STOPS = 24;

/** Of more conflicts than this, only the one in focus has words; the others have their number. */
const FEW_CONFLICTS = 4;

/** The most outliers that are named. */
const MOST_OUTLIERS = 12;

/** The most labels that are tried in one picture. */
const MOST_LABELS = 120;

/** The most characters of a name that a label gives. */
const MOST_CHARACTERS = 32;

/** How far a label may stand from its spot, in its own heights, and how many directions it tries at each distance. */
const REACHES = [0.7, 1.5, 2.6, 4, 6];
const DIRECTIONS = 12;

/** A label points this share of the way along a link: off the middle, where the links of symmetric models cross. */
const LABEL_SHARE = 0.38;

/** @typedef {import("./camera.js").Camera} Camera */
/** @typedef {object} Label
 * @property {Vec} place
 * @property {string} text
 * @property {{mark: string, colour: string}} [badge] Its conflict's number, or its rigid part's letter.
 * @property {Vec[][]} [lines] The lines that no label may cover. */

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

/** @param {Constraint} constraint @param {Vec[]} points */
function anchorOf({ links, anchor }, points) {
  if (links.length !== 1) return points[anchor];
  const [from, to] = links[0].map((end) => points[end]);
  return plus(from, plus(to, from, -1), LABEL_SHARE);
}

/** @param {string} name */
function shortened(name) {
  const characters = [...name];
  return characters.length > MOST_CHARACTERS ? `${characters.slice(0, MOST_CHARACTERS - 1).join("")}…` : name;
}

/** The rigid parts and their hinges. @param {Data} data @param {Vec[]} points @returns {Label[]} */
function partLabels({ parts, hinges }, points) {
  /** @param {number[]} own */
  const middle = (own) => own.reduce((sum, point) => plus(sum, points[point], 1 / own.length), [0, 0, 0]);
  return [
    ...parts.map((own) => ({
      place: middle(own.points),
      text: "rigid",
      badge: { mark: own.letter, colour: own.colour },
    })),
    ...hinges.map((own) => ({ place: middle(own), text: own.length > 1 ? "hinge" : "pivot" })),
  ];
}

/** @param {Data} data @param {Constraint} constraint @param {Vec[]} points
 * @param {Fate | undefined} removal How it fares, if it is removed. @returns {Label} */
function constraintLabel(data, constraint, points, removal) {
  const [{ conflict, value }, name] = [constraint, shortened(constraint.name)];
  const text = removal ? `${name} removed, ${removal[1]} off` : value ? `${name} ${value}` : name;
  const badge = conflict === null ? undefined : { mark: String(conflict + 1), colour: data.colours.numbered[conflict] };
  return { place: anchorOf(constraint, points), text, badge };
}

/** What to label, the most telling first: one constraint of each conflict and whatever is removed, then the rest of
 * the conflicts, the joints, and the other constraints.
 * @param {Data} data @param {Pose} pose @param {Choice} choice @param {Settings} settings
 * @param {number} focus The conflict to stress, or -1. @returns {Label[]} */
export function labelsOf(data, pose, choice, { shading, allLabels }, focus) {
  const { points, moves } = pose;
  const joints = data.points.flatMap((own, k) =>
    "node" in own ? [{ place: points[k], text: shortened(own.name) }] : [],
  );
  const named = allLabels || joints.length <= FEW_JOINTS ? joints : [];
  if (shading === "freedom") return [...partLabels(data, points), ...named];

  const [removed, fates] = [new Set(choice.removed), new Map(moves ? choice.scored?.fates : [])];
  const few = data.constraints.filter((constraint) => constraint.conflict !== null).length <= CROWD;
  // Whoever judges the surface by its reflections or curvature wants to see it.
  const judging = !["plain", "signed", "distance"].includes(shading);
  const worded = !judging && (allLabels || data.fixes.length <= FEW_CONFLICTS);
  /** @type {Label[][]} */
  const [stressed, leading, members, others] = [[], [], [], []];
  const marked = new Set();
  const touches = new Map(moves ? choice.scored?.touches : []);
  for (const k of new Set([...removed, ...data.constraints.keys()])) {
    const { conflict, links, bar } = data.constraints[k];
    const label = constraintLabel(data, data.constraints[k], points, removed.has(k) ? fates.get(k) : undefined);
    const leads = removed.has(k) || !marked.has(conflict);
    marked.add(conflict);
    if (few && conflict !== null) label.lines = links.map((ends) => ends.map((end) => points[end]));
    const touched = touches.get(k);
    if (touched) {
      const place = touched.length > 0 ? drawnAt(pose, touched[0]) : label.place;
      leading.push({ ...label, place, text: `${label.text}, reached` });
    } else if (conflict === null) others.push(label);
    else if (leads && conflict === focus) stressed.push(label);
    else if (leads) leading.push(worded ? label : { ...label, text: "" });
    else if (few || allLabels || (conflict === focus && !bar)) members.push(label);
  }
  return [...stressed, ...leading, ...(judging ? [] : [...members, ...named, ...(allLabels ? others : [])])];
}

/** The outliers that are furthest off. @param {NonNullable<Data["scan"]>} scan @param {Vec[]} places
 * @returns {Label[]} */
export function outlierLabels({ outliers }, places) {
  return outliers
    .slice(0, MOST_OUTLIERS)
    .map(([name, miss], k) => ({ place: places[k], text: `${shortened(name)}, ${miss} off` }));
}

/** @param {Box} a @param {Box} b */
function overlap(a, b, gap = 2) {
  return (
    a.x < b.x + b.width + gap && b.x < a.x + a.width + gap && a.y < b.y + b.height + gap && b.y < a.y + a.height + gap
  );
}

/** A free box beside `spot`, as far as can be on the side away from the middle of `frame`.
 * @param {number[]} spot @param {number} width @param {number} height @param {Box} frame @param {Box[]} taken */
function freeBox([x, y], width, height, frame, taken) {
  const heading = Math.atan2(y - frame.y - frame.height / 2, x - frame.x - frame.width / 2);
  for (const reach of REACHES) {
    for (let turn = 0; turn < DIRECTIONS; turn++) {
      const angle = heading + ((-1) ** turn * Math.ceil(turn / 2) * 2 * Math.PI) / DIRECTIONS;
      /** @param {number} along @param {number} size */
      const offset = (along, size) => along * reach * height + ((Math.min(Math.max(2 * along, -1), 1) - 1) * size) / 2;
      const box = { x: x + offset(Math.cos(angle), width), y: y + offset(Math.sin(angle), height), width, height };
      const inside = box.x > frame.x && box.x + width < frame.x + frame.width && box.y > frame.y;
      if (inside && box.y + height < frame.y + frame.height && !taken.some((other) => overlap(box, other))) return box;
    }
  }
  return null;
}

/** The elements that show `labels` in `frame`, off the `covered` boxes.
 * @param {Data} data @param {Label[]} labels @param {Camera} camera @param {Box} frame @param {Box[]} covered */
export function drawLabels(data, labels, camera, frame, covered) {
  const seen = labels
    .map((label) => ({ ...label, spot: camera.project(label.place, frame) }))
    .filter(({ spot: [x, y] }) => overlap({ x, y, width: 0, height: 0 }, frame, 0))
    .slice(0, MOST_LABELS);
  const stops = seen
    .flatMap(({ lines = [] }) => lines)
    .flatMap(([from, to]) =>
      Array.from({ length: STOPS }, (_, k) => camera.project(plus(from, plus(to, from, -1), k / STOPS), frame)),
    );
  const taken = [...covered, ...seen.map(({ spot: [x, y] }) => ({ x: x - 4, y: y - 4, width: 8, height: 8 }))];
  const lines = stops.map(([x, y]) => ({ x, y, width: 0, height: 0 }));
  const [leaders, pills] = [makeSvg("g", {}), makeSvg("g", {})];
  const family = getComputedStyle(document.body).fontFamily;
  for (const { text, badge, spot } of seen) {
    const [size, height, indent] = badge ? [12, 22, 25] : [11, 17, 5];
    ruler.font = `${size}px ${family}`;
    const width = text ? ruler.measureText(text).width + indent + height / 3 : height;
    const box = freeBox(spot, width, height, frame, [...taken, ...lines]) ?? freeBox(spot, width, height, frame, taken);
    if (!box) continue;
    taken.push(box);
    const [colour, middle] = [badge?.colour ?? data.colours.muted, box.y + height / 2];
    const end = Math.min(Math.max(spot[0], box.x + height / 2), box.x + box.width - height / 2);
    leaders.append(makeSvg("line", { x1: spot[0], y1: spot[1], x2: end, y2: middle, stroke: colour }));
    const pill = makeSvg("g", { class: badge ? "label" : "label quiet" });
    pill.append(makeSvg("rect", { ...box, rx: height / 2, stroke: colour }));
    if (badge) {
      pill.append(makeSvg("circle", { cx: box.x + height / 2, cy: middle, r: height / 2 - 2, fill: colour }));
      pill.append(makeSvg("text", { class: "count", x: box.x + height / 2, y: middle }, badge.mark));
    }
    pill.append(makeSvg("text", { x: box.x + indent, y: middle, "font-size": size }, text));
    pills.append(pill);
  }
  return [leaders, pills];
}

/** The directions of x, y and z, drawn round a spot. @param {Camera} camera @param {number} x @param {number} y */
export function drawAxes(camera, x, y) {
  return ["x", "y", "z"].flatMap((name, axis) => {
    const unit = [0, 1, 2].map((k) => Number(k === axis));
    const [right, up] = camera.frame.map((way) => dot(way, unit));
    const beyond = 22 + 8 / Math.hypot(right, up);
    if (Math.hypot(right, up) < 0.1) return [];
    return [
      makeSvg("line", { class: "axis", x1: x, y1: y, x2: x + 22 * right, y2: y - 22 * up }),
      makeSvg("text", { class: "axis", x: x + beyond * right, y: y - beyond * up }, name),
    ];
  });
}

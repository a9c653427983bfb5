// What is under the pointer: a named point, an edge, a named curve, or a place on a face.
import { pickAt } from "../pick.js";
import { drawnAt, plus, triple, vectorAt } from "../shape.js";
import { roundAll, shown } from "./numbers.js";

/** How near the pointer must come to a point, and to a line, in pixels. */
const POINT_REACH = 9;
const LINE_REACH = 6;

/** What lies this many pixels behind the surface at the pointer is hidden. A steep surface falls away so far within reach. */
const HIDDEN_DEPTH = 30;

/** @typedef {import("./view.js").LiveView} LiveView */

/** The sites along each edge. @param {Model} model */
export function edgesOf({ edges, edgeSizes }) {
  let next = 0;
  return edgeSizes.map((size) => Array.from({ length: size }, () => triple(edges, 3 * next++)));
}

/** The sites along a named curve, or round a named region. @param {Model} model @param {number} course */
export function courseLines({ courses, stations, points }, course) {
  return courses[course].runs.map(([first, last]) =>
    Array.from({ length: last + 1 - first }, (_, k) => triple(stations, 3 * (first + k - points.length))),
  );
}

/** Where lines are drawn on each pose, kept for as long as both are.
 * @type {WeakMap<Pose, WeakMap<Site[], Float32Array>>} */
const drawnLines = new WeakMap();

/** @param {Pose} pose @param {Site[]} line */
function drawnLine(pose, line) {
  const known = drawnLines.get(pose) ?? new WeakMap();
  const places = known.get(line) ?? Float32Array.from(line.flatMap((site) => drawnAt(pose, site)));
  drawnLines.set(pose, known.set(line, places));
  return places;
}

/** The line that comes nearest to a spot, if one is in reach and not behind `depth`, and its site there.
 * @param {Site[][]} lines @param {(line: Site[]) => Float64Array} seenOf @param {number[]} spot @param {number} depth */
function nearestLine(lines, seenOf, [x, y], depth) {
  /** @type {{line: Site[], at: Site, distance: number} | null} */
  let best = null;
  for (const line of lines) {
    const seen = seenOf(line);
    for (let k = 0; k + 1 < line.length; k++) {
      const from = triple(seen, 3 * k);
      const chord = plus(triple(seen, 3 * k + 3), from, -1);
      const along = ((x - from[0]) * chord[0] + (y - from[1]) * chord[1]) / (chord[0] ** 2 + chord[1] ** 2) || 0;
      const share = Math.min(Math.max(along, 0), 1);
      const foot = plus(from, chord, share);
      const distance = Math.hypot(foot[0] - x, foot[1] - y);
      if (distance >= (best?.distance ?? LINE_REACH) || foot[2] < depth) continue;
      best = { line, at: plus(line[k], plus(line[k + 1], line[k], -1), share), distance };
    }
  }
  return best;
}

/** A site in the problem's own coordinates, on the initial shape, to a tenth of a pixel or so.
 * @param {LiveView} view @param {Site} site */
export function coordinatesOf({ model, initial }, site, step = model.radius * 2e-4) {
  return roundAll(plus(vectorAt(initial.initial, site), model.centre), step);
}

/** @param {LiveView} view @param {string} tool @param {number[]} [at] The spot; without one, the middle.
 * @returns {Hover | null} */
export function hoverAt(view, tool, at) {
  const [{ model, camera }, { pane, box, spot }] = [view, view.sight(at)];
  const picked = pickAt(model, pane.pose, camera, box, spot);
  const depth = (picked?.depth ?? -Infinity) - HIDDEN_DEPTH;
  /** @param {Site[]} line */
  const seenOf = (line) => camera.projectAll(drawnLine(pane.pose, line), box);
  /** @param {Vec} place */
  const isNear = (place) => {
    const [x, y, near] = camera.project(place, box);
    return Math.hypot(x - spot[0], y - spot[1]) < POINT_REACH && near >= depth;
  };
  /** @param {Site} site @param {string} what @returns {Hover} */
  const pointAt = (site, what) => {
    const where = coordinatesOf(view, site, model.radius * 2e-3).map(shown);
    return {
      at: site,
      words: `${what} ${model.faces[site[0]].name} at ${where.join(", ")}`,
      highlight: { dots: [site] },
    };
  };
  if (tool === "select" || tool === "point") {
    const named = model.points.findIndex((_, k) => isNear(pane.pose.points[k]));
    const point = model.points[named]?.name;
    if (named >= 0) return { at: null, point, words: point, highlight: { dots: [named] } };

    const edge = nearestLine(view.edges, seenOf, spot, depth);
    const corner =
      edge && [edge.line[0], edge.line[edge.line.length - 1]].find((end) => isNear(drawnAt(pane.pose, end)));
    if (corner) return pointAt(corner, "Corner of");
    if (edge && tool === "point") return pointAt(edge.at, "On the edge of");
    if (edge) {
      const words = `Edge of ${model.faces[edge.at[0]].name}`;
      return { at: edge.at, onEdge: true, words, highlight: { lines: [edge.line] } };
    }
    for (const [course, lines] of view.curves.entries()) {
      const [found, curve] = [nearestLine(lines, seenOf, spot, depth), model.extents[course]];
      if (found && tool === "point") return pointAt(found.at, `On ${curve} of`);
      if (found) return { at: found.at, curve, words: curve, highlight: { lines } };
    }
  }
  if (!picked) return null;
  const face = picked.place[0];
  if (tool !== "face") return pointAt(picked.place, "On");
  const lines = view.edges.filter((line) => line[0][0] === face);
  return { at: picked.place, words: `Face ${model.faces[face].name}`, highlight: { faces: [face], lines } };
}

// The initial shape, the moves of each configuration, and what follows from them.
import { JET, evaluate } from "./nurbs.js";

/** Tangents that span less than this share of the longer one's square are a pole's: POLAR, in quality/bend.rs. */
const POLAR = 1e-4;

/** @param {Vec} a @param {Vec} b */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @param {Vec} a @param {Vec} b */
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/** a + times · b. @param {Vec} a @param {Vec} b */
export const plus = (a, b, times = 1) => [a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]];

/** The three numbers from `start` on. @param {ArrayLike<number>} numbers @param {number} start */
export const triple = (numbers, start) => [numbers[start], numbers[start + 1], numbers[start + 2]];

/** @param {Vec} vector */
export const norm = (vector) => Math.sqrt(dot(vector, vector));

/** @param {Data} data @param {Float32Array} nodes @returns {Field} */
export function fieldOf(data, nodes) {
  const jets = new Float64Array((JET * data.uv.length) / 2);
  for (const face of data.faces) {
    const own = nodes.subarray(3 * face.firstNode, 3 * (face.firstNode + face.counts[0] * face.counts[1]));
    const uv = data.uv.subarray(2 * face.firstVertex, 2 * (face.firstVertex + face.vertices));
    if (own.some((x) => x !== 0)) jets.set(evaluate(data, face, nodes, uv), JET * face.firstVertex);
  }
  const points = data.points.map((point) =>
    "node" in point
      ? triple(nodes, 3 * point.node)
      : triple(evaluate(data, data.faces[point.face], nodes, point.uv), 0),
  );
  for (let k = 0; k < data.stations.length; k += 3) points.push(vectorAt(data, nodes, triple(data.stations, k)));
  return { nodes, jets, points };
}

/** The vector that `nodes` give at a face, u and v. @param {Data} data @param {Float32Array} nodes
 * @param {number[]} place */
export function vectorAt(data, nodes, [face, ...uv]) {
  return triple(evaluate(data, data.faces[face], nodes, uv), 0);
}

/** Where a face, u and v is drawn. @param {Data} data @param {Pose} pose @param {number[]} place */
export function drawnAt(data, { initial, moves, magnification }, place) {
  const was = vectorAt(data, initial.nodes, place);
  return moves ? plus(was, vectorAt(data, moves.nodes, place), magnification) : was;
}

/** The lines of a constraint's curves and regions, each with its relative width.
 * @param {Data} data @param {Constraint} constraint @param {Vec[]} points */
export function linesOf(data, constraint, points) {
  return constraint.extents.flatMap((extent) => {
    const { runs, width } = data.courses[extent];
    return runs.map(([first, last]) => ({ places: points.slice(first, last + 1), width }));
  });
}

/** The moves with these coefficients in the page's basis. @param {Data} data @param {number[]} coefficients */
export function movesOf(data, coefficients) {
  const nodes = new Float32Array(data.nodes.length);
  coefficients.forEach((times, vector) => {
    for (let k = 0; k < nodes.length; k++) nodes[k] += times * data.basis[vector * nodes.length + k];
  });
  return fieldOf(data, nodes);
}

/** One vector of a vertex's jet, with the moves added so many times.
 * @param {Field} initial @param {Field | null} moves @param {number} times @param {number} start */
function moved(initial, moves, times, start) {
  return moves ? plus(triple(initial.jets, start), triple(moves.jets, start), times) : triple(initial.jets, start);
}

/** @param {Field} initial @param {Field | null} moves @param {number} magnification @returns {Pose} */
export function poseOf(initial, moves, magnification) {
  const count = initial.jets.length / JET;
  const [places, normals] = [new Float32Array(3 * count), new Float32Array(3 * count)];
  for (let k = 0; k < count; k++) {
    const [place, du, dv] = [0, 3, 6].map((part) => moved(initial, moves, magnification, JET * k + part));
    const normal = cross(du, dv);
    places.set(place, 3 * k);
    normals.set(plus([0, 0, 0], normal, 1 / (norm(normal) || 1)), 3 * k);
  }
  const points = initial.points.map((place, k) => (moves ? plus(place, moves.points[k], magnification) : place));
  return { initial, moves, magnification, places, normals, points };
}

/** How far each vertex truly moves. @param {Field} initial @param {Field | null} moves */
export function deviations(initial, moves) {
  const distances = new Float32Array(initial.jets.length / JET);
  return moves ? distances.map((_, k) => norm(triple(moves.jets, JET * k))) : distances;
}

/** How far each vertex truly moves along its initial normal. @param {Field} initial @param {Field | null} moves */
export function signedDeviations(initial, moves) {
  return new Float32Array(initial.jets.length / JET).map((_, k) => {
    const normal = cross(triple(initial.jets, JET * k + 3), triple(initial.jets, JET * k + 6));
    return moves ? dot(triple(moves.jets, JET * k), normal) / norm(normal) || 0 : 0;
  });
}

/** How much more each vertex bends away from its normal than it did, in mean curvature; 0 at a pole.
 * @param {Field} initial @param {Field | null} moves */
export function curvatureChanges(initial, moves) {
  const [was, is] = [null, moves].map((own) => curvatures(initial, own, false));
  return was.map((before, k) => {
    const [du, dv] = [3, 6].map((part) => triple(initial.jets, JET * k + part));
    return norm(cross(du, dv)) > POLAR * Math.max(dot(du, du), dot(dv, dv)) ? before - is[k] : 0;
  });
}

/** The true mean or Gaussian curvature at each vertex. @param {Field} initial @param {Field | null} moves
 * @param {boolean} gaussian */
export function curvatures(initial, moves, gaussian) {
  return new Float32Array(initial.jets.length / JET).map((_, k) => {
    const [du, dv, ...second] = [3, 6, 9, 12, 15].map((part) => moved(initial, moves, 1, JET * k + part));
    const normal = cross(du, dv);
    const area = norm(normal);
    const [l, m, n] = second.map((bend) => dot(bend, normal) / area);
    const scaled = gaussian ? l * n - m * m : (l * dot(dv, dv) - 2 * m * dot(du, dv) + n * dot(du, du)) / 2;
    return scaled / area ** 2 || 0;
  });
}

/** The tail and the tip of each of a constraint's arrows, magnified as the pose is.
 * @param {Data} data @param {Constraint} constraint @param {Pose} pose */
export function arrowsOf(data, constraint, pose) {
  return constraint.arrows.map(([point, target]) => {
    const [was, is] = [pose.initial.points[point], pose.points[point]];
    const tip = target.map((asked, axis) =>
      asked === null ? is[axis] : was[axis] + pose.magnification * (asked - data.centre[axis] - was[axis]),
    );
    return [is, tip];
  });
}

/** Where a constraint asks anything to go, and the corners of its plane.
 * @param {Data} data @param {Constraint} constraint @param {Pose} pose */
export function goalsOf(data, constraint, pose) {
  const given = [...constraint.targets, ...constraint.plane].map((place) => plus(place, data.centre, -1));
  return [...arrowsOf(data, constraint, pose).map((arrow) => arrow[1]), ...given];
}

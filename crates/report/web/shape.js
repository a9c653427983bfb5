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

/** @param {Data} data @param {Float32Array} nodes @param {Net} net The nets that they are on. @returns {Field} */
export function fieldOf(data, nodes, net = data) {
  const jets = new Float64Array((JET * data.uv.length) / 2);
  data.faces.forEach(({ firstVertex, vertices }, k) => {
    const face = net.faces[k];
    const own = nodes.subarray(3 * face.firstNode, 3 * (face.firstNode + face.counts[0] * face.counts[1]));
    const uv = data.uv.subarray(2 * firstVertex, 2 * (firstVertex + vertices));
    if (own.some((x) => x !== 0)) evaluate(net, face, nodes, uv, jets.subarray(JET * firstVertex));
  });
  return withPoints(data, { net, nodes, jets, points: [] });
}

/** The same field, at the named points and stations that there now are. Joints are the last nodes of any net.
 * @param {Data} data @param {Field} field @returns {Field} */
export function withPoints(data, field) {
  const points = data.points.map((point) =>
    "node" in point
      ? triple(field.nodes, 3 * point.node + field.nodes.length - data.nodes.length)
      : vectorAt(field, [point.face, ...point.uv]),
  );
  for (let k = 0; k < data.stations.length; k += 3) points.push(vectorAt(field, triple(data.stations, k)));
  return { ...field, points };
}

/** A field's jet at a face, u and v. @param {Field} field @param {number[]} place */
export function jetAt({ net, nodes }, [face, u, v]) {
  return evaluate(net, net.faces[face], nodes, [u, v]);
}

/** A field's vector at a face, u and v. @param {Field} field @param {number[]} place */
export function vectorAt(field, place) {
  return triple(jetAt(field, place), 0);
}

/** Where a face, u and v is drawn. @param {Pose} pose @param {number[]} place */
export function drawnAt({ initial, moves, magnification }, place) {
  const was = vectorAt(initial, place);
  return moves ? plus(was, vectorAt(moves, place), magnification) : was;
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
    const place = moved(initial, moves, magnification, JET * k);
    const du = moved(initial, moves, magnification, JET * k + 3);
    const normal = cross(du, moved(initial, moves, magnification, JET * k + 6));
    const length = norm(normal) || 1;
    for (let axis = 0; axis < 3; axis++) {
      places[3 * k + axis] = place[axis];
      normals[3 * k + axis] = normal[axis] / length;
    }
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

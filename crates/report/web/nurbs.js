// Evaluates the surfaces. The page carries control points rather than meshes: they take less room, and give exact
// normals and curvatures at any magnification.

/** How many numbers a vector and its five derivatives take. */
export const JET = 18;

/** Parameters keep this far inside the domain, so that a collapsed border still has a normal. */
const INSET = 1e-6;

/** The orders of the derivatives by u and by v, as a jet lists them. */
const BY_U = [0, 1, 0, 2, 1, 0];
const BY_V = [0, 0, 1, 0, 1, 2];

/** @typedef {{first: number, rows: number[][]}} Basis The functions that act at a parameter, and two derivatives. */

/** The Cox-de Boor recurrence. @param {Face} face @param {number} axis @param {number} parameter @returns {Basis} */
function basisAt(face, axis, parameter) {
  const [knots, degree] = [face.knots[axis], face.degrees[axis]];
  const t = Math.min(Math.max(parameter, INSET), 1 - INSET);
  let span = degree;
  while (knots[span + 1] <= t) span++;

  /** From one degree to the next: to its functions, or to their derivatives. @param {number[]} row */
  const raise = (row, differentiate = false) => {
    const next = new Array(row.length + 1).fill(0);
    row.forEach((value, j) => {
      const [low, high] = [knots[span + 1 + j - row.length], knots[span + 1 + j]];
      next[j] += (value * (differentiate ? -row.length : high - t)) / (high - low);
      next[j + 1] += (value * (differentiate ? row.length : t - low)) / (high - low);
    });
    return next;
  };
  let rows = [[1], [0], [0]];
  for (let k = 0; k < degree; k++) rows = [raise(rows[0]), raise(rows[0], true), raise(rows[1], true)];
  return { first: span - degree, rows };
}

/** The bases that have been found, by knot vector and parameter. Each shape asks for the same ones.
 * @type {WeakMap<number[], Map<number, Basis>>} */
const knownBases = new WeakMap();

/** @param {Face} face @param {number} axis @returns {(parameter: number) => Basis} */
function basesOf(face, axis) {
  const known = knownBases.get(face.knots[axis]) ?? new Map();
  knownBases.set(face.knots[axis], known);
  return (t) => known.get(t) ?? known.set(t, basisAt(face, axis, t)).get(t);
}

/** The weighted sums along one row of control points, of x, y, z and 1, with two derivatives by v. */
const ROW = new Float64Array(12);

/** The jet of the weights. */
const WEIGHT = new Float64Array(6);

/** The jets of a face whose control points are `nodes`, at each pair in `uv`.
 * @param {Net} net @param {Face} face @param {Float32Array} nodes @param {ArrayLike<number>} uv */
export function evaluate({ weights }, face, nodes, uv, jets = new Float64Array((JET * uv.length) / 2)) {
  const [alongU, alongV] = [basesOf(face, 0), basesOf(face, 1)];
  for (let k = 0; k < uv.length / 2; k++) {
    const u = alongU(uv[2 * k]);
    const v = alongV(uv[2 * k + 1]);
    WEIGHT.fill(0);
    for (let i = 0; i <= face.degrees[0]; i++) {
      const first = face.firstNode + (u.first + i) * face.counts[1] + v.first;
      for (let order = 0; order < 3; order++) sumRow(nodes, weights, first, v.rows[order], 4 * order);
      for (let order = 0; order < 6; order++) {
        const share = u.rows[BY_U[order]][i];
        WEIGHT[order] += share * ROW[4 * BY_V[order] + 3];
        for (let axis = 0; axis < 3; axis++) jets[JET * k + 3 * order + axis] += share * ROW[4 * BY_V[order] + axis];
      }
    }
    for (let axis = 0; axis < 3; axis++) divide(jets, JET * k + axis, WEIGHT);
  }
  return jets;
}

/** @param {Float32Array} nodes @param {Float32Array} weights @param {number} first The first node that acts.
 * @param {number[]} shares @param {number} at Where the four sums go in `ROW`. */
function sumRow(nodes, weights, first, shares, at) {
  let x = 0;
  let y = 0;
  let z = 0;
  let w = 0;
  for (let j = 0, node = first; j < shares.length; j++, node++) {
    const share = shares[j] * weights[node];
    x += share * nodes[3 * node];
    y += share * nodes[3 * node + 1];
    z += share * nodes[3 * node + 2];
    w += share;
  }
  ROW[at] = x;
  ROW[at + 1] = y;
  ROW[at + 2] = z;
  ROW[at + 3] = w;
}

/** The quotient rule: divides one coordinate's jet, which starts at `at`, by the jet `w` of the weights.
 * @param {Float64Array} jets @param {number} at @param {Float64Array} w */
function divide(jets, at, w) {
  const value = (jets[at] /= w[0]);
  const du = (jets[at + 3] = (jets[at + 3] - value * w[1]) / w[0]);
  const dv = (jets[at + 6] = (jets[at + 6] - value * w[2]) / w[0]);
  jets[at + 9] = (jets[at + 9] - 2 * du * w[1] - value * w[3]) / w[0];
  jets[at + 12] = (jets[at + 12] - du * w[2] - dv * w[1] - value * w[4]) / w[0];
  jets[at + 15] = (jets[at + 15] - 2 * dv * w[2] - value * w[5]) / w[0];
}

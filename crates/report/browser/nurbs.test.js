// The page's own evaluation of surfaces, against closed forms.
import assert from "node:assert/strict";
import { test } from "node:test";
import {
  curvatureChanges,
  curvatures,
  deviations,
  fieldOf,
  norm,
  poseOf,
  signedDeviations,
  triple,
} from "../web/shape.js";

const RADIUS = 8;

/** A quarter of a sphere, with a pole at u = 1 and a double knot in v. */
function sphere() {
  const meridian = [
    [1, 0, 1],
    [1, 1, Math.SQRT1_2],
    [0, 1, 1],
  ];
  const equator = [...meridian, [-1, 1, Math.SQRT1_2], [-1, 0, 1]];
  const net = meridian.flatMap(([r, z, a]) => equator.map(([x, y, b]) => [r * x, r * y, z, a * b]));
  const uv = [0, 0, 0.3, 0.2, 0.5, 0.5, 0.9, 0.7, 0.6, 1, 1, 0.4];
  const knots = [
    [0, 0, 0, 1, 1, 1],
    [0, 0, 0, 0.5, 0.5, 1, 1, 1],
  ];
  /** @type {Partial<Data>} */
  const data = {
    faces: [
      { name: "", degrees: [2, 2], counts: [3, 5], knots, vertices: uv.length / 2, firstNode: 0, firstVertex: 0 },
    ],
    nodes: new Float32Array(net.flatMap((node) => node.slice(0, 3).map((x) => RADIUS * x))),
    weights: new Float32Array(net.map((node) => node[3])),
    uv: new Float32Array(uv),
    points: [],
    stations: new Float32Array(),
  };
  return /** @type {Data} */ (data);
}

/** @param {Iterable<number>} values @param {number} expected */
function allNear(values, expected) {
  assert.ok([...values].length > 0, "there is nothing to compare");
  for (const value of values) assert.ok(Math.abs(Math.abs(value) / expected - 1) < 1e-4, `${value} is not ${expected}`);
}

test("a sphere that swells has the places, normals and curvatures of a sphere", () => {
  const data = sphere();
  const [initial, moves] = [data.nodes, data.nodes.map((x) => x / 4)].map((nodes) => fieldOf(data, nodes));
  const { places, normals } = poseOf(initial, moves, 4);
  assert.equal(places.length, (3 * data.uv.length) / 2);
  for (let k = 0; k < places.length; k += 3) {
    allNear([norm(triple(places, k))], 2 * RADIUS);
    allNear([[0, 1, 2].reduce((sum, axis) => sum + places[k + axis] * normals[k + axis], 0)], 2 * RADIUS);
  }
  allNear(deviations(initial, moves), RADIUS / 4);
  allNear(curvatures(initial, moves, false).slice(0, -1), 1 / (1.25 * RADIUS));
  allNear(curvatures(initial, null, true).slice(0, -1), RADIUS ** -2);
  const [signed, changes] = [signedDeviations, curvatureChanges].map((measure) => measure(initial, moves).slice(0, -1));
  allNear(signed, RADIUS / 4);
  allNear(changes, 1 / RADIUS - 1 / (1.25 * RADIUS));
  assert.ok(
    signed.every((move, k) => move * changes[k] < 0),
    "on the side that is raised, it gets less full",
  );
});

// The point of a surface under the pointer.
import { brief, byId } from "./dom.js";
import { evaluate } from "./nurbs.js";
import { norm, plus, triple } from "./shape.js";

/** @typedef {{face: Face, uv: number[]}} Picked */

/** The nearest point of the pose at a spot of `box`, if there is one.
 * @param {Data} data @param {Pose} pose @param {import("./camera.js").Camera} camera @param {Box} box
 * @param {number[]} spot @returns {Picked | null} */
export function pickAt(data, pose, camera, box, [x, y]) {
  const seen = Array.from({ length: pose.places.length / 3 }, (_, k) =>
    camera.project(triple(pose.places, 3 * k), box),
  );
  /** Twice the area between the spot and two vertices. @param {number} from @param {number} to */
  const area = (from, to) => (seen[from][0] - x) * (seen[to][1] - y) - (seen[from][1] - y) * (seen[to][0] - x);
  let [nearest, vertex, uv] = [-Infinity, -1, [0, 0]];
  for (let k = 0; k < data.triangles.length; k += 3) {
    const [a, b, c] = triple(data.triangles, k);
    const whole = area(b, c) + area(c, a) + area(a, b);
    const [p, q, r] = [area(b, c) / whole, area(c, a) / whole, area(a, b) / whole];
    const depth = p * seen[a][2] + q * seen[b][2] + r * seen[c][2];
    if (Math.min(p, q, r) >= 0 && depth > nearest) {
      [nearest, vertex] = [depth, a];
      uv = [0, 1].map((axis) => p * data.uv[2 * a + axis] + q * data.uv[2 * b + axis] + r * data.uv[2 * c + axis]);
    }
  }
  const face = data.faces.findLast((own) => own.firstVertex <= vertex);
  return face ? { face, uv } : null;
}

/** Where a picked point is on the initial shape, and how it moves. @param {Data} data @param {Picked} picked
 * @param {Pose} pose */
export function placeAndMove(data, { face, uv }, pose) {
  return [pose.initial, pose.moves].map((field) =>
    field ? triple(evaluate(data, face, field.nodes, uv), 0) : [0, 0, 0],
  );
}

/** Offers the point as a problem file states it: on the initial shape, whichever shape was clicked.
 * @param {Data} data @param {Picked | null} picked @param {Pose} pose */
export function showPicked(data, picked, pose) {
  byId("picked").hidden = !picked;
  if (!picked) return;
  const [place, move] = placeAndMove(data, picked, pose);
  const decimals = Math.min(Math.max(Math.ceil(-Math.log10(data.tolerance) - 1e-9), 0), 15);
  const near = plus(place, data.centre).map((x) => Number(x.toFixed(decimals)));
  const moves = pose.moves ? ` It moves ${brief(Number(norm(move).toFixed(decimals)))} ${data.unit}.` : "";
  byId("point").textContent = `{ "near": [${near.join(", ")}], "surface": ${JSON.stringify(picked.face.name)} }`;
  byId("picked-about").textContent = `This point, for the problem file's "points".${moves}`;
}

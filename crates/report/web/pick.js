// The point of a surface under the pointer.
import { brief, byId } from "./dom.js";
import { norm, plus, vectorAt } from "./shape.js";

/** @typedef {{place: number[], depth: number}} Picked A face, u and v; and how near the eye it is, in pixels. */

/** The nearest point of the pose at a spot of `box`, if there is one.
 * @param {Data} data @param {Pose} pose @param {import("./camera.js").Camera} camera @param {Box} box
 * @param {number[]} spot @returns {Picked | null} */
export function pickAt({ triangles, faces, uv }, pose, camera, box, [x, y]) {
  const seen = camera.projectAll(pose.places, box);
  /** Twice the area between the spot and two vertices. @param {number} from @param {number} to */
  const area = (from, to) =>
    (seen[3 * from] - x) * (seen[3 * to + 1] - y) - (seen[3 * from + 1] - y) * (seen[3 * to] - x);
  /** @type {Picked | null} */
  let picked = null;
  for (let k = 0; k < triangles.length; k += 3) {
    const a = triangles[k];
    const b = triangles[k + 1];
    const c = triangles[k + 2];
    const whole = area(b, c) + area(c, a) + area(a, b);
    const p = area(b, c) / whole;
    const q = area(c, a) / whole;
    const r = area(a, b) / whole;
    const depth = p * seen[3 * a + 2] + q * seen[3 * b + 2] + r * seen[3 * c + 2];
    if (Math.min(p, q, r) >= 0 && depth > (picked?.depth ?? -Infinity)) {
      const [u, v] = [0, 1].map((axis) => p * uv[2 * a + axis] + q * uv[2 * b + axis] + r * uv[2 * c + axis]);
      picked = { place: [faces.findLastIndex((own) => own.firstVertex <= a), u, v], depth };
    }
  }
  return picked;
}

/** Where a picked point is on the initial shape, and how it moves. @param {Picked} picked @param {Pose} pose */
export function placeAndMove({ place }, pose) {
  return [pose.initial, pose.moves].map((field) => (field ? vectorAt(field, place) : [0, 0, 0]));
}

/** Offers the point as a problem file states it: on the initial shape, whichever shape was clicked.
 * @param {Data} data @param {Picked | null} picked @param {Pose} pose */
export function showPicked(data, picked, pose) {
  byId("picked").hidden = !picked;
  if (!picked) return;
  const [place, move] = placeAndMove(picked, pose);
  const decimals = Math.min(Math.max(Math.ceil(-Math.log10(data.tolerance) - 1e-9), 0), 15);
  const near = plus(place, data.centre).map((x) => Number(x.toFixed(decimals)));
  const moves = pose.moves ? ` It moves ${brief(Number(norm(move).toFixed(decimals)))} ${data.unit}.` : "";
  byId("point").textContent =
    `{ "near": [${near.join(", ")}], "surface": ${JSON.stringify(data.faces[picked.place[0]].name)} }`;
  byId("picked-about").textContent = `This point, for the problem file's "points".${moves}`;
}

// The lines that stand for a box and a plane, and the measures by which two curves are told apart.
import { cross, dot, norm, plus, vectorAt } from "../shape.js";
import { UNIT_AXES, direction, nearestAxis } from "./numbers.js";

/** A section's plane reaches this share of the model's radius beyond its cut. */
const PLANE_MARGIN = 0.05;

/** The twelve edges of a box. @param {{min: Vec, max: Vec}} box */
export function boxWires({ min, max }) {
  const corners = Array.from({ length: 8 }, (_, k) => [0, 1, 2].map((axis) => ((k >> axis) & 1 ? max : min)[axis]));
  return corners.flatMap((corner, k) =>
    UNIT_AXES.flatMap((_, axis) => ((k >> axis) & 1 ? [] : [[corner, corners[k + (1 << axis)]]])),
  );
}

/** A rectangle round a section, in its plane. @param {import("./view.js").LiveView} view @param {Vec} normal
 * @param {Site[][]} lines */
export function planeWire({ model, initial }, normal, lines) {
  const places = lines.flat().map((site) => plus(vectorAt(initial.initial, site), model.centre));
  const first = direction(cross(normal, UNIT_AXES[nearestAxis(normal) === 2 ? 0 : 2]));
  const [along, across] = [first, direction(cross(normal, first))].map((way) => {
    const shadows = places.map((place) => dot(plus(place, places[0], -1), way)).sort((a, b) => a - b);
    const ends = [shadows[0] - PLANE_MARGIN * model.radius, shadows[shadows.length - 1] + PLANE_MARGIN * model.radius];
    return ends.map((end) => plus([0, 0, 0], way, end));
  });
  return [0, 1, 3, 2, 0].map((corner) => plus(plus(places[0], along[corner & 1]), across[corner >> 1]));
}

/** @param {Field} initial @param {Site[][]} lines */
export function lengthAndCentre(initial, lines) {
  let [length, moment] = [0, [0, 0, 0]];
  for (const places of lines.map((line) => line.map((site) => vectorAt(initial, site)))) {
    places.slice(1).forEach((to, k) => {
      const chord = norm(plus(to, places[k], -1));
      [length, moment] = [length + chord, plus(moment, plus(to, places[k]), chord / 2)];
    });
  }
  return { length, centre: plus([0, 0, 0], moment, 1 / length) };
}

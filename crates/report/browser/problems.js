// Problems that the tests make for themselves.

/** Two positions that move points by `move`, and a distance between them that disagrees.
 * @param {string[]} names Of the three constraints. @param {string[]} points @param {number[]} move
 * @param {number} value */
function conflict(names, points, move, value) {
  return [
    ...points.map((point, k) => ({ name: names[k], type: "position", point, move })),
    { name: names[2], type: "distance", points, value },
  ];
}

/** Bars 10 long, each asked to be 11: so many conflicts with three fixes each. @param {string[][]} names */
export function bars(names) {
  const ends = names.map((_, k) => [0, 10].map((x) => [`p${k}.${x}`, { at: [x, 4 * k] }]));
  const constraints = names.flatMap((own, k) => conflict(own, [`p${k}.0`, `p${k}.10`], [0, 1, 0], 11));
  return { name: names[0][0], points: Object.fromEntries(ends.flat()), constraints };
}

/** A trimmed car window from a CAD file, with two clips that cannot be as far apart as asked. @param {string} file */
export function carWindow(file) {
  return {
    name: "Car window",
    surfaces: [{ import: file, refine: [3, 3] }],
    points: { front: { near: [2350, -537, 957] }, rear: { near: [1875, -623, 678] } },
    constraints: conflict(["front-clip", "rear-clip", "spacing"], ["front", "rear"], [0, -6, 0], 550),
  };
}

/** A quarter of a cylinder of radius 50, as a rational patch whose knots do not run from 0 to 1.
 * @param {object} points */
export function cylinder(points) {
  const arc = [
    [50, 0],
    [50, -50],
    [0, -50],
  ];
  const surface = {
    name: 'wall "1"',
    degree: [2, 1],
    knots: [
      [2, 2, 2, 5, 5, 5],
      [-1, -1, 1, 1],
    ],
    control_points: arc.map(([x, y]) => [0, 80].map((z) => [x + 1000, y, z])),
    weights: [1, Math.SQRT1_2, 1].map((weight) => [weight, weight]),
  };
  return { surfaces: [surface], points };
}

/** A flat square of 100 mm with 10 × 10 control points, whose outline is a curve and whose whole is a region.
 * @param {object[]} constraints @param {object} [points] */
export function panel(constraints, points = { middle: { surface: "skin", uv: [0.5, 0.5] } }) {
  const knots = [0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 7, 7, 7].map((knot) => knot / 7);
  const places = Array.from({ length: 10 }, (_, k) => (100 * (knots[k + 1] + knots[k + 2] + knots[k + 3])) / 3);
  const control_points = places.map((x) => places.map((y) => [x, y, 0]));
  return {
    objective: "fair",
    surfaces: [{ name: "skin", degree: [3, 3], knots: [knots, knots], control_points }],
    curves: { outline: { border: "*" }, crease: { surface: "skin", from: [0, 0.5], to: [1, 0.5] } },
    regions: { all: {} },
    points,
    constraints,
  };
}

/** Measurements of a shallow dome on a grid of 20 × 20, with a ripple of 0.02 mm. The one called m210 is 3 mm off. */
export function scan() {
  const places = Array.from({ length: 400 }, (_, k) => [(Math.floor(k / 20) + 0.5) / 20, ((k % 20) + 0.5) / 20]);
  const constraints = places.map(([u, v], k) => {
    const height = 8 * (u * (1 - u) + v * (1 - v)) + 0.02 * Math.sin(k * k) + (k === 210 ? 3 : 0);
    return {
      name: `m${k}`,
      type: "position",
      point: `m${k}`,
      target: [100 * u, 100 * v, height],
      soft: true,
      tolerance: 0.06,
    };
  });
  return panel(constraints, Object.fromEntries(places.map((uv, k) => [`m${k}`, { surface: "skin", uv }])));
}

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

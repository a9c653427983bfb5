// Curvature combs on the model. A tooth stands along the normal, on the convex side, and is as long as the surface's
// normal curvature along the line.
import { cross, dot, drawnAt, jetAt, norm, plus, triple } from "../shape.js";

/** The longest tooth, as a share of the model's radius. */
const LONGEST_TOOTH = 0.16;

/** Teeth are cut off at this many times the length that this share of them is under, so that a fillet does not flatten
 * the rest of the comb: CUT_OFF, in quality/section.rs. */
const CUT_OFF = [2.5, 0.85];

/** Before and after: COMBS, in palette.rs. */
const COMB_COLOURS = [
  [0.435, 0.486, 0.545],
  [0.11, 0.392, 0.722],
];

/** The second fundamental form over the first, times the unit normal, at each site of a line.
 * @param {Field} initial @param {Field | null} moves @param {Site[]} line */
function bendsAlong(initial, moves, line) {
  return line.map((site, k) => {
    const [, a, b] = plus(line[Math.min(k + 1, line.length - 1)], line[Math.max(k - 1, 0)], -1);
    const [was, by] = [jetAt(initial, site), moves && jetAt(moves, site)];
    const jet = by ? was.map((x, part) => x + by[part]) : was;
    const [du, dv, duu, duv, dvv] = [3, 6, 9, 12, 15].map((part) => triple(jet, part));
    const [normal, tangent] = [cross(du, dv), plus(plus([0, 0, 0], du, a), dv, b)];
    const second = dot(duu, normal) * a * a + 2 * dot(duv, normal) * a * b + dot(dvv, normal) * b * b;
    return plus([0, 0, 0], normal, second / (dot(tangent, tangent) * dot(normal, normal)) || 0);
  });
}

/** Draws the comb of a pose, and the envelope of the initial one. `moves` sets the scale, so that panes share it.
 * @param {import("../strokes.js").Strokes} strokes @param {Site[][]} lines @param {Field | null} moves */
export function drawCombs(strokes, lines, moves) {
  const { pose, data } = strokes;
  const sides = [null, moves].map((own) => lines.map((line) => bendsAlong(pose.initial, own, line)));
  const sizes = Float64Array.from(sides.flat(2), norm).sort();
  const cut = Math.min(sizes[sizes.length - 1], CUT_OFF[0] * sizes[Math.floor(CUT_OFF[1] * sizes.length)]);
  const longest = Math.max(cut || 0, 1e-3 / data.radius);
  for (const side of pose.moves ? [0, 1] : [0]) {
    const [isOwn, pen] = [side === 1 || !pose.moves, { colour: COMB_COLOURS[side], hidden: 0.25 }];
    lines.forEach((line, k) => {
      const roots = line.map((site) => drawnAt(isOwn ? pose : { ...pose, moves: null }, site));
      const tips = sides[side][k].map((bend, at) =>
        plus(roots[at], bend, (-LONGEST_TOOTH * data.radius) / Math.max(norm(bend), longest)),
      );
      strokes.polyline(tips, { ...pen, width: isOwn ? 1.8 : 1.1 });
      if (!isOwn) return;
      strokes.polyline(roots, { ...pen, colour: strokes.ink, width: 1.5 });
      roots.forEach((root, at) => strokes.line(root, tips[at], { ...pen, width: 0.8 }));
    });
  }
}

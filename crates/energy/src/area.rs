//! Areas of whole and of trimmed surfaces.

use unknot_nurbs::{Basis, Edge, Face, Node, Patch, gauss};

/// The quadrature is refined until the area changes by less than this fraction.
const SETTLED: f64 = 2e-5;

/// How often the cells may be halved to get there.
const MAX_HALVINGS: u32 = 4;

/// The fewest cells along an axis.
const LEAST_CELLS: usize = 4;

/// How closely trim curves are followed in choosing quadrature cells, as a fraction of the patch's size.
const EDGE_DEVIATION: f64 = 1e-3;

/// The area of the whole patch, to about 1 part in 100,000.
pub fn area(patch: &Patch) -> f64 {
    let estimate = |halvings: u32| {
        let [us, vs] = [0, 1].map(|axis| nodes(patch, axis, halvings));
        let line = |u: &Node| vs.iter().map(|v| density(patch, &u.basis, &v.basis) * v.weight).sum::<f64>() * u.weight;
        us.iter().map(line).sum::<f64>()
    };
    let mut area = estimate(0);
    for finer in (1..=MAX_HALVINGS).map(estimate) {
        if (std::mem::replace(&mut area, finer) - finer).abs() <= SETTLED * finer {
            break;
        }
    }
    area
}

/// The area of the trimmed face, by Green's theorem: ∮ (∫ dA/du dv · du) dv round each loop.
pub fn face_area(face: &Face) -> f64 {
    if face.trim.is_none() {
        return area(&face.patch);
    }
    let [low, high] = face.patch.bounds();
    let sweep = Sweep::new(&face.patch);
    let loops = face.edges(EDGE_DEVIATION * (high - low).norm());
    let mut areas = loops.iter().map(|ring| sweep.round(ring).abs());
    (areas.next().unwrap_or_default() - areas.sum::<f64>()).max(0.0)
}

fn nodes(patch: &Patch, axis: usize, halvings: u32) -> Vec<Node> {
    let knots = patch.knots(axis);
    knots.quadrature((knots.breaks().len() - 1).max(LEAST_CELLS) << halvings, knots.degree().max(2))
}

fn density(patch: &Patch, u: &Basis, v: &Basis) -> f64 {
    let d = patch.derivatives_with(u, v);
    d.du.cross(&d.dv).norm()
}

/// Integrates the area swept along u, from the start of the domain to a curve.
struct Sweep<'a> {
    patch: &'a Patch,
    cuts: Vec<f64>,
    rule: Vec<(f64, f64)>,
}

impl<'a> Sweep<'a> {
    fn new(patch: &'a Patch) -> Self {
        let knots = patch.knots(0);
        let cuts = knots.samples(LEAST_CELLS.div_ceil(knots.breaks().len() - 1));
        Self { patch, cuts, rule: gauss(patch.degrees().into_iter().fold(4, usize::max)) }
    }

    fn round(&self, ring: &[Edge]) -> f64 {
        let mut sum = 0.0;
        for (edge, next) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let curve = edge.curve();
            for step in edge.steps().windows(2) {
                sum += self.integral(step, |t| self.swept(edge.uv(t), curve.derivative(t).y));
            }
            let (end, gap) = (curve.end(), next.curve().start() - curve.end());
            sum += self.integral(&[0.0, 1.0], |t| self.swept([end.x + t * gap.x, end.y + t * gap.y], gap.y));
        }
        sum
    }

    fn swept(&self, [u, v]: [f64; 2], rise: f64) -> f64 {
        if rise == 0.0 {
            return 0.0;
        }
        let across = self.patch.knots(1).basis(v);
        let cell = |ends: &[f64]| {
            self.integral(&[ends[0], ends[1].min(u)], |t| density(self.patch, &self.patch.knots(0).basis(t), &across))
        };
        rise * self.cuts.windows(2).take_while(|ends| ends[0] < u).map(cell).sum::<f64>()
    }

    fn integral(&self, ends: &[f64], f: impl Fn(f64) -> f64) -> f64 {
        let width = ends[1] - ends[0];
        self.rule.iter().map(|(x, weight)| f(ends[0] + x * width) * weight * width).sum()
    }
}

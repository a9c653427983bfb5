//! A point, a curve or a region stays where it is; and so, if asked, do its normals and its curvature.

use nalgebra::{Matrix2, Matrix3x2};

use super::position::Position;
use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "hold",
    help: "It stays where it is; to G1 its normals do too, and to G2 its curvature.",
    points: 1..=1,
    extents: CURVE_OR_REGION,
    keys: &[Key::new("continuity", KeyShape::Keyword(ORDERS), Need::Optional, "G0 by default.")],
    build,
};

const ORDERS: &[&str] = &["G0", "G1", "G2"];

/// Where |a + b| of two unit normals is under this, they are opposite.
const OPPOSITE: f64 = 1e-7;

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let word = if let Some(Argument::Text(word)) = given.get("continuity") { word } else { ORDERS[0] };
    let order = ORDERS.iter().position(|&own| own == word).unwrap_or(0);
    let role = format!("holds {}{}", given.subject(), ["", " and its normals", " and its curvature"][order]);
    if let (&[at], 0) = (given.anchors, order) {
        let target = <[f64; 3]>::from(given.before.point(at)).map(Some);
        return Ok(Demand { role, ..Demand::of(Position { target, key: None }) }.relative());
    }
    let stay: Arc<dyn Relation> = Arc::new(Position { target: [Some(0.0); 3], key: None });
    let mut demand = Demand::everywhere(role, move |at, view| {
        Some(Condition::new(at, stay.clone(), [Vector::from(view.before.point(at), at)]))
    });
    if order >= 1 {
        given.on_surface("continuity")?;
        demand = demand.and(|at, view| {
            let frame = view.frame(at, &view.before.jet(at)?)?;
            Some(Condition::new(at, Arc::new(Facing { axes: frame.axes, lever: frame.length }), frame.tangents()))
        });
    }
    if order >= 2 {
        demand = demand.and(|at, view| {
            let d = view.before.jet(at)?;
            let frame = view.frame(at, &d)?;
            let [xx, xy, yy] = frame.curvatures(&d);
            let larger = xx.midpoint(yy).abs() + ((xx - yy) / 2.0).hypot(xy);
            let tolerance = unknot_seams::curvature_limit(larger, view.before.model.size());
            let relation = Bending { axes: frame.axes, wanted: [xx, xy, yy], tolerance, lever: frame.length.powi(2) };
            let seconds = [(0, 0), (0, 1), (1, 1)].map(|(a, b)| frame.second(a, b));
            Some(Condition::new(at, Arc::new(relation), frame.tangents().into_iter().chain(seconds)))
        });
    }
    Ok(demand.relative())
}

/// The normal of two tangents is that of the unit `axes`, the same way round.
#[derive(Debug)]
struct Facing {
    axes: [Vec3; 2],
    lever: f64,
}

impl Formula for Facing {
    /// Of length 2 sin(θ/2), which unlike sin θ does not vanish where the surface has turned over.
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        let normal = unit(&v[0].cross(&v[1]));
        match length(&(normal + constant(&self.axes[0].cross(&self.axes[1])))) {
            sum if sum < D::from(OPPOSITE) => one_row(D::from(2.0)),
            sum => {
                let times = D::from(2.0) / sum * distortion(v, self.lever);
                let [x, y] = self.axes.map(|axis| normal.dot(&constant(&axis)) * times);
                [x, y, D::zero()]
            }
        }
    }
}

impl Relation for Facing {
    fn probes(&self) -> &'static [Probe] {
        Probe::frame(2)
    }

    fn rows(&self) -> usize {
        2
    }

    fn measure(&self) -> Measure {
        Measure::Angle
    }

    fn lever(&self) -> Option<f64> {
        Some(self.lever)
    }

    fn is_clamp(&self) -> bool {
        true
    }

    fn miss(&self, v: &[Vec3]) -> f64 {
        angle(&v[0].cross(&v[1]), &self.axes[0].cross(&self.axes[1])).to_degrees()
    }

    fn wish(&self, _: Ruler) -> String {
        "no turn".to_owned()
    }
}

/// The curvatures along and between the unit `axes` are as `wanted`. Its vectors are two tangents, and the three second
/// derivatives along them.
#[derive(Debug)]
struct Bending {
    axes: [Vec3; 2],
    wanted: [f64; 3],
    tolerance: f64,
    lever: f64,
}

impl Formula for Bending {
    /// The second fundamental form is taken along directions in space, so a mere change of parameters changes nothing. The
    /// rows are the change of its trace and half that of its deviator, whose norm bounds the change of the mean curvature
    /// and, to 12%, that of any normal curvature.
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        let (normal, tangents) = (unit(&v[0].cross(&v[1])), Matrix3x2::from_columns(&v[..2]));
        let seen = Matrix3x2::from_columns(&self.axes.map(|axis| constant(&axis))).transpose() * tangents;
        let steps =
            Matrix2::new(seen.m22, -seen.m12, -seen.m21, seen.m11) / (seen.m11 * seen.m22 - seen.m12 * seen.m21);
        let [uu, uv, vv] = [2, 3, 4].map(|k| v[k].dot(&normal));
        let form = steps.transpose() * Matrix2::new(uu, uv, uv, vv) * steps;
        let [xx, xy, yy] = self.wanted.map(D::from);
        [form.m11 - xx + form.m22 - yy, (form.m11 - xx - form.m22 + yy) / D::from(2.0), form.m12 - xy]
    }
}

impl Relation for Bending {
    fn probes(&self) -> &'static [Probe] {
        Probe::frame(5)
    }

    fn rows(&self) -> usize {
        3
    }

    fn measure(&self) -> Measure {
        Measure::Curvature
    }

    fn tolerance(&self) -> Option<f64> {
        Some(self.tolerance)
    }

    fn lever(&self) -> Option<f64> {
        Some(self.lever)
    }

    fn wish(&self, _: Ruler) -> String {
        "no change of curvature".to_owned()
    }
}

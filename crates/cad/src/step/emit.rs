//! Writing STEP entities: the numbering, and the geometry.

use std::fmt::{self, Display};

use unknot_nurbs::{Curve, Knots, Patch, Vec3};

use crate::geometry::Built;
use crate::geometry::analytic::{Analytic, Circle, Profile};
use crate::geometry::placement::Placement;
use crate::geometry::weld::welded_curve;
use crate::number::real;

/// Lines are broken after a comma once they are this long, for readers with a line buffer.
const LINE: usize = 100;

/// A reference to an entity that has been written.
#[derive(Clone, Copy)]
pub(super) struct Id(usize);

impl Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

pub(super) fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    format!("({})", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(","))
}

pub(super) fn flag(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

/// The multiplicities, and the distinct knots.
fn knot_lists(knots: &Knots) -> (String, String) {
    let runs = || knots.values().chunk_by(|a, b| a == b);
    (list(runs().map(<[f64]>::len)), list(runs().map(|run| real(run[0]))))
}

/// The DATA section so far.
#[derive(Default)]
pub(super) struct Data {
    pub(super) text: String,
    count: usize,
}

impl Data {
    pub(super) fn add(&mut self, entity: impl Display) -> Id {
        self.count += 1;
        let (mut column, mut quoted) = (0, false);
        for c in format!("#{}={entity};\n", self.count).chars() {
            self.text.push(c);
            (column, quoted) = (column + 1, quoted != (c == '\''));
            if column >= LINE && c == ',' && !quoted {
                self.text.push('\n');
                column = 0;
            }
        }
        Id(self.count)
    }

    fn coordinates(&mut self, kind: &str, of: Vec3, dimensions: usize) -> Id {
        self.add(format!("{kind}('',{})", list(of.iter().take(dimensions).map(|&x| real(x)))))
    }

    pub(super) fn point(&mut self, point: Vec3, dimensions: usize) -> Id {
        self.coordinates("CARTESIAN_POINT", point, dimensions)
    }

    pub(super) fn direction(&mut self, way: Vec3) -> Id {
        self.coordinates("DIRECTION", way, 3)
    }

    pub(super) fn vector(&mut self, step: Vec3) -> Id {
        let way = self.direction(step / step.norm());
        self.add(format!("VECTOR('',{way},{})", real(step.norm())))
    }

    pub(super) fn frame(&mut self, origin: Vec3, z: Vec3, x: Vec3) -> Id {
        let (origin, z, x) = (self.point(origin, 3), self.direction(z), self.direction(x));
        self.add(format!("AXIS2_PLACEMENT_3D('',{origin},{z},{x})"))
    }

    pub(super) fn placement(&mut self, frame: &Placement) -> Id {
        self.frame(frame.origin, frame.axis(2), frame.axis(0))
    }

    /// A curve in space: a line or a circle, if it is one to within `tolerance`.
    pub(super) fn edge(&mut self, curve: &Curve, tolerance: f64) -> Built<Id> {
        let chord = curve.end() - curve.start();
        if let (2, Some(way)) = (curve.points().len(), chord.try_normalize(0.0)) {
            let (start, way) = (self.point(curve.start(), 3), self.direction(way));
            let step = self.add(format!("VECTOR('',{way},1.)"));
            return Ok(self.add(format!("LINE('',{start},{step})")));
        }
        // An arc whose ends all but meet could be read as the short way between them.
        let is_clear = |circle: &Circle| chord.norm() <= tolerance || chord.norm() > 1e-3 * circle.radius;
        let Some(circle) = Circle::of(curve, tolerance).filter(is_clear) else { return self.curve(curve, 3) };
        let frame = self.placement(&circle.frame);
        Ok(self.add(format!("CIRCLE('',{frame},{})", real(circle.radius))))
    }

    pub(super) fn analytic(&mut self, surface: &Analytic) -> Id {
        let frame = self.placement(&surface.frame);
        self.add(match surface.profile {
            Profile::Plane => format!("PLANE('',{frame})"),
            Profile::Cone { radius, slope: 0.0 } => format!("CYLINDRICAL_SURFACE('',{frame},{})", real(radius)),
            Profile::Cone { radius, slope } => {
                format!("CONICAL_SURFACE('',{frame},{},{})", real(radius), real(slope.atan()))
            }
            Profile::Torus { major: 0.0, minor } => format!("SPHERICAL_SURFACE('',{frame},{})", real(minor)),
            Profile::Torus { major, minor } if major < minor => {
                format!("DEGENERATE_TOROIDAL_SURFACE('',{frame},{},{},.T.)", real(major), real(minor))
            }
            Profile::Torus { major, minor } => format!("TOROIDAL_SURFACE('',{frame},{},{})", real(major), real(minor)),
        })
    }

    pub(super) fn curve(&mut self, curve: &Curve, dimensions: usize) -> Built<Id> {
        let curve = welded_curve(curve)?;
        let points = list(curve.points().iter().map(|&point| self.point(point, dimensions)).collect::<Vec<_>>());
        let (multiplicities, knots) = knot_lists(curve.knots());
        let spline = format!("{},{points},.UNSPECIFIED.,.F.,.F.", curve.degree());
        let knots = format!("{multiplicities},{knots},.UNSPECIFIED.");
        Ok(self.add(match curve.weights() {
            None => format!("B_SPLINE_CURVE_WITH_KNOTS('',{spline},{knots})"),
            Some(weights) => format!(
                "(BOUNDED_CURVE() B_SPLINE_CURVE({spline}) B_SPLINE_CURVE_WITH_KNOTS({knots}) CURVE() \
                 GEOMETRIC_REPRESENTATION_ITEM() RATIONAL_B_SPLINE_CURVE({}) REPRESENTATION_ITEM(''))",
                list(weights.iter().map(|&weight| real(weight)))
            ),
        }))
    }

    pub(super) fn surface(&mut self, patch: &Patch) -> Id {
        let ([p, q], [_, columns]) = (patch.degrees(), patch.counts());
        let points: Vec<_> = patch.points().iter().map(|&point| self.point(point, 3)).collect();
        let [u, v] = [0, 1].map(|axis| knot_lists(patch.knots(axis)));
        let spline = format!("{p},{q},{},.UNSPECIFIED.,.F.,.F.,.F.", list(points.chunks(columns).map(list)));
        let knots = format!("{},{},{},{},.UNSPECIFIED.", u.0, v.0, u.1, v.1);
        self.add(match patch.weights() {
            None => format!("B_SPLINE_SURFACE_WITH_KNOTS('',{spline},{knots})"),
            Some(weights) => format!(
                "(BOUNDED_SURFACE() B_SPLINE_SURFACE({spline}) B_SPLINE_SURFACE_WITH_KNOTS({knots}) \
                 GEOMETRIC_REPRESENTATION_ITEM() RATIONAL_B_SPLINE_SURFACE({}) REPRESENTATION_ITEM('') SURFACE())",
                list(weights.chunks(columns).map(|row| list(row.iter().map(|&weight| real(weight)))))
            ),
        })
    }
}

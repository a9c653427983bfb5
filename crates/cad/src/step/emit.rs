//! Writing STEP entities: the numbering, and the geometry.

use std::fmt::{self, Display};

use unknot_nurbs::{Curve, Knots, Patch, Vec3};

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

    pub(super) fn frame(&mut self, origin: Vec3, z: Vec3, x: Vec3) -> Id {
        let (origin, z, x) =
            (self.point(origin, 3), self.coordinates("DIRECTION", z, 3), self.coordinates("DIRECTION", x, 3));
        self.add(format!("AXIS2_PLACEMENT_3D('',{origin},{z},{x})"))
    }

    pub(super) fn curve(&mut self, curve: &Curve, dimensions: usize) -> Id {
        let points = list(curve.points().iter().map(|&point| self.point(point, dimensions)).collect::<Vec<_>>());
        let (multiplicities, knots) = knot_lists(curve.knots());
        let spline = format!("{},{points},.UNSPECIFIED.,.F.,.F.", curve.degree());
        let knots = format!("{multiplicities},{knots},.UNSPECIFIED.");
        self.add(match curve.weights() {
            None => format!("B_SPLINE_CURVE_WITH_KNOTS('',{spline},{knots})"),
            Some(weights) => format!(
                "(BOUNDED_CURVE() B_SPLINE_CURVE({spline}) B_SPLINE_CURVE_WITH_KNOTS({knots}) CURVE() \
                 GEOMETRIC_REPRESENTATION_ITEM() RATIONAL_B_SPLINE_CURVE({}) REPRESENTATION_ITEM(''))",
                list(weights.iter().map(|&weight| real(weight)))
            ),
        })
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

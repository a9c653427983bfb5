//! A moulded beaker, 80 mm across and 120 mm tall, whose wall is 3 mm thick. As CAD systems write a cylinder, the wall is
//! of degree 1 along the axis, which is z.

use unknot_nurbs::{Curve, Face, Patch, Vec3};

use crate::sketch::{Result, face};

pub fn faces() -> Result<Vec<Face>> {
    let profile = [[0.0, 0.0], [40.0, 0.0], [40.0, 120.0], [37.0, 120.0], [37.0, 3.0], [0.0, 3.0]];
    let corners = profile.map(|[radius, z]| Vec3::new(radius, 0.0, z));
    let turned =
        |(name, ends): (&str, &[Vec3])| Ok(face(name, Patch::revolved(&Curve::line(ends[0], ends[1])?)?, Vec::new()));
    ["base", "outside", "rim", "inside", "floor"].into_iter().zip(corners.windows(2)).map(turned).collect()
}

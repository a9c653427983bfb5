//! A surface as its file defined it, so that a face that has not moved can go out on the same one.

use unknot_nurbs::{Patch, Vec3};

use super::analytic::Profile;
use super::path::Path;
use super::placement::Placement;
use super::spline::placed_patch;
use super::surface::{Shape, Surface};
use crate::model::Kind;

/// But for an analytic one, each has the normal of the patch that was made from it.
pub(crate) enum Definition {
    /// About the z axis of a frame.
    Analytic(Placement, Profile),
    Spline(Patch),
    Extrusion {
        profile: Path,
        step: Vec3,
    },
    /// Anticlockwise about `axis` through `origin`.
    Revolution {
        profile: Path,
        origin: Vec3,
        axis: Vec3,
    },
    Offset {
        basis: Box<Definition>,
        distance: f64,
    },
}

impl Definition {
    /// That of `surface` where `placement` puts it, or `None` if that distorts it into another kind of surface.
    pub(crate) fn of(surface: &Surface, placement: &Placement) -> Option<Self> {
        let map = placement.after(&surface.frame);
        let handedness = if map.mirrors() { -1.0 } else { 1.0 };
        let frame = |z: f64| Placement::frame(map.origin, map.axis(2) * z, Some(map.axis(0)));
        let revolution = |profile: &Path| {
            let axis = map.axis(2) * handedness / map.scale()?;
            Some(Self::Revolution { profile: profile.placed(&map).ok()?, origin: map.origin, axis })
        };
        let basis = match (&surface.shape, surface.kind) {
            (Shape::Spline(patch), _) => Self::Spline(placed_patch(patch, &map).ok()?),
            (Shape::Plane, _) => Self::Analytic(frame(1.0)?, Profile::Plane),
            (Shape::Extruded([profile, line]), _) => {
                let step = map.linear * (line.point(1.0) - line.point(0.0));
                Self::Extrusion { profile: profile.placed(&map).ok()?, step }
            }
            (Shape::Revolved([_, line]), Kind::Cylinder | Kind::Cone) => {
                let (start, step) = line.standard().map(|(_, frame)| (frame.origin, frame.axis(2)))?;
                let slope = step.x / step.z;
                let radius = Some((start.x - slope * start.z) * map.scale()?).filter(|&radius| radius >= 0.0)?;
                Self::Analytic(
                    frame(if slope < 0.0 { -1.0 } else { 1.0 })?,
                    Profile::Cone { radius, slope: slope.abs() },
                )
            }
            (Shape::Revolved([_, tube]), Kind::Sphere | Kind::Torus) => {
                let (scale, (_, circle)) = (map.scale()?, tube.standard()?);
                let (major, minor) = (circle.origin.x * scale, circle.axis(0).norm() * scale);
                // Readers disagree on the inner part of a torus that crosses its axis, but not on an arc that is turned.
                if major < 0.0 {
                    revolution(tube)?
                } else {
                    Self::Analytic(frame(1.0)?, Profile::Torus { major, minor })
                }
            }
            (Shape::Revolved([_, profile]), _) => revolution(profile)?,
        };
        if surface.offset == 0.0 {
            return Some(basis);
        }
        Some(Self::Offset { basis: Box::new(basis), distance: surface.offset * handedness * map.scale()? })
    }
}

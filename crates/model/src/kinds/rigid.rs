//! A curve or a region moves as one body.
//!
//! Three of its points, far apart, carry a frame, and every place keeps its coordinates in that. A straight curve has no
//! third point, and only keeps each place's share of its line.

use super::prelude::*;
use crate::Sampling;

pub(super) const KIND: Kind =
    Kind { name: "rigid", help: "It moves as one body.", points: 0..=0, extents: CURVE_OR_REGION, keys: &[], build };

/// Its vectors lead from the frame's first point to the place, and to the frame's other points.
#[derive(Debug)]
struct Rigid {
    /// The place's coordinates in the frame.
    local: Vec3,
    is_straight: bool,
}

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let (model, extent) = (&given.before.model, given.extent()?);
    let stations = Sampling::new(extent.clone(), model.faces()).stations();
    let points: Vec<(Anchor, Vec3)> = stations.into_iter().map(|place| (place.into(), model.point(place))).collect();
    let furthest = |distance: &dyn Fn(Vec3) -> f64| {
        let found = points.iter().copied().max_by(|a, b| distance(a.1).total_cmp(&distance(b.1)));
        found.ok_or_else(|| Fault::new("type", format!("{} has no size", given.subject())))
    };
    let first = furthest(&|at| (at - points[0].1).norm())?;
    let second = furthest(&|at| (at - first.1).norm())?;
    let from_line = |at: Vec3| (at - first.1).cross(&unit(&(second.1 - first.1))).norm();
    let third = furthest(&from_line)?;
    let is_straight = from_line(third.1) <= given.ruler.tolerance.length / 2.0;
    let axes = frame(&(second.1 - first.1), &(third.1 - first.1));
    let field = move |at: Anchor, view: &View<'_>| {
        let local = Vec3::from(axes.map(|axis| axis.dot(&(view.before.point(at) - first.1))));
        let ends = [at, second.0, third.0].into_iter().take(if is_straight { 2 } else { 3 });
        Some(Condition::new(at, Arc::new(Rigid { local, is_straight }), ends.map(|to| Vector::between(first.0, to))))
    };
    Ok(Demand::everywhere(format!("keeps {} rigid", given.subject()), field).relative())
}

/// Orthonormal axes: along `a`, towards `b`, and square to both.
fn frame<D: Real>(a: &Vector3<D>, b: &Vector3<D>) -> [Vector3<D>; 3] {
    let (x, z) = (unit(a), unit(&a.cross(b)));
    [x, z.cross(&x), z]
}

impl Formula for Rigid {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        let [x, y, z] = constant::<D>(&self.local).into();
        if self.is_straight {
            return (v[0] - unit(&v[1]) * x).into();
        }
        let axes = frame(&v[1], &v[2]);
        [v[0].dot(&axes[0]) - x, v[0].dot(&axes[1]) - y, v[0].dot(&axes[2]) - z]
    }
}

impl Relation for Rigid {
    fn probes(&self) -> &'static [Probe] {
        Probe::any(if self.is_straight { 2 } else { 3 })
    }

    fn rows(&self) -> usize {
        3
    }

    fn wish(&self, _: Ruler) -> String {
        "no change of shape".to_owned()
    }
}

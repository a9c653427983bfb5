//! Two points mirror each other in a given plane; or the points of a region that did still do.

use unknot_seams::TANGENT;

use super::draft::Lean;
use super::prelude::*;
use crate::Sampling;

pub(super) const KIND: Kind = Kind {
    name: "symmetry",
    help: "Each of the two points mirrors the other in the plane; or the points of the region that mirrored each other still do.",
    points: 2..=2,
    extents: CURVE_OR_REGION,
    keys: &[Key::new("plane", KeyShape::Plane, Need::Always, "The mirror, by its origin and normal.")],
    build,
};

/// Points nearer than this share of their miss lie on each other, and any plane through them mirrors them.
const TOGETHER: f64 = 1e-9;

#[derive(Debug)]
struct Symmetry {
    plane: Plane,
    /// Whether its vectors are two moves, and its plane passes through the origin.
    is_of_moves: bool,
}

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let plane = given.plane("plane")?;
    let Some(extent) = given.extent else { return Ok(Demand::of(Symmetry { plane, is_of_moves: false })) };
    let (model, mirror) = (&given.before.model, Plane { origin: Vec3::zeros(), ..plane });
    let (gap, relation): (f64, Arc<dyn Relation>) =
        (model.gap(), Arc::new(Symmetry { plane: mirror, is_of_moves: true }));
    // Moves are compared, so that a model which was symmetric only to within a gap may stay so.
    let mirrored = move |at: Anchor, view: &View<'_>| {
        let from = view.before.point(at);
        let image = from - 2.0 * plane.height(&from) * plane.normal;
        let twin = view.finder_before(0)?.closest(image).filter(|foot| (foot.point - image).norm() <= gap)?;
        Some(Condition::new(
            at,
            relation.clone(),
            [Vector::from(from, at), Vector::from(twin.point, twin.place.into())],
        ))
    };
    let square = move |at: Anchor, view: &View<'_>| {
        let d = view.before.jet(at).filter(|d| plane.height(&d.point).abs() <= gap)?;
        let frame = view.frame(at, &d)?;
        let degrees =
            Some(frame.normal().dot(&plane.normal).asin().to_degrees()).filter(|lean| lean.abs() < TANGENT)?;
        Some(Condition::new(
            at,
            Arc::new(Lean { direction: plane.normal, degrees, lever: frame.length }),
            frame.tangents(),
        ))
    };
    let stations = Sampling::new(extent.clone(), model.faces()).stations();
    let reaches = |side: f64| stations.iter().any(|&place| side * plane.height(&model.point(place)) > gap);
    let demand = Demand::everywhere(format!("keeps {} symmetric", given.subject()), mirrored).relative();
    Ok(if extent.is_region() && reaches(1.0) != reaches(-1.0) { demand.and(square) } else { demand })
}

impl Formula for Symmetry {
    /// The way from the second point to the image of the first.
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        (v[0] - v[1] - constant(&(2.0 * self.plane.normal)) * self.plane.height(&v[0])).into()
    }
}

impl Relation for Symmetry {
    fn probes(&self) -> &'static [Probe] {
        &[Probe::At(0), Probe::At(1)]
    }

    fn rows(&self) -> usize {
        3
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn asked(&self) -> Option<(&'static str, Value)> {
        (!self.is_of_moves).then(|| ("plane", self.plane.value()))
    }

    /// The plane halfway between the points.
    fn achieved(&self, v: &[Vec3]) -> Option<Value> {
        self.asked()?;
        let normal = (v[1] - v[0]).try_normalize(TOGETHER * self.miss(v)).unwrap_or(self.plane.normal);
        Some(Plane { origin: (v[0] + v[1]) / 2.0, normal: normal * normal.dot(&self.plane.normal).signum() }.value())
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        let [first, second] = [0, 1].map(|k| points.get(k).copied().unwrap_or(["its twin", "it"][k]));
        format!("{second} {} from the mirror image of {first}", ruler.length(self.miss(v)))
    }

    fn wish(&self, _: Ruler) -> String {
        "them to mirror each other".to_owned()
    }
}

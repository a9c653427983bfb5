//! A region leans at least so far from the direction in which it leaves its mould.

use std::collections::BTreeMap;

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "draft",
    help: "The region leans at least `min` degrees from `direction`, the way that it mostly did.",
    points: 0..=0,
    extents: &["region"],
    keys: &[
        Key::new("direction", KeyShape::Direction, Need::Always, "The direction of the pull, of any length."),
        Key::new("min", KeyShape::Number, Need::Always, "The least angle in degrees, between -90 and 90."),
    ],
    build,
};

/// The normal of two tangents rises by so many degrees from the plane square to a unit direction.
#[derive(Debug)]
pub(super) struct Lean {
    pub direction: Vec3,
    pub degrees: f64,
    pub lever: f64,
}

/// A wall that is folded back on itself has its normal turned over, and would hide any undercut. So seen along its
/// initial normal, it must keep the first share of its area, to within the second.
const UNFOLDED: [f64; 2] = [0.2, 1e-3];

/// Two tangents that were `length` long and square to `normal` have not folded over.
#[derive(Debug)]
struct Upright {
    normal: Vec3,
    length: f64,
}

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let (direction, degrees, model) = (given.direction("direction")?, given.number("min")?, &given.before.model);
    if degrees.abs() >= 90.0 {
        return Err(Fault::new("min", format!("a draft must be between -90 and 90 degrees, not {degrees}")));
    }
    // The faces of a shell lean one way together: that of their mean normal, by area.
    let (shells, mut leans) = (model.shells(), BTreeMap::<usize, f64>::new());
    for node in given.extent()?.area_nodes(model.faces()) {
        let (face, d) = (node.place.face, model.faces()[node.place.face].patch.derivatives(node.place.uv));
        *leans.entry(shells.shell[face]).or_default() +=
            d.du.cross(&d.dv).dot(&direction) * node.weight * shells.outward[face];
    }
    // A wall with no lean at all, but for rounding, is to open along the direction.
    let level = model.gap() * model.gap();
    let sign =
        |(shell, outward): (&usize, &f64)| leans.get(shell).map_or(1.0, |lean| (lean - level).signum()) * outward;
    let signs: Vec<f64> = shells.shell.iter().zip(&shells.outward).map(sign).collect();
    let field = move |at: Anchor, view: &View<'_>| {
        let frame = view.frame(at, &view.before.jet(at)?)?;
        let lean = Lean { direction: direction * signs[at.place()?.face], degrees, lever: frame.length };
        Some(Condition::new(at, Limit::new(lean, Bound::AtLeast), frame.tangents()))
    };
    let role = format!("asks {} for a draft of {}", given.subject(), given.ruler.quantity(degrees, Measure::Angle));
    let upright = |at: Anchor, view: &View<'_>| {
        let frame = view.frame(at, &view.before.jet(at)?)?;
        let relation = Limit::new(Upright { normal: frame.normal(), length: frame.length }, Bound::AtLeast);
        Some(Condition::new(at, relation, frame.tangents()))
    };
    Ok(Demand::everywhere(role, field).and(upright).relative())
}

impl Lean {
    /// By how many radians the normal rises more than is asked.
    fn surplus<D: Real>(&self, v: &[Vector3<D>]) -> D {
        D::frac_pi_2() - angle(&v[0].cross(&v[1]), &constant(&self.direction)) - D::from(self.degrees.to_radians())
    }
}

impl Formula for Lean {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        one_row(self.surplus(v) * distortion(v, self.lever))
    }
}

impl Relation for Lean {
    fn probes(&self) -> &'static [Probe] {
        Probe::any(2)
    }

    fn rows(&self) -> usize {
        1
    }

    fn measure(&self) -> Measure {
        Measure::Angle
    }

    fn lever(&self) -> Option<f64> {
        Some(self.lever)
    }

    fn miss(&self, v: &[Vec3]) -> f64 {
        self.surplus(v).abs().to_degrees()
    }

    fn asked(&self) -> Option<(&'static str, Value)> {
        Some(("value", Value::Number(self.degrees)))
    }

    fn achieved(&self, v: &[Vec3]) -> Option<Value> {
        Some(Value::Number(self.degrees + self.surplus(v).to_degrees()))
    }

    fn deviation(&self, v: &[Vec3]) -> [f64; 2] {
        [self.miss(v), self.degrees.abs()]
    }
}

impl Formula for Upright {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        one_row(
            v[0].cross(&v[1]).dot(&constant(&self.normal)) / D::from(self.length) - D::from(UNFOLDED[0] * self.length),
        )
    }
}

impl Relation for Upright {
    fn probes(&self) -> &'static [Probe] {
        Probe::any(2)
    }

    fn rows(&self) -> usize {
        1
    }

    fn tolerance(&self) -> Option<f64> {
        Some(UNFOLDED[1] * self.length)
    }

    fn lever(&self) -> Option<f64> {
        Some(1.0)
    }
}

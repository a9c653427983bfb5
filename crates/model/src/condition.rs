//! One relation at one place, and the shape that it is made and measured on.

use std::sync::{Arc, OnceLock};

use nalgebra::Vector2;
use smallvec::{SmallVec, smallvec};
use unknot_extents::Finder;
use unknot_nurbs::{Derivatives, Face, Patch, Term, Vec3};

use crate::reference::Reference;
use crate::relation::MOST_PROBES;
use crate::{Anchor, Relation, Sampling};

/// A place is at a pole or a cusp, and has no frame, if a step of the net covers under this share of a square's area.
/// Its neighbours then speak for it.
const DEGENERATE: f64 = 1e-3;

/// Coefficients of S, S_u, S_v, S_uu, S_uv and S_vv.
type Jet = [f64; 6];

/// A vector that is linear in the control points, by the places that it looks at.
#[derive(Clone, Debug)]
pub(crate) struct Vector {
    pub terms: SmallVec<[(Anchor, Jet); 2]>,
    pub constant: Vec3,
}

/// A relation, with a vector for each of its probes.
pub(crate) struct Condition {
    pub relation: Arc<dyn Relation>,
    pub vectors: SmallVec<[Vector; 2]>,
    /// Where it is, if anywhere.
    pub at: Option<Anchor>,
}

/// Two steps in (u, v) whose tangents are square to each other, and as long as a step of the net.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    at: Anchor,
    steps: [Vector2<f64>; 2],
    /// The unit tangents, and how long they are as vectors.
    pub axes: [Vec3; 2],
    pub length: f64,
}

/// A shape, as one constraint sees it.
pub(crate) struct View<'a> {
    /// The initial faces, with the nets that move.
    pub nets: &'a [Face],
    pub patches: Vec<&'a Patch>,
    pub joints: Vec<Vec3>,
    pub before: &'a Reference,
    /// The constraint's own curve or region, and the region that it names besides.
    pub samplings: [Option<&'a Sampling>; 2],
    /// For each of those, on this shape and on the one before.
    pub finders: [[OnceLock<Finder<'a>>; 2]; 2],
}

impl Vector {
    pub fn of(at: Anchor, jet: Jet) -> Self {
        Self { terms: smallvec![(at, jet)], constant: Vec3::zeros() }
    }

    /// Where a place is.
    pub fn point(at: Anchor) -> Self {
        Self::of(at, [1.0, 0.0, 0.0, 0.0, 0.0, 0.0])
    }

    /// The way from `origin` to a place.
    pub fn from(origin: Vec3, at: Anchor) -> Self {
        Self { constant: -origin, ..Self::point(at) }
    }

    /// The way from one place to another.
    pub fn between(from: Anchor, to: Anchor) -> Self {
        let mut vector = Self::point(to);
        vector.terms.push((from, [-1.0, 0.0, 0.0, 0.0, 0.0, 0.0]));
        vector
    }

    /// The derivative along a step in (u, v).
    pub fn tangent(at: Anchor, [u, v]: [f64; 2]) -> Self {
        Self::of(at, [0.0, u, v, 0.0, 0.0, 0.0])
    }
}

/// A control point's share in the combination `jet`.
pub(crate) fn share(term: &Term, jet: &Jet) -> f64 {
    [term.value, term.du, term.dv, term.duu, term.duv, term.dvv].iter().zip(jet).map(|(own, times)| own * times).sum()
}

impl Condition {
    pub fn new(at: Anchor, relation: Arc<dyn Relation>, vectors: impl IntoIterator<Item = Vector>) -> Self {
        Self { relation, vectors: vectors.into_iter().collect(), at: Some(at) }
    }
}

impl Frame {
    pub fn normal(&self) -> Vec3 {
        self.axes[0].cross(&self.axes[1])
    }

    pub fn tangents(&self) -> [Vector; 2] {
        self.steps.map(|step| Vector::tangent(self.at, step.into()))
    }

    /// The second derivative along steps `a` and `b`.
    pub fn second(&self, a: usize, b: usize) -> Vector {
        let (a, b) = (self.steps[a], self.steps[b]);
        Vector::of(self.at, [0.0, 0.0, 0.0, a.x * b.x, a.x * b.y + a.y * b.x, a.y * b.y])
    }

    /// The normal curvatures along its axes and the twist between them, as (11, 12, 22), where the derivatives are `d`.
    pub fn curvatures(&self, d: &Derivatives) -> [f64; 3] {
        let own = |(a, b): (usize, usize)| combine(d, &self.second(a, b).terms[0].1).dot(&self.normal());
        [(0, 0), (0, 1), (1, 1)].map(own).map(|height| height / self.length.powi(2))
    }

    /// The same, turned by `angle` radians about the normal.
    pub fn turned(&self, angle: f64) -> Self {
        let (sine, cosine) = angle.sin_cos();
        let ([a, b], [x, y]) = (self.steps, self.axes);
        Self {
            steps: [a * cosine + b * sine, b * cosine - a * sine],
            axes: [x * cosine + y * sine, y * cosine - x * sine],
            ..*self
        }
    }
}

fn combine(d: &Derivatives, jet: &Jet) -> Vec3 {
    [d.point, d.du, d.dv, d.duu, d.duv, d.dvv].iter().zip(jet).map(|(own, times)| own * *times).sum()
}

impl Reference {
    /// Some vectors on this shape.
    pub fn vectors(&self, vectors: &[Vector]) -> Vec<Vec3> {
        let term = |(at, jet): &(Anchor, Jet)| self.jet(*at).map_or(self.point(*at) * jet[0], |d| combine(&d, jet));
        vectors.iter().map(|vector| vector.terms.iter().map(term).sum::<Vec3>() + vector.constant).collect()
    }
}

impl<'a> View<'a> {
    pub fn point(&self, at: Anchor) -> Vec3 {
        match at {
            Anchor::Surface(face, uv) => self.patches[face].point(uv),
            Anchor::Joint(joint) => self.joints[joint],
        }
    }

    /// The derivatives there; none at a joint.
    pub fn jet(&self, at: Anchor) -> Option<Derivatives> {
        at.place().map(|place| self.patches[place.face].derivatives(place.uv))
    }

    /// The vectors of a condition on this shape.
    pub fn vectors(&self, condition: &Condition) -> SmallVec<[Vec3; MOST_PROBES]> {
        let mut last: Option<(Anchor, Derivatives)> = None;
        let mut term = |(at, jet): &(Anchor, Jet)| {
            if jet[1..] == [0.0; 5] {
                return self.point(*at) * jet[0];
            }
            last = last.filter(|last| last.0 == *at).or_else(|| Some((*at, self.jet(*at)?)));
            last.map(|(_, d)| combine(&d, jet)).unwrap_or_default()
        };
        condition
            .vectors
            .iter()
            .map(|vector| vector.terms.iter().map(&mut term).sum::<Vec3>() + vector.constant)
            .collect()
    }

    /// The frame at a place whose derivatives are `d`, with the normal along S_u × S_v.
    pub fn frame(&self, at: Anchor, d: &Derivatives) -> Option<Frame> {
        let place = at.place()?;
        // The mean step of the net there, which is that between the Greville abscissae.
        let [along_u, along_v] = [0, 1].map(|axis| {
            let knots = self.nets[place.face].patch.knots(axis);
            let (span, degree) = (knots.span(place.uv[axis]), knots.degree());
            (knots.values()[span + degree] - knots.values()[span + 1 - degree]) / (2 * degree - 1) as f64
        });
        let (a, b) = (d.du * along_u, d.dv * along_v);
        let (area, longest) = (a.cross(&b).norm(), a.norm().max(b.norm()));
        (area > (DEGENERATE * longest).powi(2)).then_some(())?;
        let (length, first) = (area.sqrt(), a.normalize());
        let (lean, height) = (b.dot(&first) / a.norm(), area / a.norm());
        let steps = [Vector2::new(along_u / a.norm(), 0.0), Vector2::new(-lean * along_u, along_v) / height];
        Some(Frame { at, steps: steps.map(|step| step * length), axes: [first, (b - a * lean) / height], length })
    }

    /// Finds closest points on the constraint's own extent (0) or on the other region (1), on this shape.
    pub fn finder(&self, which: usize) -> Option<&Finder<'a>> {
        let sampling = self.samplings[which]?;
        Some(self.finders[which][0].get_or_init(|| Finder::new(sampling, self.patches.clone())))
    }

    /// The same, on the shape before.
    pub fn finder_before(&self, which: usize) -> Option<&Finder<'a>> {
        let (sampling, faces) = (self.samplings[which]?, self.before.model.faces());
        Some(
            self.finders[which][1]
                .get_or_init(|| Finder::new(sampling, faces.iter().map(|face| &face.patch).collect())),
        )
    }
}

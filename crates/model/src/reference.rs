//! The shapes that moves, shares and cuts are measured from: the initial one, and any that came before it.

use std::sync::Arc;

use unknot_extents::Model;
use unknot_nurbs::{Derivatives, Face, Vec3};

use crate::mistake::Fault;
use crate::points::{index_names, look_up};
use crate::{Anchor, Draft, Earlier, Mistake, Section, Site};

/// One such shape.
#[derive(Clone, Debug)]
pub(crate) struct Reference {
    pub model: Arc<Model>,
    joints: Arc<[Vec3]>,
}

/// The initial shape, and the earlier ones.
#[derive(Clone, Debug)]
pub(crate) struct References {
    pub initial: Reference,
    earlier: Vec<Reference>,
}

impl Reference {
    /// The draft's surfaces and joints, with the `changes` undone.
    fn new(draft: &Draft, changes: &Earlier) -> Result<Self, Fault> {
        let mut faces: Vec<Face> = draft.surfaces.iter().map(|surface| surface.face.clone()).collect();
        let surfaces = index_names(draft.surfaces.iter().map(|surface| surface.face.name.as_str())).0;
        for (name, patch) in &changes.surfaces {
            let face = &mut faces[look_up(&surfaces, "surfaces", "surface", name)?];
            Fault::unless_bounded("surfaces", patch.points().iter().flatten())?;
            if face.patch.domain() != patch.domain() {
                return Err(Fault::new("surfaces", format!("`{name}` has other ranges of u and v than it has now")));
            }
            face.patch = patch.clone();
        }
        let joint = |point: &'_ crate::Point| if let Site::Joint { at, .. } = point.site { Some(at) } else { None };
        let mut joints: Vec<Vec3> = draft.points.iter().filter_map(joint).collect();
        let names = draft.points.iter().filter(|point| joint(point).is_some()).map(|point| point.name.as_str());
        let names = index_names(names).0;
        for (name, at) in &changes.joints {
            Fault::unless_bounded("points", at)?;
            joints[look_up(&names, "points", "free joint", name)?] = *at;
        }
        let (size, tolerance) = (unknot_seams::size(&faces), draft.tolerance.length);
        let model = Model::new(faces, size, unknot_seams::joined(size, tolerance), tolerance);
        Ok(Self { model, joints: joints.into() })
    }

    pub fn point(&self, at: Anchor) -> Vec3 {
        match at {
            Anchor::Surface(face, uv) => self.model.faces()[face].patch.point(uv),
            Anchor::Joint(joint) => self.joints.get(joint).copied().unwrap_or_default(),
        }
    }

    /// The derivatives there; none at a joint.
    pub fn jet(&self, at: Anchor) -> Option<Derivatives> {
        at.place().map(|place| self.model.faces()[place.face].patch.derivatives(place.uv))
    }
}

impl References {
    /// An earlier shape with a mistake is left as the initial one.
    pub fn new(draft: &Draft, mistakes: &mut Vec<Mistake>) -> Self {
        let nothing = || Reference { model: Model::new(Vec::new(), 0.0, 0.0, 0.0), joints: Arc::new([]) };
        let initial = Reference::new(draft, &Earlier::default()).unwrap_or_else(|_| nothing());
        let earlier = |(index, changes): (usize, &Earlier)| {
            let found =
                Reference::new(draft, changes).map_err(|fault| mistakes.push(fault.at(Section::Earlier, index, "")));
            found.unwrap_or_else(|()| initial.clone())
        };
        Self { earlier: draft.earlier.iter().enumerate().map(earlier).collect(), initial }
    }

    pub fn since(&self, since: Option<usize>) -> Result<&Reference, Fault> {
        let Some(index) = since else { return Ok(&self.initial) };
        let cause = || format!("`since` is {index}, but `earlier` has {} entries, counted from 0", self.earlier.len());
        self.earlier.get(index).ok_or_else(|| Fault::new("since", cause()))
    }
}

//! Confinement: on nets that are unknot's own, what lies deep in a held region has no unknowns.
//!
//! A box goes round all that is free and every named point in use, with a collar of held surface. Beyond it the surface is
//! fixed, so a local change costs the same on any model, and a seam's lattice is as fine as the change. While the holds are
//! kept, that loses no shape. Without them it may: see [`Problem::confining`] and [`Problem::strays`].

use std::sync::Arc;

use unknot_nurbs::{Face, Patch, Vec3};
use unknot_seams::Seam;

use crate::constraint::Checked;
use crate::geometry::Stated;
use crate::{Draft, Extent, Fixed, Place, Problem, Zone};

/// The box outside which the faces with `refine = "auto"` are fixed.
#[derive(Clone, Debug)]
pub(crate) struct Confinement {
    pub zone: Zone,
    /// For each face, whether it is held all over, and so is fixed wherever it is.
    pub is_deep: Vec<bool>,
    /// The holds that it rests on, by their entries in the draft.
    pub holds: Vec<usize>,
}

impl Confinement {
    /// That round the `places`, each with the collar that it needs.
    pub fn new(places: impl Iterator<Item = (Vec3, f64)>, is_deep: Vec<bool>, holds: Vec<usize>) -> Option<Self> {
        let boxes = places.map(|(at, collar)| [at.add_scalar(-collar), at.add_scalar(collar)]);
        let [min, max] = boxes.reduce(|a, b| [a[0].inf(&b[0]), a[1].sup(&b[1])]).filter(|_| !holds.is_empty())?;
        Some(Self { zone: Zone::Box { min, max }, is_deep, holds })
    }

    /// What it fixes.
    pub fn reach(&self) -> (Zone, &[bool]) {
        (self.zone, &self.is_deep)
    }

    /// Marks the control points that it fixes of `patch`, which is a finer net of the face with this `index`. They include
    /// those on its `seams` with deep faces, which then need no lattice.
    pub fn mark(&self, index: usize, face: &Face, patch: &Patch, seams: &[Seam], held: &mut [bool]) {
        if self.is_deep[index] {
            return held.fill(true);
        }
        Fixed::Outside(self.zone).mark(face, patch, true, held);
        for (seam, side) in seams.iter().flat_map(|seam| [(seam, 0), (seam, 1)]) {
            if seam.faces[side] == index && self.is_deep[seam.faces[1 - side]] {
                unknot_seams::mark_band(seam, side, patch, held);
            }
        }
    }
}

/// The regions that are held, each with the entry of its hold.
pub(crate) fn holds<'a>(stated: &'a Stated, checked: &[(usize, Arc<Checked>)]) -> Vec<(usize, &'a Extent)> {
    let region = |(entry, own): &(usize, Arc<Checked>)| {
        let extent = stated.extents[own.extent.filter(|_| own.is_stay())?].as_deref()?;
        extent.is_region().then_some((*entry, extent))
    };
    checked.iter().filter_map(region).collect()
}

impl Problem {
    /// The holds beyond whose collar nothing can move, rising. Where one is given up, the shape is to be found on
    /// [`Self::released`] or [`Self::unconfined`] nets.
    pub fn confining(&self) -> Vec<usize> {
        let entries = self.geometry.stated.confinement.as_ref().map_or(&[][..], |own| &own.holds);
        let count = if entries.is_empty() { 0 } else { self.constraints().len() };
        (0..count).filter(|&index| entries.contains(&self.constraints()[index].entry)).collect()
    }

    /// Whether a constraint reaches beyond the confinement, and may need the surface there to move. One that holds place
    /// by place, and does so already, does not.
    pub fn strays(&self, constraint: usize) -> bool {
        let (own, confinement) = (&self.constraints()[constraint], self.geometry.stated.confinement.as_ref());
        let is_beyond = |extent: usize| {
            let mut stations = self.samplings()[extent].stations().into_iter();
            let is_fixed = |own: &Confinement, place: Place| {
                own.is_deep[place.face] || !own.zone.contains(&self.model().point(place))
            };
            confinement.is_some_and(|own| stations.any(|place| is_fixed(own, place)))
        };
        let is_local = own.checked.demand.listing.is_none() && !matches!(own.kind.name, "rigid" | "symmetry");
        !(is_local && self.system().miss(constraint, &[]) <= 1.0) && own.extents().any(is_beyond)
    }

    /// The same problem, with unknowns all over.
    pub fn unconfined(&self) -> Option<Self> {
        Self::new(Draft { is_unconfined: true, ..self.draft().clone() }).ok()
    }

    /// The same problem, on nets that are chosen as if the given constraints were not there.
    pub fn released(&self, constraints: &[usize]) -> Option<Self> {
        let entries = constraints.iter().map(|&index| self.constraints_and_measurements()[index].entry);
        Self::after(None, self.draft().clone(), &Vec::from_iter(entries)).ok()
    }
}

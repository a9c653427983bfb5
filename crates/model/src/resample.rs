//! Measuring sampled requirements all over, and sampling them anew where a shape misses them.
//!
//! This is the exchange method of semi-infinite programming (Hettich and Kortanek, SIAM Review 35, 1993). Samples ask for
//! less than the whole does, so what they rule out stays ruled out, and only a shape has to be measured.

use std::collections::HashSet;

use rayon::prelude::*;
use unknot_linalg::vector::scatter;
use unknot_nurbs::Vec3;

use crate::condition::View;
use crate::cover::{Cover, Pose, Sampled};
use crate::lower::Lowering;
use crate::system::{Covered, Extra};
use crate::{Anchor, ResidualBlock, System};

/// How a requirement fares at its worst place.
#[derive(Clone, Debug)]
pub struct Reading {
    /// The block there.
    pub block: ResidualBlock,
    /// The vectors that it sees.
    pub vectors: Vec<Vec3>,
}

impl Reading {
    /// Its miss, in tolerances; for a limit that is not reached, less than 0 by as many.
    pub fn excess(&self) -> f64 {
        self.block.excess(&self.vectors)
    }
}

/// What was found between the samples on one shape.
#[derive(Default)]
pub struct Survey {
    /// Whether some requirement is missed by more than it was allowed.
    pub is_missed: bool,
    /// The most by which a sliding contact that is touched differs from its tangent, in tolerances.
    pub drift: f64,
    /// For each requirement that changes: whether its old blocks go, and its new conditions.
    changes: Vec<(usize, bool, Vec<Sampled>)>,
}

impl System {
    /// Whether any requirement is only sampled, or slides.
    pub fn is_sampled(&self) -> bool {
        !self.covers.is_empty()
    }

    /// Whether a requirement is an equality among named points.
    pub fn is_plain_in(&self, requirement: usize) -> bool {
        self.blocks()[self.blocks_of(requirement)].iter().all(ResidualBlock::is_plain)
    }

    /// Whether they all are.
    pub fn is_plain(&self) -> bool {
        self.blocks().iter().all(ResidualBlock::is_plain)
    }

    /// The unknowns of the problem that it lacks stay at zero.
    fn pose(&self, x: &[f64]) -> Option<Pose> {
        let geometry = &self.covers.first()?.cover.geometry;
        let mut all = vec![0.0; geometry.nodes.variables()];
        scatter(&mut all, &self.unknowns, x);
        geometry.pose(&all)
    }

    /// A requirement at its worst place at `x`, between its samples too. An empty `x` is the initial shape.
    pub fn reading(&self, requirement: usize, x: &[f64]) -> Reading {
        let all_over = |Covered { cover, .. }: &Covered| {
            let pose = self.pose(x)?;
            let view = cover.view(Some(&pose));
            let listed = cover.listed(&view).into_iter().map(|each| (cover.excess(&each.1, &view), each));
            let (_, worst) = listed.chain(cover.peaks(&view, None)).max_by(|a, b| a.0.total_cmp(&b.0))?;
            let vectors = view.vectors(&worst.1).to_vec();
            Some(Reading { block: cover.block(self.lead(requirement).constraint, &worst, &vectors), vectors })
        };
        self.covered(requirement).and_then(all_over).unwrap_or_else(|| {
            let (block, vectors) = self.worst(requirement, x);
            Reading { block: block.clone(), vectors }
        })
    }

    /// Measures each sampled requirement at `x`, against the miss in tolerances that it is `allowed`. One that is allowed
    /// none is not looked at, and one that is allowed any only has its contacts slid.
    pub fn survey(&self, x: &[f64], allowed: impl Fn(usize) -> Option<f64>) -> Survey {
        let (mut survey, pose) = (Survey::default(), self.pose(x));
        for Covered { requirement, cover, .. } in &self.covers {
            let Some(floor) = allowed(*requirement) else { continue };
            let Some(pose) = &pose else { return Survey { is_missed: true, ..survey } };
            let (view, slides) = (cover.view(Some(pose)), cover.checked.demand.slides);
            let peaks = if floor.is_finite() { cover.peaks(&view, Some(floor)) } else { Vec::new() };
            let mut found: Vec<Sampled> =
                if slides { self.slid(*requirement, cover, &view, x, floor, &mut survey) } else { Vec::new() };
            survey.is_missed |= !peaks.is_empty();
            // A sliding sample that is missed has just been made anew, and is not needed twice.
            let key = |each: &Sampled| {
                (each.0, each.1.at.and_then(Anchor::place).map(|at| (at.face, at.uv.map(f64::to_bits))))
            };
            let known: HashSet<_> = found.iter().map(key).collect();
            found.extend(peaks.into_iter().map(|peak| peak.1).filter(|peak| !known.contains(&key(peak))));
            survey.changes.extend((!found.is_empty()).then_some((*requirement, slides, found)));
        }
        survey
    }

    /// A sliding requirement's conditions, made anew on the shape at `x`.
    fn slid(
        &self,
        requirement: usize,
        cover: &Cover,
        view: &View<'_>,
        x: &[f64],
        floor: f64,
        survey: &mut Survey,
    ) -> Vec<Sampled> {
        let mut found = cover.listed(view);
        let again =
            |block: &ResidualBlock| Some((block.field, cover.checked.demand.fields[block.field?](block.at?, view)?));
        let mut olds =
            self.blocks_of(requirement).filter(|&index| self.blocks()[index].field.is_none()).collect::<Vec<_>>();
        olds.truncate(found.len());
        let fresh = self
            .blocks_of(requirement)
            .into_par_iter()
            .filter_map(|index| Some((index, again(&self.blocks()[index])?)));
        let (indices, fresh): (Vec<usize>, Vec<Sampled>) = fresh.unzip();
        olds.extend(indices);
        found.extend(fresh);
        for (index, (_, condition)) in olds.into_iter().zip(&found) {
            let v: Vec<Vec3> = self.block_vectors(index).map(|k| self.base()[k] + self.change(k, x)).collect();
            let (believed, excess) = (self.blocks()[index].excess(&v), cover.excess(condition, view));
            survey.is_missed |= excess >= floor;
            survey.drift = survey.drift.max((believed.max(-1.0) - excess.max(-1.0)).abs());
        }
        found
    }

    /// The same requirements over the same unknowns, with the samples and the tangents that `survey` found.
    #[must_use]
    pub fn resampled(&self, survey: &Survey) -> Self {
        let local =
            |(unknown, share): (u32, f64)| Some((self.unknowns.binary_search(&(unknown as usize)).ok()? as u32, share));
        let mut changes = survey.changes.iter().peekable();
        let mut system = self.rebuilt(|new| {
            for requirement in 0..self.requirements() {
                let change = changes.next_if(|change| change.0 == requirement);
                let kept = self.blocks_of(requirement).filter(|_| !change.is_some_and(|change| change.1));
                kept.for_each(|index| new.keep(index, self.blocks()[index].clone()));
                let Some(((_, _, found), Covered { cover, .. })) = change.zip(self.covered(requirement)) else {
                    continue;
                };
                let all: Vec<_> = found.par_iter().map(|own| Lowering::vectors(&cover.geometry, &own.1)).collect();
                for (sampled, vectors) in found.iter().zip(all) {
                    let base: Vec<Vec3> = vectors.iter().map(|vector| vector.0).collect();
                    let own = |(at, rows): Extra| (at, rows.map(|row| row.into_iter().filter_map(local).collect()));
                    new.add(
                        cover.block(self.lead(requirement).constraint, sampled, &base),
                        vectors.into_iter().map(own),
                    );
                }
            }
        });
        (system.covers, system.unknowns) = (self.covers.clone(), self.unknowns.clone());
        system
    }
}

impl Cover {
    /// The block of a condition whose vectors are `initial`.
    pub fn block(&self, constraint: usize, (field, condition): &Sampled, initial: &[Vec3]) -> ResidualBlock {
        let mut block = ResidualBlock::new(constraint, condition.relation.clone(), initial, false, self.setting);
        (block.at, block.field, block.slides) = (condition.at, *field, self.checked.demand.slides);
        block
    }
}

//! Seeded random changes to the unknowns, each in proportion to the lengths that it takes part in.

use unknot_model::{System, Vec3};

use crate::goal::mobility;

/// A block that the unknowns move less than this is taken to move this much, so that it does not fling them about.
const LEAST_MOBILITY: f64 = 0.1;

#[derive(Clone)]
pub(crate) struct Perturbation {
    pub rng: fastrand::Rng,
    /// A length for each unknown; 0 for one that only linear blocks use.
    pub scales: Vec<f64>,
}

impl Perturbation {
    /// Scales each unknown to the shortest length that it takes part in at `x`, which keeps the geometry alike.
    pub fn gentle(system: &System, x: &[f64], seed: u64) -> Self {
        Self::new(system, x, seed, f64::min)
    }

    /// Scales each unknown to the longest length that it takes part in at `x`.
    pub fn rough(system: &System, x: &[f64], seed: u64) -> Self {
        Self::new(system, x, seed, f64::max)
    }

    fn new(system: &System, x: &[f64], seed: u64, choose: fn(f64, f64) -> f64) -> Self {
        let (vectors, mut scales) = (system.vectors(x), vec![None; system.variables()]);
        for (index, (block, v)) in system.each(&vectors).enumerate().filter(|(_, (each, _))| !each.relation.is_linear())
        {
            let length = v.iter().map(Vec3::norm).reduce(choose).unwrap_or(0.0).max(block.reach());
            let scale = length / mobility(system, index).max(LEAST_MOBILITY);
            for &variable in system.pattern().row(system.block_rows(index).start).0 {
                let known = &mut scales[variable as usize];
                *known = Some(known.map_or(scale, |known| choose(known, scale)));
            }
        }
        Self {
            rng: fastrand::Rng::with_seed(seed),
            scales: scales.into_iter().map(|scale| scale.unwrap_or(0.0)).collect(),
        }
    }

    /// `x`, with every unknown changed by up to `share` of its scale.
    pub fn apply(&mut self, x: &[f64], share: f64) -> Vec<f64> {
        x.iter().zip(&self.scales).map(|(x, scale)| x + share * scale * (2.0 * self.rng.f64() - 1.0)).collect()
    }
}

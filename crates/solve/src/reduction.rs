//! Changes the unknowns so that a quadratic objective is ‖u‖², and only what is in dispute is left to solve.
//!
//! The objective is one matrix K for x, y and z, and for every configuration. It is factored once for each sheet,
//! together with the linear requirements that every configuration keeps. What remains has at most as many unknowns as
//! the other requirements have probes, however large the nets are.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use unknot_linalg::vector::{dot, gather, largest, norm, random, scatter, shifted};
use unknot_linalg::{Breakdown, Sparse};
use unknot_model::{ResidualBlock, Subsystem, System, Vec3};

use crate::condensation::{Condensation, ConstrainedSheet};
use crate::{Prepared, Watch, closest_fit, descend};

/// The share of their tolerance by which the held requirements may fall short of where the others see them.
const ARRIVAL_SHARE: f64 = 1e-2;

/// The factor on an estimate from one random sample, which falls short by as much less than once in a thousand times.
const GAIN_MARGIN: f64 = 30.0;

/// Handles that the objective ties together.
#[derive(Clone, Debug)]
pub struct Sheet {
    /// Each handle's unknown along x; those along y and z follow it.
    pub unknowns: Vec<usize>,
    /// K, in full.
    pub stiffness: Sparse,
    /// Linear equalities to build in, each of whose rows lies along one axis of this sheet.
    pub held: Vec<usize>,
}

impl Sheet {
    /// All its unknowns.
    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.unknowns.iter().flat_map(|&first| first..first + 3)
    }
}

/// A row of P, and its terms in one layer.
type Share = (usize, Vec<(u32, f64)>);

/// One axis of one sheet.
#[derive(Debug)]
struct Layer {
    unknowns: Vec<usize>,
    sheet: Arc<ConstrainedSheet>,
    condensation: Arc<Condensation>,
    /// The least move that meets the held requirements.
    rest: Vec<f64>,
    /// The sum of the sizes of the held rows' multipliers there.
    reaction: f64,
    /// Whether the held requirements agree exactly.
    exact: bool,
    /// Its share of the new unknowns.
    range: Range<usize>,
}

/// A system in the new unknowns u, and the way back.
#[derive(Debug)]
pub struct Reduction {
    prepared: Prepared,
    /// The unknowns in no sheet, whose objective is their square. They come first in u.
    plain: Vec<usize>,
    layers: Vec<Layer>,
    /// The objective at u = 0.
    least: f64,
    /// The widest tolerance of a held requirement.
    tolerance: f64,
    /// The last unknown's value where the held requirements are met, if there is one for that; see [`Self::new`].
    arrival: Option<f64>,
    /// A generous bound on how far a u of length 1 moves any handle of a sheet.
    gain: f64,
}

impl Reduction {
    /// Reduces the given `requirements` of `system`. They include none that a sheet holds.
    ///
    /// Non-linear requirements must start from the initial shape if they are to keep its branch. So they see the move
    /// that meets the held requirements times one more unknown, which one more requirement brings from 0 to its end.
    pub fn new(system: &System, requirements: &[usize], sheets: &[Sheet], watch: &Watch) -> Result<Self, Breakdown> {
        let homes: HashMap<usize, (usize, u32)> = (sheets.iter().enumerate())
            .flat_map(|(index, sheet)| sheet.unknowns.iter().zip(0..).map(move |(&first, local)| (index, first, local)))
            .flat_map(|(index, first, local)| (0..3).map(move |axis| (first + axis, (3 * index + axis, local))))
            .collect();
        let Subsystem { system: part, variables } = system.select(requirements);
        let probes = part.probes();
        let places: Vec<Option<(usize, u32)>> = variables.iter().map(|variable| homes.get(variable).copied()).collect();
        let plain: Vec<usize> =
            variables.iter().zip(&places).filter(|(_, place)| place.is_none()).map(|(&v, _)| v).collect();

        let mut rows = vec![Vec::new(); probes.rows()];
        let mut shares = vec![Vec::<Share>::new(); 3 * sheets.len()];
        for (row, own) in rows.iter_mut().enumerate() {
            for (column, value) in probes.entries(row) {
                let Some((layer, local)) = places[column as usize] else {
                    own.push((plain.partition_point(|&other| other < variables[column as usize]) as u32, value));
                    continue;
                };
                match shares[layer].last_mut() {
                    Some((last, terms)) if *last == row => terms.push((local, value)),
                    _ => shares[layer].push((row, vec![(local, value)])),
                }
            }
        }
        let layers =
            sheets.par_iter().zip(shares.par_chunks(3)).map(|(sheet, shares)| layers(system, sheet, shares, watch));
        let mut layers: Vec<Layer> = layers.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();

        let (mut rests, mut count) = (vec![0.0; rows.len()], plain.len());
        for (layer, shares) in layers.iter_mut().zip(&shares) {
            layer.range = count..count + layer.condensation.probes.ncols();
            count = layer.range.end;
            for (&(row, ref terms), reduced) in shares.iter().zip(layer.condensation.probes.row_iter()) {
                rests[row] += terms.iter().map(|&(local, value)| value * layer.rest[local as usize]).sum::<f64>();
                rows[row]
                    .extend((layer.range.start as u32..).zip(reduced.iter().copied()).filter(|term| term.1 != 0.0));
            }
        }
        let least: f64 = layers.iter().map(|layer| layer.sheet.energy(&layer.rest)).sum();
        let held = sheets.iter().flat_map(|sheet| &sheet.held).flat_map(|&index| system.blocks_of(index));
        let tolerance = held.map(|block| system.blocks()[block].radius()).fold(0.0, f64::max);
        let (scale, travel) = (system.scale(), largest(&rests));
        let arrival = (travel > scale.precision && !part.is_linear()).then(|| least.sqrt());
        let mut base = part.base().to_vec();
        for (index, block) in part.blocks().iter().enumerate() {
            for row in part.block_vectors(index).flat_map(|k| 3 * k..3 * k + 3) {
                match arrival.filter(|_| !block.relation.is_linear()) {
                    Some(end) => rows[row].push((count as u32, rests[row] / end)),
                    None => base[row / 3][row % 3] += rests[row],
                }
            }
        }
        let last = arrival.map(|end| {
            let vector = (Vec3::x() * -travel, [vec![(count as u32, travel / end)], Vec::new(), Vec::new()]);
            (ResidualBlock::coordinate(ARRIVAL_SHARE * tolerance, scale.size), vec![vector])
        });
        let count = count + usize::from(arrival.is_some());
        let owners = part.handles().zip(0..).flat_map(|(own, handle)| own.map(move |_| handle));
        let handles = owners.zip(&places).filter(|(_, place)| place.is_none()).map(|(handle, _)| handle).collect();
        let reduced = System::new(part.blocks().to_vec(), base, Sparse::from_rows(count, rows), handles, scale);
        let prepared = Prepared::new(if last.is_some() { reduced.extended(last, count) } else { reduced });
        let mut reduction = Self { prepared, plain, layers, least, tolerance, arrival, gain: 0.0 };
        // A random u moves each unknown by about the length of its row in the map from u.
        let moves = reduction.moves(&random(&mut fastrand::Rng::with_seed(0), count))?;
        reduction.gain = GAIN_MARGIN * moves.iter().map(|q| largest(q)).fold(0.0, f64::max);
        Ok(reduction)
    }

    /// The remaining requirements, over u.
    pub fn prepared(&self) -> &Prepared {
        &self.prepared
    }

    /// The objective at `u`.
    pub fn energy(&self, u: &[f64]) -> f64 {
        let own = &u[..u.len() - usize::from(self.arrival.is_some())];
        self.least + dot(own, own)
    }

    /// Whether the held requirements are met exactly, and not only as nearly as they agree.
    pub fn is_exact(&self) -> bool {
        self.layers.iter().all(|layer| layer.exact)
    }

    /// The most that the tolerances of the held requirements could take off the objective at `u`.
    pub fn saving(&self, u: &[f64]) -> f64 {
        let reaction = |layer: &Layer| layer.reaction + layer.condensation.reaction(&u[layer.range.clone()]);
        2.0 * self.tolerance * self.layers.iter().map(reaction).sum::<f64>()
    }

    /// Adds to `x` the move that meets the held requirements and has the coordinates `u`.
    pub fn lift(&self, u: &[f64], x: &mut [f64]) -> Result<(), Breakdown> {
        self.plain.iter().zip(u).for_each(|(&variable, value)| x[variable] += value);
        for (layer, q) in self.layers.iter().zip(self.moves(u)?) {
            layer
                .unknowns
                .iter()
                .zip(shifted(&q, 1.0, &layer.rest))
                .for_each(|(&variable, value)| x[variable] += value);
        }
        Ok(())
    }

    /// Each layer's move at `u`, beyond its rest.
    fn moves(&self, u: &[f64]) -> Result<Vec<Vec<f64>>, Breakdown> {
        let own = |layer: &Layer| layer.condensation.lift(&layer.sheet, &u[layer.range.clone()]);
        self.layers.iter().map(own).collect()
    }

    /// Whether the shape at `u` may have run away. If not, that is known without lifting it.
    pub fn may_run_away(&self, u: &[f64]) -> bool {
        let own = &u[..u.len() - usize::from(self.arrival.is_some())];
        let rest = self.layers.iter().map(|layer| largest(&layer.rest)).fold(0.0, f64::max);
        2.0 * rest + self.gain * norm(own) > self.prepared.system().scale().runaway
    }

    /// The u that moves the probes as `x` does.
    pub fn coordinates(&self, x: &[f64]) -> Vec<f64> {
        let of_layer =
            |layer: &Layer| layer.condensation.coordinates(&shifted(&gather(x, &layer.unknowns), -1.0, &layer.rest));
        gather(x, &self.plain).into_iter().chain(self.layers.iter().flat_map(of_layer)).chain(self.arrival).collect()
    }

    /// K⁻¹ `force`, and zero for unknowns of other systems.
    pub(crate) fn respond(&self, force: &[f64]) -> Result<Vec<f64>, Breakdown> {
        let mut x = vec![0.0; force.len()];
        scatter(&mut x, &self.plain, &gather(force, &self.plain));
        for layer in &self.layers {
            let q = layer.sheet.respond(&gather(force, &layer.unknowns), &layer.sheet.no_values())?.0;
            scatter(&mut x, &layer.unknowns, &q);
        }
        Ok(x)
    }

    /// xᵀK x.
    pub(crate) fn measure(&self, x: &[f64]) -> f64 {
        let plain = gather(x, &self.plain);
        dot(&plain, &plain)
            + self.layers.iter().map(|layer| layer.sheet.energy(&gather(x, &layer.unknowns))).sum::<f64>()
    }
}

/// The three axes of a sheet. Where one has the same held rows and probes as the last, it shares the work.
fn layers(system: &System, sheet: &Sheet, shares: &[Vec<Share>], watch: &Watch) -> Result<Vec<Layer>, Breakdown> {
    // Taking the values from a shape keeps dependent rows consistent.
    let Subsystem { system: held, variables } = system.select(&sheet.held);
    let (held, origin) = (Prepared::new(held), vec![0.0; variables.len()]);
    let (fit, exact) = closest_fit(&held.goal(), descend(&held.goal(), origin, watch).shape().ok_or(Breakdown)?, watch);
    let changes = held.system().pattern().times(&fit);
    let (mut layers, mut last_probes) = (Vec::<Layer>::new(), None);
    for (axis, shares) in shares.iter().enumerate() {
        let unknowns: Vec<usize> = sheet.unknowns.iter().map(|first| first + axis).collect();
        let (held, values) = held_rows(system, sheet, &changes, &unknowns);
        let probes = Sparse::from_rows(unknowns.len(), shares.iter().map(|(_, terms)| terms.iter().copied()));
        let alike = layers.last().filter(|last| last.sheet.holds(&held));
        let held = match alike {
            Some(last) => last.sheet.clone(),
            None => Arc::new(ConstrainedSheet::new(&sheet.stiffness, held)?),
        };
        let condensation = match alike.filter(|_| last_probes.as_ref() == Some(&probes)) {
            Some(last) => last.condensation.clone(),
            None => Arc::new(Condensation::new(&held, &probes)?),
        };
        let (rest, reaction) = held.respond(&vec![0.0; unknowns.len()], &values)?;
        layers.push(Layer { unknowns, sheet: held, condensation, rest, reaction: reaction[0], exact, range: 0..0 });
        last_probes = Some(probes);
    }
    Ok(layers)
}

/// A and b of the held rows that lie along the axis of `unknowns`.
fn held_rows(system: &System, sheet: &Sheet, changes: &[f64], unknowns: &[usize]) -> (Sparse, Vec<f64>) {
    let rows = sheet.held.iter().flat_map(|&requirement| system.rows_of(requirement)).zip(changes);
    let along = |row: usize| {
        system.pattern().row(row).0.first().is_some_and(|&first| unknowns.binary_search(&(first as usize)).is_ok())
    };
    let (rows, values): (Vec<usize>, Vec<f64>) =
        rows.filter(|&(row, _)| along(row)).map(|(row, value)| (row, *value)).unzip();
    (system.pattern().block(rows, unknowns), values)
}

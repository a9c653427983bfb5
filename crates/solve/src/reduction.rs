//! Changes the unknowns so that a quadratic objective is ‖u‖², and only what is in dispute is left to solve.
//!
//! The objective is one matrix K for x, y and z, and for every configuration. It is factored once for each sheet,
//! together with the linear equations that every configuration keeps. What remains has at most as many unknowns as
//! the other equations have probes, however large the nets are.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use unknot_linalg::vector::{add_scaled, dot, gather, scatter, shifted};
use unknot_linalg::{Breakdown, Sparse};
use unknot_model::System;

use crate::Prepared;
use crate::compliance::{Compliance, HeldSheet};

/// Handles that the objective ties together.
#[derive(Clone, Debug)]
pub struct Sheet {
    /// Each handle's unknown along x; those along y and z follow it.
    pub unknowns: Vec<usize>,
    /// K, in full.
    pub stiffness: Sparse,
    /// Linear equations to build in, each with the change that its rows must make. Every row lies along one axis of this sheet.
    pub held: Vec<(usize, Vec<f64>)>,
}

/// A row of P, and its terms in one layer.
type Share = (usize, Vec<(u32, f64)>);

/// One axis of one sheet.
#[derive(Debug)]
struct Layer {
    unknowns: Vec<usize>,
    sheet: Arc<HeldSheet>,
    compliance: Arc<Compliance>,
    /// The least move that meets the held equations.
    rest: Vec<f64>,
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
    least: f64,
}

impl Reduction {
    /// Reduces the given `equations` of `system`. They include none that a sheet holds.
    pub fn new(system: &System, equations: &[usize], sheets: &[Sheet]) -> Result<Self, Breakdown> {
        let homes: HashMap<usize, (usize, u32)> = (sheets.iter().enumerate())
            .flat_map(|(index, sheet)| sheet.unknowns.iter().zip(0..).map(move |(&first, local)| (index, first, local)))
            .flat_map(|(index, first, local)| (0..3).map(move |axis| (first + axis, (3 * index + axis, local))))
            .collect();
        let (probes, variables) = system.probes().select(system.probe_rows(equations));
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
        let layers = sheets.par_iter().zip(shares.par_chunks(3)).map(|(sheet, shares)| layers(system, sheet, shares));
        let mut layers: Vec<Layer> = layers.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();

        let mut base: Vec<_> =
            equations.iter().flat_map(|&index| &system.base()[system.vectors_of(index)]).copied().collect();
        let mut count = plain.len();
        for (layer, shares) in layers.iter_mut().zip(&shares) {
            layer.range = count..count + layer.compliance.probes.ncols();
            count = layer.range.end;
            for (&(row, ref terms), reduced) in shares.iter().zip(layer.compliance.probes.row_iter()) {
                base[row / 3][row % 3] +=
                    terms.iter().map(|&(local, value)| value * layer.rest[local as usize]).sum::<f64>();
                rows[row]
                    .extend((layer.range.start as u32..).zip(reduced.iter().copied()).filter(|term| term.1 != 0.0));
            }
        }
        let least = layers.iter().map(|layer| layer.sheet.energy(&layer.rest)).sum();
        Ok(Self {
            prepared: Prepared::new(system.part(equations, base, Sparse::from_rows(count, rows))),
            plain,
            layers,
            least,
        })
    }

    /// The remaining equations, over u.
    pub fn prepared(&self) -> &Prepared {
        &self.prepared
    }

    /// The objective at `u`.
    pub fn energy(&self, u: &[f64]) -> f64 {
        self.least + dot(u, u)
    }

    /// Adds to `x` the move that meets the held equations and has the coordinates `u`.
    pub fn lift(&self, u: &[f64], x: &mut [f64]) -> Result<(), Breakdown> {
        self.plain.iter().zip(u).for_each(|(&variable, value)| x[variable] += value);
        for layer in &self.layers {
            let mut q = layer.compliance.lift(&layer.sheet, &u[layer.range.clone()])?;
            add_scaled(&mut q, 1.0, &layer.rest);
            layer.unknowns.iter().zip(q).for_each(|(&variable, value)| x[variable] += value);
        }
        Ok(())
    }

    /// The u that moves the probes as `x` does.
    pub fn coordinates(&self, x: &[f64]) -> Vec<f64> {
        let of_layer =
            |layer: &Layer| layer.compliance.coordinates(&shifted(&gather(x, &layer.unknowns), -1.0, &layer.rest));
        gather(x, &self.plain).into_iter().chain(self.layers.iter().flat_map(of_layer)).collect()
    }

    /// K⁻¹ `force`, and zero for unknowns of other systems.
    pub(crate) fn respond(&self, force: &[f64]) -> Result<Vec<f64>, Breakdown> {
        let mut x = vec![0.0; force.len()];
        scatter(&mut x, &self.plain, &gather(force, &self.plain));
        for layer in &self.layers {
            let q = layer.sheet.respond(&gather(force, &layer.unknowns), &layer.sheet.no_values())?;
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
fn layers(system: &System, sheet: &Sheet, shares: &[Vec<Share>]) -> Result<Vec<Layer>, Breakdown> {
    let (mut layers, mut last_probes) = (Vec::<Layer>::new(), None);
    for (axis, shares) in shares.iter().enumerate() {
        let unknowns: Vec<usize> = sheet.unknowns.iter().map(|first| first + axis).collect();
        let (held, values) = held_rows(system, sheet, &unknowns);
        let probes = Sparse::from_rows(unknowns.len(), shares.iter().map(|(_, terms)| terms.iter().copied()));
        let alike = layers.last().filter(|last| last.sheet.holds(&held));
        let held = match alike {
            Some(last) => last.sheet.clone(),
            None => Arc::new(HeldSheet::new(&sheet.stiffness, held)?),
        };
        let compliance = match alike.filter(|_| last_probes.as_ref() == Some(&probes)) {
            Some(last) => last.compliance.clone(),
            None => Arc::new(Compliance::new(&held, &probes)?),
        };
        let rest = held.respond(&vec![0.0; unknowns.len()], &values)?;
        layers.push(Layer { unknowns, sheet: held, compliance, rest, range: 0..0 });
        last_probes = Some(probes);
    }
    Ok(layers)
}

/// A and b of the held rows that lie along the axis of `unknowns`.
fn held_rows(system: &System, sheet: &Sheet, unknowns: &[usize]) -> (Sparse, Vec<f64>) {
    let rows = sheet.held.iter().flat_map(|(equation, values)| system.rows_of(*equation).zip(values));
    let along = |row: usize| {
        system.pattern().row(row).0.first().is_some_and(|&first| unknowns.binary_search(&(first as usize)).is_ok())
    };
    let (rows, values): (Vec<usize>, Vec<f64>) =
        rows.filter(|&(row, _)| along(row)).map(|(row, value)| (row, *value)).unzip();
    (system.pattern().block(rows, unknowns), values)
}

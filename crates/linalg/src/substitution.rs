//! Forward and back substitution with a supernodal L D Lᵀ factor.

use crate::lanes::{self, LANES, Lanes, ZERO};
use crate::supernodal::{Panel, Supernodes};
use crate::vector::{add_scaled, dot};

/// Solves L D Lᵀ x = b in place, for each of a few `sides`. Reading the factor takes longest, so each panel serves them all.
#[inline(always)]
pub(crate) fn solve(supernodes: &Supernodes, values: &[f64], sides: &mut [Vec<f64>]) {
    let mut work = Vec::new();
    for panel in Panel::all(supernodes) {
        for x in &mut *sides {
            forward(&panel, &values[panel.values.clone()], x, &mut work);
        }
    }
    for panel in Panel::all(supernodes).rev() {
        for x in &mut *sides {
            backward(&panel, &values[panel.values.clone()], x, &mut work);
        }
    }
}

/// One panel's part in solving with L D.
#[inline(always)]
fn forward(panel: &Panel<'_>, values: &[f64], x: &mut [f64], work: &mut Vec<f64>) {
    let Panel { own, below, .. } = panel;
    // A sparse right-hand side reaches few panels.
    if x[own.clone()].iter().all(|&value| value == 0.0) {
        return;
    } else if own.len() == 1 {
        let value = x[own.start];
        below.iter().zip(&values[1..]).for_each(|(&row, entry)| x[row as usize] -= value * entry);
        x[own.start] = value / values[0];
        return;
    }
    work.clear();
    work.extend_from_slice(&x[own.clone()]);
    work.resize(panel.height(), 0.0);
    for (j, column) in values.chunks_exact(panel.height()).enumerate() {
        let value = work[j];
        add_scaled(&mut work[j + 1..], -value, &column[j + 1..]);
        x[own.start + j] = value / column[j];
    }
    below.iter().zip(&work[own.len()..]).for_each(|(&row, change)| x[row as usize] += change);
}

/// The same with Lᵀ.
#[inline(always)]
fn backward(panel: &Panel<'_>, values: &[f64], x: &mut [f64], work: &mut Vec<f64>) {
    let Panel { own, below, .. } = panel;
    if own.len() == 1 {
        x[own.start] -= below.iter().zip(&values[1..]).map(|(&row, entry)| entry * x[row as usize]).sum::<f64>();
        return;
    }
    work.clear();
    work.extend_from_slice(&x[own.clone()]);
    work.extend(below.iter().map(|&row| x[row as usize]));
    for (j, column) in values.chunks_exact(panel.height()).enumerate().rev() {
        work[j] -= dot(&column[j + 1..], &work[j + 1..]);
    }
    x[own.clone()].copy_from_slice(&work[..own.len()]);
}

/// The same as [`solve`], for as many sides as there are lanes.
#[inline(always)]
pub(crate) fn solve_in_lanes(supernodes: &Supernodes, values: &[f64], x: &mut [Lanes]) {
    let (panels, mut work) = (Panel::all(supernodes), Vec::new());
    for panel in panels.clone() {
        let Panel { own, below, .. } = &panel;
        if x[own.clone()].iter().all(|&value| value == ZERO) {
            continue;
        }
        work.clear();
        work.extend_from_slice(&x[own.clone()]);
        work.resize(panel.height(), ZERO);
        for (j, column) in values[panel.values.clone()].chunks_exact(panel.height()).enumerate() {
            let value = work[j];
            for (later, &entry) in work[j + 1..].iter_mut().zip(&column[j + 1..]) {
                *later = lanes::minus(*later, [entry; LANES], value);
            }
            x[own.start + j] = lanes::times(value, [column[j].recip(); LANES]);
        }
        for (&row, &change) in below.iter().zip(&work[own.len()..]) {
            x[row as usize] = lanes::plus(x[row as usize], [1.0; LANES], change);
        }
    }
    for panel in panels.rev() {
        let Panel { own, below, .. } = &panel;
        work.clear();
        work.extend_from_slice(&x[own.clone()]);
        for &row in *below {
            work.push(x[row as usize]);
        }
        for (j, column) in values[panel.values.clone()].chunks_exact(panel.height()).enumerate().rev() {
            let mut value = work[j];
            for (&later, &entry) in work[j + 1..].iter().zip(&column[j + 1..]) {
                value = lanes::minus(value, [entry; LANES], later);
            }
            work[j] = value;
        }
        x[own.clone()].copy_from_slice(&work[..own.len()]);
    }
}

/// The entries of L⁻ᵀe before the 1 that e has at `turn`, falling. Those up to `noise` are taken for zero as they are found,
/// so a sparse solution costs only the panels that it reaches.
pub(crate) fn back_from(supernodes: &Supernodes, values: &[f64], turn: usize, noise: f64) -> Vec<(usize, f64)> {
    let (mut x, mut is_reached) = (vec![0.0; turn + 1], vec![false; turn + 1]);
    let (mut found, mut front) = (Vec::new(), Vec::<(usize, f64)>::new());
    x[turn] = 1.0;
    for panel in Panel::all(supernodes).rev().skip_while(|panel| panel.own.start > turn) {
        let Panel { own, below, .. } = &panel;
        front.clear();
        // A panel's rows are among its parent's, which owns the first of them.
        if own.contains(&turn) {
            front.push((turn - own.start, 1.0));
        } else if below.first().is_some_and(|&parent| is_reached.get(parent as usize) == Some(&true)) {
            let rows = (own.len()..).zip(*below).map_while(|(place, &row)| Some((place, *x.get(row as usize)?)));
            front.extend(rows.filter(|entry| entry.1 != 0.0));
        }
        if front.is_empty() {
            continue;
        }
        is_reached[own.start..own.end.min(turn + 1)].fill(true);
        for column in (own.start..own.end.min(turn)).rev() {
            let entries = &values[panel.values.start + panel.start_of(column)..];
            let value = -front.iter().map(|&(place, known)| entries[place] * known).sum::<f64>();
            if value.abs() > noise {
                x[column] = value;
                front.push((column - own.start, value));
                found.push((column, value));
            }
        }
    }
    found
}

//! Branch and prune in the Bernstein basis: where in a box can polynomial conditions all hold?
//!
//! A part of the box is dropped only when bounds that include all rounding show that it holds no solution. So when a
//! search finishes, every solution lies in a part that it reported, and if it reported none, there is none.

mod bernstein;
mod contract;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use bernstein::{Enclosure, Form};
use contract::Rows;

use crate::{Budget, Interval, OutOfWork, Polynomial};

/// A cell is not split once each side is under this share of the domain's. It is about the square root of the
/// rounding error, which is as closely as a double root can be located.
pub const RESOLUTION: f64 = 5e-8;
/// A cell is contracted again, and not split, if one of its sides has just shrunk to this share or less.
const PROGRESS: f64 = 0.6;
/// Where a side is cut: off centre, since symmetric problems have roots in the middle.
const CUT: f64 = 0.4871;
/// This many cells about one point are not an isolated root, even a multiple one.
const CROWD: usize = 150;
/// Cells within this share of the domain of a root count towards its crowd.
const CROWD_RADIUS: f64 = 1e-4;
/// The share of the domain around a crowd, or around a refused point, that is passed over.
const PASSED_OVER: f64 = 0.3;

/// The condition that a polynomial's value is in a range. It counts as met if it is for some choice of coefficients.
#[derive(Clone, Debug)]
pub struct Condition {
    /// In the variables that index the domain.
    pub polynomial: Polynomial<Interval>,
    /// Either end may be infinite.
    pub range: Interval,
}

/// The real roots of a system in a box.
#[derive(Clone, Debug, Default)]
pub struct Roots {
    /// Centres of the cells that could not be excluded. One root may give several, very close together.
    pub points: Vec<Vec<f64>>,
    /// Whether some roots are not isolated. Only samples of those are in `points`, and others nearby may be missed.
    pub crowded: bool,
    /// Whether the search reached every part of the box.
    pub finished: bool,
}

/// What [`feasible`] found.
#[derive(Clone, Debug, PartialEq)]
pub enum Feasibility<T> {
    /// Proved: no point of the box meets the conditions. So many cells were examined.
    Empty(u64),
    /// What the caller made of a point that meets them.
    Found(T),
    /// The work ran out, or the caller refused every point.
    Unknown,
}

/// Finds every real root in `domain`, to within [`RESOLUTION`]. There may be more equations than variables.
pub fn roots(equations: Vec<Polynomial<Interval>>, domain: &[Interval], budget: &mut Budget) -> Roots {
    let mut roots = Roots::default();
    let zero = |polynomial| Condition { polynomial, range: Interval::exactly(0.0) };
    let equations: Vec<Condition> = equations.into_iter().map(zero).collect();
    let Some(mut search) = Search::new(&equations, domain, budget) else { return roots };
    roots.finished = loop {
        let point = match search.next(budget) {
            Ok(Some(point)) => point,
            outcome => break outcome.is_ok(),
        };
        let near = |other: &Vec<f64>| {
            (0..domain.len()).all(|k| (point[k] - other[k]).abs() <= CROWD_RADIUS * domain[k].width())
        };
        if roots.points.iter().filter(|other| near(other)).count() >= CROWD {
            roots.points.retain(|other| !near(other));
            roots.crowded = true;
            search.pass_over(&point);
        }
        roots.points.push(point);
    };
    roots
}

/// Proves that no point of `domain` meets the conditions, or offers points that do to `accept` until it takes one.
pub fn feasible<T>(
    conditions: &[Condition],
    domain: &[Interval],
    budget: &mut Budget,
    mut accept: impl FnMut(&[f64]) -> ControlFlow<Option<T>>,
) -> Feasibility<T> {
    let Some(mut search) = Search::new(conditions, domain, budget) else { return Feasibility::Unknown };
    loop {
        match search.next(budget) {
            Ok(None) if search.passed_over.is_empty() => return Feasibility::Empty(search.examined),
            Ok(None) | Err(OutOfWork) => return Feasibility::Unknown,
            Ok(Some(point)) => match accept(&point) {
                ControlFlow::Break(found) => return found.map_or(Feasibility::Unknown, Feasibility::Found),
                ControlFlow::Continue(()) => search.pass_over(&point),
            },
        }
    }
}

type Cell = Vec<Interval>;

/// A depth-first search, which can be resumed after each point that it yields.
struct Search<'a> {
    domain: &'a [Interval],
    conditions: Vec<(Form, Interval, Enclosure)>,
    pending: Vec<Cell>,
    passed_over: Vec<Cell>,
    examined: u64,
    /// Whether the conditions share one Bernstein basis.
    aligned: bool,
    scratch: Vec<f64>,
    rows: Rows,
}

impl<'a> Search<'a> {
    /// `None` if the system is too large to bound, or the domain is not bounded.
    fn new(conditions: &[Condition], domain: &'a [Interval], budget: &mut Budget) -> Option<Self> {
        let terms: usize = conditions.iter().map(|condition| condition.polynomial.terms().len()).sum();
        budget.spend(1000 * terms as u64).ok()?;
        domain.iter().all(|side| side.width().is_finite()).then_some(())?;
        let prepare = |condition: &Condition| {
            Some((Form::new(&condition.polynomial, domain)?, condition.range, Enclosure::new(domain.len())))
        };
        let conditions: Vec<_> = conditions.iter().map(prepare).collect::<Option<_>>()?;
        Some(Self {
            domain,
            aligned: conditions.iter().all(|(form, ..)| form.is_aligned_with(&conditions[0].0)),
            conditions,
            pending: vec![domain.to_vec()],
            passed_over: Vec::new(),
            examined: 0,
            scratch: Vec::new(),
            rows: Rows::new(domain.len()),
        })
    }

    fn pass_over(&mut self, point: &[f64]) {
        self.passed_over.push(
            point.iter().zip(self.domain).map(|(&x, side)| Interval::around(x, PASSED_OVER * side.width())).collect(),
        );
    }

    /// The centre of the next cell that is too small to split, or whose centre meets every condition.
    fn next(&mut self, budget: &mut Budget) -> Result<Option<Vec<f64>>, OutOfWork> {
        while let Some(mut cell) = self.pending.pop() {
            budget.spend(100 + 4 * self.passed_over.len() as u64)?;
            if self.passed_over.iter().any(|region| region.iter().zip(&cell).all(|(outer, &side)| outer.encloses(side)))
            {
                continue;
            }
            self.examined += 1;
            if !self.enclose(&cell, budget)? {
                continue;
            }
            let centre = |cell: &Cell| Ok(Some(cell.iter().map(|side| side.centre()).collect()));
            if self.conditions.iter().all(|(_, range, enclosure)| range.encloses(enclosure.offset)) {
                return centre(&cell);
            }
            budget.spend(self.rows.steps())?;
            let mut kept = vec![Interval::new(-1.0, 1.0); cell.len()];
            if self.rows.contract(&mut kept).is_none() {
                continue;
            }
            let shrank = (0..cell.len()).any(|k| self.is_wide(&cell, k) && kept[k].width() <= 2.0 * PROGRESS);
            cell.iter_mut().zip(&kept).for_each(|(side, &kept)| *side = part_of(*side, kept));
            match self.side_to_cut(&cell, &kept) {
                None => return centre(&cell),
                Some(_) if shrank => self.pending.push(cell),
                Some(k) => {
                    let (cut, mut upper) = (cell[k].low + CUT * cell[k].width(), cell.clone());
                    (cell[k].high, upper[k].low) = (cut, cut);
                    self.pending.extend([upper, cell]);
                }
            }
        }
        Ok(None)
    }

    /// Bounds each condition on `cell` and gathers their linear rows; false if one cannot be met there.
    fn enclose(&mut self, cell: &[Interval], budget: &mut Budget) -> Result<bool, OutOfWork> {
        self.rows.clear();
        for (form, range, enclosure) in &mut self.conditions {
            budget.spend(form.steps)?;
            form.enclose(cell, &mut self.scratch, enclosure);
            let Some(values) = range.meet(enclosure.range) else { return Ok(false) };
            if !range.encloses(enclosure.range) {
                self.rows.push(&enclosure.slopes, values - enclosure.offset);
                if self.aligned {
                    self.rows.bend(&enclosure.bend, values + Interval::new(-form.margin, form.margin));
                }
            }
        }
        Ok(true)
    }

    fn is_wide(&self, cell: &[Interval], k: usize) -> bool {
        cell[k].width() > (RESOLUTION * self.domain[k].width()).max(64.0 * f64::EPSILON * cell[k].magnitude())
    }

    /// The side with the largest share in the variation of the conditions that are still open.
    fn side_to_cut(&self, cell: &[Interval], kept: &[Interval]) -> Option<usize> {
        let mut shares = vec![0.0; cell.len()];
        for (_, range, enclosure) in
            self.conditions.iter().filter(|(_, range, enclosure)| !range.encloses(enclosure.range))
        {
            let slack = if range.width().is_finite() { range.width() } else { 0.0 };
            let total = enclosure.variation.iter().sum::<f64>() + slack + f64::MIN_POSITIVE;
            shares.iter_mut().zip(&enclosure.variation).for_each(|(share, variation)| *share += variation / total);
        }
        let share = |k: usize| shares[k] * kept[k].width();
        (0..cell.len()).rev().filter(|&k| self.is_wide(cell, k)).max_by(|&a, &b| share(a).total_cmp(&share(b)))
    }
}

/// The part of `side` where the coordinate that runs from −1 to 1 across it is in `kept`.
fn part_of(side: Interval, kept: Interval) -> Interval {
    let at = |u: f64| side.low + 0.5 * (u + 1.0) * side.width();
    let margin = 8.0 * f64::EPSILON * side.magnitude() + f64::MIN_POSITIVE;
    Interval::new((at(kept.low) - margin).max(side.low), (at(kept.high) + margin).min(side.high))
}

//! The numeric stage's first half: the rank, block by block, and the groups of constraints that are dependent.
//!
//! The Jacobian is block triangular. A combination of rows that vanishes must vanish on its last block alone, so a
//! block of full rank with no deficient block after it takes part in none. Only the deficient blocks, with those that
//! they build on, are analysed together.

use unknot_linalg::{Breakdown, Combination, Dependence, Sparse};
use unknot_model::System;
use unknot_solve::{Watch, Witness};

use crate::component::Component;
use crate::layout::Layout;
use crate::sets;

/// The dependence among a system's rows at one shape.
#[derive(Clone, Debug, Default)]
pub(crate) struct Analysis {
    pub dependence: Dependence,
    /// The rank of each block by itself.
    pub block_ranks: Vec<usize>,
}

/// A component at a typical shape.
pub(crate) struct Survey {
    pub witness: Witness,
    pub jacobian: Sparse,
    pub analysis: Analysis,
    /// The unions of the equations of overlapping circuits.
    pub groups: Vec<Vec<usize>>,
    /// Why the rank is not to be trusted, if it is not.
    pub doubt: Option<&'static str>,
}

pub(crate) fn survey(component: &Component, watch: &Watch) -> Survey {
    let (system, start) = (&component.system, vec![0.0; component.system.variables()]);
    Survey::new(system, &component.layout, &component.all(), &start, watch)
}

impl Survey {
    /// Surveys all of `system` at a witness of the given `equations`. An unlucky witness can only lower the rank, so
    /// a second confirms it, and a third breaks a tie.
    pub fn new(system: &System, layout: &Layout, equations: &[usize], start: &[f64], watch: &Watch) -> Self {
        let at = |seed: u64| Self::at(system, layout, Witness::new(system, equations, start, seed, watch));
        if system.is_linear() {
            return at(0);
        }
        let standing =
            |survey: &Self| (survey.doubt.is_none(), survey.witness.typical, survey.analysis.dependence.rank());
        let (first, second) = rayon::join(|| at(0), || at(1));
        if standing(&first) == standing(&second) {
            return first;
        }
        let better = if standing(&first) > standing(&second) { first } else { second };
        let mut others = (2..5).map(at);
        let confirmed = others.find(|other| standing(other) >= standing(&better));
        confirmed.unwrap_or(Self { doubt: Some("their rank differs from one typical shape to the next"), ..better })
    }

    fn at(system: &System, layout: &Layout, witness: Witness) -> Self {
        let jacobian = system.jacobian(&system.vectors(&witness.x));
        let analysis = Analysis::new(layout, &jacobian, witness.cutoff);
        let doubt = analysis.is_err().then_some("their Jacobian could not be factored");
        let analysis = analysis.unwrap_or_default();
        let circuits: Vec<Vec<usize>> =
            analysis.dependence.circuits.iter().map(|circuit| owners(system, circuit)).collect();
        Self { witness, jacobian, analysis, groups: sets::merged(&circuits), doubt }
    }

    /// How many more rows a group has than rank.
    pub fn surplus(&self, system: &System, group: &[usize]) -> usize {
        self.analysis
            .dependence
            .circuits
            .iter()
            .filter(|circuit| sets::contains(group, system.owner(circuit.row)))
            .count()
    }
}

/// The equations that have a row in a combination.
pub(crate) fn owners(system: &System, combination: &Combination) -> Vec<usize> {
    sets::collect(combination.rows().map(|row| system.owner(row)))
}

impl Analysis {
    pub fn new(layout: &Layout, jacobian: &Sparse, cutoff: f64) -> Result<Self, Breakdown> {
        let blocks = &layout.blocks;
        let alone = blocks
            .iter()
            .map(|block| Dependence::of(&jacobian.block(block.rows.iter().copied(), &block.columns), cutoff));
        let alone = alone.collect::<Result<Vec<Dependence>, Breakdown>>()?;
        let mut involved: Vec<bool> = alone.iter().map(|each| !each.circuits.is_empty()).collect();
        for index in (0..blocks.len()).rev() {
            if involved[index] {
                blocks[index].after.iter().for_each(|&earlier| involved[earlier] = true);
            }
        }
        let ties = blocks.iter().enumerate().map(|(index, block)| {
            block.after.iter().copied().take(if involved[index] { usize::MAX } else { 0 }).chain([index])
        });
        let mut dependence = Dependence { pivots: vec![0.0; jacobian.rows()], ..Dependence::default() };
        for group in unknot_structure::components(ties) {
            if let [only] = group[..] {
                absorb(&mut dependence, &alone[only], &blocks[only].rows);
            } else {
                let rows = sets::collect(group.iter().flat_map(|&index| blocks[index].rows.iter().copied()));
                absorb(&mut dependence, &Dependence::of(&jacobian.select(rows.iter().copied()).0, cutoff)?, &rows);
            }
        }
        Ok(Self { dependence, block_ranks: alone.iter().map(Dependence::rank).collect() })
    }
}

/// Adds the dependence among `rows`, renumbered to the whole.
fn absorb(whole: &mut Dependence, part: &Dependence, rows: &[usize]) {
    let renumber = |each: &Combination| Combination {
        row: rows[each.row],
        terms: each.terms.iter().map(|&(row, weight)| (rows[row], weight)).collect(),
    };
    unknot_linalg::vector::scatter(&mut whole.pivots, rows, &part.pivots);
    whole.circuits.extend(part.circuits.iter().map(renumber));
    whole.weak.extend(part.weak.iter().map(renumber));
}

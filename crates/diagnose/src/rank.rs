//! The rank, block by block, and the groups of constraints that are dependent.
//!
//! The Jacobian is block triangular. A combination of rows that vanishes must vanish on its last block alone, so a
//! block of full rank with no deficient block after it takes part in none. Only the deficient blocks, with those that
//! they build on, are analysed together.

use std::cmp::Ordering;

use unknot_linalg::vector::gather;
use unknot_linalg::{Breakdown, Combination, Dependence, Sparse};
use unknot_model::{Subsystem, System};
use unknot_solve::{Prepared, Watch, Witness};
use unknot_structure::Block;

use crate::sets;

/// The dependence among a system's rows at one shape.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ranks {
    pub dependence: Dependence,
    /// The rank of each block by itself.
    pub block_ranks: Vec<usize>,
}

/// A component at a typical shape.
pub(crate) struct RankAnalysis {
    pub witness: Witness,
    pub jacobian: Sparse,
    pub ranks: Ranks,
    /// The unions of the requirements of overlapping circuits.
    pub groups: Vec<Vec<usize>>,
    /// Why the rank is not to be trusted, if it is not.
    pub doubt: Option<&'static str>,
}

/// The most witnesses that are looked at.
const WITNESSES: u64 = 5;

impl RankAnalysis {
    /// Analyses all of `whole` at a witness of the given `requirements`. An unlucky witness can only lower the rank, so
    /// one under the most that the structure allows is believed once a second witness has it too.
    pub fn new(whole: &Prepared, blocks: &[Block], requirements: &[usize], start: &[f64], watch: &Watch) -> Self {
        let system = whole.system();
        let at = |seed: u64| Self::at(whole, blocks, Witness::new(whole, requirements, start, seed, watch));
        let standing = |each: &Self| (each.doubt.is_none(), each.witness.typical, each.ranks.dependence.rank());
        let structural = blocks.iter().map(|block| block.rows.len().min(block.columns.len())).sum();
        let is_sampled = (0..system.requirements()).any(|index| system.lead(index).at.is_some());
        let (mut best, mut second) = rayon::join(|| at(0), || (is_sampled && !system.is_linear()).then(|| at(1)));
        for seed in 1..WITNESSES {
            if system.is_linear()
                || standing(&best) == (true, true, structural)
                || !is_sampled && best.is_borne_out(system, requirements, start, seed, watch)
            {
                return best;
            }
            let other = second.take().unwrap_or_else(|| at(seed));
            match standing(&other).cmp(&standing(&best)) {
                // The pivots of samples run down without a gap, so their rank is not sharp. What depends on what is.
                _ if is_sampled && standing(&best).0 && best.witness.typical && other.groups == best.groups => {
                    return best;
                }
                Ordering::Equal => return best,
                Ordering::Greater => best = other,
                Ordering::Less => {}
            }
        }
        Self { doubt: Some("their rank differs from one typical shape to the next"), ..best }
    }

    /// Whether the dependent groups, taken by themselves, are as dependent at another witness. The whole can then have no
    /// higher rank there, and need not be factored again.
    fn is_borne_out(&self, system: &System, requirements: &[usize], start: &[f64], seed: u64, watch: &Watch) -> bool {
        let members = sets::collect(self.groups.iter().flatten().copied());
        if self.doubt.is_some() || !self.witness.typical || 2 * members.len() > system.requirements() {
            return false;
        }
        let Subsystem { system: part, variables } = system.select(&members);
        let met = Vec::from_iter((0..members.len()).filter(|&k| sets::contains(requirements, members[k])));
        let prepared = Prepared::new(part);
        let (part, witness) =
            (prepared.system(), Witness::new(&prepared, &met, &gather(start, &variables), seed, watch));
        let again = Dependence::of(&part.jacobian(&part.vectors(&witness.x)), witness.cutoff);
        witness.typical && again.is_ok_and(|again| again.circuits.len() == self.ranks.dependence.circuits.len())
    }

    fn at(whole: &Prepared, blocks: &[Block], witness: Witness) -> Self {
        let system = whole.system();
        let jacobian = system.jacobian(&system.vectors(&witness.x));
        let ranks = Ranks::new(whole, blocks, &jacobian, witness.cutoff);
        let doubt = ranks.is_err().then_some("their Jacobian could not be factored");
        let mut ranks = ranks.unwrap_or_default();
        ranks.allow_for_sampling(system);
        let circuits: Vec<Vec<usize>> = ranks
            .dependence
            .circuits
            .iter()
            .filter(|circuit| !is_own(system, circuit, |row| row))
            .map(|circuit| owners(system, circuit))
            .collect();
        Self { witness, jacobian, ranks, groups: sets::merged(&circuits), doubt }
    }
}

/// Whether a circuit only says that the samples of one curve or region repeat each other, which is not the designer's
/// doing. `place` gives each of its rows' index in the system.
pub(crate) fn is_own(system: &System, circuit: &Combination, place: impl Fn(usize) -> usize) -> bool {
    let owner = system.owner(place(circuit.row));
    system.lead(owner).at.is_some()
        && system.rows_of(owner).len() > 1
        && circuit.rows().all(|row| system.owner(place(row)) == owner)
}

/// The requirements that have a row in a combination.
pub(crate) fn owners(system: &System, combination: &Combination) -> Vec<usize> {
    sets::collect(combination.rows().map(|row| system.owner(row)))
}

impl Ranks {
    /// A curve or a region is known by its samples only to a weak pivot, so a row that is as near to them as that depends
    /// on them.
    pub fn allow_for_sampling(&mut self, system: &System) {
        let is_sampled = |each: &Combination| each.rows().any(|row| system.lead(system.owner(row)).at.is_some());
        let Dependence { weak, circuits, pivots } = &mut self.dependence;
        for each in weak.extract_if(.., |each| is_sampled(each)) {
            pivots[each.row] = 0.0;
            circuits.push(each);
        }
    }

    /// `jacobian` has the pattern of that of `whole`, whose plan serves if it is one block.
    pub fn new(whole: &Prepared, blocks: &[Block], jacobian: &Sparse, cutoff: f64) -> Result<Self, Breakdown> {
        if blocks.len() == 1 && whole.system().is_plain() {
            let dependence = Dependence::planned(jacobian, whole.gram()?, cutoff)?;
            return Ok(Self { block_ranks: vec![dependence.rank()], dependence });
        }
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

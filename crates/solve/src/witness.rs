//! A typical shape: one that meets the incidences, and is otherwise in no special position.
//!
//! The initial shape is often none. A flat panel makes independent distances look dependent, and a sketch that does
//! not yet meet its incidences hides the dependence that follows from them.

use unknot_linalg::RANK_CUTOFF;
use unknot_linalg::vector::{gather, norm, scatter};
use unknot_model::{Subsystem, System};

use crate::{Ending, Prepared, Shaker, Watch, settle};

/// How far the initial shape is shaken, as shares of its local lengths, in successive tries. Far enough that what is
/// independent is clearly so; near enough that the incidences are met again on the designer's branch.
const SHAKES: [f64; 5] = [0.15, 0.05, 0.15, 0.4, 0.01];

/// Where the incidences are missed by δ, dependent rows keep pivots of about δ ÷ reach. The cutoff is this many times that.
const CUTOFF_MARGIN: f64 = 30.0;

/// A shape at which the rank is that of most shapes.
#[derive(Clone, Debug)]
pub struct Witness {
    /// The shape.
    pub x: Vec<f64>,
    /// The pivot up to which a row is dependent there.
    pub cutoff: f64,
    /// Whether it meets the incidences. If they conflict it cannot, and dependence that follows from them is hidden.
    pub typical: bool,
}

impl Witness {
    /// A witness of the given `equations` of `system`, near `start`. Each `seed` gives another.
    pub fn new(system: &System, equations: &[usize], start: &[f64], seed: u64, watch: &Watch) -> Self {
        let mut witness = Self { x: start.to_vec(), cutoff: RANK_CUTOFF, typical: true };
        if system.is_linear() {
            return witness;
        }
        let incidences: Vec<usize> =
            equations.iter().copied().filter(|&index| system.equations()[index].relation.is_incidence()).collect();
        let Subsystem { system: part, variables } = system.select(&incidences);
        let (part, mut shaker) = (Prepared::new(part), Shaker::gentle(system, start, seed));
        for share in SHAKES {
            witness.x = shaker.shake(start, share);
            let attempt = settle(&part.goal(), gather(&witness.x, &variables), watch);
            if attempt.ending == Ending::Met {
                scatter(&mut witness.x, &variables, &attempt.x);
                witness.cutoff = cutoff_at(part.system(), &attempt.x);
                return witness;
            }
        }
        Self { typical: false, ..witness }
    }
}

/// The cutoff for a shape that meets the equations of `system` only as nearly as `x` does.
fn cutoff_at(system: &System, x: &[f64]) -> f64 {
    let rows = system.residuals(&system.vectors(x));
    let shares =
        system.equations().iter().enumerate().map(|(index, each)| norm(&rows[system.rows_of(index)]) / each.reach());
    (CUTOFF_MARGIN * shares.fold(0.0, f64::max)).max(RANK_CUTOFF)
}

//! A witness: a typical shape, which meets the incidences and is otherwise in no special position (Michelucci and
//! Foufou, "Geometric constraint solving: the witness configuration method", Computer-Aided Design 38, 2006).
//!
//! The initial shape is often none. A flat panel makes independent distances look dependent, and a sketch that does
//! not yet meet its incidences hides the dependence that follows from them.

use unknot_linalg::vector::{gather, norm, scatter};
use unknot_linalg::{RANK_CUTOFF, WEAK_PIVOT};
use unknot_model::Subsystem;

use crate::perturbation::Perturbation;
use crate::{Goal, Prepared, Watch, closest_fit, descend};

/// How far the shape is perturbed, as shares of its local lengths. Far enough that what is independent is clearly so;
/// and less, if the incidences are not met again from there.
const PERTURBATIONS: [f64; 3] = [0.15, 0.05, 0.01];

/// Where an incidence is missed by δ, dependent rows keep pivots of about δ ÷ reach. The cutoff is this many times that.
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
    /// A witness of the given `requirements` of `whole`, which rise, near `start`. Each `seed` gives another.
    pub fn new(whole: &Prepared, requirements: &[usize], start: &[f64], seed: u64, watch: &Watch) -> Self {
        let (system, mut witness) = (whole.system(), Self { x: start.to_vec(), cutoff: RANK_CUTOFF, typical: true });
        if system.is_linear() {
            return witness;
        }
        let is_met =
            |index: &usize| system.lead(*index).relation.is_incidence() && requirements.binary_search(index).is_ok();
        let (met, others): (Vec<usize>, Vec<usize>) = (0..system.requirements()).partition(is_met);
        // Leaving out the lesser part would save less than its own plan costs.
        let part = (met.len() <= others.len() || !system.is_plain()).then(|| system.select(&met));
        let part = part.map(|Subsystem { system, variables }| (Prepared::new(system), variables));
        let (incidences, variables) = match &part {
            Some((part, variables)) => (part.goal(), variables.clone()),
            None => (whole.goal().without(others), (0..start.len()).collect()),
        };
        let mut perturbation = Perturbation::gentle(system, start, seed);
        for share in PERTURBATIONS {
            witness.x = perturbation.apply(start, share);
            if let Some(met) = descend(&incidences, gather(&witness.x, &variables), watch).shape() {
                let (x, cutoff) = sharpened(&incidences, met, watch);
                scatter(&mut witness.x, &variables, &x);
                return Self { cutoff, ..witness };
            }
        }
        Self { typical: false, ..witness }
    }
}

/// From a shape within tolerance, one that meets the incidences as exactly as their values allow, and the cutoff there.
///
/// Only the miss of a non-linear incidence without a value changes what its rows span. A normal's rows span the turns of
/// that normal, whatever direction it asks for, so noise in the directions is left with them and does not blur the rank.
fn sharpened(incidences: &Goal<'_>, met: Vec<f64>, watch: &Watch) -> (Vec<f64>, f64) {
    let (system, (mut x, exact)) = (incidences.system(), closest_fit(incidences, met, watch));
    let is_measured = |&index: &usize| {
        !system.is_linear_in(index) && matches!(system.lead(index).relation.asked(), Some(("direction", _)))
    };
    let (measured, others): (Vec<usize>, Vec<usize>) = incidences.kept().partition(is_measured);
    if !exact && !measured.is_empty() {
        x = closest_fit(&incidences.clone().without(measured), x, watch).0;
    }
    let rows = system.residuals(&system.vectors(&x));
    let curved = others.into_iter().filter(|&index| !system.is_linear_in(index));
    let blur = curved.map(|index| norm(&rows[system.rows_of(index)]) / system.lead(index).reach()).fold(0.0, f64::max);
    (x, (CUTOFF_MARGIN * blur).clamp(RANK_CUTOFF, WEAK_PIVOT))
}

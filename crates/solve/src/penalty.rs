//! The least quadratic objective under limits, sampled requirements and measurements, by following the quadratic penalty
//! from soft to stiff (Fiacco and McCormick, Nonlinear Programming, 1968; for limits, Hintermüller and Kunisch, SIAM J.
//! Optimization 17, 2006).
//!
//! At each stage few limits change between touched and not, so Newton's method needs few steps. The samples of a trimmed
//! edge could be met exactly only by locking its patch; the path comes within their tolerance long before that. Between
//! stages the shape is measured all over, and the places where it misses become samples.

use unknot_linalg::vector::{dot, largest, norm};
use unknot_model::{Bound, ResidualBlock, System};

use crate::certificate::Certificate;
use crate::decision::{DRIFT_SHARE, ROUNDS};
use crate::envelope;
use crate::merit::{Merit, Sample};
use crate::newton::run;
use crate::optimise::RESERVE;
use crate::slide::Slide;
use crate::smoothing::Smoothing;
use crate::strategy::{Strategy, Until};
use crate::{Attempt, Goal, Optimum, Outcome, Prepared, Spend, Watch, descend, minimise};

/// The objective's weight, as a share of that at which it is as stiff as the penalty: at the first stage, and the least
/// that the factors resolve.
const WEIGHTS: [f64; 2] = [1e2, 1e-11];

/// From one stage to the next that weight falls by at least the first factor, and at most the second; or the third, if
/// there is no limit or contact to be found out on the way.
const FALLS: [f64; 3] = [2.0, 30.0, 1000.0];

/// The factor on the weights of convex limits when the shape first meets them. A thousand samples are then softer
/// together than one row of an equality.
const FIRST_FIRMNESS: f64 = 2e-3;

/// Between samples, a shape may miss by this many times its worst sample before it is sampled there.
pub(crate) const BETWEEN: f64 = 2.0;

/// The most stages: those of the whole fall, and of sampling anew and of smoothing at the last.
const STAGES: usize = 3 * ROUNDS;

/// What to make of a system's requirements.
#[derive(Clone, Copy, Default)]
pub struct Fitting<'a> {
    /// Those that need only be as well met as at `start`.
    pub yielding: &'a [usize],
    /// A shape that meets the others, for if the path finds none.
    pub start: Option<&'a [f64]>,
    /// How many of the last are measurements.
    pub measurements: usize,
    /// Whether the initial shape is already their fit, and stays if nothing else moves it.
    pub is_fitted: bool,
    /// The shape is made exact unless that costs over this many times the objective of the first that is within tolerance.
    pub worth: f64,
}

/// A system as it has come to be sampled, and a shape of it.
struct Path<'a> {
    prepared: Prepared,
    fitting: Fitting<'a>,
    watch: &'a Watch,
    x: Vec<f64>,
    /// The length that a miss of one tolerance counts as.
    unit: f64,
    /// The objective's weight, and the least that it may become.
    alpha: f64,
    least_alpha: f64,
    /// The factor on the weights of convex limits.
    firmness: f64,
    /// A requirement that yields, and the most that its factor may be.
    softened: Option<(usize, f64)>,
    /// R: the root of the objective of one control point that moves as far as the model is long.
    reach: f64,
    /// What has shown that there is no shape, and the squared misses at which it did.
    refutation: Option<(Certificate, f64)>,
    /// None until the measurements take part.
    smoothing: Option<Smoothing>,
    slide: Slide,
    work: u64,
}

/// The shape of least objective that meets `prepared` all over, on the branch of the initial shape if that has one; and
/// the system with the samples that it took.
pub fn least_all_over(prepared: Prepared, fitting: Fitting<'_>, watch: &Watch) -> Option<(Optimum, Prepared)> {
    let mut path = Path::new(prepared, fitting, watch);
    let mut exact = path.follow().or_else(|| path.press())?;
    if fitting.measurements > 0 && !(fitting.is_fitted && path.x.iter().all(|&each| each == 0.0)) {
        path.smoothing = Some(Smoothing::new(&path.prepared, path.firm(), &path.x, path.objective()));
        exact = path.follow().or_else(|| path.press())?;
    }
    if largest(&path.x) <= path.prepared.system().scale().precision {
        path.x.fill(0.0);
    }
    let found = Optimum { objective: path.objective(), x: path.x, exact, work: path.work, ..Optimum::default() };
    Some((found, path.prepared))
}

/// Whether a system that is sampled and not convex can be met, as far as the path shows; and the samples that it took.
///
/// Plain least squares would wander far along directions that the samples hardly see, and end by hiding its misses between
/// them. On the path the shape stays as near to the initial one as its misses allow, and is measured at every stage.
///
/// At each stage the forces on the rows balance α K x. So a shape whose objective is under R² cannot lessen their work by
/// more than α ‖x‖ R, which bounds its worst miss from below. The path is given up after the `most` work.
pub(crate) fn feasibility_path(system: System, most: u64, watch: &Watch) -> (Attempt, System) {
    let mut path = Path::new(Prepared::smooth(system), Fitting::default(), watch);
    let (mut outcome, mut stress, mut cost) = (Outcome::Unknown, Vec::new(), f64::INFINITY);
    path.alpha /= WEIGHTS[0];
    for _ in 0..STAGES {
        path.settle(Until::Settled);
        if let Some((certificate, least)) = path.refutation.take() {
            outcome = Outcome::Infeasible { miss: certificate.bound, degenerate: false };
            (stress, cost) = (certificate.stress, least);
            break;
        }
        let goal = path.goal();
        let here = Merit::misses(&goal).sample(path.x.clone());
        let certificate = Certificate::within(&goal, &here, path.alpha * path.objective().sqrt() * path.reach);
        (stress, cost) = (certificate.stress, here.cost);
        if path.resample(if here.worst > 1.0 - RESERVE { BETWEEN * here.worst } else { 1.0 - RESERVE }, here.worst) {
            if here.worst <= 1.0 - RESERVE && here.counts() {
                outcome = Outcome::Feasible;
            } else if certificate.bound > 1.0 + RESERVE {
                outcome = Outcome::Infeasible { miss: here.mean, degenerate: false };
            }
        }
        path.stiffen(here.worst, 1.0);
        if outcome != Outcome::Unknown || path.alpha < path.least_alpha || path.work > most || watch.expired() {
            break;
        }
    }
    (Attempt { x: path.x, outcome, stress, cost, work: path.work, snapped: false }, path.prepared.system().clone())
}

/// The shape at the first stage of the path, where the `soft` requirement has this share of its weight.
pub(crate) fn first_stage(system: System, soft: usize, share: f64, watch: &Watch) -> Vec<f64> {
    let mut path = Path::new(Prepared::smooth(system), Fitting::default(), watch);
    (path.alpha, path.softened) = (path.alpha / WEIGHTS[0], Some((soft, share)));
    path.settle(Until::Settled);
    path.x
}

fn is_convex_limit(block: &ResidualBlock) -> bool {
    block.bound != Bound::Equal && block.is_convex() && block.at.is_some() && !block.slides
}

impl<'a> Path<'a> {
    fn new(prepared: Prepared, fitting: Fitting<'a>, watch: &'a Watch) -> Self {
        let (system, x) = (prepared.system(), vec![0.0; prepared.system().variables()]);
        let unit = system.blocks().iter().map(|block| block.radius()).fold(f64::INFINITY, f64::min);
        let (slide, reach) = (Slide::new(vec![0.0; x.len()]), prepared.typical_stiffness().sqrt() * system.scale().far);
        let mut path = Self {
            prepared,
            fitting,
            watch,
            x,
            unit,
            alpha: 1.0,
            least_alpha: 0.0,
            firmness: 1.0,
            softened: None,
            reach,
            refutation: None,
            smoothing: None,
            slide,
            work: 0,
        };
        let jacobian = path.goal().jacobian(path.prepared.system().base());
        let longest = (0..jacobian.rows()).map(|row| norm(jacobian.row(row).1)).fold(0.0, f64::max);
        let balance = if longest > 0.0 { longest * longest } else { 1.0 } / path.prepared.typical_stiffness();
        [path.alpha, path.least_alpha] = WEIGHTS.map(|share| share * balance);
        path
    }

    /// How many requirements are not measurements.
    fn firm(&self) -> usize {
        self.prepared.system().requirements() - self.fitting.measurements
    }

    fn objective(&self) -> f64 {
        dot(&self.x, &self.prepared.stiffen(&self.x))
    }

    /// The firm requirements, weighted so that every block's tolerance counts alike.
    fn goal(&self) -> Goal<'_> {
        let (system, mut goal) = (self.prepared.system(), self.prepared.goal());
        for (weight, block) in goal.weights.iter_mut().zip(system.blocks()) {
            *weight = self.unit / block.radius() * if is_convex_limit(block) { self.firmness } else { 1.0 };
        }
        if let Some((soft, share)) = self.softened {
            let most = |block: usize| share * self.unit / system.blocks()[block].radius();
            system.blocks_of(soft).for_each(|block| goal.weights[block] = goal.weights[block].min(most(block)));
        }
        let goal = goal.without(self.firm()..system.requirements());
        match self.fitting.start.filter(|_| !self.fitting.yielding.is_empty()) {
            Some(start) => goal.amended(self.fitting.yielding.iter().copied(), &system.vectors(start)),
            None => goal,
        }
    }

    /// Follows the path from where it is. Says whether it ends on an exact shape, if it ends within tolerance.
    fn follow(&mut self) -> Option<bool> {
        let (mut best, mut least) = (None, None);
        for _ in 0..STAGES {
            let (cost, is_smoothed) = self.settle(Until::Stationary);
            if self.refutation.is_some() {
                break;
            }
            let worst = Merit::misses(&self.goal()).sample(self.x.clone()).worst;
            let is_sampled = self.resample(if worst > 1.0 - RESERVE { BETWEEN * worst } else { 1.0 - RESERVE }, worst);
            let is_met = worst <= 1.0 - RESERVE && is_sampled && is_smoothed;
            if is_met && cost <= self.fitting.worth * *least.get_or_insert(cost) {
                best = Some((self.x.clone(), worst <= RESERVE));
            }
            let is_dear = least.is_some_and(|least| cost > self.fitting.worth * least);
            if is_met && (worst <= RESERVE || cost == 0.0) || is_dear || self.watch.expired() {
                break;
            }
            self.stiffen(worst, if least.is_some() { RESERVE } else { 1.0 });
            if self.alpha < self.least_alpha {
                break;
            }
        }
        let (x, exact) = best?;
        self.x = x;
        Some(exact)
    }

    /// Goes on to the next stage, unless the `worst` miss is well under the `aim`. Misses are in proportion to the weight.
    fn stiffen(&mut self, worst: f64, aim: f64) {
        if FALLS[0] * worst > aim {
            let mut blocks = self.prepared.system().blocks().iter();
            let is_gradual = blocks.any(|own| own.bound != Bound::Equal || own.is_contact() || own.has_branches());
            // Once it is within tolerance, the next stage must not overshoot what exactness is worth.
            let most = if is_gradual || worst <= 1.0 { FALLS[1] } else { FALLS[2] };
            self.alpha /= (FALLS[0] * worst / aim).clamp(FALLS[0], most);
        }
    }

    /// Minimises at this stage, and adapts the smoothing to what it finds. Gives all that was minimised, in the
    /// objective's units, and whether the smoothing stayed as it was.
    fn settle(&mut self, until: Until) -> (f64, bool) {
        // A step ends at the first stiff limit that it meets, so a wide contact would be found a few samples at a time. Soft
        // limits are passed all over it at once, and then let go of what they need not hold.
        let is_passed = |path: &Self| {
            let system = path.prepared.system();
            system.each(&system.vectors(&path.x)).any(|(own, v)| is_convex_limit(own) && own.miss(v) > 0.0)
        };
        self.firmness = if self.smoothing.is_some() || is_passed(self) { 1.0 } else { FIRST_FIRMNESS };
        let mut found = self.minimise(until);
        while !self.is_refuted() && self.firmness < 1.0 && is_passed(self) {
            self.firmness = (self.firmness * FALLS[1].sqrt()).min(1.0);
            found = self.minimise(if self.firmness < 1.0 { Until::Settled } else { until });
        }
        self.firmness = 1.0;
        found
    }

    /// Whether the shape shows that there is none within tolerance; see [`envelope`].
    fn is_refuted(&mut self) -> bool {
        if self.softened.is_none() && self.smoothing.is_none() && envelope::is_contested(self.prepared.system()) {
            let goal = self.goal();
            let here = Merit::misses(&goal).sample(self.x.clone());
            let found = (here.mean > 1.0).then(|| envelope::certificate(&goal, &here, self.reach)).flatten();
            self.refutation = found.filter(|own| own.bound > 1.0 + RESERVE).map(|own| (own, here.cost));
        }
        self.refutation.is_some()
    }

    fn minimise(&mut self, until: Until) -> (f64, bool) {
        let mut smoothing = self.smoothing.take();
        let mut goal = self.goal();
        smoothing.iter().for_each(|own| own.weigh(&mut goal, self.alpha));
        let merit = Merit { alpha: self.alpha, ..Merit::misses(&goal) }.no_worse_than(&self.x);
        let end = run(merit.clone(), self.x.clone(), Strategy::Continuation, until, self.watch);
        let Sample { x, cost, .. } = &*end.sample;
        let is_smoothed = smoothing.as_mut().is_none_or(|own| own.adapt(&merit, &end.sample));
        (self.x, self.smoothing, self.work) = (x.clone(), smoothing, self.work + end.work);
        (cost / self.alpha, is_smoothed)
    }

    /// Adds samples wherever a firm requirement misses by over `floor`, and slides the contacts. Says whether the old
    /// samples were good enough, beside their own `worst` miss.
    fn resample(&mut self, floor: f64, worst: f64) -> bool {
        let (system, firm) = (self.prepared.system(), self.firm());
        if !system.is_sampled() {
            return true;
        }
        let allowed = |index: usize| match index {
            _ if self.fitting.yielding.contains(&index) => None,
            _ if index < firm => Some(floor),
            _ => self.smoothing.is_some().then_some(f64::INFINITY),
        };
        let mut survey = system.survey(&self.x, allowed);
        let is_at_rest = survey.drift <= DRIFT_SHARE * worst.max(1.0);
        let is_good = !survey.is_missed && is_at_rest;
        if !is_good {
            if let Some(short) = self.slide.towards(&self.x, is_at_rest) {
                survey = system.survey(&short, allowed);
            }
            self.prepared = self.prepared.with_system(system.resampled(&survey));
        }
        is_good
    }

    /// For where least squares never comes within tolerance, or the path ends on the wrong branch: finds any shape that is
    /// within it, and spends the tolerances from there.
    fn press(&mut self) -> Option<bool> {
        if self.refutation.is_some() && self.fitting.start.is_none() {
            return None;
        }
        for _ in 0..ROUNDS {
            let goal = self.goal();
            let from = |start: &[f64]| descend(&goal, start.to_vec(), self.watch).shape();
            let met = from(&self.x).or_else(|| from(self.fitting.start?))?;
            let found = match self.smoothing {
                Some(_) => Optimum { x: met, ..Optimum::default() },
                None => minimise(&goal, met, &[], Spend::Tolerance(f64::INFINITY), self.watch),
            };
            (self.x, self.work) = (found.x, self.work + found.work);
            if self.resample(1.0, 1.0) {
                return Some(false);
            }
        }
        None
    }
}

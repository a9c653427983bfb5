//! How far the `soft` measurements are from the shape that was fitted to them.

use std::collections::HashSet;
use std::sync::Arc;

use rayon::prelude::*;
use unknot_extents::{Finder, Model, Place};
use unknot_findings::Measure;
use unknot_findings::words::{Ruler, significant};
use unknot_model::{Argument, Constraint, Problem, Shape, Vec3};

use crate::axis::round_step;
use crate::prose::grouped;
use crate::scene::axes;

/// The histogram has so many bars on each side of the one at zero.
const BARS: usize = 15;

/// One measurement of a length on a surface.
#[derive(Clone, Debug)]
pub(crate) struct Residual {
    pub name: String,
    pub place: Place,
    /// How far the measured point lies off the shape, along the outward normal; or how much longer the measured length is.
    pub signed: f64,
    /// The whole miss, and its tolerance.
    pub miss: f64,
    pub tolerance: f64,
    /// Whether the fit leaves it out.
    pub is_outlier: bool,
}

pub(crate) struct Scan {
    /// The outliers come first, the furthest off leading.
    pub residuals: Vec<Residual>,
    /// The colours and the histogram span this each way: a round length that takes in all that were fitted.
    pub reach: f64,
}

impl Scan {
    /// None if no length is measured on a surface.
    pub(super) fn new(problem: &Problem, shape: &Shape, model: &Arc<Model>, outliers: &[String]) -> Option<Self> {
        let (all, firm) = (problem.constraints_and_measurements(), problem.constraints().len());
        let outward = &(firm < all.len()).then(|| model.shells())?.outward;
        let fit = Fit { problem, shape, outward, outliers: outliers.iter().collect() };
        let measured = (firm..all.len()).into_par_iter().flat_map_iter(|index| fit.residuals(index, &all[index]));
        let mut residuals: Vec<Residual> = measured.collect();
        residuals.sort_by(|a, b| b.is_outlier.cmp(&a.is_outlier).then(b.miss.total_cmp(&a.miss)));
        let least = residuals.iter().map(|own| own.tolerance).reduce(f64::min)?;
        let furthest = residuals.iter().filter(|own| !own.is_outlier).map(|own| own.signed.abs()).fold(least, f64::max);
        let step = round_step(furthest / 10.0);
        Some(Self { residuals, reach: step * (furthest / step).ceil() })
    }

    pub fn outliers(&self) -> &[Residual] {
        &self.residuals[..self.residuals.partition_point(|own| own.is_outlier)]
    }

    pub fn fitted(&self) -> &[Residual] {
        &self.residuals[self.outliers().len()..]
    }

    /// The root mean square of the fitted residuals.
    pub fn spread(&self) -> f64 {
        let squares: f64 = self.fitted().iter().map(|own| own.signed.powi(2)).sum();
        (squares / self.fitted().len().max(1) as f64).sqrt()
    }

    /// The tolerance, if all have the same.
    pub fn tolerance(&self) -> Option<f64> {
        let first = self.residuals.first()?.tolerance;
        self.residuals.iter().all(|own| own.tolerance == first).then_some(first)
    }

    /// How many of the fitted residuals fall in each of some even steps from −`reach` to `reach`.
    pub fn histogram(&self) -> Vec<usize> {
        let mut counts = vec![0; 2 * BARS + 1];
        for own in self.fitted() {
            counts[((self.share(own.signed) * (2 * BARS + 1) as f64) as usize).min(2 * BARS)] += 1;
        }
        counts
    }

    /// Where a residual is between −`reach` and `reach`, from 0 to 1.
    pub fn share(&self, signed: f64) -> f64 {
        (0.5 + 0.5 * signed / self.reach).clamp(0.0, 1.0)
    }

    /// How well it fits, in a sentence.
    pub fn summary(&self, ruler: Ruler) -> String {
        let (count, within) =
            (self.fitted().len(), self.fitted().iter().filter(|own| own.miss <= own.tolerance).count());
        let (spread, unit) = (significant(self.spread(), 2), ruler.units.name());
        let (all, within) = (grouped(self.residuals.len()), grouped(within));
        format!(
            "The fit follows {} of {all} measurements, to {spread} {unit} RMS; {within} are within tolerance.",
            grouped(count)
        )
    }

    /// How bold to draw its dots, from 1 down.
    pub fn boldness(&self) -> f64 {
        crate::scene::thinned(self.residuals.len(), 500, 0.3)
    }
}

struct Fit<'a> {
    problem: &'a Problem,
    shape: &'a Shape,
    outward: &'a [f64],
    outliers: HashSet<&'a String>,
}

impl Fit<'_> {
    /// The part of `way` along the outward normal.
    fn along_normal(&self, place: Place, way: Vec3) -> Option<f64> {
        Some(self.shape.patches[place.face].normal(place.uv)?.dot(&way) * self.outward[place.face])
    }

    /// One for each target of a measurement that has some, and otherwise one at its worst place.
    fn residuals(&self, index: usize, own: &Constraint) -> Vec<Residual> {
        let mut values = self.problem.draft().constraints[own.entry].values.iter();
        let targets = values.find_map(|(_, value)| if let Argument::Places(all) = value { Some(all) } else { None });
        let Some((targets, extent)) = targets.zip(own.extent) else { return Vec::from_iter(self.worst(index, own)) };
        let finder = Finder::new(&self.problem.samplings()[extent], self.shape.patches.iter().collect());
        let tolerance = self.problem.measured_system().lead(index).tolerance();
        let residual = |(number, target): (usize, &Vec3)| {
            let foot = finder.closest(*target)?;
            let (place, miss) = (foot.place, (target - foot.point).norm());
            let is_outlier = self.outliers.contains(&own.name) && miss > unknot_solve::OUTLIER * tolerance;
            let (name, signed) =
                (format!("{} {}", own.name, number + 1), self.along_normal(place, target - foot.point)?);
            Some(Residual { name, place, signed, miss, tolerance, is_outlier })
        };
        targets.par_iter().enumerate().filter_map(residual).collect()
    }

    fn worst(&self, index: usize, own: &Constraint) -> Option<Residual> {
        let reading = self.problem.measured_system().reading(index, &self.shape.x);
        let outcome = Some(self.problem.outcome(index, &reading)).filter(|own| own.measure == Measure::Length)?;
        let place = reading.block.at.or(own.points.first().map(|&point| self.problem.anchors()[point]))?.place()?;
        let signed = match outcome.asked.zip(outcome.achieved) {
            Some((unknot_findings::Value::Number(asked), unknot_findings::Value::Number(achieved))) => {
                outcome.miss.copysign(asked - achieved)
            }
            Some((asked, achieved)) if let Some((asked, achieved)) = axes(asked).zip(axes(achieved)) => {
                let way = Vec3::from_fn(|axis, _| asked[axis].zip(achieved[axis]).map_or(0.0, |(to, from)| to - from));
                self.along_normal(place, way)?
            }
            _ => outcome.miss,
        };
        let (name, is_outlier) = (own.name.clone(), self.outliers.contains(&own.name));
        Some(Residual { name, place, signed, miss: outcome.miss, tolerance: reading.block.tolerance(), is_outlier })
    }
}

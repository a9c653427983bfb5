//! Coordinates that pin a model: as many as its motions, and independent on them.

use unknot_findings::{AnchorCheck, record};
use unknot_linalg::vector::{add_scaled, dot, norm, scaled};
use unknot_model::did_you_mean;

use super::{Motions, independent};
use crate::Error;
use crate::parts::STILL;

const AXES: [&str; 3] = ["x", "y", "z"];
/// Motions are sampled this many beyond the freedom, so that they span the kernel soundly.
const SPARE_MOTIONS: usize = 4;
/// The most multiplications to spend on a suggestion: a second or two.
const MOST_WORK: usize = 3_000_000_000;
/// A coordinate of a point that is already in the anchor is preferred, if it holds this share as well as the best.
const NEARLY_AS_GOOD: f64 = 0.25;

impl Motions<'_> {
    /// Whether holding `coordinates`, such as `a.x`, leaves finitely many shapes without over-constraining.
    pub fn anchor(&self, coordinates: &[String]) -> Result<AnchorCheck, Error> {
        let rows = coordinates.iter().map(|coordinate| self.row_of(coordinate)).collect::<Result<Vec<usize>, _>>()?;
        let holds = independent(
            rows.iter().map(|&row| self.space.split(&self.space.dense(self.moves.entries(row))).remainder),
            self.witness.cutoff,
        );
        let dependent: Vec<String> =
            coordinates.iter().zip(&holds).filter(|(_, holds)| !**holds).map(|(name, _)| name.clone()).collect();
        let freedom_left = self.freedom().saturating_sub(coordinates.len() - dependent.len());
        Ok(record!(AnchorCheck {
            valid: dependent.is_empty() && freedom_left == 0,
            coordinates: coordinates.to_vec(),
            dependent,
            freedom_left
        }))
    }

    /// The row of `moves` that a coordinate names. A point's own name may have dots in it.
    fn row_of(&self, coordinate: &str) -> Result<usize, Error> {
        let refused = |cause: String| Error::Question(format!("anchor `{coordinate}`: {cause}"));
        let split = coordinate
            .rsplit_once('.')
            .and_then(|(name, axis)| Some((name, AXES.iter().position(|&known| known == axis)?)));
        let (name, axis) = split.ok_or_else(|| refused("write a point's name and then .x, .y or .z".to_owned()))?;
        let names = || self.problem.draft().points.iter().map(|point| point.name.as_str());
        let point = names().position(|known| known == name);
        Ok(3 * point
            .ok_or_else(|| refused(format!("there is no point named `{name}`{}", did_you_mean(name, names()))))?
            + axis)
    }

    /// Coordinates that make a valid anchor, each the one that best holds the motions still left.
    pub(super) fn suggested_anchor(&self, notes: &mut Vec<String>) -> Option<Vec<String>> {
        let (freedom, count) = (self.freedom(), self.moves.rows());
        (freedom <= count).then_some(())?;
        if freedom.pow(2).saturating_mul(count) > MOST_WORK {
            notes.push("There are too many motions to suggest an anchor.".to_owned());
            return None;
        }
        let motions = self.sampled(&self.space, freedom + SPARE_MOTIONS);
        let mut speeds: Vec<Vec<f64>> =
            (0..count).map(|row| motions.iter().map(|motion| motion[row]).collect()).collect();
        let (mut chosen, mut is_used) = (Vec::new(), vec![false; self.places.len()]);
        for _ in 0..freedom {
            let merit = |row: usize| norm(&speeds[row]) * if is_used[row / 3] { 1.0 } else { NEARLY_AS_GOOD };
            let (best, _) = (0..count).map(|row| (row, merit(row))).max_by(|a, b| a.1.total_cmp(&b.1))?;
            let length = Some(norm(&speeds[best])).filter(|&length| length > STILL)?;
            let axis = scaled(1.0 / length, &speeds[best]);
            for speed in &mut speeds {
                let share = dot(&axis, speed);
                add_scaled(speed, -share, &axis);
            }
            is_used[best / 3] = true;
            chosen.push(best);
        }
        chosen.sort_unstable();
        Some(
            chosen
                .iter()
                .map(|row| format!("{}.{}", self.problem.draft().points[row / 3].name, AXES[row % 3]))
                .collect(),
        )
    }
}

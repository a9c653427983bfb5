//! Homotopy continuation: every isolated complex root of a square system, with an account of every path.
//!
//! With probability one, each isolated root is the end of a path from the start system, and a regular root is the end
//! of exactly one. Tracking is numerical, so this is no proof. But a path that is lost, or that lands on a regular root
//! which another has reached, is reported as such and never passed over.

mod family;
mod start;
mod track;

use num_complex::Complex64;
use rayon::prelude::*;

use crate::{Budget, OutOfWork, Polynomial};
use family::Family;
use start::Degrees;
use track::{Limit, SAME, Tracker};

/// For each attempt at a path, the largest relative error of a prediction.
const CAUTION: [f64; 3] = [1e-4, 1e-6, 1e-8];
/// Linear solves that a path to a regular root takes, roughly.
const SOLVES_PER_PATH: u64 = 300;
/// Paths tracked between looks at the budget.
const BATCH: usize = 16;

/// Where a path ends.
#[derive(Clone, Debug, PartialEq)]
pub enum End {
    /// At a simple root that no other path reaches.
    Regular(Vec<Complex64>),
    /// At a multiple root, or on a curve of roots of which it shows only this point.
    Singular(Vec<Complex64>),
    /// At infinity, or beyond the bound that the caller gave.
    Far,
    /// Not known: a root may be missing.
    Lost,
}

/// A square system, with its variables in groups.
#[derive(Clone, Debug)]
pub struct System {
    equations: Vec<Polynomial<f64>>,
    groups: Vec<Vec<usize>>,
    degrees: Degrees,
    paths: u64,
}

impl System {
    /// Takes the grouping with the fewest paths, of those given and that of all variables together. Each must be a
    /// partition of the variables, of which there are as many as equations. `None` if the paths cannot be counted.
    pub fn new(equations: Vec<Polynomial<f64>>, groupings: &[Vec<Vec<usize>>]) -> Option<Self> {
        let all: Vec<usize> = (0..equations.len()).collect();
        equations
            .iter()
            .all(|equation| equation.variables().last().is_some_and(|&last| last < all.len()))
            .then_some(())?;
        let together = vec![all.clone()];
        let counted = [&together].into_iter().chain(groupings).filter_map(|groups| {
            let mut members = groups.concat();
            members.sort_unstable();
            let mut degrees = (members == all).then(|| Degrees::new(&equations, groups))?;
            Some((degrees.bezout()?, groups.clone(), degrees))
        });
        let (paths, groups, degrees) = counted.min_by_key(|&(paths, ..)| paths)?;
        Some(Self { equations, groups, degrees, paths })
    }

    /// The number of equations.
    pub fn size(&self) -> usize {
        self.equations.len()
    }

    /// The number of paths: the multi-homogeneous Bézout number.
    pub fn paths(&self) -> u64 {
        self.paths
    }

    /// About how many steps [`Self::solve`] takes if most paths end well.
    pub fn steps(&self) -> u64 {
        self.paths.saturating_mul(SOLVES_PER_PATH * self.family().steps())
    }

    fn family(&self) -> Family {
        Family::new(&self.equations, &self.groups, &self.degrees)
    }

    /// Tracks every path, and gives the end of each. Roots with a variable larger than `bound` are of no interest.
    /// Variables should be of size 1 or so. `stop` is asked now and then whether to give up.
    pub fn solve(&self, bound: f64, budget: &mut Budget, stop: impl Fn() -> bool) -> Result<Vec<End>, OutOfWork> {
        if self.steps() > budget.left() {
            return Err(OutOfWork);
        }
        let family = self.family();
        let mut ends = vec![End::Lost; self.paths as usize];
        let mut doubtful: Vec<usize> = (0..ends.len()).collect();
        for caution in CAUTION {
            for batch in doubtful.chunks(BATCH) {
                if stop() {
                    return Err(OutOfWork);
                }
                let tracked: Vec<_> = batch.par_iter().map(|&path| self.track(&family, path, caution, bound)).collect();
                for (&path, (end, solves)) in batch.iter().zip(tracked) {
                    budget.spend(solves * family.steps())?;
                    ends[path] = end;
                }
            }
            doubtful = doubtful_paths(&ends);
        }
        for path in doubtful {
            if let End::Regular(root) = &ends[path] {
                ends[path] = End::Singular(root.clone());
            }
        }
        Ok(ends)
    }

    fn track(&self, family: &Family, path: usize, caution: f64, bound: f64) -> (End, u64) {
        let mut tracker = Tracker { family, caution, solves: 1 };
        let end = match family.start_root(&self.degrees.choice(path as u64)).and_then(|start| tracker.follow(start)) {
            Some(Limit::Regular(z)) => family.affine(&z, bound).map_or(End::Far, End::Regular),
            Some(Limit::Singular(z)) => family.affine(&z, bound).map_or(End::Far, End::Singular),
            None => End::Lost,
        };
        (end, tracker.solves)
    }
}

/// The paths that were lost, or that share a regular end: then one has jumped to another's, or the root is multiple.
fn doubtful_paths(ends: &[End]) -> Vec<usize> {
    let same = |a: &[Complex64], b: &[Complex64]| {
        a.iter().zip(b).all(|(a, b)| (a - b).norm_sqr() <= SAME * SAME * (1.0 + a.norm_sqr()))
    };
    let doubtful = |&path: &usize| match &ends[path] {
        End::Lost => true,
        End::Regular(root) => {
            ends.iter().filter(|end| matches!(end, End::Regular(other) if same(root, other))).count() > 1
        }
        End::Singular(_) | End::Far => false,
    };
    (0..ends.len()).filter(doubtful).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::polynomial::tests::polynomial;

    fn ends(equations: Vec<Polynomial<f64>>, groupings: &[Vec<Vec<usize>>]) -> Vec<End> {
        System::new(equations, groupings).unwrap().solve(1e4, &mut Budget::new(1 << 34), || false).unwrap()
    }

    fn circle(x: f64, radius: f64) -> Polynomial<f64> {
        polynomial(&[(1.0, &[0, 0]), (1.0, &[1, 1]), (-2.0 * x, &[0]), (x * x - radius * radius, &[])])
    }

    fn count(ends: &[End], wanted: impl Fn(&End) -> bool) -> usize {
        ends.iter().filter(|end| wanted(end)).count()
    }

    #[test]
    fn circles_meet_twice_and_twice_at_infinity() {
        let ends = ends(vec![circle(0.0, 0.5), circle(0.6, 0.5)], &[]);
        assert_eq!(count(&ends, |end| *end == End::Far), 2);
        for y in [0.4, -0.4] {
            assert_eq!(
                count(&ends, |end| matches!(end, End::Regular(z) if (z[0] - 0.3).norm() + (z[1] - y).norm() < 1e-9)),
                1
            );
        }
    }

    #[test]
    fn a_double_root_and_a_curve_are_not_called_regular() {
        let touching = ends(vec![circle(0.0, 0.25), circle(1.0, 0.75)], &[]);
        assert_eq!(
            count(&touching, |end| matches!(end, End::Singular(z) if (z[0] - 0.25).norm() + z[1].norm() < 1e-6)),
            2
        );
        let curve = ends(vec![circle(0.0, 1.0), circle(0.0, 1.0)], &[]);
        assert_eq!(count(&curve, |end| matches!(end, End::Regular(_))), 0);
        assert!(count(&curve, |end| matches!(end, End::Singular(_))) > 0);
    }

    #[test]
    fn close_roots_are_told_apart() {
        let ends = ends(vec![circle(0.0, 0.25), circle(1.0 - 1e-8, 0.75)], &[]);
        assert_eq!(count(&ends, |end| matches!(end, End::Regular(z) if z[1].im.abs() < 1e-8)), 2);
    }

    /// Ax = λx with one linear condition on x: 2⁴ paths by total degree, but 4 with λ in a group of its own.
    #[test]
    fn grouping_leaves_one_path_for_each_eigenvalue() {
        let matrix = [[1.0, 0.3, -0.2, 0.5], [0.0, 2.0, 0.7, 0.1], [0.0, 0.0, -1.0, 0.4], [0.0, 0.0, 0.0, 0.5]];
        let row = |row: [f64; 4]| polynomial(&[(row[0], &[0]), (row[1], &[1]), (row[2], &[2]), (row[3], &[3])]);
        let mut equations: Vec<_> = (0..4).map(|k| row(matrix[k]) - polynomial(&[(1.0, &[k, 4])])).collect();
        equations.push(row([0.9, 0.4, -0.6, 0.8]) - Polynomial::constant(1.0));
        let ends = ends(equations, &[vec![vec![0, 1, 2, 3], vec![4]]]);
        assert_eq!(ends.len(), 4);
        for value in [1.0, 2.0, -1.0, 0.5] {
            assert_eq!(count(&ends, |end| matches!(end, End::Regular(z) if (z[4] - value).norm() < 1e-9)), 1);
        }
    }

    /// The cyclic 5-roots problem has 70 roots; its other 50 paths go to singular points at infinity.
    #[test]
    fn cyclic_5_has_70_roots() {
        let cyclic = |length: usize| {
            (0..5).map(|first| (crate::Monomial::new((first..first + length).map(|k| k % 5)), 1.0)).collect()
        };
        let mut equations: Vec<Polynomial<f64>> = (1..5).map(cyclic).collect();
        equations.push(polynomial(&[(1.0, &[0, 1, 2, 3, 4]), (-1.0, &[])]));
        let ends = ends(equations, &[]);
        assert_eq!(count(&ends, |end| matches!(end, End::Regular(_))), 70);
        assert_eq!(count(&ends, |end| *end == End::Far), 50);
    }
}

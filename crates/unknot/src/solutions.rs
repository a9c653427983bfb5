//! Every shape of a rigid framework.

use std::ops::RangeInclusive;

use crate::{Error, Options, Problem, Solutions, Sweep};

impl Problem {
    /// Lists the real shapes of a rigid framework of free joints, nearest to the sketch first.
    ///
    /// ```
    /// let problem: unknot::Problem = r#"
    ///     points = { a.at = [0, 0], b.at = [6, 0], c.at = [3, 3] }
    ///     fixed = [{ point = "a" }, { point = "b" }]
    ///     constraints = [
    ///       { name = "left", type = "distance", points = ["a", "c"], value = 5 },
    ///       { name = "right", type = "distance", points = ["b", "c"], value = 5 },
    ///     ]
    /// "#.parse()?;
    ///
    /// let found = problem.solutions(&unknot::Options::new())?;
    /// assert!(found.complete);
    /// assert_eq!(Vec::from_iter(found.solutions.iter().map(|shape| shape.points["c"][1].round())), [4.0, -4.0]);
    /// # Ok::<(), unknot::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Usage`] if the problem has no points, or a surface that can move.
    pub fn solutions(&self, options: &Options) -> Result<Solutions, Error> {
        let solve = |watch: &_| unknot_rigidity::solutions(&self.loaded.problem, options.method, options.limit, watch);
        Ok(options.watched(|watch| watch.stage("shapes", || solve(watch)))?)
    }

    /// Finds the framework's shapes as the constraints `names`, all distances or all angles, take each of `values`.
    ///
    /// # Errors
    /// As [`Self::solutions`]; and [`Error::Usage`] if the constraints cannot take those values.
    pub fn sweep(
        &self,
        names: impl IntoIterator<Item: AsRef<str>>,
        values: RangeInclusive<f64>,
        options: &Options,
    ) -> Result<Sweep, Error> {
        let names: Vec<String> = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
        let solve = |watch: &_| {
            unknot_rigidity::sweep(
                &self.loaded.problem,
                &names,
                [*values.start(), *values.end()],
                options.method,
                watch,
            )
        };
        Ok(options.watched(|watch| watch.stage("sweep", || solve(watch)))?)
    }
}

//! What can still move.

use std::fmt;
use std::path::Path;

use unknot_exchange::{Syntax, problem_text, write_whole};

use crate::{AnchorCheck, Cluster, Error, Freedom, Options, Problem, Trial};

/// A problem's motions, worked out once so that each question about them is quick.
///
/// ```
/// use unknot::{Options, Problem, TrialStatus};
///
/// let problem: Problem = r#"
///     points = { a.at = [0, 0], b.at = [40, 0], c.at = [40, 30] }
///     constraints = [
///       { name = "base", type = "distance", points = ["a", "b"], value = 40 },
///       { name = "side", type = "distance", points = ["b", "c"], value = 30 },
///     ]
/// "#.parse()?;
///
/// let mut motions = problem.motions(&Options::new())?;
/// assert_eq!(motions.summary()?.inner_motions, 1);
/// assert_eq!(motions.try_constraint("distance a c")?.status, TrialStatus::Independent);
/// motions.add("angle a b c 90")?;
/// assert_eq!(motions.try_constraint("distance a c 50")?.holds, Some(true));
/// # Ok::<(), unknot::Error>(())
/// ```
pub struct Motions<'a> {
    problem: &'a Problem,
    options: Options,
    inner: unknot_rigidity::Motions<'a>,
}

impl From<unknot_rigidity::Error> for Error {
    fn from(error: unknot_rigidity::Error) -> Self {
        match error {
            unknot_rigidity::Error::Question(cause) => Self::Usage(cause),
            failure => Self::Failed(failure.to_string()),
        }
    }
}

impl Problem {
    /// Finds the motions that the constraints leave at a typical shape.
    ///
    /// # Errors
    /// Here and in each method of [`Motions`], [`Error::Failed`] if a matrix cannot be factored.
    pub fn motions(&self, options: &Options) -> Result<Motions<'_>, Error> {
        let inner = options
            .watched(|watch| watch.stage("rank", || unknot_rigidity::Motions::new(&self.loaded.problem, watch)))?;
        Ok(Motions { problem: self, options: options.clone(), inner })
    }
}

impl Motions<'_> {
    /// The motions, the rigid parts and their hinges, and an anchor that would pin the model.
    pub fn summary(&self) -> Result<Freedom, Error> {
        Ok(self.options.watched(|watch| watch.stage("motions", || self.inner.summary(watch)))?)
    }

    /// Whether holding `coordinates`, such as `a.x`, leaves finitely many shapes without over-constraining.
    ///
    /// # Errors
    /// [`Error::Usage`] if one of them is not a named point's coordinate.
    pub fn anchor(&self, coordinates: impl IntoIterator<Item: AsRef<str>>) -> Result<AnchorCheck, Error> {
        Ok(self.inner.anchor(&coordinates.into_iter().map(|name| name.as_ref().to_owned()).collect::<Vec<_>>())?)
    }

    /// Whether a constraint would be independent, or is already decided, and then by what and at what value.
    ///
    /// It is written as its type, its points and, if wanted, its value: `distance a b 50`, `position a z=5`.
    ///
    /// # Errors
    /// [`Error::Usage`] if it is not a constraint on this problem's points.
    pub fn try_constraint(&self, constraint: &str) -> Result<Trial, Error> {
        let request = self.request(constraint)?;
        Ok(self.options.watched(|watch| self.inner.try_constraint(&request, watch))?)
    }

    /// Counts a constraint, with its value, in all later answers. The problem itself stays as it is.
    ///
    /// # Errors
    /// As [`Self::try_constraint`].
    pub fn add(&mut self, constraint: &str) -> Result<(), Error> {
        let request = self.request(constraint)?;
        Ok(self.options.watched(|watch| self.inner.add(request, watch))?)
    }

    fn request(&self, constraint: &str) -> Result<unknot_model::Request, Error> {
        let read = unknot_exchange::read_phrase(constraint, &self.problem.loaded.problem.draft().points);
        read.map_err(|cause| Error::Usage(format!("constraint `{constraint}`: {cause}")))
    }

    /// The maximal sets of three or more named points that keep their shape, but may scale.
    pub fn similar_parts(&self) -> Vec<Vec<String>> {
        self.inner.similar_parts()
    }

    /// The W-decomposition of each rigid part that is more than a triangle, each cluster after its parent.
    pub fn tree(&self) -> Result<Vec<Cluster>, Error> {
        Ok(self.options.watched(|watch| watch.stage("decomposition", || self.inner.tree(watch)))?)
    }

    /// Writes the problem with each rigid part replaced by its boundary, as `.json` or `.toml`.
    ///
    /// # Errors
    /// [`Error::File`] if writing fails; [`Error::Usage`] for another ending, or if the skeleton would not have the
    /// same motions.
    pub fn save_skeleton(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let Some(syntax) = Syntax::of(path) else {
            return Err(Error::Usage(format!(
                "{}: a skeleton is a problem file, so it must end in .json or .toml",
                path.display()
            )));
        };
        let draft = self.options.watched(|watch| self.inner.skeleton(watch))?;
        Ok(write_whole(&[(path.to_owned(), problem_text(&draft, syntax))])?)
    }
}

impl fmt::Debug for Motions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Motions").field("freedom", &self.inner.freedom()).finish_non_exhaustive()
    }
}

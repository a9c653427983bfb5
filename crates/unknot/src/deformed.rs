//! One way out, taken.

use std::borrow::Cow;
use std::path::Path;

use unknot_exchange::{Output, write_whole};
use unknot_score::Unsolved;
use unknot_solve::Watch;

use crate::{Error, Options, Problem, Shape, Solved};

/// What to give up so that a problem can be solved. An empty plan gives up nothing.
///
/// ```
/// let plan = unknot::Plan::new().remove(["dis14"]).amend(["dis23"]);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    remove: Vec<String>,
    amend: Vec<String>,
    compromise: bool,
}

impl Plan {
    /// A plan that keeps every constraint as it is.
    pub fn new() -> Self {
        Self::default()
    }

    /// Leaves these constraints out.
    #[must_use]
    pub fn remove(mut self, names: impl IntoIterator<Item: AsRef<str>>) -> Self {
        self.remove.extend(names.into_iter().map(|name| name.as_ref().to_owned()));
        self
    }

    /// Keeps these constraints, with the nearest values that the others allow.
    #[must_use]
    pub fn amend(mut self, names: impl IntoIterator<Item: AsRef<str>>) -> Self {
        self.amend.extend(names.into_iter().map(|name| name.as_ref().to_owned()));
        self
    }

    /// Whether to spread each remaining conflict over its members by priority, with the required ones exact.
    #[must_use]
    pub fn compromise(self, compromise: bool) -> Self {
        Self { compromise, ..self }
    }
}

/// A problem's model after a [`Plan`].
#[derive(Debug)]
pub struct Deformed<'a> {
    problem: Cow<'a, Problem>,
    inner: unknot_score::Deformed,
}

impl Problem {
    /// Deforms the model to meet what `plan` keeps.
    ///
    /// # Errors
    /// [`Error::Usage`] if the plan names a constraint that cannot be given up; [`Error::Conflicting`] if it leaves a
    /// conflict; [`Error::Undecided`] or [`Error::Failed`] if no shape was found.
    pub fn solve(&self, plan: &Plan, options: &Options) -> Result<Deformed<'_>, Error> {
        options.watched(|watch| self.deform(plan, watch))
    }

    pub(crate) fn deform(&self, plan: &Plan, watch: &Watch) -> Result<Deformed<'_>, Error> {
        let Plan { remove, amend, compromise } = plan.clone();
        let plan = unknot_score::Plan { remove, amend, compromise };
        match unknot_score::deform(&self.loaded.problem, &plan, watch) {
            Ok(mut inner) => {
                inner.solved.warnings.extend_from_slice(&self.loaded.warnings);
                Ok(Deformed { problem: Cow::Borrowed(self), inner })
            }
            Err(Unsolved::Usage(cause)) => Err(Error::Usage(cause)),
            Err(Unsolved::Conflicting(findings)) => Err(Error::Conflicting(findings)),
            Err(Unsolved::Undecided(findings)) => Err(Error::Undecided(findings)),
            Err(Unsolved::Failed(cause)) => Err(Error::Failed(cause)),
        }
    }
}

impl Deformed<'_> {
    /// The same with its own copy of the problem, so that it can outlive that.
    pub fn into_owned(self) -> Deformed<'static> {
        Deformed { problem: Cow::Owned(self.problem.into_owned()), inner: self.inner }
    }

    /// What was given up, how far the model moved, and how well its seams hold.
    pub fn summary(&self) -> &Solved {
        &self.inner.solved
    }

    /// The furthest that any point of the trimmed surfaces, or any joint, has moved. The summary's `largest_move` is
    /// that of the control points, which is usually more.
    pub fn furthest_move(&self) -> f64 {
        unknot_report::furthest_move(&self.problem.loaded.problem, &self.inner.shape)
    }

    /// The deformed surfaces, to evaluate.
    pub fn shape(&self) -> Shape {
        Shape::new(self.inner.refined.as_ref().unwrap_or(&self.problem.loaded.problem), self.inner.shape.clone())
    }

    /// Where a named point is now.
    pub fn point(&self, name: &str) -> Option<[f64; 3]> {
        let index = self.problem.loaded.problem.draft().points.iter().position(|point| point.name == name)?;
        Some(self.inner.shape.points[index].into())
    }

    /// Writes the model, whole or not at all, in the format that the ending names: STEP (`.step`, `.stp`), IGES
    /// (`.iges`, `.igs`), a mesh (`.obj`, `.stl`), or a problem file (`.json`, `.toml`). It replaces any file there;
    /// [`Problem::is_read_from`] tells whether that would be an input.
    ///
    /// # Errors
    /// [`Error::File`] if the ending names no format, the format cannot hold the model, or writing fails.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.export(path).map(drop)
    }

    /// Does what [`save`](Self::save) does, and returns sentences that list what the written file lacks of the imported
    /// CAD files, such as their annotations.
    ///
    /// # Errors
    /// Those of [`save`](Self::save).
    pub fn export(&self, path: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let path = path.as_ref();
        let written = Output::of(path)?.content(&self.inner.draft, &self.problem.loaded.imports)?;
        write_whole(&[(path.to_owned(), written.bytes)])?;
        Ok(written.notes)
    }
}

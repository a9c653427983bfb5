//! A problem, and its diagnosis and scores.

use std::path::Path;
use std::str::FromStr;

use unknot_diagnose::Diagnosis;
use unknot_exchange::Loaded;
use unknot_score::Scores;
use unknot_solve::Watch;

use crate::{Error, Findings, Options, Tolerance, Units};

/// Surfaces, points and constraints, read and checked.
///
/// It comes from a file by [`Problem::open`], or from JSON or TOML text by `parse`, with imports relative to the
/// current folder. Either gives all the mistakes at once:
///
/// ```
/// let text = r#"{"unit": "mm", "points": {"a": {"at": [0]}}}"#;
/// let Err(unknot::Error::File(mistakes)) = text.parse::<unknot::Problem>() else { panic!() };
/// assert_eq!(mistakes.len(), 2);
/// assert_eq!(mistakes[0].message, "unknown key `unit`; did you mean `units`?");
/// assert_eq!((mistakes[0].line, mistakes[0].column), (Some(1), Some(2)));
/// ```
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) loaded: Loaded,
}

impl Problem {
    /// Reads a problem file in JSON or TOML, and the CAD models and spreadsheets that it imports.
    ///
    /// # Errors
    /// [`Error::File`], with every mistake.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self { loaded: unknot_exchange::read_file(path.as_ref())? })
    }

    /// The names of the constraints, in the order of the file.
    pub fn constraints(&self) -> impl Iterator<Item = &str> {
        self.loaded.problem.draft().constraints.iter().map(|constraint| constraint.name.as_str())
    }

    /// The unit of every length.
    pub fn units(&self) -> Units {
        self.loaded.problem.draft().units
    }

    /// How far a constraint may be missed and still hold.
    pub fn tolerance(&self) -> Tolerance {
        self.loaded.problem.draft().tolerance
    }

    /// What had to be assumed about how the files were saved, such as a code page. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.loaded.notes
    }

    /// Whether `path` leads to the problem's own file, or to one that it imports.
    pub fn is_read_from(&self, path: impl AsRef<Path>) -> bool {
        let Ok(path) = path.as_ref().canonicalize() else { return false };
        self.loaded.files.iter().any(|file| file.canonicalize().is_ok_and(|file| file == path))
    }

    /// Finds the conflicts with their fixes, and the redundancies.
    pub fn check(&self, options: &Options) -> Findings {
        options.watched(|watch| self.diagnose(options, watch).findings)
    }

    /// Also solves and ranks the configurations.
    pub fn score(&self, options: &Options) -> Findings {
        options.watched(|watch| self.scores(options, watch).findings)
    }

    pub(crate) fn diagnose(&self, options: &Options, watch: &Watch) -> Diagnosis {
        let mut diagnosis =
            unknot_diagnose::diagnose(&self.loaded.problem, unknot_diagnose::Options { prove: options.prove }, watch);
        diagnosis.findings.warnings.extend_from_slice(&self.loaded.warnings);
        options.announce(&diagnosis.findings);
        diagnosis
    }

    pub(crate) fn scores(&self, options: &Options, watch: &Watch) -> Scores {
        let scores = unknot_score::score(&self.loaded.problem, &self.diagnose(options, watch), options.limit, watch);
        options.announce(&scores.findings);
        scores
    }
}

impl FromStr for Problem {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(Self { loaded: unknot_exchange::read_text(text, Path::new("<text>"))? })
    }
}

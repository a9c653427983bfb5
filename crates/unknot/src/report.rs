//! The page and figures that show a problem's findings.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::{Error, FileMistake, Findings, Options, Problem};

/// Beyond this many equations the freedom is not drawn, since that would take longer than the rest of the report.
const MOST_PICTURED_ROWS: usize = 10_000;

/// A report, drawn and ready to be saved: `index.html`, `result.json` and PNG figures.
pub struct Report {
    findings: Findings,
    files: Vec<(String, Vec<u8>)>,
}

impl Problem {
    /// Scores the problem, and draws its report.
    ///
    /// # Errors
    /// [`Error::Failed`] if a figure cannot be drawn.
    pub fn report(&self, options: &Options) -> Result<Report, Error> {
        options.watched(|watch| {
            let problem = &self.loaded.problem;
            let picture = || watch.stage("motions", || unknot_rigidity::Motions::new(problem, watch)?.picture(watch));
            // The report is worth having without its picture of the freedom.
            let (scores, freedom) = rayon::join(
                || self.scores(options, watch),
                || (problem.system().rows() <= MOST_PICTURED_ROWS).then(picture)?.ok(),
            );
            let (shape, path) = (|index| scores.shape(problem, index), self.loaded.files[0].to_string_lossy());
            let files = watch.stage("drawing", || {
                unknot_report::files(scores.problem(problem), &scores.findings, &shape, &path, freedom.as_ref())
            });
            Ok(Report { findings: scores.findings, files: files.map_err(not_drawn)? })
        })
    }
}

impl Report {
    /// The words alone, where there is no time to draw. `path` is the problem file's.
    pub(crate) fn undrawn(findings: Findings, path: &str) -> Result<Self, Error> {
        Ok(Self { files: unknot_report::undrawn(&findings, path).map_err(not_drawn)?, findings })
    }

    /// What the report shows.
    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    /// The name and content of each file.
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.files.iter().map(|(name, bytes)| (name.as_str(), bytes.as_slice()))
    }

    /// Writes all the files into `folder`, or none. The folder is made if need be; other files in it stay.
    ///
    /// # Errors
    /// [`Error::File`] if writing fails.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let folder = folder.as_ref();
        let cannot = |error| FileMistake::of_file(folder, format!("the folder cannot be made: {error}"));
        std::fs::create_dir_all(folder).map_err(cannot)?;
        let files: Vec<(PathBuf, &[u8])> = self.files().map(|(name, bytes)| (folder.join(name), bytes)).collect();
        Ok(unknot_exchange::write_whole(&files)?)
    }
}

fn not_drawn(error: unknot_report::ReportError) -> Error {
    Error::Failed(format!("the report cannot be drawn: {error}"))
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report").field("findings", &self.findings).finish_non_exhaustive()
    }
}

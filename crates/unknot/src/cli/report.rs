//! `unknot report`.

use std::path::PathBuf;

use clap::ValueHint;
use unknot_report::terminal::{self, harmless};

use super::score::Scoring;
use super::session::spare_input;
use super::{Error, ProblemArgs, Reply, Session};

const AFTER_HELP: &str = "\
The folder gets index.html, which works offline, result.json and PNG figures. Other files in it stay.

Examples:
  unknot report door.toml
  unknot report door.toml -o reviews/door";

/// Also write a page with a 3D view, figures and the JSON result
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    /// The folder to write into
    #[arg(short, long, value_name = "DIR", default_value = "report", value_hint = ValueHint::DirPath)]
    output: PathBuf,
    #[command(flatten)]
    scoring: Scoring,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<Reply, Error> {
        let problem = session.open(&self.problem.path)?;
        let report = problem.report(&self.scoring.options(session))?;
        report
            .files()
            .try_for_each(|(name, _)| spare_input(&problem, &self.output.join(name), "choose another folder"))?;
        session.writing(|| report.save(&self.output))?;
        let page = harmless(&self.output.join("index.html").to_string_lossy());
        let text =
            || format!("{}\nThe report is in {page}\n", terminal::score(report.findings(), &self.problem.shown()));
        Ok(session.reply(report.findings(), text))
    }
}

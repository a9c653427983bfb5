//! `unknot report`.

use std::path::PathBuf;

use clap::ValueHint;
use unknot_report::terminal::{self, harmless};

use super::score::Scoring;
use super::session::spare_input;
use super::{Error, ProblemArgs, Reply, Session};
use crate::{Findings, Report};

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
        let (json, shown, folder) = (session.wants_json(), self.problem.shown(), self.output.clone());
        let answer = move |findings: &Findings, remark: &str| {
            let page = harmless(&folder.join("index.html").to_string_lossy());
            Reply::findings(json, findings, || {
                format!("{}\nThe report is in {page}{remark}\n", terminal::score(findings, &shown))
            })
        };
        let problem = session.open(&self.problem.path)?;
        let spare = |name: &&str| spare_input(problem, &self.output.join(name), "choose another folder");
        unknot_report::FILES.iter().try_for_each(spare)?;
        let (late, path, folder) = (answer.clone(), self.problem.shown(), self.output.clone());
        session.if_cut_off(move |findings| {
            let saved = Report::undrawn(findings, &path).and_then(|report| report.save(&folder).map(|()| report));
            saved.map_or_else(
                |error| Reply::of_error(&error, json),
                |report| late(report.findings(), ", without pictures: the time limit came first."),
            )
        });
        let report = problem.report(&self.scoring.options(session))?;
        session.writing(|| report.save(&self.output))?;
        Ok(answer(report.findings(), ""))
    }
}

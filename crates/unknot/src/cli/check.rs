//! `unknot check`.

use unknot_report::terminal;

use super::{Error, ProblemArgs, Reply, Session};
use crate::Findings;

const AFTER_HELP: &str = "\
Examples:
  unknot check door.toml
  unknot check door.toml --json --time-limit 30

Exits 0 if the constraints can all be met, 1 if they conflict, 3 if that is undecided.";

/// Say what conflicts, and how each conflict can be fixed
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    /// Work harder at proving the conflicts that a search found
    #[arg(long)]
    prove: bool,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<Reply, Error> {
        let (json, path) = (session.wants_json(), self.problem.shown());
        let answer = move |findings: Findings| {
            Reply::findings(json, &findings, || terminal::check(&findings, &path)).exit(findings.verdict.into())
        };
        session.if_cut_off(answer.clone());
        Ok(answer(session.open(&self.problem.path)?.check(&session.options().prove(self.prove))))
    }
}

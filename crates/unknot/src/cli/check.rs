//! `unknot check`.

use unknot_report::terminal;

use super::{Error, ProblemArgs, Reply, Session};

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
        let findings = session.open(&self.problem.path)?.check(&session.options().prove(self.prove));
        Ok(session.reply(&findings, || terminal::check(&findings, &self.problem.shown())).exit(findings.verdict.into()))
    }
}

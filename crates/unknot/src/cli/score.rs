//! `unknot score`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::{Findings, Options};
use clap::ValueHint;
use unknot_exchange::configurations_csv;
use unknot_report::terminal;

use super::session::spare_input;
use super::{Error, Reply, Session};

const AFTER_HELP: &str = "\
A configuration is one fix for each conflict. The best gives up the least priority, then misses by the least, then \
deforms the least.

Examples:
  unknot score door.toml
  unknot score door.toml --limit 5 --json
  unknot score door.toml --csv scores.csv";

/// Also solve each way out, and rank them
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP, override_usage = "unknot score [OPTIONS] <PROBLEM>")]
pub struct Args {
    /// The problem file, in JSON or TOML
    #[arg(value_hint = ValueHint::FilePath, required_unless_present = "csv")]
    problem: Option<PathBuf>,
    #[command(flatten)]
    scoring: Scoring,
    /// Write the configurations for a spreadsheet, to FILE or else to standard output
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    csv: Option<Option<PathBuf>>,
}

#[derive(clap::Args)]
pub struct Scoring {
    /// Give only the best N configurations [default: all up to 1,000, else 50]
    #[arg(long, value_name = "N")]
    limit: Option<NonZeroUsize>,
    /// Work harder at proving the conflicts that a search found
    #[arg(long)]
    prove: bool,
}

impl Scoring {
    pub fn options(&self, session: &Session) -> Options {
        let options = session.options().prove(self.prove);
        self.limit.into_iter().fold(options, |options, limit| options.limit(limit.get()))
    }
}

impl Args {
    pub fn run(self, session: &Session) -> Result<Reply, Error> {
        let (path, csv) = match (self.problem, self.csv) {
            (Some(path), csv) => (path, csv),
            // In `score --csv door.toml`, the file is the problem.
            (None, Some(Some(path))) => (path, Some(None)),
            (None, _) => return Err(Error::Usage("`score` needs a problem file".to_owned())),
        };
        if csv == Some(None) && session.wants_json() {
            return Err(Error::Usage("--json and --csv cannot share standard output; give --csv a file".to_owned()));
        }
        if let Some(Some(file)) = &csv
            && unknot_exchange::Output::of(file).is_ok()
        {
            return Err(Error::Usage(format!("--csv would write a spreadsheet as {}; end it in .csv", file.display())));
        }
        let (json, shown, is_table) = (session.wants_json(), path.to_string_lossy().into_owned(), csv == Some(None));
        let answer = move |findings: Findings| match is_table {
            true => Reply::text(configurations_csv(&findings)),
            false => Reply::findings(json, &findings, || terminal::score(&findings, &shown)),
        };
        let file = csv.flatten();
        if file.is_none() {
            session.if_cut_off(answer.clone());
        }
        let problem = session.open(&path)?;
        file.iter().try_for_each(|file| spare_input(problem, file, "choose another name"))?;
        let findings = problem.score(&self.scoring.options(session));
        // Excel takes a file for UTF-8 only by its byte-order mark.
        file.iter().try_for_each(|file| session.write(file, &format!("\u{feff}{}", configurations_csv(&findings))))?;
        Ok(answer(findings))
    }
}

//! The command line: one file for each subcommand, which gives a [`Reply`] and prints nothing itself.

mod check;
mod completions;
mod deadline;
mod edit;
mod freedom;
mod heap;
mod init;
mod inspect;
mod model;
mod progress;
mod remarks;
mod reply;
mod report;
mod schema;
mod score;
mod session;
mod signals;
mod solutions;
mod solve;
mod starter;

use std::ffi::OsString;

use crate::Error;
use clap::{Parser, Subcommand};

use reply::{Exit, Reply};
use session::{Common, ProblemArgs, Session};

const AFTER_HELP: &str = "\
First steps:
  unknot edit door.step           open a model in the browser, and constrain it there
  unknot init --example glass     write glass.toml, a problem with two conflicts
  unknot report glass.toml        diagnose it, and write report/index.html
  unknot init door.step           start a problem on a model of your own

Exit codes:
  0  done; for check, the constraints can all be met
  1  check found a conflict, or solve was left with one
  2  bad input or usage, or a file could not be written
  3  undecided, or not finished";

/// Finds what conflicts among constraints on NURBS surfaces, and scores every way out.
#[derive(Parser)]
#[command(name = "unknot", version, arg_required_else_help = true, max_term_width = 100, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    Edit(edit::Args),
    Check(check::Args),
    Score(score::Args),
    Report(report::Args),
    Solve(solve::Args),
    Freedom(freedom::Args),
    Solutions(solutions::Args),
    Inspect(inspect::Args),
    Init(init::Args),
    Schema(schema::Args),
    Completions(completions::Args),
}

impl Command {
    fn run(self, session: &Session) -> Result<Reply, Error> {
        match self {
            Self::Edit(args) => args.run(session),
            Self::Check(args) => args.run(session),
            Self::Score(args) => args.run(session),
            Self::Report(args) => args.run(session),
            Self::Solve(args) => args.run(session),
            Self::Freedom(args) => args.run(session),
            Self::Solutions(args) => args.run(session),
            Self::Inspect(args) => args.run(session),
            Self::Init(args) => args.run(session),
            Self::Schema(args) => args.run(),
            Self::Completions(args) => args.run(),
        }
    }
}

/// Runs the command with these arguments, its own name first, and gives its exit code. It takes over the process's
/// signals, and may end it. For the binary and the Python package only.
pub fn run_command(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    heap::keep_freed_blocks();
    let Cli { command, common } = Cli::parse_from(arguments);
    let (json, session) = (common.json, Session::start(common));
    let threads = match command {
        Command::Schema(_) | Command::Completions(_) => Ok(()),
        Command::Edit(_) => session.set_threads(false),
        _ => session.set_threads(true),
    };
    let outcome = threads.and_then(|()| command.run(&session));
    let remarks = session.finish();
    outcome.unwrap_or_else(|error| Reply::of_error(&error, json)).deliver(&remarks)
}

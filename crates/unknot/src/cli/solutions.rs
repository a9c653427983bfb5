//! `unknot solutions`.

use std::path::PathBuf;

use crate::Method;
use clap::ValueHint;
use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use unknot_report::terminal;

use super::session::spare_input;
use super::solve::names;
use super::{Error, Exit, ProblemArgs, Reply, Session};

/// Each shape holds every point, so a longer list would not fit in memory.
const MOST_LISTED: u64 = 100_000;

const AFTER_HELP: &str = "\
Examples:
  unknot solutions platform.toml
  unknot solutions platform.toml --sweep leg=40..120 -o leg.png
  unknot solutions platform.toml --sweep left,right=0..7

Exits 0 if the list is complete, and 3 if it may not be.";

/// List every real shape of a rigid framework
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    /// Solve every block this way [default: the way that suits each]
    #[arg(long, value_parser = PossibleValuesParser::new(["subdivision", "homotopy"]).map(method))]
    method: Option<Method>,
    /// List only the nearest N shapes [default: all up to 5,000, else 10]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=MOST_LISTED))]
    limit: Option<usize>,
    /// Plot the shapes as a distance or an angle varies; several may vary together
    #[arg(long, value_name = "NAME=FROM..TO", value_parser = swept)]
    sweep: Option<(String, [f64; 2])>,
    /// Where to write the sweep's plot, a PNG [default: sweep.png, or none with --json]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, requires = "sweep")]
    output: Option<PathBuf>,
}

fn method(name: String) -> Method {
    if name == "homotopy" { Method::Homotopy } else { Method::Subdivision }
}

fn swept(text: &str) -> Result<(String, [f64; 2]), String> {
    let read = |(names, range): (&str, &str)| {
        let (from, to) = range.split_once("..")?;
        Some((names.to_owned(), [from.trim().parse().ok()?, to.trim().parse().ok()?]))
    };
    text.rsplit_once('=').and_then(read).ok_or_else(|| "expected a name and a range, such as leg=40..120".to_owned())
}

impl Args {
    pub fn run(self, session: &Session) -> Result<Reply, Error> {
        let problem = session.open(&self.problem.path)?;
        let plot = self.output.or_else(|| (self.sweep.is_some() && !session.wants_json()).then(|| "sweep.png".into()));
        if let Some(path) = &plot {
            spare_input(problem, path, "choose another name")?;
            if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("png")) {
                return Err(Error::Usage(format!(
                    "{}: the plot is a PNG, so its name must end in .png",
                    path.display()
                )));
            }
        }
        let options = || {
            let options = self.limit.into_iter().fold(session.options(), crate::Options::limit);
            self.method.into_iter().fold(options, crate::Options::method)
        };
        let mut solutions = problem.solutions(&options())?;
        if let Some((swept, [from, to])) = self.sweep {
            solutions.sweep =
                Some(problem.sweep(names(&[swept], &problem.constraints().collect()), from..=to, &options())?);
        }
        if let Some(path) = &plot {
            let figure = unknot_report::sweep_figure(&solutions)
                .map_err(|error| Error::Failed(format!("the plot cannot be drawn: {error}")))?;
            session.writing(|| unknot_exchange::write_whole(&[(path.clone(), figure)]))?;
        }
        let plot = plot.as_ref().map(|path| path.to_string_lossy());
        let reply = session.reply(&solutions, || terminal::solutions(&solutions, plot.as_deref()));
        Ok(reply.exit(if solutions.complete { Exit::Done } else { Exit::Undecided }))
    }
}

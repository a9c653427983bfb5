//! `unknot solve`.

use std::collections::HashSet;
use std::path::PathBuf;

use crate::{Findings, Plan, Solved};
use clap::ValueHint;
use serde::Serialize;
use unknot_exchange::Output;
use unknot_findings::FORMAT;
use unknot_report::terminal;

use super::session::spare_input;
use super::{Error, Exit, ProblemArgs, Reply, Session};

const AFTER_HELP: &str = "\
--remove and --amend may be repeated. A value that is a constraint's whole name is not split at its commas.

Examples:
  unknot solve door.toml --remove reach -o door-solved.step
  unknot solve door.toml --amend reach -o door-amended.json
  unknot solve door.toml --compromise -o door.stl

Exits 1 if a conflict remains and 3 if that is undecided, and then writes nothing.";

/// Take one way out, and write the deformed model
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    /// The file to write: .step, .stp, .iges, .igs, .obj, .stl, or a problem as .json or .toml
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Leave these constraints out
    #[arg(long, value_name = "A,B")]
    remove: Vec<String>,
    /// Keep these constraints, with the nearest values that the others allow
    #[arg(long, value_name = "A,B")]
    amend: Vec<String>,
    /// Spread each remaining conflict over its members by priority; required ones stay exact
    #[arg(long)]
    compromise: bool,
    /// Let the output replace the problem file, or a file that it imports
    #[arg(long)]
    force: bool,
}

/// The JSON of a model that was written.
#[derive(Serialize)]
struct Written<'a> {
    format: u32,
    output: &'a str,
    /// What the file lacks of the imported ones.
    notes: &'a [String],
    #[serde(flatten)]
    solved: &'a Solved,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<Reply, Error> {
        Output::of(&self.output)?;
        let (json, shown) = (session.wants_json(), self.problem.shown());
        session.if_cut_off(move |findings| {
            let reply = Reply::findings(json, &findings, || terminal::check(&findings, &shown));
            reply.exit(Exit::Undecided).complaining("nothing was written, as the time limit came first")
        });
        let problem = session.open(&self.problem.path)?;
        if !self.force {
            spare_input(problem, &self.output, "choose another name, or give --force to replace it")?;
        }
        let known: HashSet<&str> = problem.constraints().collect();
        let plan = Plan::new().remove(names(&self.remove, &known)).amend(names(&self.amend, &known));
        let deformed = match problem.solve(&plan.compromise(self.compromise), &session.options()) {
            Ok(deformed) => deformed,
            Err(Error::Conflicting(findings)) => return Ok(self.unsolved(session, &findings, Exit::Conflicting)),
            Err(Error::Undecided(findings)) => return Ok(self.unsolved(session, &findings, Exit::Undecided)),
            Err(error) => return Err(error),
        };
        let notes = &session.writing(|| deformed.export(&self.output))?;
        let written =
            Written { format: FORMAT, output: &self.output.to_string_lossy(), notes, solved: deformed.summary() };
        let ruler = unknot_findings::words::Ruler { units: problem.units(), tolerance: problem.tolerance() };
        let noted = |text: String| notes.iter().fold(text, |text, note| text + note + "\n");
        Ok(session.reply(&written, || {
            noted(terminal::solved(written.solved, deformed.furthest_move(), ruler, written.output))
        }))
    }

    fn unsolved(&self, session: &Session, findings: &Findings, exit: Exit) -> Reply {
        let cause = match exit {
            Exit::Conflicting => "a conflict remains; use --remove, --amend or --compromise",
            _ => "it is undecided whether the constraints can be met",
        };
        let reply =
            Reply::findings(session.wants_json(), findings, || terminal::check(findings, &self.problem.shown()));
        reply.exit(exit).complaining(&format!("nothing was written, as {cause}"))
    }
}

/// Splits values at their commas, but not at those within a known name. The longest name wins.
pub fn names<'a>(values: &'a [String], known: &HashSet<&str>) -> Vec<&'a str> {
    let most_parts = known.iter().map(|name| name.split(',').count()).max().unwrap_or(1);
    let mut names = Vec::new();
    for mut rest in values.iter().map(String::as_str) {
        while !rest.is_empty() {
            let ends: Vec<usize> =
                rest.match_indices(',').map(|(at, _)| at).chain([rest.len()]).take(most_parts).collect();
            let mut readings = ends.iter().rev().flat_map(|&end| [(&rest[..end], end), (rest[..end].trim(), end)]);
            let (name, end) =
                readings.find(|(name, _)| known.contains(name)).unwrap_or((rest[..ends[0]].trim(), ends[0]));
            names.extend(Some(name).filter(|name| !name.is_empty()));
            rest = rest.get(end + 1..).unwrap_or_default();
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_may_hold_commas() {
        let known = HashSet::from(["a", "b", "a,b", "gap, left"]);
        let values = ["a,b", "b, gap, left,a,", "a", "b,typo"].map(String::from);
        assert_eq!(names(&values, &known), ["a,b", "b", "gap, left", "a", "a", "b", "typo"]);
    }
}

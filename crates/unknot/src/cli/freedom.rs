//! `unknot freedom`.

use std::path::PathBuf;

use clap::ValueHint;
use unknot_report::terminal;

use super::session::spare_input;
use super::solve::names;
use super::{Error, ProblemArgs, Reply, Session};

const AFTER_HELP: &str = "\
A constraint for --try is its type, its points and, if wanted, its value. Each is tried by itself.

Examples:
  unknot freedom truss.toml
  unknot freedom truss.toml --try 'distance a c' --try 'position b z=5'
  unknot freedom truss.toml --anchor a.x,a.y,b.y
  unknot freedom truss.toml --tree --skeleton truss-skeleton.toml";

/// Say what can still move, and what is rigid
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    /// Say whether holding these coordinates pins the model without over-constraining it
    #[arg(long, value_name = "A.X,B.Y")]
    anchor: Vec<String>,
    /// Say whether this constraint would be independent, or is already decided
    #[arg(long = "try", value_name = "CONSTRAINT")]
    tried: Vec<String>,
    /// Also find the parts that are rigid but for this
    #[arg(long, value_name = "GROUP")]
    modulo: Option<Group>,
    /// Split each rigid part into smaller ones (the W-decomposition)
    #[arg(long)]
    tree: bool,
    /// Write the problem with each rigid part replaced by its boundary: .json or .toml
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    skeleton: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Group {
    /// Parts that keep their shape, but may scale
    Similarity,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<Reply, Error> {
        let problem = session.open(&self.problem.path)?;
        self.skeleton.iter().try_for_each(|path| spare_input(problem, path, "choose another name"))?;
        let motions = problem.motions(&session.options())?;
        let mut freedom = motions.summary()?;
        if !self.anchor.is_empty() {
            let known: Vec<String> =
                freedom.points.keys().flat_map(|point| ["x", "y", "z"].map(|axis| format!("{point}.{axis}"))).collect();
            freedom.anchor = Some(motions.anchor(names(&self.anchor, &known.iter().map(String::as_str).collect()))?);
        }
        freedom.tried =
            self.tried.iter().map(|constraint| motions.try_constraint(constraint)).collect::<Result<_, _>>()?;
        freedom.similar_parts = self.modulo.map(|Group::Similarity| motions.similar_parts());
        freedom.tree = self.tree.then(|| motions.tree()).transpose()?;
        self.skeleton.iter().try_for_each(|path| session.writing(|| motions.save_skeleton(path)))?;
        let skeleton = self.skeleton.as_ref().map(|path| path.to_string_lossy());
        Ok(session.reply(&freedom, || terminal::freedom(&freedom, skeleton.as_deref())))
    }
}

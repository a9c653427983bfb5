//! `unknot init`.

use std::path::{Path, PathBuf};

use crate::FileMistake;
use clap::{ValueEnum, ValueHint};
use serde_json::json;
use unknot_exchange::Syntax;
use unknot_findings::FORMAT;
use unknot_report::terminal::{harmless, shell_path};

use super::model::ModelArgs;
use super::starter::starter;
use super::{Error, Reply, Session};

const AFTER_HELP: &str = "\
Examples:
  unknot init door.step            writes door.toml
  unknot init --example glass      writes glass.toml";

/// Write a commented problem in TOML that runs as it is
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP, override_usage = "unknot init [OPTIONS] <MODEL | --example NAME>")]
pub struct Args {
    /// A STEP, IGES or Rhino file to start a problem on
    #[arg(value_hint = ValueHint::FilePath, required_unless_present = "example")]
    model: Option<PathBuf>,
    /// Write an example that needs no model
    #[arg(long, value_name = "NAME", ignore_case = true, conflicts_with_all = ["model", "units", "encoding"])]
    example: Option<Example>,
    /// The file to write [default: the model's or example's name with .toml, in the current folder]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    units: ModelArgs,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Example {
    /// A tumbler of four patches, with two conflicts
    Glass,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<Reply, Error> {
        let stem = self.model.as_deref().and_then(Path::file_name).unwrap_or("glass".as_ref());
        let output = self.output.unwrap_or_else(|| Path::new(stem).with_extension("toml"));
        if Syntax::of(&output) != Some(Syntax::Toml) {
            return Err(FileMistake::of_file(&output, "`init` writes TOML, so the name must end in .toml").into());
        }
        if output.exists() && !self.force {
            return Err(FileMistake::of_file(&output, "it exists; choose another name with -o, or give --force").into());
        }
        let text = match (&self.model, self.example) {
            (Some(path), None) => {
                let model = self.units.read(path, session)?;
                session.stage("trying the starter", || starter(&model, &self.units, path, &output))?
            }
            _ => include_str!("glass.toml").to_owned(),
        };
        session.write(&output, &text)?;
        let name = output.to_string_lossy();
        let advice = || format!("Wrote {}. Next:\n  unknot report {}\n", harmless(&name), harmless(&shell_path(&name)));
        Ok(session.reply(&json!({"format": FORMAT, "output": name}), advice))
    }
}

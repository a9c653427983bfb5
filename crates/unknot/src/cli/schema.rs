//! `unknot schema`.

use super::{Error, Reply};

const AFTER_HELP: &str = "\
Example:
  unknot schema > unknot.schema.json

Then put \"$schema\": \"unknot.schema.json\" in a JSON problem, or start a TOML one with
#:schema unknot.schema.json";

/// Print the JSON Schema of the problem file, for editors
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {}

impl Args {
    pub fn run(self) -> Result<Reply, Error> {
        Ok(Reply::json(&unknot_exchange::schema()))
    }
}

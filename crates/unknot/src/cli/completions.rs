//! `unknot completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Error, Reply};

const AFTER_HELP: &str = "\
Examples:
  unknot completions bash > ~/.local/share/bash-completion/completions/unknot
  unknot completions zsh > ~/.zfunc/_unknot
  unknot completions fish > ~/.config/fish/completions/unknot.fish
  unknot completions powershell >> $PROFILE";

/// Print a script that completes unknot's commands in a shell
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Args {
    pub fn run(self) -> Result<Reply, Error> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "unknot", &mut script);
        Ok(Reply::text(String::from_utf8_lossy(&script).into_owned()))
    }
}

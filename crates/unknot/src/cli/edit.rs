//! `unknot edit`. It never ends, so unlike the other commands it prints for itself.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use clap::ValueHint;
use serde_json::json;
use unknot_report::terminal::harmless;

use super::{Error, Reply, Session};
use crate::editor::Editor;

const AFTER_HELP: &str = "\
The editor is a page in your browser, served to this computer alone until you press Ctrl-C. Unsaved edits are kept beside \
FILE, and taken up when it is next edited. A model is never changed: its problem is saved beside it.

Examples:
  unknot edit door.step
  unknot edit door.toml --port 8080 --no-open";

/// Click on a model, constrain it, and watch the shape and the conflicts follow
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// A problem file, or a STEP, IGES or Rhino model
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    path: PathBuf,
    /// The port to listen on [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Print the address, and open no browser
    #[arg(long)]
    no_open: bool,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<Reply, Error> {
        session.see_through();
        let editor =
            session.stage("reading", || Editor::start(&self.path, self.port.unwrap_or(0), session.time_limit()))?;
        session.end_progress();
        let (url, path) = (editor.url().to_owned(), harmless(&editor.path().to_string_lossy()));
        let line = match session.wants_json() {
            true => json!({ "url": url }).to_string(),
            false => {
                format!("Editing {path} at\n\n    {url}\n\nPress Ctrl-C to stop. Unsaved edits are kept for next time.")
            }
        };
        // The page works even if nobody reads this.
        _ = writeln!(io::stdout(), "{line}").and_then(|()| io::stdout().flush());
        let earlier = self.path.with_extension("toml");
        if editor.path() != self.path && editor.path() != earlier {
            let earlier = harmless(&earlier.to_string_lossy());
            _ = writeln!(
                io::stderr(),
                "note: {earlier} exists, so this is a new problem. To go on with that one, edit it."
            );
        }
        if !self.no_open {
            // Some launchers return only when the browser is closed.
            _ = std::thread::Builder::new().spawn(move || {
                if !launch_browser(&url) {
                    _ = writeln!(io::stderr(), "note: no browser could be started. Open this address in one: {url}");
                }
            });
        }
        editor.run()
    }
}

/// Hands an address to the system's launcher, and says whether that took it.
fn launch_browser(url: &str) -> bool {
    let (program, arguments): (_, &[&str]) = match std::env::consts::OS {
        "macos" => ("open", &[]),
        "windows" => ("rundll32", &["url.dll,FileProtocolHandler"]),
        _ => ("xdg-open", &[]),
    };
    let mut launcher = Command::new(program);
    launcher.args(arguments).arg(url).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    launcher.status().is_ok_and(|status| status.success())
}

//! What a command prints, and how it exits.

use std::io::{self, Write};

use crate::{Error, FileMistake, Findings, Verdict};
use serde::Serialize;
use serde_json::json;
use unknot_findings::FORMAT;
use unknot_report::terminal::harmless;

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    Conflicting = 1,
    BadInput = 2,
    Undecided = 3,
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Consistent | Verdict::Redundant => Self::Done,
            Verdict::Conflicting => Self::Conflicting,
            _ => Self::Undecided,
        }
    }
}

/// A command's standard output, what it has to complain of, and its exit code.
pub struct Reply {
    output: String,
    complaint: String,
    exit: Exit,
}

impl Reply {
    /// Success, with this output.
    pub fn text(output: String) -> Self {
        Self { output, complaint: String::new(), exit: Exit::Done }
    }

    /// Success, with one JSON object.
    pub fn json(value: &impl Serialize) -> Self {
        Self::serialised(serde_json::to_string_pretty(value).map(|text| text + "\n"))
    }

    fn serialised(text: serde_json::Result<String>) -> Self {
        match text {
            Ok(text) => Self::text(text),
            Err(error) => Self::of_error(&Error::Failed(format!("the result is not valid JSON: {error}")), false),
        }
    }

    /// Success, with the `findings` if `json` was asked for, and otherwise with `text`.
    pub fn findings(json: bool, findings: &Findings, text: impl FnOnce() -> String) -> Self {
        if json { Self::serialised(unknot_report::json(findings)) } else { Self::text(text()) }
    }

    /// The same with another exit code, unless it has already failed.
    pub fn exit(self, exit: Exit) -> Self {
        Self { exit: if self.exit == Exit::Done { exit } else { self.exit }, ..self }
    }

    /// The same, with this on standard error.
    pub fn complaining(self, complaint: &str) -> Self {
        Self { complaint: format!("error: {complaint}\n"), ..self }
    }

    pub fn of_error(error: &Error, json: bool) -> Self {
        let (exit, mistakes) = match error {
            Error::File(mistakes) => (Exit::BadInput, mistakes.as_slice()),
            Error::Usage(_) => (Exit::BadInput, [].as_slice()),
            Error::Conflicting(_) => (Exit::Conflicting, [].as_slice()),
            _ => (Exit::Undecided, [].as_slice()),
        };
        // Mistakes take several lines, and have made their own text harmless.
        let message = if mistakes.is_empty() { harmless(&error.to_string()) } else { error.to_string() };
        let place = |FileMistake { file, line, column, message, .. }: &FileMistake| json!({"file": file.to_string_lossy(), "line": line, "column": column, "message": message});
        let object =
            json!({"format": FORMAT, "error": message, "mistakes": Vec::from_iter(mistakes.iter().map(place))});
        if json { Self::json(&object) } else { Self::text(String::new()) }.exit(exit).complaining(&message)
    }

    /// Prints the output, then `remarks` and any complaint. A reader that has closed the pipe wants no more.
    pub fn deliver(mut self, remarks: &str) -> u8 {
        let mut stdout = io::stdout().lock();
        let written = stdout.write_all(self.output.as_bytes()).and_then(|()| stdout.flush());
        if let Some(error) = written.err().filter(|error| error.kind() != io::ErrorKind::BrokenPipe) {
            self.complaint += &format!("error: the output cannot be written: {error}\n");
            self.exit = Exit::BadInput;
        }
        // There is nowhere left to report that standard error failed.
        _ = write!(io::stderr(), "{remarks}{}", self.complaint);
        self.exit as u8
    }
}

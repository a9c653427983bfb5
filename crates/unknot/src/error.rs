//! Why there is no result.

use std::fmt;

use unknot_exchange::FileMistakes;
use unknot_findings::words::list;

use crate::{FileMistake, Findings};

/// Why a problem could not be read, solved or written.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// Files that could not be read or written, with the place and cause of each fault.
    File(Vec<FileMistake>),
    /// A request that does not fit the problem, such as to remove a constraint that it does not have.
    Usage(String),
    /// The plan leaves a conflict. These are the findings for what it keeps.
    Conflicting(Box<Findings>),
    /// It could not be told whether what the plan keeps can be met. The findings say why.
    Undecided(Box<Findings>),
    /// The work could not be finished, for this reason.
    Failed(String),
    /// The work was stopped by a [`Cancel`](crate::Cancel).
    Cancelled,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(mistakes) => FileMistakes(mistakes.clone()).fmt(f),
            Self::Usage(cause) | Self::Failed(cause) => f.write_str(cause),
            Self::Cancelled => f.write_str("the work was cancelled"),
            Self::Conflicting(findings) => {
                let members: Vec<_> = findings.conflicts.iter().map(|conflict| list(&conflict.constraints)).collect();
                write!(f, "a conflict remains: {}", members.join("; "))
            }
            Self::Undecided(findings) => write!(f, "the problem is undecided: {}", findings.undecided.join(" ")),
        }
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl From<FileMistakes> for Error {
    fn from(mistakes: FileMistakes) -> Self {
        Self::File(mistakes.0)
    }
}

impl From<FileMistake> for Error {
    fn from(mistake: FileMistake) -> Self {
        Self::File(vec![mistake])
    }
}

//! Keeps the time limit in work that does not look at the clock, such as reading, one factorisation, or drawing.
//!
//! Searches end at the limit by themselves. If the command has still not answered a little later, another thread answers
//! for it with what is known by then, and ends the process.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use unknot_findings::{FORMAT, record};

use super::Reply;
use super::remarks::Remarks;
use crate::{Findings, Verdict};

/// How long after the limit the command may take to wind up. The rest of a second is for the answer in its place.
const GRACE: Duration = Duration::from_millis(600);

/// Makes a command's reply from what is known when it is cut off.
pub type Answer = Box<dyn FnOnce(Findings) -> Reply + Send>;

#[derive(Default)]
struct Known {
    stage: &'static str,
    findings: Option<Findings>,
    /// None while the command is not to be cut off.
    answer: Option<Answer>,
}

/// What would be said if the time ran out now. Its clones are the same.
#[derive(Clone, Default)]
pub struct Deadline(Arc<Mutex<Known>>);

impl Deadline {
    /// Starts the clock. `clear` is called before the answer is printed.
    pub fn start(limit: Duration, remarks: Remarks, clear: impl FnOnce() + Send + 'static) -> Self {
        let (own, deadline) = (Self::default(), limit.saturating_add(GRACE));
        let watched = own.clone();
        // Without the thread, the searches still end at the limit.
        _ = std::thread::Builder::new().spawn(move || {
            std::thread::sleep(deadline);
            // The lock is kept to the end, so that the command cannot begin to write or to answer.
            let mut known = watched.known();
            if let Some(answer) = known.answer.take() {
                clear();
                let findings = cut_short(known.findings.take(), known.stage);
                std::process::exit(answer(findings).deliver(&remarks.text()).into());
            }
        });
        own
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Sets how the command answers if it is cut off; with none, it is left to finish.
    pub fn answer_with(&self, answer: Option<Answer>) {
        self.known().answer = answer;
    }

    pub fn enter(&self, stage: &'static str) {
        self.known().stage = stage;
    }

    pub fn learn(&self, findings: &Findings) {
        let findings = findings.clone();
        self.known().findings = Some(findings);
    }
}

fn cut_short(findings: Option<Findings>, stage: &str) -> Findings {
    let undecided = vec![format!("The time limit came before there was a verdict, in the stage `{stage}`.")];
    let mut findings =
        findings.unwrap_or_else(|| record!(Findings { format: FORMAT, verdict: Verdict::Undecided, undecided }));
    findings.timed_out = true;
    findings
}

//! What a command says on standard error when it ends, or is cut off: its notes, and where the time went.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use unknot_report::terminal::{harmless, table};

#[derive(Default)]
struct Noted {
    notes: Vec<String>,
    timings: Vec<(&'static str, Duration)>,
}

/// The remarks so far. Its clones are the same.
#[derive(Clone)]
pub struct Remarks {
    /// When the command started.
    pub start: Instant,
    shows_timings: bool,
    noted: Arc<Mutex<Noted>>,
}

impl Remarks {
    pub fn new(shows_timings: bool) -> Self {
        Self { start: Instant::now(), shows_timings, noted: Arc::default() }
    }

    fn noted(&self) -> MutexGuard<'_, Noted> {
        self.noted.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note(&self, notes: &[String]) {
        self.noted().notes.extend_from_slice(notes);
    }

    pub fn time(&self, stage: &'static str, time: Duration) {
        self.noted().timings.push((stage, time));
    }

    pub fn text(&self) -> String {
        let noted = self.noted();
        let mut lines: Vec<String> = noted.notes.iter().map(|note| format!("note: {}", harmless(note))).collect();
        if self.shows_timings {
            let timings = noted.timings.iter().copied().chain([("total", self.start.elapsed())]);
            let rows =
                timings.map(|(stage, time)| vec![stage.to_owned(), format!("{:.1} ms", time.as_secs_f64() * 1e3)]);
            lines.extend(table(&Vec::from_iter(rows), &[1]));
        }
        lines.into_iter().map(|line| line + "\n").collect()
    }
}

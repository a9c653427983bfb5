//! The clock: a time limit, progress, and where time went.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How far a stage has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// What is being done.
    pub stage: &'static str,
    /// How many of its steps are done.
    pub done: usize,
    /// How many there are; 0 if that is not known.
    pub total: usize,
}

/// Told of progress, from any thread.
type Listener = Box<dyn Fn(Progress) + Send + Sync>;

/// Keeps the time of one run. Without a limit, no result depends on it.
#[derive(Default)]
pub struct Watch {
    deadline: Option<Instant>,
    listener: Option<Listener>,
    timings: Mutex<Vec<(&'static str, Duration)>>,
}

impl Watch {
    /// Starts the clock.
    pub fn new(time_limit: Option<Duration>, listener: Option<Listener>) -> Self {
        Self { deadline: time_limit.and_then(|limit| Instant::now().checked_add(limit)), listener, ..Self::default() }
    }

    /// Whether the time limit has passed.
    pub fn expired(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Does `work`, and adds its time to that of `stage`.
    pub fn stage<T>(&self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        self.report(stage, 0, 0);
        let start = Instant::now();
        let result = work();
        let mut timings = self.timings.lock().unwrap_or_else(PoisonError::into_inner);
        match timings.iter_mut().find(|timing| timing.0 == stage) {
            Some(timing) => timing.1 += start.elapsed(),
            None => timings.push((stage, start.elapsed())),
        }
        result
    }

    /// Tells the listener that `done` of a stage's `total` steps are done.
    pub fn report(&self, stage: &'static str, done: usize, total: usize) {
        if let Some(listener) = &self.listener {
            listener(Progress { stage, done, total });
        }
    }

    /// Each stage's time, in the order that they first ended.
    pub fn timings(&self) -> Vec<(&'static str, Duration)> {
        self.timings.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

//! The clock: a time limit, progress, and where time went.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use argmin::core::observers::Observe;
use argmin::core::{Error, KV, State};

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
type Listener = Arc<dyn Fn(Progress) + Send + Sync>;

/// Tells the listener how many steps a long run of a solver has taken.
pub(crate) struct StepObserver(Listener);

impl<I: State> Observe<I> for StepObserver {
    fn observe_iter(&mut self, state: &I, _: &KV) -> Result<(), Error> {
        if state.get_iter() > 0 {
            self.0(Progress { stage: "iterating", done: state.get_iter() as usize, total: 0 });
        }
        Ok(())
    }
}

/// Ends a run of a solver once one of its flags is raised.
pub(crate) struct Interrupter(Vec<Arc<AtomicBool>>);

fn is_raised(flags: &[Arc<AtomicBool>]) -> bool {
    flags.iter().any(|flag| flag.load(Ordering::Relaxed))
}

impl<I: State> Observe<I> for Interrupter {
    fn observe_iter(&mut self, _: &I, _: &KV) -> Result<(), Error> {
        if is_raised(&self.0) { Err(Error::msg("cancelled")) } else { Ok(()) }
    }
}

/// Keeps the time of one run. Without a limit, no result depends on it.
#[derive(Default)]
pub struct Watch {
    deadline: Option<Instant>,
    cancelled: Vec<Arc<AtomicBool>>,
    listener: Option<Listener>,
    timings: Mutex<Vec<(&'static str, Duration)>>,
}

impl Watch {
    /// Starts the clock.
    pub fn new(time_limit: Option<Duration>, listener: Option<Listener>) -> Self {
        Self { deadline: time_limit.and_then(|limit| Instant::now().checked_add(limit)), listener, ..Self::default() }
    }

    /// Makes the time run out when `flag` is raised.
    #[must_use]
    pub fn until(self, flag: Option<Arc<AtomicBool>>) -> Self {
        Self { cancelled: Vec::from_iter(flag), ..self }
    }

    /// A watch for work that may turn out not to be needed, whose time also runs out when `flag` is raised.
    pub(crate) fn or_until(&self, flag: &Arc<AtomicBool>) -> Self {
        let cancelled = self.cancelled.iter().chain([flag]).cloned().collect();
        Self { deadline: self.deadline, cancelled, listener: self.listener.clone(), ..Self::default() }
    }

    /// Whether the time limit has passed, or the work is cancelled.
    pub fn expired(&self) -> bool {
        is_raised(&self.cancelled) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// What ends a solver's run when the work is cancelled, if it can be.
    pub(crate) fn interrupter(&self) -> Option<Interrupter> {
        (!self.cancelled.is_empty()).then(|| Interrupter(self.cancelled.clone()))
    }

    /// The time until the limit, if there is one.
    pub(crate) fn left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// What passes a solver's steps on to the listener, if there is one.
    pub(crate) fn observer(&self) -> Option<StepObserver> {
        self.listener.clone().map(StepObserver)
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

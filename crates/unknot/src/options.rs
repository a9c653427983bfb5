//! How a piece of work is run.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use unknot_solve::Watch;

use crate::{Error, Findings, Method};

/// How far a stage of the work has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in words for people; they may change.
    pub stage: &'static str,
    /// How many of its steps are done.
    pub done: usize,
    /// How many there are; 0 if that is not known.
    pub total: usize,
}

/// Stops work from another thread. Its clones are the same handle, and it stays cancelled.
///
/// ```
/// let (cancel, mut bench) = (unknot::Cancel::new(), unknot::Workbench::from_text("name = 'empty'", "empty.toml")?);
/// let options = unknot::Options::new().cancel(cancel.clone());
/// cancel.cancel();
/// assert!(matches!(bench.update(&options), Err(unknot::Error::Cancelled)));
/// # Ok::<(), unknot::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A handle that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends the searches of every call that was given this handle, at their next step.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

type Listener<T> = Option<Arc<dyn Fn(T) + Send + Sync>>;
type FindingsListener = dyn Fn(&Findings) + Send + Sync;

/// How long to work, how much to score, and whom to tell.
///
/// ```
/// use std::time::Duration;
///
/// let options = unknot::Options::new()
///     .time_limit(Duration::from_secs(30))
///     .limit(10)
///     .on_progress(|progress| eprintln!("{}: {} of {}", progress.stage, progress.done, progress.total));
/// ```
#[derive(Clone, Default)]
pub struct Options {
    time_limit: Option<Duration>,
    cancel: Option<Cancel>,
    pub(crate) limit: Option<usize>,
    pub(crate) prove: bool,
    pub(crate) method: Option<Method>,
    on_progress: Listener<Progress>,
    on_timing: Listener<(&'static str, Duration)>,
    on_findings: Option<Arc<FindingsListener>>,
}

impl Options {
    /// No time limit, the usual number of configurations, and nobody told.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends each call's searches after this long. What is known by then is marked
    /// [`timed_out`](crate::Findings::timed_out).
    #[must_use]
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Lets `handle` end the work. A [`Workbench`](crate::Workbench) then gives [`Error::Cancelled`]; a
    /// [`Problem`](crate::Problem) answers as it does at the time limit.
    #[must_use]
    pub fn cancel(self, handle: Cancel) -> Self {
        Self { cancel: Some(handle), ..self }
    }

    /// Gives only the best `count` configurations. Otherwise there are all up to 1,000, else the best 50.
    /// Of a framework's shapes, lists only the nearest `count`. Otherwise there are all up to 5,000, else 10.
    #[must_use]
    pub fn limit(self, count: usize) -> Self {
        Self { limit: Some(count), ..self }
    }

    /// Whether to work harder at proving the conflicts that a search found.
    #[must_use]
    pub fn prove(self, prove: bool) -> Self {
        Self { prove, ..self }
    }

    /// Makes [`solutions`](crate::Problem::solutions) use this method, and not the one that suits each block.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method: Some(method), ..self }
    }

    /// Calls `listener`, from any thread, as the work goes on.
    #[must_use]
    pub fn on_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { on_progress: Some(Arc::new(listener)), ..self }
    }

    /// Calls `listener` at the end of each call, with each stage's name and the time that it took.
    #[must_use]
    pub fn on_timing(self, listener: impl Fn(&'static str, Duration) + Send + Sync + 'static) -> Self {
        Self { on_timing: Some(Arc::new(move |(stage, time)| listener(stage, time))), ..self }
    }

    /// Calls `listener` with the diagnosis once there is one, and again with the scores.
    pub(crate) fn on_findings(self, listener: impl Fn(&Findings) + Send + Sync + 'static) -> Self {
        Self { on_findings: Some(Arc::new(listener)), ..self }
    }

    pub(crate) fn announce(&self, findings: &Findings) {
        self.on_findings.iter().for_each(|listener| listener(findings));
    }

    /// [`Error::Cancelled`], if the work is.
    pub(crate) fn unless_cancelled(&self) -> Result<(), Error> {
        if self.cancel.as_ref().is_some_and(Cancel::is_cancelled) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Does one call's work under the clock.
    pub(crate) fn watched<T>(&self, work: impl FnOnce(&Watch) -> T) -> T {
        let listener = self.on_progress.clone().map(|listener| -> Arc<dyn Fn(_) + Send + Sync> {
            Arc::new(move |unknot_solve::Progress { stage, done, total }| listener(Progress { stage, done, total }))
        });
        let watch = Watch::new(self.time_limit, listener).until(self.cancel.clone().map(|handle| handle.0));
        let result = work(&watch);
        if let Some(listener) = &self.on_timing {
            watch.timings().into_iter().for_each(&**listener);
        }
        result
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = f.debug_struct("Options");
        shown.field("time_limit", &self.time_limit).field("limit", &self.limit).field("prove", &self.prove);
        shown.field("method", &self.method).finish_non_exhaustive()
    }
}

//! Runs the library's work on other threads, so that Python's own go on and Ctrl-C is obeyed at once.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;
use serde::Serialize;
use serde_json::json;
use unknot::{Cancel, Error, FileMistake, Method, Options, Progress};

/// Signals are looked for this often.
const PULSE: Duration = Duration::from_millis(20);

/// Each thread's stack, in bytes: that of a command's main thread on Linux.
const STACK: usize = 8 << 20;

/// How a call is to be run: `unknot.Options`, whose values are already checked.
#[derive(Default, FromPyObject)]
pub struct Settings {
    time_limit: Option<f64>,
    limit: Option<usize>,
    prove: bool,
    method: Option<String>,
    threads: Option<usize>,
    on_progress: Option<Py<PyAny>>,
}

enum Message<T> {
    Progress(Progress),
    Done(Result<T, Error>),
}

impl Settings {
    fn options(&self) -> Options {
        let time_limit = self.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let method =
            self.method.as_deref().map(|name| if name == "homotopy" { Method::Homotopy } else { Method::Subdivision });
        let options = time_limit.into_iter().fold(Options::new().prove(self.prove), Options::time_limit);
        method.into_iter().fold(self.limit.into_iter().fold(options, Options::limit), Options::method)
    }

    /// Does `work` without the interpreter's lock. An exception from a signal or a listener cancels it.
    ///
    /// Each call has threads of its own: those of a shared pool would be missing from a process forked later.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Options) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let (cancel, (sender, mut receiver)) = (Cancel::new(), channel());
        let mut options = self.options().cancel(cancel.clone());
        if self.on_progress.is_some() {
            let sender = sender.clone();
            options = options.on_progress(move |progress| _ = sender.send(Message::Progress(progress)));
        }
        // A panic drops the senders, and is then raised as a failure.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).stack_size(STACK);
        let pool = pool.panic_handler(drop).build().map_err(|error| Error::Failed(format!("no threads: {error}")));
        pool.map_err(|error| exception(py, &error))?.spawn(move || _ = sender.send(Message::Done(work(&options))));
        loop {
            let waiting = &mut receiver;
            let heard = match py.detach(move || waiting.recv_timeout(PULSE)) {
                Ok(Message::Done(result)) => return result.map_err(|error| exception(py, &error)),
                Ok(Message::Progress(Progress { stage, done, total, .. })) => {
                    self.on_progress.iter().try_for_each(|listener| listener.call1(py, (stage, done, total)).map(drop))
                }
                Err(RecvTimeoutError::Timeout) => Ok(()),
                Err(RecvTimeoutError::Disconnected) => return Err(exception(py, &broken())),
            };
            heard.and_then(|()| py.check_signals()).inspect_err(|_| cancel.cancel())?;
        }
    }
}

/// The error of work that has panicked.
pub fn broken() -> Error {
    Error::Failed("the work ended in an internal error, which is a fault of unknot".to_owned())
}

pub fn to_json(value: &impl Serialize) -> Result<String, Error> {
    serde_json::to_string(value).map_err(|error| Error::Failed(format!("the result is not valid JSON: {error}")))
}

/// The Python exception for an error.
pub fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let place = |FileMistake { file, line, column, message, .. }: &FileMistake| json!({"file": file.to_string_lossy(), "line": line, "column": column, "message": message});
    let (kind, details) = match error {
        Error::File(mistakes) => ("input", to_json(&Vec::from_iter(mistakes.iter().map(place)))),
        Error::Usage(_) => ("input", to_json(&json!([]))),
        Error::Conflicting(findings) => ("conflicting", to_json(findings)),
        Error::Undecided(findings) => ("undecided", to_json(findings)),
        _ => ("failed", to_json(&())),
    };
    let arguments = (kind, error.to_string(), details.unwrap_or_default());
    let made = py.import("unknot._errors").and_then(|errors| errors.call_method1("exception", arguments));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

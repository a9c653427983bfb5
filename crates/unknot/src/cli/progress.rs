//! A line of progress, on a terminal only, for work that takes a while.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{Builder, JoinHandle};
use std::time::Duration;

use crate::Progress;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner than this shows nothing.
const DELAY: Duration = Duration::from_secs(1);

/// The time between two frames.
const FRAME: Duration = Duration::from_millis(100);

/// The line, and the thread that draws it until this is dropped.
pub struct Spinner {
    line: ProgressBar,
    drawing: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Spinner {
    pub fn start() -> Self {
        let line = ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden());
        let drawing = stderr().is_terminal().then(|| {
            let ((stop, stopped), line) = (channel(), line.clone());
            let thread = Builder::new().spawn(move || {
                let goes_on = |time| stopped.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
                if goes_on(DELAY) {
                    let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
                    line.set_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
                    line.set_draw_target(ProgressDrawTarget::stderr());
                    while goes_on(FRAME) {
                        line.tick();
                    }
                    line.finish_and_clear();
                }
            });
            Some((stop, thread.ok()?))
        });
        Self { line, drawing: drawing.flatten() }
    }

    pub fn show(&self, stage: &'static str) {
        self.line.set_message(stage);
    }

    pub fn clear(&self) {
        self.line.finish_and_clear();
    }

    /// What clears the line from another thread.
    pub fn clearer(&self) -> impl FnOnce() + Send + 'static {
        let line = self.line.clone();
        move || line.finish_and_clear()
    }

    pub fn listener(&self) -> impl Fn(Progress) + Send + Sync + 'static {
        let line = self.drawing.is_some().then(|| self.line.clone());
        move |Progress { stage, done, total, .. }| match (&line, total) {
            (Some(line), 0) => line.set_message(stage),
            (Some(line), _) => line.set_message(format!("{stage}: {done} of {total}")),
            (None, _) => {}
        }
    }
}

impl Drop for Spinner {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.drawing.take() {
            drop(stop);
            _ = thread.join();
        }
    }
}

//! Ctrl-C ends the command at once, except while files are being written.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

pub struct Signals {
    /// Whether a signal has its usual effect.
    at_once: Arc<AtomicBool>,
    /// The signal that came while it had not, or 0.
    waiting: Arc<AtomicUsize>,
}

impl Signals {
    /// Where a handler cannot be set, the worst that a signal leaves is a temporary file.
    pub fn install() -> Self {
        let signals = Self { at_once: Arc::new(AtomicBool::new(true)), waiting: Arc::default() };
        for signal in [SIGINT, SIGTERM] {
            _ = flag::register_conditional_default(signal, signals.at_once.clone());
            _ = flag::register_usize(signal, signals.waiting.clone(), signal as usize);
            // A second one does not wait, in case the writing hangs.
            _ = flag::register(signal, signals.at_once.clone());
        }
        // A write past a limit on file sizes then fails, as on a full disk, instead of ending the process.
        #[cfg(unix)]
        let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
        signals
    }

    /// Does `work`, and only then gives way to a signal that came meanwhile.
    pub fn deferred<T>(&self, work: impl FnOnce() -> T) -> T {
        self.at_once.store(false, SeqCst);
        let result = work();
        self.at_once.store(true, SeqCst);
        if let signal @ 1.. = self.waiting.load(SeqCst) {
            _ = signal_hook::low_level::emulate_default_handler(signal as i32);
        }
        result
    }
}

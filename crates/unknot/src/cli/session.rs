//! What every command shares: its options, its clock, and its remarks on standard error.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::{Error, FileMistake, Findings, Options, Problem};
use clap::ValueHint;
use clap::builder::RangedU64ValueParser;
use serde::Serialize;

use super::Reply;
use super::deadline::Deadline;
use super::progress::Spinner;
use super::remarks::Remarks;
use super::signals::Signals;

/// More threads than any workstation has cores; each takes a stack.
const MOST_THREADS: u64 = 256;

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// Print one JSON object instead of text
    #[arg(long, global = true)]
    pub json: bool,
    /// End the work after this time, with what is known so far: 30, 500ms, 2m
    #[arg(long, global = true, value_name = "SECONDS", value_parser = duration)]
    time_limit: Option<Duration>,
    /// How many cores to use [default: all]
    #[arg(long, global = true, value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MOST_THREADS))]
    threads: Option<usize>,
    /// Show on standard error where the time went
    #[arg(long, global = true)]
    timings: bool,
}

#[derive(clap::Args)]
pub struct ProblemArgs {
    /// The problem file, in JSON or TOML
    #[arg(value_name = "PROBLEM", value_hint = ValueHint::FilePath)]
    pub path: PathBuf,
}

impl ProblemArgs {
    /// The path as it was typed.
    pub fn shown(&self) -> String {
        self.path.to_string_lossy().into_owned()
    }
}

/// One run of the command.
pub struct Session {
    common: Common,
    remarks: Remarks,
    spinner: Spinner,
    signals: Signals,
    deadline: Option<Deadline>,
}

impl Session {
    pub fn start(common: Common) -> Self {
        let (remarks, spinner, signals) = (Remarks::new(common.timings), Spinner::start(), Signals::install());
        let deadline = common.time_limit.map(|limit| Deadline::start(limit, remarks.clone(), spinner.clearer()));
        let session = Self { common, remarks, spinner, signals, deadline };
        let json = session.wants_json();
        session.if_cut_off(move |_| Reply::of_error(&Error::Failed("the time limit came first".to_owned()), json));
        session
    }

    /// Sets how the command answers, from what is known, if it overruns the time limit. Without this, that is an error.
    pub fn if_cut_off(&self, answer: impl FnOnce(Findings) -> Reply + Send + 'static) {
        if let Some(deadline) = &self.deadline {
            deadline.answer_with(Some(Box::new(answer)));
        }
    }

    /// Lets the command finish, whatever the time.
    pub fn see_through(&self) {
        self.deadline.iter().for_each(|deadline| deadline.answer_with(None));
    }

    /// Starts the threads. If this one `works` too it is among them, which spares a sleep and a wake for each parallel step.
    pub fn set_threads(&self, works: bool) -> Result<(), Error> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.common.threads.unwrap_or(0));
        let pool = if works { pool.use_current_thread() } else { pool };
        match (pool.start_handler(|_| super::heap::grow()).build_global(), self.common.threads) {
            (Err(error), Some(threads)) => Err(Error::Usage(format!("{threads} threads cannot be started: {error}"))),
            _ => Ok(()),
        }
    }

    /// Reads a problem. It is never freed, since that takes time and the process is about to end.
    pub fn open(&self, path: &Path) -> Result<&'static Problem, Error> {
        let problem = self.stage("reading", || Problem::open(path))?;
        self.remarks.note(problem.notes());
        Ok(Box::leak(Box::new(problem)))
    }

    /// Options for the library, with what is left of the time limit.
    pub fn options(&self) -> Options {
        let (remarks, show) = (self.remarks.clone(), self.spinner.listener());
        let options = Options::new().on_timing(move |stage, time| remarks.time(stage, time));
        let Some((limit, deadline)) = self.common.time_limit.zip(self.deadline.clone()) else {
            return options.on_progress(show);
        };
        let learner = deadline.clone();
        let options = options.on_findings(move |findings| learner.learn(findings)).on_progress(move |progress| {
            deadline.enter(progress.stage);
            show(progress);
        });
        options.time_limit(limit.saturating_sub(self.remarks.start.elapsed()))
    }

    /// Does work of the command's own, shown and timed as the library's stages are.
    pub fn stage<T>(&self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        self.spinner.show(stage);
        self.deadline.iter().for_each(|deadline| deadline.enter(stage));
        let (start, result) = (Instant::now(), work());
        self.remarks.time(stage, start.elapsed());
        result
    }

    /// Writes files; Ctrl-C and the time limit wait until they are whole.
    pub fn writing<T>(&self, write: impl FnOnce() -> T) -> T {
        self.see_through();
        self.stage("writing", || self.signals.deferred(write))
    }

    /// Writes one text file, whole or not at all.
    pub fn write(&self, path: &Path, text: &str) -> Result<(), Error> {
        Ok(self.writing(|| unknot_exchange::write_whole(&[(path.to_owned(), text)]))?)
    }

    /// Replies with `value` as JSON if that was asked for, and otherwise with `text`.
    pub fn reply(&self, value: &impl Serialize, text: impl FnOnce() -> String) -> Reply {
        if self.common.json { Reply::json(value) } else { Reply::text(text()) }
    }

    /// The time limit as it was given, for a command that has many pieces of work.
    pub fn time_limit(&self) -> Option<Duration> {
        self.common.time_limit
    }

    /// Clears the progress line for good.
    pub fn end_progress(&self) {
        self.spinner.clear();
    }

    pub fn wants_json(&self) -> bool {
        self.common.json
    }

    /// Clears the progress line, and gives what is to be said on standard error.
    pub fn finish(self) -> String {
        self.see_through();
        drop(self.spinner);
        self.remarks.text()
    }
}

/// Refuses to write over a file that the problem is read from.
pub fn spare_input(problem: &Problem, output: &Path, advice: &str) -> Result<(), Error> {
    match problem.is_read_from(output) {
        true => Err(FileMistake::of_file(output, format!("this is an input of the problem; {advice}")).into()),
        false => Ok(()),
    }
}

fn duration(text: &str) -> Result<Duration, String> {
    const UNITS: [(&str, f64); 6] = [("ms", 1e-3), ("s", 1.0), ("min", 60.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let seconds = |(unit, size): &(&str, f64)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * size);
    let time = UNITS.iter().find_map(seconds).and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or_else(|| "expected a time such as 30, 0.5, 500ms or 2m".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_in_seconds_unless_it_says() {
        assert_eq!(
            ["1.5", "1.5s", "1500ms", "0.025 min"].map(duration),
            [(); 4].map(|()| Ok(Duration::from_millis(1500)))
        );
        assert!(["", "-1", "nan", "inf", "1e99", "soon"].map(duration).iter().all(Result::is_err));
    }
}

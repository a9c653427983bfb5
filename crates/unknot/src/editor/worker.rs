//! The thread that owns the workbench. It carries out commands, and between them works out what follows.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::json;

use super::board::{Board, Work};
use super::command::{Answer, Command, Refusal};
use super::queue::{Job, Queue, Task};
use super::recovery::Recovery;
use super::show::Show;
use crate::{Cancel, Edit, Error, Options, Progress, Verdict, Workbench};

/// How often the problem's file is looked at, while there is nothing to do.
const WATCH: Duration = Duration::from_millis(500);

/// A drag must rest this long before the work that can wait is begun.
const REST: Duration = Duration::from_millis(200);

/// Progress is passed on no more often than this.
const PULSE: Duration = Duration::from_millis(100);

/// The most ways out that are ranked, each of which is sent with its shape.
const MOST_WAYS: usize = 12;

/// What is still to be worked out for the problem as it stands.
#[derive(Clone, Copy, PartialEq)]
enum Due {
    /// The verdict and the shape.
    Update,
    /// The ways out of a conflict, or else the shape's folds and collisions.
    Details,
    Nothing,
}

pub struct Worker {
    pub bench: Workbench,
    pub recovery: Recovery,
    board: Arc<Board>,
    queue: Arc<Queue>,
    time_limit: Option<Duration>,
    due: Due,
    /// The drag that made the last edit.
    gesture: Option<u64>,
}

impl Worker {
    pub fn new(
        bench: Workbench,
        recovery: Recovery,
        board: Arc<Board>,
        queue: Arc<Queue>,
        time_limit: Option<Duration>,
    ) -> Self {
        board.publish(Vec::new(), |status| status.work = Work::on("drawing"));
        Self { bench, recovery, board, queue, time_limit, due: Due::Update, gesture: None }
    }

    pub fn run(mut self) -> ! {
        let (mut show, parts) = Show::new(&self.bench, &self.recovery, self.board.clone());
        self.board.publish(parts, |status| status.changed_on_disk = self.changed_on_disk());
        loop {
            let jobs = self.queue.take(match self.due {
                Due::Details if self.gesture.is_some() => REST,
                Due::Nothing => WATCH,
                _ => Duration::ZERO,
            });
            let is_quiet = jobs.is_empty();
            jobs.into_iter().for_each(|job| self.serve(job, &mut show));
            match self.due {
                Due::Update => self.update(&mut show),
                Due::Details if is_quiet => self.detail(&mut show),
                Due::Details => {}
                Due::Nothing => {
                    let changed = self.changed_on_disk();
                    self.board.publish(Vec::new(), |status| status.changed_on_disk = changed);
                }
            }
        }
    }

    fn options(&self, cancel: Cancel) -> Options {
        let (board, last) = (self.board.clone(), Mutex::new(Instant::now()));
        let options = Options::new().cancel(cancel).on_progress(move |Progress { stage, done, total, .. }| {
            if let Ok(mut last) = last.try_lock()
                && last.elapsed() >= PULSE
            {
                *last = Instant::now();
                board.publish(Vec::new(), |status| status.work = Some(Work { stage, done, total }));
            }
        });
        self.time_limit.into_iter().fold(options, Options::time_limit)
    }

    fn serve(&mut self, Job { command, reply }: Job, show: &mut Show) {
        let (before, options) =
            (self.bench.text().to_owned(), self.options(self.queue.begin(Task::Command).unwrap_or_default()));
        let (is_drag, is_cancel) = (matches!(command, Command::Drag { .. }), matches!(command, Command::Cancel));
        if !is_drag {
            self.board.publish(Vec::new(), |status| status.work = Work::on("working"));
        }
        let was_known = self.bench.findings().is_some();
        let is_cut_short = is_cancel && self.due != Due::Nothing;
        let answer = self.carry_out(command, &options);
        let is_edited = before != self.bench.text();
        let kept = is_edited.then(|| self.recovery.keep(self.bench.text(), !is_drag));
        if is_cancel {
            self.due = Due::Nothing;
        } else if is_edited || was_known && self.bench.findings().is_none() {
            self.due = Due::Update;
        }
        let parts = show.edited(&self.bench, &self.recovery, is_edited, is_drag);
        let changed = (!is_drag).then(|| self.changed_on_disk());
        self.board.publish(parts, |status| {
            status.work = Work::on("solving").filter(|_| self.due != Due::Nothing);
            (status.diagnosed, status.shaped) = (status.diagnosed && !is_edited, status.shaped && !is_edited);
            status.changed_on_disk = changed.unwrap_or(status.changed_on_disk);
            if is_cut_short || self.due != Due::Nothing {
                status.stopped = is_cut_short.then(|| "The work was cancelled.".to_owned());
            }
            if let Some(kept) = kept {
                let advice = "so unsaved edits last only while unknot runs";
                status.trouble = kept
                    .err()
                    .map(|error| format!("The recovery file cannot be written ({}), {advice}.", error.kind()));
            }
        });
        // A drag's value that is refused is passed over, and the page then shows the last one that was not.
        _ = reply.map(|reply| reply.send(answer));
    }

    fn carry_out(&mut self, command: Command, options: &Options) -> Answer {
        match command {
            Command::Edit { edits, gesture } => return self.edit(&edits, gesture, options),
            Command::Drag { edits, gesture } => return self.edit(&edits, Some(gesture), options),
            Command::Save { force } => return self.save(force),
            Command::Reload => return self.reload(),
            Command::Export { name, force } => return self.export(&name, force, options),
            Command::Report { name, force } => return self.report(&name, force, options),
            Command::Import { name, content } => return self.import(&name, &content, options),
            Command::Undo => _ = self.bench.undo()?,
            Command::Redo => _ = self.bench.redo()?,
            Command::Solve => self.due = Due::Update,
            Command::Release | Command::Cancel => {}
        }
        self.gesture = None;
        Ok(json!({}))
    }

    pub fn edit(&mut self, edits: &[Edit], gesture: Option<u64>, options: &Options) -> Answer {
        let made = match gesture {
            Some(gesture) => self.bench.drag(gesture, edits, options),
            None => self.bench.edit(edits, options),
        };
        self.gesture = gesture;
        made.map(|()| json!({})).map_err(|error| Refusal::of_edit(error, self.bench.path()))
    }

    fn update(&mut self, show: &mut Show) {
        let Some(cancel) = self.queue.begin(self.gesture.map_or(Task::Solving, Task::Following)) else { return };
        let verdict = match self.bench.update(&self.options(cancel)) {
            Ok(findings) => findings.verdict,
            Err(error) => return self.fail(&error),
        };
        let (parts, is_solved) = (show.updated(&self.bench), self.bench.is_solved());
        self.due = Due::Details;
        self.board.publish(parts, |status| {
            (status.diagnosed, status.shaped) = (true, is_solved);
            status.work = Work::on(if is_solved { "inspecting the shape" } else { "ranking the ways out" });
            let is_met = matches!(verdict, Verdict::Consistent | Verdict::Redundant);
            status.stopped = (is_met && !is_solved).then(|| "No shape was found for these constraints.".to_owned());
        });
    }

    fn detail(&mut self, show: &mut Show) {
        let Some(cancel) = self.queue.begin(Task::Solving) else { return };
        if self.bench.findings().is_some_and(|findings| findings.verdict == Verdict::Conflicting)
            && let Err(error) = self.bench.ways_out(&self.options(cancel).limit(MOST_WAYS))
        {
            return self.fail(&error);
        }
        self.due = Due::Nothing;
        self.board.publish(show.detailed(&self.bench), |status| status.work = None);
    }

    /// What was cancelled stays due: the command that did it is next, and decides.
    fn fail(&mut self, error: &Error) {
        if !matches!(error, Error::Cancelled) {
            self.due = Due::Nothing;
            let stopped = Some(format!("The work failed: {error}."));
            self.board.publish(Vec::new(), |status| (status.work, status.stopped) = (None, stopped));
        }
    }
}

//! The commands that wait for the worker, and which of them interrupt it.
//!
//! The newest edit wins: it cancels the work on an older one. Only the values of a drag do not cancel each other, since
//! the shape would then never follow. Of those, the one in hand is finished and the newest is next.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::oneshot;

use super::command::{Answer, Command};
use crate::Cancel;

pub struct Job {
    pub command: Command,
    /// None if it has been answered.
    pub reply: Option<oneshot::Sender<Answer>>,
}

/// What the worker is doing, by what may interrupt it.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Task {
    /// A command, such as an export. Only `cancel` does.
    #[default]
    Command,
    /// The shape for a value of this drag. Any other command does.
    Following(u64),
    /// Other work, which any command does.
    Solving,
}

#[derive(Default)]
struct State {
    jobs: VecDeque<Job>,
    task: Task,
    cancel: Cancel,
}

#[derive(Default)]
pub struct Queue {
    state: Mutex<State>,
    arrival: Condvar,
}

impl Queue {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives where the answer will come, unless there is none to wait for.
    pub fn push(&self, command: Command) -> Option<oneshot::Receiver<Answer>> {
        let mut state = self.lock();
        let dragged =
            |command: &Command| if let Command::Drag { gesture, .. } = command { Some(*gesture) } else { None };
        let (gesture, waiting) = (dragged(&command), state.jobs.back().and_then(|job| dragged(&job.command)));
        if matches!(command, Command::Release) && waiting.is_none() {
            return None;
        }
        if gesture.is_some() && gesture == waiting {
            state.jobs.pop_back();
        }
        let interrupts = match state.task {
            Task::Command => matches!(command, Command::Cancel),
            Task::Following(followed) => gesture != Some(followed),
            Task::Solving => true,
        };
        if interrupts {
            state.cancel.cancel();
        }
        let (reply, answer) = gesture.is_none().then(oneshot::channel).unzip();
        state.jobs.push_back(Job { command, reply });
        self.arrival.notify_one();
        answer
    }

    /// The jobs that there are, or the first that come within `patience`.
    pub fn take(&self, patience: Duration) -> VecDeque<Job> {
        let waited = self.arrival.wait_timeout_while(self.lock(), patience, |state| state.jobs.is_empty());
        std::mem::take(&mut waited.unwrap_or_else(PoisonError::into_inner).0.jobs)
    }

    /// Notes that the worker starts on `task`, and gives what cancels it. None if a job that has come meanwhile would.
    pub fn begin(&self, task: Task) -> Option<Cancel> {
        let mut state = self.lock();
        let can_wait = |job: &Job| match (task, &job.command) {
            (Task::Following(followed), Command::Drag { gesture, .. }) => followed == *gesture,
            _ => task == Task::Command,
        };
        (state.task, state.cancel) = (task, Cancel::new());
        state.jobs.iter().all(can_wait).then(|| state.cancel.clone())
    }
}

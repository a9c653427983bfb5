//! What the page shows, in named parts. Each has the version at which it last changed.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use serde_json::json;
use tokio::sync::watch;
use unknot_report::live;

use crate::Shape;

/// A page that waits for news is answered after this long without any, before a browser would give up on it.
const PATIENCE: Duration = Duration::from_secs(20);

/// A part's name and its bytes, of which it has none if it is gone.
pub type Part = (&'static str, Vec<u8>);

/// The part `status`. `web/editor/types.d.ts`, in the report's crate, explains it.
#[derive(Clone, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Status {
    pub work: Option<Work>,
    pub diagnosed: bool,
    pub shaped: bool,
    pub stopped: Option<String>,
    pub trouble: Option<String>,
    pub changed_on_disk: bool,
}

#[derive(Clone, Serialize)]
pub struct Work {
    pub stage: &'static str,
    pub done: usize,
    pub total: usize,
}

impl Work {
    pub fn on(stage: &'static str) -> Option<Self> {
        Some(Self { stage, done: 0, total: 0 })
    }
}

/// The problem and the shape that a selection is measured on.
pub type Subject = (Arc<unknot_model::Problem>, Shape);

#[derive(Default)]
struct State {
    version: u64,
    parts: BTreeMap<&'static str, (u64, Vec<u8>)>,
    status: Status,
}

#[derive(Default)]
pub struct Board {
    state: watch::Sender<State>,
    subject: watch::Sender<Option<Subject>>,
}

impl Board {
    /// Changes some parts and the status together. A part that is as it was is not sent again.
    pub fn publish(&self, parts: Vec<Part>, change: impl FnOnce(&mut Status)) {
        self.state.send_if_modified(|state| {
            change(&mut state.status);
            let (status, next) = (("status", live::part(json!(state.status))), state.version + 1);
            for (name, bytes) in parts.into_iter().chain([status]) {
                if state.parts.get(name).map_or(&[][..], |old| &old.1) != bytes {
                    state.parts.insert(name, (next, bytes));
                    state.version = next;
                }
            }
            state.version == next
        });
    }

    pub fn version(&self) -> u64 {
        self.state.borrow().version
    }

    pub fn set_subject(&self, subject: Subject) {
        self.subject.send_replace(Some(subject));
    }

    pub fn subject(&self) -> Option<Subject> {
        self.subject.borrow().clone()
    }

    /// Waits for a version after `seen`. Then gives the length of a list of the newer parts, that list, and those parts.
    pub async fn news(&self, seen: u64) -> Vec<u8> {
        let mut changes = self.state.subscribe();
        _ = tokio::time::timeout(PATIENCE, changes.wait_for(|state| state.version > seen)).await;
        let state = self.state.borrow();
        let newer = || state.parts.iter().filter(|(_, (version, _))| *version > seen);
        let sizes = Vec::from_iter(newer().map(|(name, (_, bytes))| (name, bytes.len())));
        let list = json!({ "version": state.version, "parts": sizes }).to_string();
        let mut news = [&(list.len() as u32).to_le_bytes(), list.as_bytes()].concat();
        newer().for_each(|(_, (_, bytes))| news.extend_from_slice(bytes));
        news
    }
}

//! The texts that a problem has had.

use std::collections::VecDeque;

/// The oldest steps are forgotten once the texts take this many bytes: tens of thousands of steps of a usual problem.
const MOST_BYTES: usize = 256 << 20;

/// Every step's text, and which is the present one.
pub(super) struct History {
    texts: VecDeque<String>,
    present: usize,
    /// The drag that made the present text, while it may go on.
    gesture: Option<u64>,
}

impl History {
    pub fn new(text: String) -> Self {
        Self { texts: [text].into(), present: 0, gesture: None }
    }

    pub fn text(&self) -> &str {
        &self.texts[self.present]
    }

    pub fn before(&self) -> Option<&str> {
        Some(&self.texts[self.present.checked_sub(1)?])
    }

    pub fn after(&self) -> Option<&str> {
        self.texts.get(self.present + 1).map(String::as_str)
    }

    pub fn undo(&mut self) {
        (self.present, self.gesture) = (self.present.saturating_sub(1), None);
    }

    pub fn redo(&mut self) {
        (self.present, self.gesture) = ((self.present + 1).min(self.texts.len() - 1), None);
    }

    /// Makes `text` the present one. A text that changes nothing is no step.
    pub fn record(&mut self, text: String, gesture: Option<u64>) {
        if text == self.text() {
            return;
        }
        let goes_on = gesture.is_some() && gesture == self.gesture;
        self.texts.truncate(self.present + usize::from(!goes_on));
        self.texts.push_back(text);
        let mut bytes: usize = self.texts.iter().map(String::len).sum();
        while bytes > MOST_BYTES && self.texts.len() > 2 {
            bytes -= self.texts.pop_front().map_or(0, |oldest| oldest.len());
        }
        (self.present, self.gesture) = (self.texts.len() - 1, gesture);
    }
}

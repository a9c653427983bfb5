//! A problem that is being edited.

use std::collections::HashSet;

use crate::mistake::Fault;
use crate::{Mistake, Problem, Request, Section};

impl Problem {
    /// Checks constraints that are switched off, so that they can be switched on again. Their mistakes are numbered
    /// after the draft's constraints.
    pub fn check_unused(&self, requests: &[Request]) -> Result<(), Vec<Mistake>> {
        if requests.is_empty() {
            return Ok(());
        }
        let (used, mut mistakes) = (&self.draft().constraints, Vec::new());
        self.checker().all(requests, &mut mistakes);
        let mut names: HashSet<&str> = used.iter().map(|request| request.name.as_str()).collect();
        for (index, Request { name, .. }) in requests.iter().enumerate() {
            let cause = if name.trim().is_empty() { "the name is empty" } else { "the name is used twice" };
            if name.trim().is_empty() || !names.insert(name) {
                mistakes.push(Fault::new("name", cause).at(Section::Constraints, index, name));
            }
        }
        mistakes.iter_mut().for_each(|mistake| mistake.index += used.len());
        if mistakes.is_empty() { Ok(()) } else { Err(mistakes) }
    }
}

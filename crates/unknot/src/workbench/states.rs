//! How each constraint fares.

use std::collections::{HashMap, HashSet};

use serde::Serialize;
use serde_json::Value as Json;
use unknot_exchange::constraint_value;

use super::Workbench;
use super::analysis::Account;
use crate::Verdict;

/// One constraint of a [`Workbench`], and how it fares.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ConstraintState {
    /// Its name.
    pub name: String,
    /// How it fares.
    pub status: Status,
    /// What it asks, as a problem file states it.
    pub value: Json,
    /// The spreadsheet that it is a row of, as the problem file names that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub import: Option<String>,
}

/// How a constraint fares. In JSON it is `met`, `at-limit` and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// It is in no conflict. While there is none at all, the shape meets it.
    Met,
    /// It is a limit that the shape touches.
    AtLimit,
    /// It is met, and it and others repeat each other.
    Redundant,
    /// It is a member of a conflict.
    InConflict,
    /// It is a measurement, which the shape follows.
    Fitted,
    /// It is a measurement that is too far off to follow.
    Outlier,
    /// It is switched off.
    Off,
    /// The problem has not been updated since the last edit, or is undecided.
    Unknown,
}

impl Workbench {
    /// Every constraint, in the order of the file, with the rows of spreadsheets and those that are switched off.
    pub fn constraints(&self) -> Vec<ConstraintState> {
        let requests: HashMap<&str, _> = self.problem.loaded.requests().map(|own| (own.name.as_str(), own)).collect();
        let (known, sheets) = (self.statuses(), &mut self.problem.loaded.sheets.iter());
        let is_decided = self.analysis.as_ref().is_some_and(|own| {
            own.diagnosis.findings.verdict != Verdict::Undecided && own.diagnosis.findings.undecided.is_empty()
        });
        let state = |name: &str, value: Option<&Json>, import: Option<&String>| {
            let request = requests.get(name)?;
            let usual = match (is_decided, request.soft) {
                (false, _) => Status::Unknown,
                (true, true) => Status::Fitted,
                (true, false) => Status::Met,
            };
            let (status, value) =
                (known.get(name).copied(), value.cloned().unwrap_or_else(|| constraint_value(request)));
            Some(ConstraintState {
                name: name.to_owned(),
                status: status.unwrap_or(usual),
                value,
                import: import.cloned(),
            })
        };
        let mut states = Vec::new();
        for item in self.value()["constraints"].as_array().into_iter().flatten() {
            match item.get("import").and_then(|_| sheets.next()) {
                Some(sheet) => {
                    states.extend(sheet.rows.iter().filter_map(|row| state(row, None, Some(&sheet.written))))
                }
                None => states.extend(item["name"].as_str().and_then(|name| state(name, Some(item), None))),
            }
        }
        states
    }

    /// The status of each constraint that there is something to say about.
    fn statuses(&self) -> HashMap<&str, Status> {
        let mut groups: Vec<(HashSet<&String>, Status)> = Vec::new();
        if let Some(analysis) = &self.analysis {
            let findings = &analysis.diagnosis.findings;
            groups.push((findings.redundancies.iter().flat_map(|own| &own.constraints).collect(), Status::Redundant));
            let [binding, outliers] = analysis.account.as_ref().map(Account::binding_and_outliers).unwrap_or_default();
            groups.extend([(binding.iter().collect(), Status::AtLimit), (outliers.iter().collect(), Status::Outlier)]);
            groups.push((findings.conflicts.iter().flat_map(|own| &own.constraints).collect(), Status::InConflict));
        }
        groups.push((self.problem.loaded.off.iter().map(|own| &own.name).collect(), Status::Off));
        // The later of two statuses counts.
        groups
            .into_iter()
            .flat_map(|(names, status)| names.into_iter().map(move |name| (name.as_str(), status)))
            .collect()
    }
}

//! Makes the board's parts from the workbench.

use std::sync::Arc;

use serde_json::{Value as Json, json};
use unknot_report::live::{self, Stage};

use super::board::{Board, Part};
use super::files::file_name;
use super::recovery::Recovery;
use crate::{Findings, Status, Warning, Workbench};

pub struct Show {
    stage: Stage,
    board: Arc<Board>,
}

impl Show {
    /// With the parts that need no solving.
    pub fn new(bench: &Workbench, recovery: &Recovery, board: Arc<Board>) -> (Self, Vec<Part>) {
        let mut stage = Stage::new(bench.model());
        board.set_subject((Arc::new(bench.model().clone()), bench.shape().clone()));
        let marks = stage.marks(bench.model(), &Findings::default());
        let parts = vec![("model", stage.model(bench.model())), ("marks", marks), document(bench, recovery)];
        (Self { stage, board }, parts)
    }

    /// After a command. A new constraint is drawn at once, unless the model must be meshed again for it.
    pub fn edited(&mut self, bench: &Workbench, recovery: &Recovery, is_edited: bool, is_drag: bool) -> Vec<Part> {
        let mut parts = vec![document(bench, recovery)];
        if is_edited {
            parts.push(("ways", Vec::new()));
        }
        if is_edited && !is_drag {
            self.board.set_subject((Arc::new(bench.model().clone()), bench.shape().clone()));
            let marks = self.stage.suits(bench.model()).then(|| self.stage.marks(bench.model(), &Findings::default()));
            parts.extend(marks.map(|marks| ("marks", marks)));
        }
        parts
    }

    /// Once the verdict and the shape are known.
    pub fn updated(&mut self, bench: &Workbench) -> Vec<Part> {
        let (Some(findings), problem, shape) = (bench.findings(), bench.model(), bench.shape()) else {
            return Vec::new();
        };
        let mut parts = Vec::new();
        if !self.stage.suits(problem) {
            self.stage = Stage::new(problem);
            parts.push(("model", self.stage.model(problem)));
        }
        if bench.is_solved() {
            let states = bench.constraints().into_iter();
            let binding = Vec::from_iter(states.filter(|own| own.status == Status::AtLimit).map(|own| own.name));
            parts.push(("shape", live::shape(&shape.model, &shape.inner, &binding)));
            self.board.set_subject((shape.model.clone(), shape.clone()));
        }
        parts.extend([("marks", self.stage.marks(problem, findings)), diagnosis(bench, findings, &[])]);
        parts
    }

    /// Once the ways out are ranked, or there is time to inspect the shape.
    pub fn detailed(&self, bench: &Workbench) -> Vec<Part> {
        let ways = bench.scores().map(|scores| {
            let problem = bench.model();
            ("ways", live::ways(scores.problem(problem), &scores.findings, &|index| scores.shape(problem, index)))
        });
        let flaws =
            bench.findings().zip(bench.summary()).map(|(findings, own)| diagnosis(bench, findings, &own.warnings));
        ways.into_iter().chain(flaws).collect()
    }
}

fn diagnosis(bench: &Workbench, findings: &Findings, flaws: &[Warning]) -> Part {
    let states = bench.constraints().into_iter().map(|own| (own.name, json!(own.status)));
    ("diagnosis", live::diagnosis(bench.model(), findings, flaws, states.collect()))
}

/// The constraints as the file states them, each spreadsheet before its rows, and what they name.
fn document(bench: &Workbench, recovery: &Recovery) -> Part {
    let (value, draft) = (bench.value(), bench.model().draft());
    let (mut entries, mut states) = (Vec::new(), bench.constraints().into_iter().peekable());
    for (index, item) in value["constraints"].as_array().into_iter().flatten().enumerate() {
        let sheet = item["import"].as_str();
        if let Some(sheet) = sheet {
            entries.push(json!({ "name": sheet, "item": index, "stated": item, "on": item["enabled"] != false }));
        }
        let is_own = |own: &crate::ConstraintState| match sheet {
            Some(_) => own.import.as_deref() == sheet,
            None => own.import.is_none() && item["name"] == own.name.as_str(),
        };
        while let Some(own) = states.next_if(is_own) {
            let on = own.status != Status::Off;
            entries.push(json!({ "name": own.name, "item": own.name, "stated": own.value, "on": on, "sheet": sheet }));
        }
    }
    let table = |key: &str| if value[key].is_object() { value[key].clone() } else { json!({}) };
    let seams = if draft.keep_curvature {
        "curvature"
    } else if draft.keep_seams {
        "keep"
    } else {
        "free"
    };
    let document: Json = json!({
        "file": file_name(bench.path()),
        "source": file_name(&recovery.source),
        "entries": entries,
        "points": table("points"),
        "curves": table("curves"),
        "regions": table("regions"),
        "settings": { "objective": draft.objective.name(), "seams": seams, "tolerance": draft.tolerance },
        "unsaved": !bench.is_saved(),
        "resumed": recovery.resumed,
        "canUndo": bench.can_undo(),
        "canRedo": bench.can_redo(),
        "notes": Vec::from_iter(bench.notes()),
    });
    ("document", live::part(document))
}

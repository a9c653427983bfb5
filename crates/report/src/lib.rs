//! Shows findings to people: terminal text, an HTML page, PNG figures and the editor's page. It computes no verdict and
//! no score.

mod axis;
mod command;
mod figure;
mod layout;
pub mod live;
mod page;
mod palette;
mod plot;
mod prose;
mod quality;
mod scene;
mod shapes;
pub mod terminal;
mod web;

#[cfg(test)]
mod samples;
#[cfg(test)]
mod tests;

use std::ffi::OsStr;
use std::path::Path;

use unknot_findings::{Findings, Freedom};
use unknot_model::{Problem, Shape};

use figure::Figures;
pub use figure::sweep_figure;
use quality::Quality;
pub use quality::furthest_move;
use scene::Scene;
use shapes::Shapes;

/// Why a report could not be made.
#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    /// A chart could not be laid out.
    #[error("a chart could not be drawn: {0}")]
    Chart(String),
    /// A figure could not be encoded.
    #[error("a figure could not be encoded: {0}")]
    Png(#[from] png::EncodingError),
    /// The result could not be encoded.
    #[error("the result could not be encoded: {0}")]
    Json(#[from] serde_json::Error),
}

/// The names of a report's files. They are the same for every problem, so that writing a report again leaves nothing stale.
pub const FILES: [&str; 8] = [
    "index.html",
    "result.json",
    "model.png",
    "configurations.png",
    "surface.png",
    "sections.png",
    "scores.png",
    "structure.png",
];

/// The names and contents of a report's files.
///
/// `shape` gives the shape of a configuration by its index, and is asked only for those that the report has room for.
/// `path` is the problem file's, for the commands that the page offers.
pub fn files(
    problem: &Problem,
    findings: &Findings,
    shape: &(dyn Fn(usize) -> Option<Shape> + Sync),
    path: &str,
    freedom: Option<&Freedom>,
) -> Result<Vec<(String, Vec<u8>)>, ReportError> {
    let (scene, shapes) = rayon::join(|| Scene::new(problem, findings), || Shapes::gather(problem, findings, shape));
    let file = Path::new(path).file_name().and_then(OsStr::to_str).unwrap_or(path);
    let name = if findings.name.is_empty() { file } else { &findings.name };
    let judged = |(index, best): &(usize, Shape)| {
        let touches = shapes.stored[*index].as_ref().map_or(&[][..], |stored| &stored.touches);
        Quality::new(problem, &scene, *index, &findings.configurations[*index], best, touches)
    };
    let quality = shapes.best.first().and_then(judged);
    let quality = quality.as_ref();
    let report = page::Report { name, problem, findings, freedom, path, scene: &scene, shapes: &shapes, quality };
    let (figures, data) =
        rayon::join(|| Figures::new(name, &scene, findings, &shapes.best, quality), || page::packed(&report));
    let figures = figures?;
    named(page::html(&report, &figures, &data), findings, figures)
}

/// The same files with the words alone, where there is no time to draw.
pub fn undrawn(findings: &Findings, path: &str) -> Result<Vec<(String, Vec<u8>)>, ReportError> {
    let why = "The time limit came before the pictures were drawn.";
    named(page::plain(&terminal::score(findings, path), why), findings, Figures::blank(why)?)
}

/// The JSON result, with a line ending after it.
pub fn json(findings: &Findings) -> serde_json::Result<String> {
    Ok(serde_json::to_string_pretty(findings)? + "\n")
}

fn named(page: String, findings: &Findings, figures: Figures) -> Result<Vec<(String, Vec<u8>)>, ReportError> {
    let result = json(findings)?.into_bytes();
    let Figures { model, configurations, surface, sections, scores, structure } = figures;
    let contents = [page.into_bytes(), result, model, configurations, surface, sections, scores, structure];
    Ok(FILES.map(str::to_owned).into_iter().zip(contents).collect())
}

//! A problem, and what comes of it.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use unknot::{Error, FileMistake, Findings, Plan};
use unknot_report::terminal;

use crate::shape::Shape;
use crate::work::{Settings, to_json};

/// Findings as JSON, and as the command prints them.
pub fn told(findings: &Findings, path: &str) -> Result<(String, String), Error> {
    let tell = if findings.configurations.is_empty() { terminal::check } else { terminal::score };
    Ok((to_json(findings)?, tell(findings, path)))
}

#[pyclass(frozen, module = "unknot._native")]
pub struct Problem {
    pub inner: Arc<unknot::Problem>,
    /// What the command's advice calls its file.
    pub shown: String,
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let shown = path.to_string_lossy().into_owned();
        Ok(Self { inner: Settings::default().run(py, |_| unknot::Problem::open(path))?.into(), shown })
    }

    #[staticmethod]
    fn parse(py: Python<'_>, text: String) -> PyResult<Self> {
        Ok(Self { inner: Arc::new(Settings::default().run(py, move |_| text.parse())?), shown: "PROBLEM".to_owned() })
    }

    /// The names of its constraints, its units, its tolerances and its notes.
    fn describe(&self) -> (Vec<&str>, &str, [f64; 2], &[String]) {
        let (inner, tolerance) = (&self.inner, self.inner.tolerance());
        (inner.constraints().collect(), inner.units().name(), [tolerance.length, tolerance.angle], inner.notes())
    }

    fn findings(&self, py: Python<'_>, scored: bool, settings: Settings) -> PyResult<(String, String)> {
        let (inner, shown) = (self.inner.clone(), self.shown.clone());
        settings.run(py, move |options| told(&if scored { inner.score(options) } else { inner.check(options) }, &shown))
    }

    fn report(&self, py: Python<'_>, settings: Settings) -> PyResult<Report> {
        let (inner, shown) = (self.inner.clone(), self.shown.clone());
        settings.run(py, move |options| Report::new(inner.report(options)?, &shown))
    }

    fn solve(
        &self,
        py: Python<'_>,
        remove: Vec<String>,
        amend: Vec<String>,
        compromise: bool,
        settings: Settings,
    ) -> PyResult<Deformed> {
        let (problem, plan) = (self.inner.clone(), Plan::new().remove(remove).amend(amend).compromise(compromise));
        settings.run(py, move |options| {
            let inner = Arc::new(problem.solve(&plan, options)?.into_owned());
            Ok(Deformed { summary: to_json(inner.summary())?, inner, problem })
        })
    }

    /// The JSON of `unknot freedom`, with an anchor to check and constraints to try.
    fn freedom(
        &self,
        py: Python<'_>,
        anchor: Option<Vec<String>>,
        trials: Vec<String>,
        settings: Settings,
    ) -> PyResult<(String, String)> {
        let inner = self.inner.clone();
        settings.run(py, move |options| {
            let motions = inner.motions(options)?;
            let mut freedom = motions.summary()?;
            freedom.anchor = anchor.map(|coordinates| motions.anchor(coordinates)).transpose()?;
            freedom.tried = trials.iter().map(|own| motions.try_constraint(own)).collect::<Result<_, _>>()?;
            Ok((to_json(&freedom)?, terminal::freedom(&freedom, None)))
        })
    }

    fn solutions(&self, py: Python<'_>, settings: Settings) -> PyResult<(String, String)> {
        let inner = self.inner.clone();
        settings.run(py, move |options| {
            let solutions = inner.solutions(options)?;
            Ok((to_json(&solutions)?, terminal::solutions(&solutions, None)))
        })
    }

    fn sweep(&self, py: Python<'_>, names: Vec<String>, ends: [f64; 2], settings: Settings) -> PyResult<String> {
        let inner = self.inner.clone();
        settings.run(py, move |options| to_json(&inner.sweep(names, ends[0]..=ends[1], options)?))
    }
}

#[pyclass(frozen, module = "unknot._native")]
pub struct Deformed {
    inner: Arc<unknot::Deformed<'static>>,
    problem: Arc<unknot::Problem>,
    #[pyo3(get)]
    summary: String,
}

#[pymethods]
impl Deformed {
    fn shape(&self) -> Shape {
        Shape(self.inner.shape())
    }

    fn furthest_move(&self, py: Python<'_>) -> f64 {
        py.detach(|| self.inner.furthest_move())
    }

    fn save(&self, py: Python<'_>, path: PathBuf, force: bool) -> PyResult<Vec<String>> {
        let (inner, is_spared) = (self.inner.clone(), !force && self.problem.is_read_from(&path));
        let cause = "this is an input of the problem; choose another name, or give force=True to replace it";
        let save =
            move |_: &_| if is_spared { Err(FileMistake::of_file(&path, cause).into()) } else { inner.export(path) };
        Settings::default().run(py, save)
    }
}

#[pyclass(frozen, module = "unknot._native")]
pub struct Report {
    inner: Arc<unknot::Report>,
    #[pyo3(get)]
    findings: (String, String),
}

impl Report {
    pub fn new(inner: unknot::Report, shown: &str) -> Result<Self, Error> {
        Ok(Self { findings: told(inner.findings(), shown)?, inner: inner.into() })
    }
}

#[pymethods]
impl Report {
    fn files(&self) -> Vec<(&str, &[u8])> {
        self.inner.files().collect()
    }

    fn save(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        let inner = self.inner.clone();
        Settings::default().run(py, move |_| inner.save(folder))
    }
}

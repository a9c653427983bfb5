//! A problem that is being edited.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, TryLockError};

use pyo3::prelude::*;
use unknot::{Edit, Error, Options};

use crate::problem::{Problem, Report, told};
use crate::shape::Shape;
use crate::work::{Settings, broken, exception, to_json};

type Bench = unknot::Workbench;

/// Calls from several threads take turns, and so does the next call after one that was interrupted.
#[pyclass(frozen, module = "unknot._native")]
pub struct Workbench(Arc<Mutex<Bench>>);

impl Workbench {
    fn new(py: Python<'_>, open: impl FnOnce() -> Result<Bench, Error> + Send + 'static) -> PyResult<Self> {
        Ok(Self(Arc::new(Settings::default().run(py, |_| open())?.into())))
    }

    fn work<T: Send + 'static>(
        &self,
        py: Python<'_>,
        settings: Settings,
        work: impl FnOnce(&mut Bench, &Options) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let bench = self.0.clone();
        settings.run(py, move |options| work(&mut *bench.lock().map_err(|_| broken())?, options))
    }

    /// For what takes no time, unless it has to wait its turn.
    fn look<T: Send + 'static>(
        &self,
        py: Python<'_>,
        look: impl FnOnce(&Bench) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        match self.0.try_lock() {
            Ok(bench) => look(&bench).map_err(|error| exception(py, &error)),
            Err(TryLockError::WouldBlock | TryLockError::Poisoned(_)) => {
                self.work(py, Settings::default(), |bench, _| look(bench))
            }
        }
    }
}

fn shown(bench: &Bench) -> String {
    bench.path().to_string_lossy().into_owned()
}

fn problem(bench: &Bench) -> Problem {
    Problem { inner: bench.problem().clone().into(), shown: shown(bench) }
}

fn parsed(json: &str) -> Result<serde_json::Value, Error> {
    serde_json::from_str(json).map_err(|error| Error::Usage(format!("this is not valid JSON: {error}")))
}

#[pymethods]
impl Workbench {
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        Self::new(py, || Bench::open(path))
    }

    #[staticmethod]
    fn from_text(py: Python<'_>, text: String, path: PathBuf) -> PyResult<Self> {
        Self::new(py, move || Bench::from_text(&text, path))
    }

    #[staticmethod]
    fn from_value(py: Python<'_>, json: String, path: PathBuf) -> PyResult<Self> {
        Self::new(py, move || Bench::from_value(&parsed(&json)?, path))
    }

    fn text(&self, py: Python<'_>) -> PyResult<String> {
        self.look(py, |bench| Ok(bench.text().to_owned()))
    }

    fn value(&self, py: Python<'_>) -> PyResult<String> {
        self.look(py, |bench| to_json(bench.value()))
    }

    fn path(&self, py: Python<'_>) -> PyResult<PathBuf> {
        self.look(py, |bench| Ok(bench.path().to_owned()))
    }

    fn problem(&self, py: Python<'_>) -> PyResult<Problem> {
        self.look(py, |bench| Ok(problem(bench)))
    }

    fn notes(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.look(py, |bench| Ok(bench.notes().map(str::to_owned).collect()))
    }

    fn constraints(&self, py: Python<'_>) -> PyResult<String> {
        self.look(py, |bench| to_json(&bench.constraints()))
    }

    /// Whether it can undo, can redo, is solved, is saved, and has changed on disk.
    fn flags(&self, py: Python<'_>) -> PyResult<[bool; 5]> {
        self.look(py, |own| {
            Ok([own.can_undo(), own.can_redo(), own.is_solved(), own.is_saved(), own.changed_on_disk()])
        })
    }

    fn shape(&self, py: Python<'_>) -> PyResult<Shape> {
        self.look(py, |bench| Ok(Shape(bench.shape().clone())))
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        self.work(py, Settings::default(), |bench, _| to_json(&bench.summary()))
    }

    fn preview(&self, py: Python<'_>, index: usize) -> PyResult<Option<Shape>> {
        self.work(py, Settings::default(), move |bench, _| Ok(bench.preview(index).map(Shape)))
    }

    fn edit(&self, py: Python<'_>, edits: Vec<String>, gesture: Option<u64>, settings: Settings) -> PyResult<()> {
        self.work(py, settings, move |bench, options| {
            let edits = edits.iter().map(|edit| Edit::from_value(parsed(edit)?)).collect::<Result<Vec<_>, _>>()?;
            match gesture {
                Some(gesture) => bench.drag(gesture, &edits, options),
                None => bench.edit(&edits, options),
            }
        })
    }

    fn undo(&self, py: Python<'_>) -> PyResult<bool> {
        self.work(py, Settings::default(), |bench, _| bench.undo())
    }

    fn redo(&self, py: Python<'_>) -> PyResult<bool> {
        self.work(py, Settings::default(), |bench, _| bench.redo())
    }

    fn restore(&self, py: Python<'_>, text: String) -> PyResult<()> {
        self.work(py, Settings::default(), move |bench, _| bench.restore(&text))
    }

    fn reload(&self, py: Python<'_>) -> PyResult<()> {
        self.work(py, Settings::default(), |bench, _| bench.reload())
    }

    fn save(&self, py: Python<'_>, force: bool) -> PyResult<()> {
        self.work(py, Settings::default(), move |bench, _| if force { bench.overwrite() } else { bench.save() })
    }

    /// Also gives the problem that they are of.
    fn findings(&self, py: Python<'_>, scored: bool, settings: Settings) -> PyResult<((String, String), Problem)> {
        self.work(py, settings, move |bench, options| {
            let (shown, problem) = (shown(bench), problem(bench));
            Ok((told(if scored { bench.ways_out(options)? } else { bench.update(options)? }, &shown)?, problem))
        })
    }

    fn export(&self, py: Python<'_>, path: PathBuf, settings: Settings) -> PyResult<Vec<String>> {
        self.work(py, settings, |bench, options| bench.export(path, options))
    }

    fn report(&self, py: Python<'_>, settings: Settings) -> PyResult<Report> {
        self.work(py, settings, |bench, options| Report::new(bench.report(options)?, &shown(bench)))
    }
}

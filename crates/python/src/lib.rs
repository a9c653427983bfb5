//! `unknot._native`: the library's calls for Python. Results cross as JSON, and the package in `python/` gives them
//! their types and their documentation.

#![cfg(feature = "python")]

mod problem;
mod shape;
mod work;
mod workbench;

#[pyo3::pymodule(name = "_native")]
mod native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::problem::{Deformed, Problem, Report};
    #[pymodule_export]
    use crate::shape::Shape;
    #[pymodule_export]
    use crate::workbench::Workbench;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| unknot::run_command(arguments))
    }
}

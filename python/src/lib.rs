//! `phdlab._native`: phdlab's public Rust interface, for the Python package around it.
//!
//! It only converts. The package has the documentation, and checks the shapes of arrays.

mod arrays;
mod code;
mod errors;
mod posterior;
mod preset;
mod tracker;
mod value;
mod watch;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    use crate::arrays::rows;
    use crate::errors::raise;
    #[pymodule_export]
    use crate::{
        errors::BadOutput,
        posterior::Posterior,
        preset::{Preset, Scan},
        tracker::Tracker,
        work::{Outcome, Study, birth_map, run},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| phdlab::main_with(arguments))
    }

    #[pyfunction]
    fn ospa(a: &[u8], b: &[u8], cutoff: f64, order: f64) -> PyResult<f64> {
        phdlab::ospa(&rows(a), &rows(b), cutoff, order).map_err(raise)
    }

    #[pyfunction]
    fn gospa(a: &[u8], b: &[u8], cutoff: f64, order: f64) -> PyResult<f64> {
        phdlab::gospa(&rows(a), &rows(b), cutoff, order).map_err(raise)
    }
}

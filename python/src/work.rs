//! A run, a study and a birth map.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::code::Code;
use crate::errors::{Raised, raise};
use crate::preset::Preset;
use crate::watch::{Place, watched};

#[pyclass(frozen, get_all)]
pub struct Outcome {
    summary: String,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl From<phdlab::Outcome> for Outcome {
    fn from(phdlab::Outcome { summary, notes, warnings, .. }: phdlab::Outcome) -> Self {
        Self { summary, notes, warnings }
    }
}

fn place_for(code: &Code) -> Place {
    if code.is_empty() { Place::Background } else { Place::Caller }
}

/// Python runs one thread at a time, so more would only spoil the times that are measured.
fn threads_at(place: Place, wanted: usize) -> usize {
    match place {
        Place::Caller => 1,
        Place::Background => wanted,
    }
}

#[pyfunction]
pub fn run(py: Python<'_>, preset: &Preset, code: Code, out: PathBuf, report: Py<PyAny>) -> PyResult<Outcome> {
    let raised = Raised::default();
    let code = code.into_own(&raised);
    watched(py, Place::Caller, report, &raised, |go_on| preset.0.run(&code, &out, go_on)).map(Outcome::from)
}

#[pyfunction]
pub fn birth_map(py: Python<'_>, preset: &Preset, code: Code, out: PathBuf, report: Py<PyAny>) -> PyResult<Outcome> {
    let raised = Raised::default();
    let place = place_for(&code);
    let code = code.into_own(&raised);
    let threads = threads_at(place, 0);
    watched(py, place, report, &raised, |go_on| preset.0.birth_map(&code, &out, threads, go_on)).map(Outcome::from)
}

#[pyclass]
pub struct Study {
    study: phdlab::Study,
    place: Place,
    raised: Raised,
}

impl Study {
    fn without_code(study: Result<phdlab::Study, phdlab::Error>) -> PyResult<Self> {
        Ok(Self { study: study.map_err(raise)?, place: Place::Background, raised: Raised::default() })
    }
}

#[pymethods]
impl Study {
    #[new]
    fn new(preset: &Preset, code: Code, shard: Option<&str>) -> PyResult<Self> {
        let raised = Raised::default();
        let place = place_for(&code);
        let study = phdlab::Study::new(&preset.0, code.into_own(&raised), shard).map_err(raise)?;
        Ok(Self { study, place, raised })
    }

    #[staticmethod]
    fn open(py: Python<'_>, folder: PathBuf) -> PyResult<Self> {
        Self::without_code(py.detach(|| phdlab::Study::open(&folder)))
    }

    #[staticmethod]
    fn merge(py: Python<'_>, folders: Vec<PathBuf>) -> PyResult<Self> {
        Self::without_code(py.detach(|| phdlab::Study::merge(&folders)))
    }

    fn compute(&mut self, py: Python<'_>, out: Option<PathBuf>, threads: usize, report: Py<PyAny>) -> PyResult<()> {
        let threads = threads_at(self.place, threads);
        watched(py, self.place, report, &self.raised, |go_on| self.study.compute(out.as_deref(), threads, go_on))
    }

    fn save(&mut self, py: Python<'_>, out: PathBuf) -> PyResult<()> {
        py.detach(|| self.study.save(&out)).map_err(raise)
    }

    fn done(&self) -> usize {
        self.study.progress().done
    }

    fn total(&self) -> usize {
        self.study.progress().total
    }

    fn summary_csv(&self) -> PyResult<String> {
        self.study.summary_csv().map_err(raise)
    }

    fn outcome(&self) -> PyResult<Outcome> {
        self.study.outcome().map(Outcome::from).map_err(raise)
    }
}

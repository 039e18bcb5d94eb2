//! A preset and its scans.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::arrays::{Doubles, doubles, readings};
use crate::errors::raise;
use crate::value::{from_python, to_python};

/// It never changes, so a study can read it while another thread sets a field.
#[pyclass(frozen, eq)]
#[derive(PartialEq)]
pub struct Preset(pub phdlab::Preset);

#[pymethods]
impl Preset {
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        py.detach(|| phdlab::Preset::open(path)).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn from_ron(text: &str) -> PyResult<Self> {
        phdlab::Preset::from_ron(text).map(Self).map_err(raise)
    }

    fn to_ron(&self) -> String {
        self.0.to_ron()
    }

    fn with_value(&self, py: Python<'_>, path: &str, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        let value = from_python(value)?;
        let mut changed = self.0.clone();
        py.detach(|| changed.set_value(path, &value)).map_err(raise)?;
        Ok(Self(changed))
    }

    fn value<'py>(&self, py: Python<'py>, path: &str) -> PyResult<Bound<'py, PyAny>> {
        to_python(py, &self.0.value(path).map_err(raise)?)
    }

    fn filter_names(&self) -> Vec<&str> {
        self.0.filter_names().collect()
    }

    fn fit_report(&self) -> Option<String> {
        self.0.fit_report()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    fn scans_and_warnings(&self, py: Python<'_>) -> PyResult<(Vec<Scan>, Vec<String>)> {
        let (scans, warnings) = py.detach(|| self.0.scans_and_warnings()).map_err(raise)?;
        Ok((scans.into_iter().map(Scan).collect(), warnings))
    }
}

#[pyclass(frozen)]
pub struct Scan(phdlab::Scan);

#[pymethods]
impl Scan {
    fn detections<'py>(&self, py: Python<'py>) -> Doubles<'py> {
        readings(py, &self.0.detections)
    }

    fn truth<'py>(&self, py: Python<'py>) -> Option<Doubles<'py>> {
        self.0.truth.as_ref().map(|truth| doubles(py, truth.iter().flatten().copied()))
    }

    fn time(&self) -> f64 {
        self.0.time
    }

    fn sensor_position(&self) -> [f64; 2] {
        self.0.sensor_position
    }

    fn origins(&self) -> Option<Vec<bool>> {
        self.0.from_target.clone()
    }
}

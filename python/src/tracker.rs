//! One filter, scan by scan.

use phdlab::{FieldValue, StepOptions};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::arrays::numbers;
use crate::code::Rule;
use crate::errors::{Raised, raise};
use crate::posterior::Posterior;
use crate::preset::Preset;
use crate::value::from_python;

#[pyclass]
pub struct Tracker {
    tracker: phdlab::Tracker,
    raised: Raised,
}

#[pymethods]
impl Tracker {
    #[new]
    fn new(preset: &Preset, filter: &str, rule: Option<Py<PyAny>>) -> PyResult<Self> {
        let raised = Raised::default();
        let tracker = match rule {
            Some(rule) => phdlab::Tracker::with_births(&preset.0, filter, Rule::boxed(rule, &raised)),
            None => phdlab::Tracker::new(&preset.0, filter),
        };
        Ok(Self { tracker: tracker.map_err(raise)?, raised })
    }

    fn duplicate(&self, py: Python<'_>) -> PyResult<Self> {
        let tracker = self.tracker.duplicate().map_err(|error| self.raised.raise(py, error))?;
        Ok(Self { tracker, raised: self.raised.clone() })
    }

    /// Each detection has `width` numbers.
    fn step(
        &mut self,
        py: Python<'_>,
        detections: &[u8],
        width: usize,
        time: Option<f64>,
        sensor: &Bound<'_, PyAny>,
    ) -> PyResult<Posterior> {
        let mut options = StepOptions::default();
        options.time = time;
        options.sensor = match from_python(sensor)? {
            FieldValue::None => Vec::new(),
            FieldValue::Fields(fields) => fields,
            _ => return Err(PyTypeError::new_err("sensor must be a dict of the preset's sensor fields")),
        };
        let numbers = numbers(detections);
        let detections: Vec<&[f64]> = numbers.chunks(width.max(1)).collect();
        let stepped = py.detach(|| self.tracker.step_with(&detections, &options));
        stepped.map(Posterior).map_err(|error| self.raised.raise(py, error))
    }
}

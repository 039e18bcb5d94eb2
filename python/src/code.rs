//! A rule or a tracker in Python, as phdlab's traits. The objects here are the package's adapters, not the user's own.

use phdlab::{BirthRule, CodeResult, Gaussian, OwnCode, OwnTracker, Reported};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::arrays::{readings, rows};
use crate::errors::Raised;
use crate::posterior::Posterior;
use crate::preset::Preset;

pub struct Rule {
    adapter: Py<PyAny>,
    raised: Raised,
}

impl Rule {
    pub fn boxed(adapter: Py<PyAny>, raised: &Raised) -> Box<dyn BirthRule> {
        Box::new(Self { adapter, raised: raised.clone() })
    }
}

impl BirthRule for Rule {
    fn births(&mut self, last: Option<&phdlab::Posterior>) -> CodeResult<Vec<Gaussian>> {
        self.raised.call(|py| {
            let given = self.adapter.bind(py).call_method1("births", (last.cloned().map(Posterior),))?;
            let (weights, means, covariances): (PyBackedBytes, PyBackedBytes, PyBackedBytes) = given.extract()?;
            let covariances = rows::<4>(&covariances);
            let parts = rows::<1>(&weights).into_iter().zip(rows(&means)).zip(covariances.as_chunks().0);
            Ok(parts.map(|(([weight], mean), &covariance)| Gaussian { weight, mean, covariance }).collect())
        })
    }

    fn duplicate(&self) -> CodeResult<Box<dyn BirthRule>> {
        let copy = self.raised.call(|py| self.adapter.call_method0(py, "duplicate"))?;
        Ok(Self::boxed(copy, &self.raised))
    }
}

struct Tracker {
    adapter: Py<PyAny>,
    raised: Raised,
}

impl OwnTracker for Tracker {
    fn step(&mut self, detections: &[Vec<f64>]) -> CodeResult<Reported> {
        self.raised.call(|py| {
            let reported = self.adapter.bind(py).call_method1("step", (readings(py, detections),))?;
            let (positions, labels): (PyBackedBytes, Option<Vec<u32>>) = reported.extract()?;
            Ok(Reported { positions: rows(&positions), labels })
        })
    }
}

/// A rule or a tracker. `start` takes a run's preset, and returns an adapter for that run.
#[derive(FromPyObject)]
struct Piece {
    filter: String,
    name: String,
    digest: String,
    start: Py<PyAny>,
}

#[derive(FromPyObject)]
pub struct Code {
    rules: Vec<Piece>,
    trackers: Vec<Piece>,
}

impl Code {
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty() && self.trackers.is_empty()
    }

    pub fn into_own(self, raised: &Raised) -> OwnCode {
        let mut code = OwnCode::default();
        for Piece { filter, name, digest, start } in self.rules {
            let raised = raised.clone();
            code.add_birth_rule(&filter, &name, &digest, move |preset| {
                Ok(Rule::boxed(raised.call(|py| start.call1(py, (Preset(preset),)))?, &raised))
            });
        }
        for Piece { filter, digest, start, .. } in self.trackers {
            let raised = raised.clone();
            code.add_tracker(&filter, &digest, move |preset| {
                let adapter = raised.call(|py| start.call1(py, (Preset(preset),)))?;
                Ok(Box::new(Tracker { adapter, raised: raised.clone() }))
            });
        }
        code
    }
}

//! A filter's posterior. Each array is built only when it is asked for.

use pyo3::prelude::*;

use crate::arrays::{Doubles, doubles, readings};

#[pyclass(frozen)]
pub struct Posterior(pub phdlab::Posterior);

#[pymethods]
impl Posterior {
    fn scan(&self) -> usize {
        self.0.scan
    }

    fn time(&self) -> f64 {
        self.0.time
    }

    fn mass(&self) -> f64 {
        self.0.mass
    }

    fn newborn_mass(&self) -> f64 {
        self.0.newborn_mass
    }

    fn log_likelihood(&self) -> f64 {
        self.0.log_likelihood
    }

    fn elapsed(&self) -> f64 {
        self.0.elapsed.as_secs_f64()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings.clone()
    }

    fn sensor_position(&self) -> [f64; 2] {
        self.0.sensor_position
    }

    fn labels(&self) -> Vec<u32> {
        self.0.estimates.iter().map(|estimate| estimate.label).collect()
    }

    fn estimates<'py>(&self, py: Python<'py>) -> Doubles<'py> {
        let state = |one: &phdlab::Estimate| [one.position[0], one.velocity[0], one.position[1], one.velocity[1]];
        doubles(py, self.0.estimates.iter().flat_map(state))
    }

    fn cardinality<'py>(&self, py: Python<'py>) -> Doubles<'py> {
        doubles(py, self.0.cardinality.iter().copied())
    }

    fn detections<'py>(&self, py: Python<'py>) -> Doubles<'py> {
        readings(py, &self.0.detections())
    }

    fn unexplained<'py>(&self, py: Python<'py>) -> Doubles<'py> {
        doubles(py, self.0.unexplained.iter().copied())
    }

    fn weights<'py>(&self, py: Python<'py>) -> Doubles<'py> {
        doubles(py, self.0.components().map(|component| component.weight))
    }

    fn means<'py>(&self, py: Python<'py>) -> Doubles<'py> {
        doubles(py, self.0.components().flat_map(|component| component.mean))
    }

    /// A particle has a covariance of zero.
    fn covariances<'py>(&self, py: Python<'py>) -> Doubles<'py> {
        doubles(py, self.0.components().flat_map(|component| component.covariance.unwrap_or_default()).flatten())
    }
}

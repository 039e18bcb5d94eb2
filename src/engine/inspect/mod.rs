//! A filter's intensity as plain data, and what the inspector reads from it.

pub mod box_integral;
pub mod hypotheses;
pub mod predicted_measurement;
pub mod random_set;
pub mod section;
pub mod snapshot;
pub mod truth_index;

use snapshot::Snapshot;
use truth_index::TruthIndex;

use crate::model::SensorModel;
use crate::numeric::algebra::Point;
use crate::output::Unseen;

/// An intensity, as seen from outside.
pub trait Inspect {
    fn snapshot(&self) -> Snapshot;
    /// The persistent intensity, normalised and smoothed by a Gaussian kernel, at each true state (Ristic, eq. 55).
    /// `None` if it has no mass.
    fn smoothed_densities(&self, at: &TruthIndex<'_>, kernel_width: f64) -> Option<Vec<f64>>;
    /// The mass out of view of a sensor at this place.
    fn unseen(&self, sensor: &SensorModel, place: Point) -> Unseen;
    /// The memory that a checkpoint takes.
    fn bytes(&self) -> usize;
}

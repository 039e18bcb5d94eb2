//! What a filter is given to process one scan.

use crate::inspect::predicted_measurement::PredictedMeasurement;
use crate::model::{FieldOfView, Model, ScanBirths};
use crate::numeric::algebra::Point;
use crate::numeric::random::Random;
use crate::output::{ScanResult, TrackLabels};
use crate::scan::Observation;

/// The inputs of one scan, and the place for its results.
pub struct ScanContext<'a> {
    pub model: &'a Model,
    pub observation: &'a Observation,
    /// Where the sensor was when the intensity was last updated. For the initial intensity, where it starts.
    pub earlier_sensor_position: Point,
    pub births: &'a ScanBirths,
    pub view: &'a FieldOfView<'a>,
    pub report_above: f64,
    pub random: Random,
    pub labels: &'a mut TrackLabels,
    pub result: &'a mut ScanResult,
    /// The scan is traced, so build even what is about to be pruned. No result depends on it.
    pub tracing: bool,
    /// Filled only in a traced scan.
    pub predictions: Vec<PredictedMeasurement>,
}

//! The evidence on one target in one scan.

use std::borrow::Cow;

use super::history::TargetHistory;
use super::support::{SupportBreakdown, pooled};
use super::verdict::Hidden;
use crate::engine::config::FilterConfig;
use crate::engine::gaussian::Gate;
use crate::engine::inspect::predicted_measurement::PredictedMeasurement;
use crate::engine::inspect::snapshot::Trace;
use crate::engine::model::SensorModel;
use crate::engine::numeric::algebra::Measurement;
use crate::engine::output::TargetEstimate;
use crate::engine::scan::{ScanData, Truth};

pub struct Case<'a> {
    pub history: TargetHistory<'a>,
    pub config: &'a FilterConfig,
    pub trace: &'a Trace,
    pub scan: &'a ScanData,
    pub truth: &'a Truth,
    pub cutoff: f64,
    pub detection: Option<usize>,
    /// Its detection or, if it was missed, one without noise.
    pub z: Measurement,
    pub predictions: Cow<'a, [PredictedMeasurement]>,
    pub breakdown: SupportBreakdown,
}

impl<'a> Case<'a> {
    pub fn new(history: TargetHistory<'a>, config: &'a FilterConfig, trace: &'a Trace, cutoff: f64) -> Option<Self> {
        let ((scan, target), detection) = (history.at(trace.scan)?, history.detection(trace.scan));
        let (truth, sensor, seen) = (&scan.targets()[target], &config.model.sensor, &scan.observation);
        let z = detection.map_or(sensor.measure(truth.position, seen.sensor_position), |index| seen.detections[index]);
        let predictions = trace.predictions(sensor, seen.sensor_position);
        let [mut existing, mut newborn] =
            SupportBreakdown::sides(&predictions, z, sensor, gate(config).unwrap_or(f64::INFINITY));
        let (birth_density, clutter) =
            (trace.birth_density(z, &config.model), sensor.clutter_density_at(z, seen.sensor_position));
        // Where the filter has weighed this very measurement, its own sums count.
        if let Some(support) = detection.map(|index| trace.result.detection_updates[index].support) {
            (existing.support, newborn.support) = (support.existing, (support.newborn - birth_density).max(0.0));
        }
        let breakdown = SupportBreakdown { existing, newborn, birth_density, clutter };
        Some(Self { history, config, trace, scan, truth, cutoff, detection, z, predictions, breakdown })
    }

    /// The sensor as the filter takes it to be.
    pub fn sensor(&self) -> &'a SensorModel {
        &self.config.model.sensor
    }

    pub fn is_mixture(&self) -> bool {
        self.config.method.mixture().is_some()
    }

    /// Whether the prediction is a set of plain particles.
    pub fn is_sampled(&self) -> bool {
        self.config.method.description().is_sampled()
    }

    /// What its detection earned.
    pub fn share(&self) -> Option<f64> {
        self.detection.map(|detection| self.trace.result.detection_updates[detection].shares.targets())
    }

    /// Whether it gave no detection, and could not have.
    pub fn is_hidden(&self) -> bool {
        self.history.miss(self.trace.scan).is_some_and(|miss| miss.hidden == Some(Hidden::BlindZone))
    }

    pub fn last_estimate(&self) -> Option<&'a TargetEstimate> {
        self.history.estimate(self.trace.scan - 1)
    }

    /// The persistent predictions that may stem from the last scan's estimate, with their distances from where it headed.
    fn successors(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        let period = self.config.model.motion.period;
        let headed = self.last_estimate().map(|last| last.position + last.velocity * period);
        let persistent = self.predictions.iter().enumerate().filter(|(_, prediction)| !prediction.newborn);
        persistent
            .filter_map(move |(index, prediction)| Some((index, (prediction.position - headed?).norm())))
            .filter(|&(_, distance)| distance < self.cutoff)
    }

    /// In a mixture, the predicted Gaussian that was its estimate in the last scan.
    pub fn track_index(&self) -> Option<usize> {
        let least = 0.2 * self.config.model.survival.probability * self.last_estimate()?.weight;
        let heavy = self.successors().filter(|&(index, _)| self.predictions[index].weight >= least);
        heavy.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    }

    /// What its track expected of this scan, if it had one in the last.
    pub fn track(&self) -> Option<PredictedMeasurement> {
        if self.is_mixture() {
            self.track_index().map(|index| self.predictions[index])
        } else {
            pooled(self.successors().map(|(index, _)| &self.predictions[index]), self.sensor())
        }
    }
}

/// The squared distance beyond which a mixture leaves a pair out.
pub fn gate(config: &FilterConfig) -> Option<f64> {
    config.method.mixture().map(|settings| Gate::new(settings.gate_probability, config.model.sensor.measures).0)
}

//! What a filter believes after a scan, as a program outside phdlab sees it.

use std::sync::Arc;
use std::time::Duration;

use super::components::terms;
use crate::engine::filters::AnyFilter;
use crate::engine::inspect::snapshot::Snapshot;
use crate::engine::model::SensorKind;
use crate::engine::numeric::algebra::Measurement;
use crate::engine::scan::Observation;

/// What a filter believes after a scan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Posterior {
    /// The number of the scan, from 1.
    pub scan: usize,
    /// In seconds: as the step gave it, or else since the first scan.
    pub time: f64,
    /// The expected number of targets, after the update and before reduction.
    pub mass: f64,
    /// The part of the mass that comes from this scan's births.
    pub newborn_mass: f64,
    /// The probability of 0, 1, 2, … targets.
    pub cardinality: Vec<f64>,
    /// ln p(this scan's detections | the earlier ones), in metres and radians.
    pub log_likelihood: f64,
    /// The targets that it reports.
    pub estimates: Vec<Estimate>,
    /// The components or particles that it keeps.
    pub size: usize,
    /// The clutter's share of each detection, from 0 to 1.
    pub unexplained: Vec<f64>,
    /// The `[x, y]` of the sensor in this scan.
    pub sensor_position: [f64; 2],
    /// Where the scan exceeded the filter's model.
    pub warnings: Vec<String>,
    /// The filter's own time for the scan.
    pub elapsed: Duration,
    reduced: Arc<Snapshot>,
    detections: Vec<Measurement>,
    measures: SensorKind,
}

impl Posterior {
    /// The posterior of a filter that has just processed `seen`.
    pub(crate) fn of(
        filter: &AnyFilter,
        seen: &Observation,
        measures: SensorKind,
        time: f64,
        elapsed: Duration,
    ) -> Self {
        let result = filter.result();
        let estimates = result.estimates.iter().map(|estimate| Estimate {
            label: estimate.label,
            position: estimate.position.into(),
            velocity: estimate.velocity.into(),
        });
        Self {
            scan: seen.scan,
            time,
            mass: result.balance.mass(),
            newborn_mass: result.balance.newborn,
            cardinality: result.cardinality.probabilities(),
            log_likelihood: result.log_likelihood,
            estimates: estimates.collect(),
            size: result.size,
            unexplained: result.detection_updates.iter().map(|update| update.shares.clutter.clamp(0.0, 1.0)).collect(),
            sensor_position: seen.sensor_position.into(),
            warnings: result.warnings.iter().map(ToString::to_string).collect(),
            elapsed,
            reduced: Arc::new(filter.snapshot()),
            detections: seen.detections.clone(),
            measures,
        }
    }

    /// This scan's detections, in the order and the form in which they were given.
    pub fn detections(&self) -> Vec<Vec<f64>> {
        self.detections.iter().map(|&z| self.measures.to_reading(z)).collect()
    }

    /// The Gaussians or particles after reduction.
    pub fn components(&self) -> impl Iterator<Item = PublicComponent> {
        PublicComponent::all_of(&self.reduced, PublicPhase::Reduce)
    }
}

/// One reported target.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The same from scan to scan while the filter takes it for the same target.
    pub label: u32,
    /// `[x, y]` in metres.
    pub position: [f64; 2],
    /// `[vx, vy]` in metres a second.
    pub velocity: [f64; 2],
}

/// A part of a scan that changes the intensity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PublicPhase {
    /// The targets survive and move.
    Predict,
    /// The births are added. Measurement-driven births have no components until the update.
    Birth,
    /// The detections are weighed.
    Update,
    /// Gaussians are pruned and merged, and particles are resampled.
    Reduce,
}

/// One Gaussian or particle of a filter's intensity.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PublicComponent {
    /// It is part of the intensity after this phase.
    pub phase: PublicPhase,
    /// The expected number of targets that it stands for.
    pub weight: f64,
    /// `[x, vx, y, vy]`. On a line, `y` and `vy` are 0. A particle has single precision.
    pub mean: [f64; 4],
    /// The covariance of `[x, vx, y, vy]`. A particle has none, unless its process noise is yet to be drawn.
    pub covariance: Option<[[f64; 4]; 4]>,
}

impl PublicComponent {
    pub(crate) fn all_of(snapshot: &Snapshot, phase: PublicPhase) -> impl Iterator<Item = Self> {
        terms(snapshot).map(move |term| Self {
            phase,
            weight: term.weight,
            mean: std::array::from_fn(|axis| term.mean[axis]),
            covariance: term.covariance.map(|p| std::array::from_fn(|i| std::array::from_fn(|j| p[(i, j)]))),
        })
    }
}

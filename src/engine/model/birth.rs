//! Where a filter expects new targets.

use std::f64::consts::{PI, TAU};

use nalgebra::Matrix2;

use super::{Measurement, Measures, Model, Motion};
use crate::engine::algebra::{self, Covariance, Gaussian, Point, State, X, Y, heading};
use crate::engine::scan::Observation;

/// A weighted Gaussian with the same deviation on both axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    pub weight: f64,
    pub position: Point,
    pub velocity: Point,
    pub position_std: f64,
    pub velocity_std: f64,
}

impl Site {
    pub fn gaussian<const N: usize>(&self, motion: &Motion) -> Gaussian<N> {
        let spread = Matrix2::identity() * self.position_std.powi(2);
        let resting = at_rest::<N>(self.position, spread, self.velocity_std, motion);
        Gaussian { mean: algebra::state(self.position, self.velocity, 0.0), ..resting }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RangePrior {
    pub mean: f64,
    pub std: f64,
}

/// What is believed about the parts of a newborn's state that the sensor does not measure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NewbornPrior {
    pub births_per_scan: f64,
    pub velocity_std: f64,
    /// Used with a bearings-only sensor.
    pub range: RangePrior,
}

/// Beard's GM4 to GM1024: Gaussians spaced evenly in bearing around the sensor, wherever it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ring {
    pub count: usize,
    pub bearing_std: f64,
    pub prior: NewbornPrior,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Birth {
    Gaussians(Vec<Site>),
    Ring(Ring),
    /// Ristic's PHDF-U: particles spread over the region without regard to the detections.
    Uniform(NewbornPrior),
    /// Ristic's adaptive birth and Beard's partially uniform birth: always detected, and kept apart in the update.
    MeasurementDriven(NewbornPrior),
    PreviousDetections(NewbornPrior),
    /// Uses each detection twice, to place a birth and to confirm it, and so counts too many.
    CurrentDetections(NewbornPrior),
}

/// One part of a scan's birth intensity.
pub struct Source<const N: usize> {
    pub weight: f64,
    pub shape: SourceShape<N>,
}

pub enum SourceShape<const N: usize> {
    Gaussian(Gaussian<N>),
    /// The sensor's noise about a detection.
    Detection {
        z: Measurement,
        sensor_position: Point,
        prior: NewbornPrior,
    },
    /// The same, but seen a scan ago and moved on since.
    EarlierDetection {
        z: Measurement,
        sensor_position: Point,
        prior: NewbornPrior,
    },
    Region {
        sensor_position: Point,
        prior: NewbornPrior,
    },
}

impl Birth {
    pub fn is_measurement_driven(&self) -> bool {
        matches!(self, Self::MeasurementDriven(_))
    }
}

impl Model {
    /// This scan's birth intensity. Measurement-driven birth has one source for each detection, in their order, and
    /// their weights are only provisional: the update sets them.
    pub fn birth_sources<const N: usize>(
        &self,
        now: &Observation,
        before: &Observation,
        mut add: impl FnMut(Source<N>),
    ) {
        let mut add = |weight, shape| add(Source { weight, shape });
        match &self.birth {
            Birth::Gaussians(sites) => {
                sites.iter().for_each(|site| add(site.weight, SourceShape::Gaussian(site.gaussian(&self.motion))));
            }
            Birth::Ring(Ring { count, bearing_std, prior }) => {
                let region = self.sensor.region;
                let (first, span) =
                    if self.sensor.measures.has_bearing() { (region.low.y, region.size().y) } else { (-PI, TAU) };
                for index in 0..*count {
                    let polar = Point::new(prior.range.mean, first + span * (index as f64 + 0.5) / *count as f64);
                    let std = Point::new(prior.range.std, *bearing_std);
                    let gaussian = self.linearised(polar, std, now.sensor_position, prior.velocity_std);
                    add(prior.births_per_scan / *count as f64, SourceShape::Gaussian(gaussian));
                }
            }
            &Birth::Uniform(prior) => {
                add(prior.births_per_scan, SourceShape::Region { sensor_position: now.sensor_position, prior });
            }
            &Birth::MeasurementDriven(prior) | &Birth::CurrentDetections(prior) => {
                for &z in &now.detections {
                    let shape = SourceShape::Detection { z, sensor_position: now.sensor_position, prior };
                    add(prior.births_per_scan / now.detections.len() as f64, shape);
                }
            }
            &Birth::PreviousDetections(prior) => {
                for &z in &before.detections {
                    let shape = SourceShape::EarlierDetection { z, sensor_position: before.sensor_position, prior };
                    add(prior.births_per_scan / before.detections.len() as f64, shape);
                }
            }
        }
    }

    /// A source as one Gaussian. A uniform region has no such form.
    pub fn source_gaussian<const N: usize>(&self, shape: &SourceShape<N>) -> Option<Gaussian<N>> {
        match shape {
            SourceShape::Gaussian(gaussian) => Some(*gaussian),
            SourceShape::Detection { z, sensor_position, prior } => Some(self.newborn(*z, *sensor_position, prior)),
            SourceShape::EarlierDetection { z, sensor_position, prior } => {
                Some(self.motion.predict(&self.newborn(*z, *sensor_position, prior), &self.motion.noise()))
            }
            SourceShape::Region { .. } => None,
        }
    }

    /// The detection's noise, and the range prior for a bearing, linearised at the detection (Beard, eq. 16).
    fn newborn<const N: usize>(&self, z: Measurement, sensor_position: Point, prior: &NewbornPrior) -> Gaussian<N> {
        let std = self.sensor.std;
        match self.sensor.measures {
            Measures::Line | Measures::Position => {
                at_rest(z, Matrix2::from_diagonal(&std.component_mul(&std)), prior.velocity_std, &self.motion)
            }
            Measures::RangeBearing => self.linearised(z, std, sensor_position, prior.velocity_std),
            Measures::Bearing => {
                let (polar, std) = (Point::new(prior.range.mean, z.y), Point::new(prior.range.std, std.y));
                self.linearised(polar, std, sensor_position, prior.velocity_std)
            }
        }
    }

    fn linearised<const N: usize>(&self, polar: Point, std: Point, origin: Point, velocity_std: f64) -> Gaussian<N> {
        let along = heading(polar.y);
        let axes = Matrix2::from_columns(&[along * std.x, Point::new(along.y, -along.x) * polar.x * std.y]);
        at_rest(origin + along * polar.x, axes * axes.transpose(), velocity_std, &self.motion)
    }
}

fn at_rest<const N: usize>(position: Point, spread: Matrix2<f64>, velocity_std: f64, motion: &Motion) -> Gaussian<N> {
    let deviations: State<N> = algebra::state(Point::zeros(), Point::repeat(velocity_std), motion.initial_turn_std());
    let covariance = Covariance::from_fn(|row, column| match (row, column) {
        (X | Y, X | Y) => spread[(row / 2, column / 2)],
        _ if row == column => deviations[row].powi(2),
        _ => 0.0,
    });
    Gaussian { mean: algebra::state(position, Point::zeros(), 0.0), covariance }
}

//! The least noise that the data allow.
//!
//! If points repeat exactly or tracks were smoothed, most detections lie just where their neighbours in time predict.
//! The likelihood then rises without end as the noise falls, and gives up the other detections. So the noise must
//! explain nearly all detections of the targets that can be followed without a filter.

use super::sample::Sample;
use crate::base::quantile::Sorted;
use crate::engine::model::SensorModel;
use crate::engine::numeric::algebra::{Measurement, Point};
use crate::engine::numeric::elementary::pow;
use crate::engine::scan::Observation;
use crate::recording::FirstGuess;

/// A share of the residuals, and the standard deviations within which that share of Gaussian ones lies.
#[derive(Clone, Copy)]
struct GaussianQuantile {
    share: f64,
    deviations: f64,
}

const HALF: GaussianQuantile = GaussianQuantile { share: 0.5, deviations: 0.674 };
const MOST: GaussianQuantile = GaussianQuantile { share: 0.95, deviations: 1.96 };
const NEARLY_ALL: GaussianQuantile = GaussianQuantile { share: 0.99, deviations: 2.58 };

impl GaussianQuantile {
    /// The standard deviation that this quantile of the sizes suggests.
    fn deviation(self, sizes: &Sorted) -> f64 {
        sizes.quantile(self.share) / self.deviations
    }
}

/// The residuals are Gaussian if two quantiles suggest the same deviation, to within this factor.
const AGREEMENT: f64 = 1.5;
/// The variance of a detection about the middle of its two neighbours, over that of the noise: 1 + 2 · (1/2)².
const RESIDUAL_VARIANCE: f64 = 1.5;
/// The floor lies this far below the noise that a quantile suggests, so that it seldom binds for Gaussian noise.
const MARGIN: f64 = 0.75;
/// False alarms hardly ever form a chain of so many detections. The residual is that of the middle one.
const CHAIN: usize = 5;
/// A link is clear if the empty area around its ends is this many times the area that the link reaches. The first
/// holds without clutter. The second holds in dense clutter, where it lets about one false link in eighty pass.
const LEAST_CLEARANCE: f64 = 4.0;
const MOST_CLEARANCE: f64 = 40.0;
/// A detection that is alone in its scan counts as this share of the region away from others.
const WIDEST_SPACING: f64 = 0.3;
/// A residual below this share of the region is rounding error: the detection shows no noise at all.
const EXACT: f64 = 1e-9;

/// The detections of one scan on the ground.
struct Places {
    points: Vec<Point>,
    /// From each to the nearest other one.
    spacings: Vec<f64>,
}

impl Places {
    fn new(seen: &Observation, sensor: &SensorModel, guess: &FirstGuess) -> Self {
        let points = Vec::from_iter(seen.detections.iter().map(|&z| sensor.locate(z, Point::zeros(), guess.range)));
        let spacing = |index: usize| {
            let others = (0..points.len()).filter(|&other| other != index);
            others.map(|other| (points[other] - points[index]).norm()).fold(WIDEST_SPACING * guess.extent, f64::min)
        };
        Self { spacings: (0..points.len()).map(spacing).collect(), points }
    }

    /// For each detection, the one in the next scan that is clearly of the same target.
    fn links_to(&self, next: &Self, nearer_by: f64) -> Vec<Option<usize>> {
        let link = |(point, &spacing): (&Point, &f64)| {
            let is_clear =
                |&other: &usize| nearer_by * (next.points[other] - point).norm() < spacing.min(next.spacings[other]);
            (0..next.points.len()).find(is_clear)
        };
        self.points.iter().zip(&self.spacings).map(link).collect()
    }
}

/// How far the second detection lies from the line between the first and the third.
fn residual(scans: &[Observation], detections: &[usize], sensor: &SensorModel) -> Measurement {
    let [before, middle, after] = [0, 1, 2].map(|index| scans[index].detections[detections[index]]);
    let [first_gap, second_gap] = [1, 2].map(|index| scans[index].moment.map_or(1.0, |moment| moment.interval));
    let share = first_gap / (first_gap + second_gap);
    sensor.residual(middle, before) - sensor.residual(after, before) * share
}

fn residuals(stretch: &[Observation], sensor: &SensorModel, guess: &FirstGuess) -> Vec<Measurement> {
    let clearance = LEAST_CLEARANCE + (MOST_CLEARANCE - LEAST_CLEARANCE) * (1.0 - guess.share);
    let nearer_by = pow(clearance, 1.0 / sensor.measures.axes().len() as f64);
    let places = Vec::from_iter(stretch.iter().map(|seen| Places::new(seen, sensor, guess)));
    let links = Vec::from_iter(places.windows(2).map(|pair| pair[0].links_to(&pair[1], nearer_by)));
    let mut found = Vec::new();
    for (scans, links) in stretch.windows(CHAIN).zip(links.windows(CHAIN - 1)) {
        for first in 0..scans[0].detections.len() {
            let mut chain = vec![first];
            while let Some(next) = links.get(chain.len() - 1).and_then(|links| links[chain[chain.len() - 1]]) {
                chain.push(next);
            }
            if chain.len() == CHAIN {
                found.push(residual(&scans[1..], &chain[1..], sensor));
            }
        }
    }
    found
}

fn floor(sizes: &Sorted) -> f64 {
    // Beside Gaussian noise, the few large residuals come from false links and manoeuvres, and are no noise.
    let is_gaussian = MOST.deviation(sizes) < AGREEMENT * HALF.deviation(sizes);
    let quantile = if is_gaussian { HALF } else { NEARLY_ALL };
    MARGIN * quantile.deviation(sizes) / RESIDUAL_VARIANCE.sqrt()
}

/// What the residuals say of the noise. All is 0 where no target can be followed.
pub struct ResidualNoise {
    /// For a position or a range, and for a bearing in radians.
    pub floor: Measurement,
    /// The noise of a position or a range that the median residual suggests. Exact repeats count here too.
    pub typical: f64,
}

impl ResidualNoise {
    pub fn of(sample: &Sample, sensor: &SensorModel, guess: &FirstGuess) -> Self {
        let all = Vec::from_iter(sample.stretches.iter().flat_map(|stretch| residuals(stretch, sensor, guess)));
        let is_noisy = |residual: &Measurement| residual.amax() > EXACT * sensor.region.size().amax();
        let noisy = Vec::from_iter(all.iter().copied().filter(is_noisy));
        let sizes = |residuals: &[Measurement], axes: &[usize]| {
            Sorted::from_iter(residuals.iter().flat_map(|residual| axes.iter().map(|&axis| residual[axis].abs())))
        };
        let has_bearing = sensor.measures.has_bearing();
        let length_axes = if has_bearing { &[0] } else { sensor.measures.axes() };
        let bearing_floor = if has_bearing { floor(&sizes(&noisy, &[1])) } else { 0.0 };
        Self {
            floor: Measurement::new(floor(&sizes(&noisy, length_axes)), bearing_floor),
            typical: HALF.deviation(&sizes(&all, length_axes)) / RESIDUAL_VARIANCE.sqrt(),
        }
    }
}

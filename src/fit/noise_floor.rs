//! The least noise that the data allow.
//!
//! If points repeat exactly or tracks were smoothed, most detections lie just where their neighbours in time predict.
//! The likelihood then rises without end as the noise falls, and gives up the other detections. So the noise must
//! explain nearly all detections of the targets that can be followed without a filter.

use super::sample::Sample;
use crate::base::quantile::Sorted;
use crate::engine::model::SensorModel;
use crate::engine::numeric::algebra::{Measurement, Point};
use crate::engine::numeric::elementary::{pow, square};
use crate::engine::scan::Observation;
use crate::recording::FirstGuess;

/// The noise must explain this share of the residuals. Of Gaussian ones, it lies within so many standard deviations.
const EXPLAINED: f64 = 0.99;
const DEVIATIONS: f64 = 2.58;
/// The variance of a detection about the middle of its two neighbours, over that of the noise: 1 + 2 · (1/2)².
const RESIDUAL_VARIANCE: f64 = 1.5;
/// The floor lies this far below the noise that the quantile and the root mean square suggest, so that it seldom binds
/// for Gaussian noise. The quantile is the less certain.
const QUANTILE_MARGIN: f64 = 0.75;
const MEAN_MARGIN: f64 = 0.9;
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

/// For a position or a range, and for a bearing in radians. It is 0 where no target can be followed.
pub fn noise_floor(sample: &Sample, sensor: &SensorModel, guess: &FirstGuess) -> Measurement {
    let is_noisy = |residual: &Measurement| residual.amax() > EXACT * sensor.region.size().amax();
    let all = sample.stretches.iter().flat_map(|stretch| residuals(stretch, sensor, guess));
    let noisy = Vec::from_iter(all.filter(is_noisy));
    let floor = |axes: &[usize]| {
        let sizes = noisy.iter().flat_map(|residual| axes.iter().map(|&axis| residual[axis].abs()));
        let sizes = Sorted::from_iter(sizes);
        let largest = sizes.quantile(EXPLAINED);
        let by_quantile = QUANTILE_MARGIN * largest / DEVIATIONS;
        // A few residuals are unlikely to reach so many deviations, and their mean square says more.
        let mean_square = sizes.iter().map(|size| square(size.min(largest))).sum::<f64>() / sizes.len().max(1) as f64;
        by_quantile.max(MEAN_MARGIN * mean_square.sqrt()) / RESIDUAL_VARIANCE.sqrt()
    };
    if sensor.measures.has_bearing() {
        Measurement::new(floor(&[0]), floor(&[1]))
    } else {
        Measurement::new(floor(sensor.measures.axes()), 0.0)
    }
}

//! The two passes of the particle update: the support of each detection (Vo 2003, eq. 9), then the weights (eq. 8).
//!
//! Neighbours in the arrays have a common ancestor and so lie close together. Each block of them is compared only with
//! the detections near its bounding box; a pair that is left out has a likelihood below e⁻³² of the peak.

use std::ops::Range;

use super::cloud::Cloud;
use super::kernels::{self, vectorised};
use super::tracks::Claim;
use crate::engine::algebra::{Point, X, Y, position};
use crate::engine::grid::DetectionGrid;
use crate::engine::model::{Measurement, Measures, Sensor};
use crate::engine::phd::MissedMass;
use crate::engine::recursion::Step;
use crate::engine::snapshot::UNCLAIMED;

const BLOCK: usize = 128;
const REACH_IN_STD: f64 = 8.0;

#[derive(Default)]
pub struct Likelihoods {
    /// h(x) of each particle, by axis.
    measured: [Vec<f64>; 2],
    /// p_D(x) of each particle.
    detection_probabilities: Vec<f64>,
    grid: DetectionGrid,
    near: Vec<usize>,
}

impl Likelihoods {
    /// Adds Σ p_D g(z|x) w over the first `count` particles to each detection's support.
    pub fn support<const N: usize>(&mut self, cloud: &Cloud<N>, count: usize, step: &mut Step<'_>) -> MissedMass {
        let (sensor, seen) = (&step.model.sensor, step.observation);
        self.grid.fill(sensor, &seen.detections);
        self.measure(cloud, count, sensor, seen.sensor_position);
        let mut missed = MissedMass::default();
        let (mut detectable, mut terms) = ([0.0; BLOCK], [0.0; BLOCK]);
        vectorised!(for block in blocks(cloud.newborn_from, count) {
            let newborn = block.start >= cloud.newborn_from;
            let (weights, probabilities) =
                (&cloud.weights[block.clone()], &self.detection_probabilities[block.clone()]);
            missed.add(kernels::sum_of(weights, probabilities, |weight, p| weight * (1.0 - p)), newborn);
            for ((out, weight), p) in detectable.iter_mut().zip(weights).zip(probabilities) {
                *out = weight * p;
            }
            self.find_near(block.clone(), sensor);
            for &detection in &self.near {
                let terms = self.terms(block.clone(), &detectable, seen.detections[detection], 1.0, sensor, &mut terms);
                let support = &mut step.report.explanations[detection].support;
                *if newborn { &mut support.newborn } else { &mut support.existing } += kernels::sum(terms);
            }
        });
        missed
    }

    /// w ← [a (1 − p_D) + Σ b(z) p_D g(z|x)] w. Also sums each detection's own terms into its claim.
    pub fn reweigh<const N: usize>(
        &mut self,
        cloud: &mut Cloud<N>,
        count: usize,
        missed_gain: f64,
        step: &Step<'_>,
        claims: &mut [Claim<N>],
    ) {
        let sensor = &step.model.sensor;
        cloud.claims.clear();
        cloud.claims.resize(cloud.len(), UNCLAIMED);
        let (mut detectable, mut largest, mut terms) = ([0.0; BLOCK], [0.0; BLOCK], [0.0; BLOCK]);
        vectorised!(for block in blocks(cloud.newborn_from, count) {
            let (weights, claimed) = (&mut cloud.weights[block.clone()], &mut cloud.claims[block.clone()]);
            for (((weight, p), detectable), largest) in weights
                .iter_mut()
                .zip(&self.detection_probabilities[block.clone()])
                .zip(&mut detectable)
                .zip(&mut largest)
            {
                *detectable = *weight * p;
                *weight *= missed_gain * (1.0 - p);
                *largest = *weight;
            }
            self.find_near(block.clone(), sensor);
            for &detection in &self.near {
                let (z, gain) = (step.observation.detections[detection], step.report.explanations[detection].gain());
                let terms = self.terms(block.clone(), &detectable, z, gain, sensor, &mut terms);
                for (((weight, claim), largest), &term) in
                    weights.iter_mut().zip(claimed.iter_mut()).zip(&mut largest).zip(terms)
                {
                    *weight += term;
                    *claim = if term > *largest { detection as u32 } else { *claim };
                    *largest = if term > *largest { term } else { *largest };
                }
                let claim = &mut claims[detection];
                claim.mass += kernels::sum(terms);
                for (axis, column) in cloud.columns.iter().enumerate() {
                    claim.moment[axis] += kernels::sum_of(terms, &column[block.clone()], |term, value| term * value);
                }
            }
        });
    }

    fn measure<const N: usize>(&mut self, cloud: &Cloud<N>, count: usize, sensor: &Sensor, origin: Point) {
        let [first, second] = &mut self.measured;
        first.resize(count, 0.0);
        second.resize(count, 0.0);
        let (xs, ys) = (&cloud.columns[X][..count], cloud.columns.get(Y).map_or(&[][..], |ys| &ys[..count]));
        if sensor.measures.has_bearing() {
            let range_used = f64::from(sensor.measures == Measures::RangeBearing);
            vectorised!(for (((range, bearing), x), y) in first.iter_mut().zip(second.iter_mut()).zip(xs).zip(ys) {
                let (east, north) = (x - origin.x, y - origin.y);
                *range = range_used * (east * east + north * north).sqrt();
                *bearing = kernels::bearing(east, north);
            });
        } else {
            first.copy_from_slice(xs);
            second[..ys.len()].copy_from_slice(ys);
        }
        self.detection_probabilities.resize(count, sensor.detection_probability);
        if !sensor.detects_evenly() {
            for (index, probability) in self.detection_probabilities.iter_mut().enumerate() {
                *probability = sensor.detection_probability_at(position(&cloud.state(index)), origin);
            }
        }
    }

    #[inline(always)]
    fn find_near(&mut self, block: Range<usize>, sensor: &Sensor) {
        let (first, second) = (&self.measured[0][block.clone()], &self.measured[1][block]);
        let (left, right) = kernels::extremes(first, |value| value);
        // Bearings are taken from the block's first, so that a block across the wrap has a narrow box.
        let anchor = second[0];
        let (low, high) = if sensor.measures.has_bearing() {
            kernels::extremes(second, |value| kernels::wrap(value - anchor))
        } else {
            kernels::extremes(second, |value| value - anchor)
        };
        let centre = Point::new((left + right) / 2.0, anchor + (low + high) / 2.0);
        self.near.clear();
        let reach = Point::new(right - left, high - low) / 2.0 + sensor.std * REACH_IN_STD;
        self.grid.visit(centre, reach, |detection| self.near.push(detection));
    }

    /// gain · p_D w g(z|x) for each particle of a block.
    #[inline(always)]
    fn terms<'a>(
        &self,
        block: Range<usize>,
        detectable: &[f64],
        z: Measurement,
        gain: f64,
        sensor: &Sensor,
        out: &'a mut [f64],
    ) -> &'a [f64] {
        let out = &mut out[..block.len()];
        let scale = sensor.variance().map(|variance| -0.5 / variance);
        let (peak, wraps) = (sensor.peak_likelihood(), sensor.measures.has_bearing());
        let measured = self.measured[0][block.clone()].iter().zip(&self.measured[1][block]);
        for ((term, detectable), (first, second)) in out.iter_mut().zip(detectable).zip(measured) {
            let (along, across) = (z.x - first, z.y - second);
            let across = if wraps { kernels::wrap(across) } else { across };
            *term = gain * (peak * detectable * kernels::exp(scale.x * along * along + scale.y * across * across));
        }
        out
    }
}

/// No block mixes persistent and newborn particles.
fn blocks(newborn_from: usize, count: usize) -> impl Iterator<Item = Range<usize>> {
    let split = |span: Range<usize>| span.clone().step_by(BLOCK).map(move |start| start..span.end.min(start + BLOCK));
    split(0..newborn_from).chain(split(newborn_from..count))
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::engine::algebra::State;
    use crate::engine::random::{Random, normals};
    use crate::engine::report::Report;
    use crate::engine::scan::Observation;

    #[test]
    fn blocks_give_the_plain_sum_over_all_pairs() {
        let preset = crate::preset::Preset::built_in("adaptive-birth").unwrap();
        let mut model = preset.design(0).model;
        model.sensor.std.x = 5.0;
        let mut random = Random::seed_from_u64(4);
        let mut cloud = Cloud::<4>::default();
        let mut detections = Vec::new();
        // The first group lies across the wrap of the bearings.
        for centre in [Point::new(0.0, -500.0), Point::new(300.0, 300.0), Point::new(320.0, 290.0)] {
            for _ in 0..300 {
                cloud.push(&(State::<4>::new(centre.x, 0.0, centre.y, 0.0) + normals(&mut random) * 10.0), 0.003, 0);
            }
            detections.push(model.sensor.sample_detection(centre, Point::zeros(), &mut random));
        }
        cloud.newborn_from = 700;
        let (observation, mut report) = (Observation { detections, ..Observation::default() }, Report::default());
        report.begin(3, 0.0);
        let labels = &mut Default::default();
        let step = &mut Step {
            model: &model,
            observation: &observation,
            previous: &observation,
            random,
            labels,
            report: &mut report,
            watched: false,
        };
        Likelihoods::default().support(&cloud, 900, step);
        for (z, explanation) in observation.detections.iter().zip(&report.explanations) {
            let likelihood = |index| {
                model.sensor.likelihood(*z, model.sensor.measure(position(&cloud.state(index)), Point::zeros()))
            };
            let plain: f64 = (0..900).map(|index| 0.95 * 0.003 * likelihood(index)).sum();
            assert!((explanation.support.targets() / plain - 1.0).abs() < 1e-10);
        }
    }
}

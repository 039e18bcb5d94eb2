//! The two passes of the particle update: the support of each detection (Vo 2003, eq. 9), then the weights (eq. 8).
//!
//! Neighbours in the arrays have a common ancestor and so lie close together. Each block of them is compared only with
//! the detections near its bounding box; a pair that is left out has a likelihood below e⁻²⁴ of the peak. A detection
//! with so little support that such pairs could matter is then compared with the blocks further away.

use std::ops::Range;

use super::cloud::Cloud;
use super::kernels::{self, vectorised};
use super::tracks::Claim;
use crate::engine::algebra::{Point, X, Y, position};
use crate::engine::grid::DetectionGrid;
use crate::engine::model::{Measurement, Measures, Sensor};
use crate::engine::phd::MissedMass;
use crate::engine::recursion::{PAIR_LIMIT, Step};
use crate::engine::snapshot::UNCLAIMED;
use crate::engine::tally::Failure;

const BLOCK: usize = 256;
const REACH_IN_STD: f64 = 7.0;
/// The second pass skips a block and a detection that yield less posterior mass than this.
const NEGLIGIBLE_MASS: f64 = 1e-13;
/// A detection with a smaller share yields no estimate of its own, so its mean is not computed.
pub const NOTABLE_SHARE: f64 = 0.05;

#[derive(Default)]
pub struct Likelihoods {
    /// h(x) of each particle, by axis.
    measured: [Vec<f64>; 2],
    /// p_D(x) of each particle.
    detection_probabilities: Vec<f64>,
    grid: DetectionGrid,
    blocks: Vec<Block>,
    near: Vec<Near>,
    uncut: Vec<Range<usize>>,
}

/// One value for each particle of a block. Aligned, since a vector store across two pages is very slow.
#[repr(align(64))]
struct Buffer([f64; BLOCK]);

impl Buffer {
    const ZERO: Self = Self([0.0; BLOCK]);
}

struct Block {
    particles: Range<usize>,
    /// Its part of [`Likelihoods::near`].
    near: Range<usize>,
    /// Another part, with the faint detections that lie further away.
    far: Range<usize>,
    /// Its bounding box in measurement space.
    centre: Measurement,
    half: Point,
}

struct Near {
    detection: usize,
    /// The block's part of the detection's support.
    support: f64,
}

impl Likelihoods {
    /// Adds Σ p_D g(z|x) w over the first `count` particles to each detection's support.
    pub fn support<const N: usize>(
        &mut self,
        cloud: &Cloud<N>,
        count: usize,
        step: &mut Step<'_>,
    ) -> Result<MissedMass, Failure> {
        let (sensor, seen) = (&step.model.sensor, step.observation);
        self.grid.fill(sensor, &seen.detections);
        self.measure(cloud, count, sensor, seen.sensor_position);
        self.uncut.clear();
        self.uncut.extend(blocks(cloud.newborn_from, count));
        vectorised!(self.find_near(sensor, seen.detections.len()))?;

        let mut missed = MissedMass::default();
        let [Buffer(detectable), Buffer(terms)] = &mut [Buffer::ZERO; 2];
        vectorised!(for Block { particles, near, .. } in &self.blocks {
            let newborn = particles.start >= cloud.newborn_from;
            let (weights, probabilities) =
                (&cloud.weights[particles.clone()], &self.detection_probabilities[particles.clone()]);
            missed.add(kernels::sum_of(weights, probabilities, |weight, p| weight * (1.0 - p)), newborn);
            for ((out, weight), p) in detectable.iter_mut().zip(weights).zip(probabilities) {
                *out = weight * p;
            }
            for index in near.clone() {
                let detection = self.near[index].detection;
                let sum = kernels::sum(self.terms(
                    particles.clone(),
                    detectable,
                    seen.detections[detection],
                    1.0,
                    sensor,
                    terms,
                ));
                let support = &mut step.tally.explanations[detection].support;
                *if newborn { &mut support.newborn } else { &mut support.existing } += sum;
                self.near[index].support = sum;
            }
        });
        self.support_faint(cloud, step)?;
        Ok(missed)
    }

    /// Adds the pairs that the first pass left out, to the detections beside whose support they are not negligible.
    fn support_faint<const N: usize>(&mut self, cloud: &Cloud<N>, step: &mut Step<'_>) -> Result<(), Failure> {
        let (sensor, detections) = (&step.model.sensor, &step.observation.detections);
        let (mass, explanations) = (step.tally.ledger.predicted(), &mut step.tally.explanations);
        let reach = |support: f64| sensor.negligible_beyond(mass, support);
        let is_faint = |support: f64| reach(support) > REACH_IN_STD * REACH_IN_STD;
        if !is_faint(explanations.iter().map(|explanation| explanation.support.total()).fold(f64::INFINITY, f64::min)) {
            return Ok(());
        }
        let faint: Vec<(usize, f64)> = (explanations.iter().map(|explanation| explanation.support.total()).enumerate())
            .filter(|&(_, support)| is_faint(support))
            .map(|(detection, support)| (detection, reach(support)))
            .collect();
        // Where even the pairs matter that the vector kernel takes for zero, the near blocks are weighed anew.
        let starts_anew = |reach: f64| reach > -2.0 * kernels::LEAST_EXPONENT;
        for &(detection, _) in faint.iter().filter(|(_, reach)| starts_anew(*reach)) {
            let support = &mut explanations[detection].support;
            (support.existing, support.newborn) = (0.0, step.model.birth_density());
        }

        let [Buffer(detectable), Buffer(terms)] = &mut [Buffer::ZERO; 2];
        for index in 0..self.blocks.len() {
            let (Block { particles, near, centre, half, .. }, from) = (&self.blocks[index], self.near.len());
            for (out, particle) in detectable.iter_mut().zip(particles.clone()) {
                *out = cloud.weights[particle] * self.detection_probabilities[particle];
            }
            for &(detection, reach) in &faint {
                let gap = (sensor.residual(detections[detection], *centre).abs() - half).sup(&Point::zeros());
                if sensor.distance_squared(gap) > reach {
                    continue;
                }
                match self.near[near.clone()].iter_mut().find(|near| near.detection == detection) {
                    Some(near) if starts_anew(reach) => near.support = 0.0,
                    Some(_) => continue,
                    None => {}
                }
                let sum = kernels::sum(self.far_terms(
                    particles.clone(),
                    detectable,
                    detections[detection],
                    1.0,
                    sensor,
                    terms,
                ));
                let support = &mut explanations[detection].support;
                *if particles.start < cloud.newborn_from { &mut support.existing } else { &mut support.newborn } += sum;
                self.near.push(Near { detection, support: sum });
            }
            self.blocks[index].far = from..self.near.len();
            if self.near.len() > PAIR_LIMIT {
                return Err(Failure::TooManyPairs(PAIR_LIMIT));
            }
        }
        Ok(())
    }

    /// w ← [a (1 − p_D) + Σ b(z) p_D g(z|x)] w. Also sums each detection's own terms into its claim.
    pub fn reweigh<const N: usize>(
        &self,
        cloud: &mut Cloud<N>,
        missed_gain: f64,
        step: &Step<'_>,
        claims: &mut [Claim<N>],
    ) {
        let sensor = &step.model.sensor;
        cloud.claims.clear();
        cloud.claims.resize(cloud.len(), UNCLAIMED);
        let [Buffer(detectable), Buffer(largest), Buffer(terms)] = &mut [Buffer::ZERO; 3];
        vectorised!(for Block { particles, near, far, .. } in &self.blocks {
            let (weights, claimed) = (&mut cloud.weights[particles.clone()], &mut cloud.claims[particles.clone()]);
            let probabilities = &self.detection_probabilities[particles.clone()];
            for (((weight, p), detectable), largest) in
                weights.iter_mut().zip(probabilities).zip(&mut *detectable).zip(&mut *largest)
            {
                *detectable = *weight * p;
                *weight *= missed_gain * (1.0 - p);
                *largest = *weight;
            }
            for index in near.clone().chain(far.clone()) {
                let Near { detection, support } = self.near[index];
                let (z, explanation) = (step.observation.detections[detection], &step.tally.explanations[detection]);
                if explanation.gain() * support < NEGLIGIBLE_MASS {
                    continue;
                }
                let terms = if index < near.end {
                    self.terms(particles.clone(), detectable, z, explanation.gain(), sensor, terms)
                } else {
                    self.far_terms(particles.clone(), detectable, z, explanation.gain(), sensor, terms)
                };
                for (((weight, claim), largest), &term) in
                    weights.iter_mut().zip(claimed.iter_mut()).zip(&mut *largest).zip(terms)
                {
                    *weight += term;
                    *claim = if term > *largest { detection as u32 } else { *claim };
                    *largest = if term > *largest { term } else { *largest };
                }
                if explanation.shares.targets() > NOTABLE_SHARE {
                    let claim = &mut claims[detection];
                    claim.mass += kernels::sum(terms);
                    claim.squares += kernels::sum_of(terms, terms, |a, b| a * b);
                    for (axis, column) in cloud.columns.iter().enumerate() {
                        claim.moment[axis] +=
                            kernels::sum_of(terms, &column[particles.clone()], |term, value| term * value);
                    }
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

    /// Lists the detections near each block. A block that spans separate groups of particles, and so would meet the
    /// detections between them, is first cut where its particles jump.
    #[inline(always)]
    fn find_near(&mut self, sensor: &Sensor, detections: usize) -> Result<(), Failure> {
        let (margin, wraps) = (sensor.std * REACH_IN_STD, sensor.measures.has_bearing());
        let per_size = sensor.region.size().map(|size| if size > 0.0 { 2.0 / size } else { 0.0 });
        let expected_within = |reach: Point| {
            sensor.measures.axes().iter().map(|&axis| (reach[axis] * per_size[axis]).min(1.0)).product::<f64>()
                * detections as f64
        };
        let unavoidable = expected_within(margin);
        self.blocks.clear();
        self.near.clear();
        self.uncut.reverse();
        while let Some(particles) = self.uncut.pop() {
            let (first, second) = (&self.measured[0][particles.clone()], &self.measured[1][particles.clone()]);
            let (left, right) = kernels::extremes(first, |value| value);
            // Bearings are taken from the block's first, so that a block across the wrap has a narrow box.
            let from_first = |value: f64| if wraps { kernels::wrap(value - second[0]) } else { value - second[0] };
            let (low, high) = kernels::extremes(second, from_first);
            let half = Point::new(right - left, high - low) / 2.0;

            let avoidable = expected_within(half + margin) - 2.0 * unavoidable;
            if avoidable > 2.0 {
                let least = (half / 2.0).sup(&margin);
                let jumps = |at: &usize| {
                    (first[*at] - first[at - 1]).abs() > least.x
                        || (from_first(second[*at]) - from_first(second[at - 1])).abs() > least.y
                };
                let cuts = (1..particles.len()).filter(jumps).count();
                // A cut costs about as much as 80 likelihoods.
                if cuts > 0 && avoidable * particles.len() as f64 > 80.0 * cuts as f64 {
                    let mut end = particles.end;
                    for start in (1..particles.len()).rev().filter(jumps).chain([0]).map(|at| particles.start + at) {
                        self.uncut.push(start..std::mem::replace(&mut end, start));
                    }
                    continue;
                }
            }
            let (centre, from) = (Point::new(left + half.x, second[0] + low + half.y), self.near.len());
            self.grid.visit(centre, half + margin, |detection| self.near.push(Near { detection, support: 0.0 }));
            self.blocks.push(Block { particles, near: from..self.near.len(), far: 0..0, centre, half });
            if self.near.len() > PAIR_LIMIT {
                return Err(Failure::TooManyPairs(PAIR_LIMIT));
            }
        }
        Ok(())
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

    /// The same without the vector kernel, and so down to where numbers underflow.
    fn far_terms<'a>(
        &self,
        block: Range<usize>,
        detectable: &[f64],
        z: Measurement,
        gain: f64,
        sensor: &Sensor,
        out: &'a mut [f64],
    ) -> &'a [f64] {
        let out = &mut out[..block.len()];
        for ((term, detectable), index) in out.iter_mut().zip(detectable).zip(block) {
            let measured = Point::new(self.measured[0][index], self.measured[1][index]);
            *term = gain * (detectable * sensor.likelihood(z, measured));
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
    use crate::engine::scan::Observation;
    use crate::engine::tally::Tally;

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
        let (observation, mut tally) = (Observation { detections, ..Observation::default() }, Tally::default());
        tally.begin([0.0; 3].into_iter());
        let labels = &mut Default::default();
        let step = &mut Step {
            model: &model,
            observation: &observation,
            previous: &observation,
            coverage: model.sensor.coverage(Point::zeros()),
            random,
            labels,
            tally: &mut tally,
            watched: false,
            forecasts: Vec::new(),
        };
        Likelihoods::default().support(&cloud, 900, step).unwrap();
        for (z, explanation) in observation.detections.iter().zip(&tally.explanations) {
            let likelihood = |index| {
                model.sensor.likelihood(*z, model.sensor.measure(position(&cloud.state(index)), Point::zeros()))
            };
            let plain: f64 = (0..900).map(|index| 0.95 * 0.003 * likelihood(index)).sum();
            assert!((explanation.support.targets() / plain - 1.0).abs() < 1e-10);
        }
    }
}

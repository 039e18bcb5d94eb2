//! The two passes of the particle update: the support of each detection (Vo 2003, eq. 9), then the weights (eq. 8).
//!
//! Each block of particles is compared only with the detections near it; a pair that is left out has a likelihood below
//! e⁻²⁴ of the peak. A detection with so little support that such pairs could matter is then compared with the blocks
//! further away.

use super::cloud::Cloud;
use super::estimates::DetectionMass;
use super::fast::blocks::{Block, Blocks, Buffer, Near};
use super::fast::kernels::{self, GaussianLikelihood};
use super::measurements::ParticleMeasurements;
use crate::association::clusters::PAIR_LIMIT;
use crate::context::ScanContext;
use crate::inspect::snapshot::UNCLAIMED;
use crate::model::SensorModel;
use crate::numeric::algebra::Point;
use crate::numeric::simd::elementary::UNDERFLOW;
use crate::output::{Failure, MissedMass};

const REACH_IN_STD: f64 = 7.0;
/// Below this exponent a near pair counts as zero, which keeps later products clear of slow subnormal numbers.
const LEAST_EXPONENT: f64 = -200.0;
/// The second pass skips a block and a detection that yield less posterior mass than this.
const NEGLIGIBLE_MASS: f64 = 1e-13;
/// A detection with a smaller share yields no estimate of its own, so its mean is not computed.
/// A lower `report_above` takes its place.
pub const NOTABLE_SHARE: f64 = 0.05;

/// The working memory of a particle update.
#[derive(Default)]
pub struct Likelihoods {
    measurements: ParticleMeasurements,
    blocks: Blocks,
}

impl Likelihoods {
    /// Adds Σ p_D g(z|x) w over the first `count` particles to each detection's support.
    pub fn support<const N: usize>(
        &mut self,
        cloud: &Cloud<N>,
        count: usize,
        context: &mut ScanContext<'_>,
    ) -> Result<MissedMass, Failure> {
        let (sensor, seen) = (&context.model.sensor, context.observation);
        self.measurements.fill(cloud, count, sensor, seen.sensor_position);
        let (measured, margin) = (self.measurements.measured(&cloud.columns, &(0..count)), sensor.std * REACH_IN_STD);
        let (mut missed, kernel) = (MissedMass::default(), kernel(sensor, LEAST_EXPONENT));
        let mut buffers = [Buffer::ZERO; 2];
        self.blocks.fill(measured, cloud.newborn_from, margin, sensor, &seen.detections, |particles, near| {
            let newborn = particles.start >= cloud.newborn_from;
            let [detectable, terms] = buffers.each_mut().map(|buffer| &mut buffer.0[..particles.len()]);
            let probabilities = self.measurements.detection_probabilities(particles);
            kernels::split(&cloud.weights[particles.clone()], probabilities, 1.0, [detectable, terms]);
            missed.add(kernels::sum(terms), newborn);
            let measured = self.measurements.measured(&cloud.columns, particles);
            for near in near {
                near.support = kernel.terms(seen.detections[near.detection], measured, detectable, 1.0, terms);
                let support = &mut context.result.detection_updates[near.detection].support;
                *if newborn { &mut support.newborn } else { &mut support.existing } += near.support;
            }
        })?;
        self.support_faint(cloud, context)?;
        Ok(missed)
    }

    /// Adds the pairs that the first pass left out, to the detections beside whose support they are not negligible.
    fn support_faint<const N: usize>(
        &mut self,
        cloud: &Cloud<N>,
        context: &mut ScanContext<'_>,
    ) -> Result<(), Failure> {
        let (sensor, detections) = (&context.model.sensor, &context.observation.detections);
        let (mass, detection_updates) = (context.result.balance.predicted(), &mut context.result.detection_updates);
        let reach = |support: f64| sensor.negligible_beyond(mass, support);
        let is_faint = |support: f64| reach(support) > REACH_IN_STD * REACH_IN_STD;
        if !is_faint(
            detection_updates
                .iter()
                .map(|detection_update| detection_update.support.total())
                .fold(f64::INFINITY, f64::min),
        ) {
            return Ok(());
        }
        let faint: Vec<(usize, f64)> =
            (detection_updates.iter().map(|detection_update| detection_update.support.total()).enumerate())
                .filter(|&(_, support)| is_faint(support))
                .map(|(detection, support)| (detection, reach(support)))
                .collect();
        // Where even the pairs matter that the first pass took for zero, the near blocks are weighed anew.
        let starts_anew = |reach: f64| reach > -2.0 * LEAST_EXPONENT;
        for &(detection, _) in faint.iter().filter(|(_, reach)| starts_anew(*reach)) {
            let support = &mut detection_updates[detection].support;
            (support.existing, support.newborn) = (0.0, context.births.density(detection));
        }

        let (kernel, mut buffers) = (kernel(sensor, UNDERFLOW), [Buffer::ZERO; 2]);
        for index in 0..self.blocks.list.len() {
            let (Block { particles, near, centre, half, .. }, from) =
                (&self.blocks.list[index], self.blocks.near.len());
            let [detectable, terms] = buffers.each_mut().map(|buffer| &mut buffer.0[..particles.len()]);
            let probabilities = self.measurements.detection_probabilities(particles);
            kernels::split(&cloud.weights[particles.clone()], probabilities, 1.0, [detectable, terms]);
            let measured = self.measurements.measured(&cloud.columns, particles);
            for &(detection, reach) in &faint {
                let gap = (sensor.residual(detections[detection], *centre).abs() - half).sup(&Point::zeros());
                if sensor.distance_squared(gap) > reach {
                    continue;
                }
                match self.blocks.near[near.clone()].iter_mut().find(|near| near.detection == detection) {
                    Some(near) if starts_anew(reach) => near.support = 0.0,
                    Some(_) => continue,
                    None => {}
                }
                let sum = kernel.terms(detections[detection], measured, detectable, 1.0, terms);
                let support = &mut detection_updates[detection].support;
                *if particles.start < cloud.newborn_from { &mut support.existing } else { &mut support.newborn } += sum;
                self.blocks.near.push(Near { detection, support: sum });
            }
            self.blocks.list[index].far = from..self.blocks.near.len();
            if self.blocks.near.len() > PAIR_LIMIT {
                return Err(Failure::TooManyPairs(PAIR_LIMIT));
            }
        }
        Ok(())
    }

    /// w ← [a (1 − p_D) + Σ b(z) p_D g(z|x)] w. Also sums each detection's own terms into its claim.
    /// Only the particles that gave support get a claim.
    pub fn reweigh<const N: usize>(
        &self,
        cloud: &mut Cloud<N>,
        missed_factor: f64,
        context: &ScanContext<'_>,
        claims: &mut [DetectionMass<N>],
    ) {
        let sensor = &context.model.sensor;
        cloud.claims.clear();
        let [near_bell, far_bell] = [LEAST_EXPONENT, UNDERFLOW].map(|least| kernel(sensor, least));
        let mut buffers = [Buffer::ZERO; 3];
        for Block { particles, near, far, .. } in &self.blocks.list {
            cloud.claims.resize(particles.end, UNCLAIMED);
            let [detectable, largest, terms] = buffers.each_mut().map(|buffer| &mut buffer.0[..particles.len()]);
            let (weights, claimed) = (&mut cloud.weights[particles.clone()], &mut cloud.claims[particles.clone()]);
            let probabilities = self.measurements.detection_probabilities(particles);
            kernels::split(weights, probabilities, missed_factor, [detectable, largest]);
            weights.copy_from_slice(largest);
            let measured = self.measurements.measured(&cloud.columns, particles);
            for index in near.clone().chain(far.clone()) {
                let Near { detection, support } = self.blocks.near[index];
                let (z, detection_update) =
                    (context.observation.detections[detection], &context.result.detection_updates[detection]);
                if detection_update.detection_factor() * support < NEGLIGIBLE_MASS {
                    continue;
                }
                let kernel = if index < near.end { near_bell } else { far_bell };
                let mass = kernel.terms(z, measured, detectable, detection_update.detection_factor(), terms);
                kernels::absorb(terms, detection as u32, weights, largest, claimed);
                if detection_update.shares.targets() > NOTABLE_SHARE.min(context.report_above) {
                    claims[detection].add_all(mass, terms, &cloud.columns, particles.start);
                }
            }
        }
    }
}

/// g(z|x).
fn kernel(sensor: &SensorModel, least_exponent: f64) -> GaussianLikelihood {
    GaussianLikelihood::new(sensor.variance(), sensor.measures.has_bearing(), least_exponent)
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::model::{Model, MotionModel, ProcessNoise, SensorKind, Survival};
    use crate::numeric::algebra::{Bounds, State, position};
    use crate::numeric::random::{Random, normals};
    use crate::output::ScanResult;
    use crate::scan::Observation;

    #[test]
    fn blocks_give_the_plain_sum_over_all_pairs() {
        let sensor = SensorModel {
            measures: SensorKind::RangeBearing,
            std: Point::new(5.0, 2f64.to_radians()),
            region: Bounds { low: Point::zeros(), high: Point::new(1300.0, 90f64.to_radians()) },
            detection_probability: 0.95,
            ..SensorModel::default()
        };
        let model = Model {
            motion: MotionModel { period: 1.0, noise: ProcessNoise::Diffusion { intensity: 0.3 }, turning: None },
            survival: Survival::new(1.0, None),
            interval: None,
            spawning: None,
            sensor,
            birth: Box::new(crate::model::birth::gaussians::FixedGaussians(Vec::new())),
            initial: Vec::new(),
        };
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
        let (observation, mut result) = (Observation { detections, ..Observation::default() }, ScanResult::default());
        result.begin([0.0; 3].into_iter());
        let labels = &mut Default::default();
        let context = &mut ScanContext {
            report_above: 0.5,
            view: &crate::model::FieldOfView::new(&model.sensor, observation.sensor_position),
            model: &model,
            observation: &observation,
            earlier_sensor_position: Point::zeros(),
            births: &crate::model::ScanBirths::new(
                &*model.birth,
                &model,
                &observation,
                model.sensor.coverage(Point::zeros()),
            )
            .unwrap(),
            random,
            labels,
            result: &mut result,
            tracing: false,
            predictions: Vec::new(),
        };
        Likelihoods::default().support(&cloud, 900, context).unwrap();
        for (z, detection_update) in observation.detections.iter().zip(&result.detection_updates) {
            let likelihood = |index| {
                model.sensor.likelihood(*z, model.sensor.measure(position(&cloud.state(index)), Point::zeros()))
            };
            let plain: f64 = (0..900).map(|index| 0.95 * 0.003 * likelihood(index)).sum();
            assert!((detection_update.support.targets() / plain - 1.0).abs() < 1e-10);
        }
    }
}

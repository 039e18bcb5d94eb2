//! The auxiliary filter's parents j: what each expects of the detections, and drawing a state from it.
//!
//! The particles come first, as [`PointParents`] where they can. All others are Gaussians with a Kalman update of their own.

use super::choices::{AuxiliaryIndex, AuxiliaryIndices, assumed_probability};
use super::point_parents::{PointParents, SharedInnovation};
use super::rays::Rays;
use crate::association::clusters::Link;
use crate::association::clusters::PAIR_LIMIT;
use crate::association::grid::DetectionGrid;
use crate::config::method::{AuxiliaryProposal, KalmanUpdate};
use crate::context::ScanContext;
use crate::gaussian::{Component, Components, Gate, GatedLikelihoods};
use crate::inspect::snapshot::Origin;
use crate::numeric::algebra::{Covariance, Gaussian, State, position, square_root};
use crate::numeric::elementary::exp;
use crate::numeric::random::normals;
use crate::output::Failure;
use crate::particle::cloud::{Cloud, Family};
use crate::particle::fast::blocks::BLOCK;

/// All parents j of one scan.
#[derive(Default)]
pub struct Parents<const N: usize> {
    points: PointParents<N>,
    /// The particles that are not points, the last scan's newborn, what they spawn, and the birth terms.
    pub gaussians: Components<N>,
    /// How many of the first Gaussians are particles.
    particle_count: usize,
    /// Of the particles among the Gaussians.
    families: Vec<Family>,
    likelihoods: GatedLikelihoods<N>,
    /// The squared distance that `likelihoods` was gated at.
    gate: f64,
    pub choices: AuxiliaryIndices,
}

/// Most draws have the covariance of the one before, since every particle has the same process noise.
struct LastRoot<const N: usize> {
    covariance: Covariance<N>,
    root: Covariance<N>,
}

impl<const N: usize> LastRoot<N> {
    fn of(&mut self, covariance: &Covariance<N>) -> &Covariance<N> {
        if covariance.data.0 != self.covariance.data.0 {
            (self.covariance, self.root) = (*covariance, square_root(covariance));
        }
        &self.root
    }
}

impl<const N: usize> Parents<N> {
    /// Takes over the particles and the newborn.
    pub fn predict(&mut self, cloud: &mut Cloud<N>, newborn: &mut Vec<Component<N>>, context: &mut ScanContext<'_>) {
        self.points.cloud.clear();
        if !context.model.sensor.measures.has_bearing() && context.model.spawning.is_none() {
            std::mem::swap(cloud, &mut self.points.cloud);
        }
        self.families.clone_from(&cloud.families);
        self.gaussians.list.clear();
        self.gaussians.list.extend((0..cloud.len()).map(|index| Component {
            weight: cloud.weights[index],
            gaussian: Gaussian { mean: cloud.state(index), covariance: Covariance::zeros() },
            tag: cloud.tags[index],
            newborn: false,
            origin: Origin::Survived,
            unseen: context.model.sensor.unseen_at(position(&cloud.state(index)), context.earlier_sensor_position),
            seen: 0.0,
        }));
        self.particle_count = cloud.len();
        self.gaussians.list.append(newborn);
        self.gaussians.predict(context);
        self.points.predict(context);
    }

    /// The parents that are particles, at their predicted means.
    pub fn particle_means(&self) -> Cloud<N> {
        let mut cloud = self.points.cloud.clone();
        for parent in &self.gaussians.list[..self.particle_count] {
            cloud.push(&parent.gaussian.mean, parent.weight, parent.tag);
        }
        Cloud { newborn_from: cloud.len(), ..cloud }
    }

    /// The other parents, and the newborn that wait at the detections.
    pub fn other_gaussians(&self) -> impl Iterator<Item = &Component<N>> {
        self.gaussians.list.iter().skip(self.particle_count).chain(&self.gaussians.at_detections)
    }

    pub fn mass(&self) -> f64 {
        self.points.cloud.mass() + self.gaussians.mass()
    }

    /// Finds the predictive likelihoods within the gate, and from them each detection's support and the choices.
    pub fn pair(&mut self, gate: Gate, context: &mut ScanContext<'_>) -> Result<(), Failure> {
        self.gate = gate.0;
        let Self { points, gaussians, likelihoods, choices, .. } = self;
        likelihoods.fill(gaussians, context, gate, KalmanUpdate::Extended)?;
        if context.model.sensor.measures.has_bearing() {
            pair_by_rays(gaussians, &mut likelihoods.links, gate, context)?;
        }
        let is_even = context.model.sensor.detects_evenly();
        likelihoods.detection_probabilities.iter_mut().for_each(|p| *p = assumed_probability(*p, is_even));
        likelihoods.support(gaussians, context);
        likelihoods.links.sort_by_key(|link| link.column);

        let (shared, first) = (SharedInnovation::new(context), points.cloud.len());
        let (near, kernel) =
            (points.find_near(&shared, gate, context)?, PointParents::predictive_likelihood(&shared, gate));
        choices.clear();
        points.add_missed(choices, context);
        for (row, (gaussian, p)) in gaussians.list.iter().zip(&likelihoods.detection_probabilities).enumerate() {
            choices.push(AuxiliaryIndex::missed(first + row), (1.0 - p) * gaussian.weight);
        }
        let (mut near, mut links) = (near.iter().peekable(), likelihoods.links.iter().peekable());
        for detection in 0..context.observation.detections.len() {
            choices.begin_detection();
            while let Some(pair) = near.next_if(|pair| pair.0 == detection) {
                context.result.detection_updates[detection].support.existing +=
                    points.add_detected(pair, kernel, choices, context);
                if choices.list.len() > first + PAIR_LIMIT {
                    return Err(Failure::TooManyPairs(PAIR_LIMIT));
                }
            }
            while let Some(link) = links.next_if(|link| link.column == detection) {
                let choice = AuxiliaryIndex {
                    parent: (first + link.row) as u32,
                    claim: detection as u32,
                    likelihood: link.value,
                };
                choices.push(choice, likelihoods.support_of(link, gaussians));
            }
        }
        if context.tracing {
            context.predictions =
                points.predictions(&shared, context).chain(context.predictions.iter().copied()).collect();
        }
        Ok(())
    }

    /// Appends a state for each chosen (j, m) to the persistent or the newborn particles. Its weight is the true
    /// integrand over the one that it was chosen by.
    pub fn draw(
        &mut self,
        chosen: &[u32],
        proposal: AuxiliaryProposal,
        [persistent, born]: [&mut Cloud<N>; 2],
        context: &mut ScanContext<'_>,
    ) {
        let (shared, first) = (SharedInnovation::new(context), self.points.cloud.len());
        let has_families = !(self.families.is_empty() && self.points.cloud.families.is_empty());
        let root = &mut LastRoot { covariance: Covariance::zeros(), root: Covariance::zeros() };
        let mut block = Vec::with_capacity(BLOCK);
        let mut rest = chosen;
        while let Some(choice) = rest.first().map(|&index| self.choices.list[index as usize]) {
            let Some(row) = (choice.parent as usize).checked_sub(first) else {
                let next = rest.iter().take(BLOCK).map(|&index| self.choices.list[index as usize]);
                block.clear();
                block.extend(next.take_while(|next| next.claim == choice.claim && (next.parent as usize) < first));
                rest = &rest[block.len()..];
                self.points.draw(&block, &shared, proposal, persistent, context);
                continue;
            };
            let (state, ratio) = self.draw_gaussian(row, choice, proposal, root, context);
            let Component { tag, newborn, .. } = self.gaussians.list[row];
            let drawn = if newborn { &mut *born } else { &mut *persistent };
            drawn.push(&state, ratio, tag);
            drawn.claims.push(choice.claim);
            drawn.families.extend(has_families.then(|| self.families.get(row).copied().unwrap_or(Family::NONE)));
            rest = &rest[1..];
        }
    }

    /// x ~ q(x | j, m), and its importance ratio.
    fn draw_gaussian(
        &self,
        row: usize,
        choice: AuxiliaryIndex,
        proposal: AuxiliaryProposal,
        root: &mut LastRoot<N>,
        context: &mut ScanContext<'_>,
    ) -> (State<N>, f64) {
        let Self { gaussians, likelihoods, gate, .. } = self;
        let (model, seen) = (context.model, context.observation);
        let sensor = &model.sensor;
        let mut sample =
            |gaussian: &Gaussian<N>| gaussian.mean + root.of(&gaussian.covariance) * normals(&mut context.random);
        let detection_probability =
            |state: &State<N>| sensor.detection_probability_at(position(state), seen.sensor_position);
        match choice.detection() {
            None => {
                let state = sample(&gaussians.list[row].gaussian);
                let ratio = (1.0 - detection_probability(&state)) / (1.0 - likelihoods.detection_probabilities[row]);
                (state, ratio)
            }
            Some(detection) => {
                let (prior, innovation) = (&gaussians.list[row].gaussian, &likelihoods.innovations[row]);
                let z = seen.detections[detection];
                let exact =
                    |state: &State<N>| sensor.likelihood(z, sensor.measure(position(state), seen.sensor_position));
                let with_likelihood = |state: State<N>, assumed: f64| (state, exact(&state), assumed);
                let (state, found, assumed) = match proposal {
                    AuxiliaryProposal::Prior => with_likelihood(sample(prior), choice.likelihood),
                    AuxiliaryProposal::FullyAdapted => match Rays::new(prior, sensor, seen.sensor_position, *gate) {
                        Some(rays) => {
                            let (state, likelihood) = rays.draw(z, &mut context.random);
                            (state, likelihood, choice.likelihood)
                        }
                        None => {
                            let residual = sensor.residual(z, innovation.predicted);
                            let state =
                                sample(&innovation.correction(&prior.covariance, sensor).apply(prior, residual));
                            // q = f · g_linear / N(z; ẑ, S), so only the error of the linearisation is left to weigh.
                            let shift = sensor.jacobian(&prior.mean, seen.sensor_position) * (state - prior.mean);
                            let distance = sensor.distance_squared(residual - shift);
                            with_likelihood(state, sensor.peak_likelihood() * exp(-0.5 * distance))
                        }
                    },
                };
                let assumed = likelihoods.detection_probabilities[row] * assumed;
                let ratio = if assumed > 0.0 { detection_probability(&state) * found / assumed } else { 0.0 };
                (state, ratio)
            }
        }
    }
}

/// Replaces the links of the parents over which the sensor cannot be linearised.
fn pair_by_rays<const N: usize>(
    parents: &Components<N>,
    links: &mut Vec<Link>,
    gate: Gate,
    context: &ScanContext<'_>,
) -> Result<(), Failure> {
    let (sensor, seen) = (&context.model.sensor, context.observation);
    let rays_of = |row: usize| Rays::new(&parents.list[row].gaussian, sensor, seen.sensor_position, gate.0);
    links.retain(|link| rays_of(link.row).is_none());
    let mut grid = DetectionGrid::default();
    grid.fill(sensor, &seen.detections);
    let least = sensor.peak_likelihood() * exp(-0.5 * gate.0);
    for (row, rays) in (0..parents.list.len()).filter_map(|row| Some((row, rays_of(row)?))) {
        let (centre, reach) = rays.gate_box(gate.0);
        grid.visit(centre, reach, |column| {
            let value = rays.peak(seen.detections[column]).likelihood;
            links.extend((value > least).then_some(Link { row, column, value }));
        });
        if links.len() > PAIR_LIMIT {
            return Err(Failure::TooManyPairs(PAIR_LIMIT));
        }
    }
    Ok(())
}

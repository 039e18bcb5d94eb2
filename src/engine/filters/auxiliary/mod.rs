//! The auxiliary particle PHD filter.
//!
//! Whiteley, Singh and Godsill, "Auxiliary Particle Implementation of the Probability Hypothesis Density Filter",
//! algorithm 1. The filter first draws a detection m, or a miss, and a parent j. Only then does it draw a state.
//!
//! ```text
//! q(m) q(j|m) ∝ b(z_m) p_D p_S w_j N(z_m; h(x̂_j), H Q Hᵀ + R)     after eq. 5
//! x ~ q(x | j, m),  w = η(x, j, m) / (N q(x, j, m))                lines 10 and 18
//! ```
//!
//! | Symbol | Name here |
//! |---|---|
//! | j, m | `parent` and `claim` of an [`AuxiliaryIndex`](choices::AuxiliaryIndex) |
//! | q(m) q(j\|m) | `choices.masses` |
//! | q(x \| j, m) | `proposal` |
//! | S | `support` |
//!
//! The paper takes the likelihood at the mean x̂. That underflows on its own example, and hardly ever proposes a birth.
//! So the predictive likelihood is used here. Where the sensor cannot be linearised over a parent, [`rays`] integrates it.
//! With many particles the result is that of [`reference::gm_phd`](crate::reference::gm_phd).

pub mod choices;
mod parents;
mod point_parents;
pub mod rays;

use std::ops::Range;

use super::MultiTargetFilter;
use super::phd::poisson_update;
use crate::cardinality::Cardinality;
use crate::config::method::{AuxiliaryProposal, ParticleSettings};
use crate::context::ScanContext;
use crate::gaussian::{Component, Gate};
use crate::inspect::Inspect;
use crate::inspect::snapshot::{Snapshot, UNCLAIMED};
use crate::inspect::truth_index::TruthIndex;
use crate::model::SensorModel;
use crate::numeric::algebra::{Covariance, Gaussian, Point, Scratch, State};
use crate::output::{Extraction, Failure, FamilyResult, MissedMass, Unseen, Warning};
use crate::particle::cloud::{Cloud, Family, effective_fraction};
use crate::particle::degeneracy;
use crate::particle::estimates::Tracks;
use crate::particle::fast::kernels;
use crate::particle::resampling::resample;
use parents::Parents;

/// Eight standard deviations, or more if a detection has so little support that a pair further apart could matter.
const GATE: Gate = Gate(64.0);

/// The state of the auxiliary filter.
#[derive(Clone)]
pub struct AuxiliaryPhd<const N: usize> {
    cloud: Cloud<N>,
    /// Measurement-driven newborn stay Gaussians until the next scan. Their mass would earn each only a few particles,
    /// too few to find its velocity.
    newborn: Vec<Component<N>>,
    settings: ParticleSettings,
    proposal: AuxiliaryProposal,
    buffers: Scratch<AuxiliaryBuffers<N>>,
}

#[derive(Default)]
struct AuxiliaryBuffers<const N: usize> {
    parents: Parents<N>,
    chosen: Vec<u32>,
    /// The draws from this scan's births.
    born: Cloud<N>,
    tracks: Tracks<N>,
    /// The process noise Q. A traced prediction sets it, and the update clears it when it draws the particles.
    undrawn_noise: Option<Covariance<N>>,
}

impl<const N: usize> AuxiliaryPhd<N> {
    pub fn new(settings: ParticleSettings, proposal: AuxiliaryProposal) -> Self {
        Self { cloud: Cloud::default(), newborn: Vec::new(), settings, proposal, buffers: Scratch::default() }
    }

    /// Draws `count` values of (j, m), and a state for each. A particle's weight is for now its importance ratio.
    fn draw(&mut self, count: usize, context: &mut ScanContext<'_>) {
        let (cloud, AuxiliaryBuffers { parents, chosen, born, .. }) = (&mut self.cloud, &mut self.buffers.0);
        resample(self.settings.resampling, &parents.choices.masses, count, &mut context.random, chosen);
        cloud.clear();
        born.clear();
        parents.draw(chosen, self.proposal, [cloud, born], context);
        cloud.newborn_from = cloud.len();
        cloud.append(born);
        for (index, family) in cloud.families.iter_mut().enumerate().filter(|(_, family)| **family == Family::NONE) {
            *family = Family::new(context.observation.scan, index);
        }
    }

    /// Algorithm 1, lines 12 to 19. `unit` is the expected mass that each draw stands for.
    fn weigh(&mut self, unit: f64, context: &mut ScanContext<'_>) {
        let (births, detection_updates) = (context.births, &mut context.result.detection_updates);
        let (mut ratios, mut counts) = (vec![0.0; detection_updates.len()], vec![0.0; detection_updates.len()]);
        let runs = runs_of_one_claim(&self.cloud);
        for (claim, run) in runs.iter().filter(|(claim, _)| *claim != UNCLAIMED) {
            ratios[*claim as usize] += kernels::sum(&self.cloud.weights[run.clone()]);
            counts[*claim as usize] += run.len() as f64;
        }
        // S, the support of each detection as its own particles estimate it, replaces the predicted support.
        let mut undrawn = false;
        let mut corrections = vec![0.0; detection_updates.len()];
        for (detection, detection_update) in detection_updates.iter_mut().enumerate() {
            let birth_density = births.density(detection);
            let expected = detection_update.shares.targets() - detection_update.detection_factor() * birth_density;
            undrawn |= counts[detection] == 0.0 && expected > Extraction::THRESHOLD;
            let support = &mut detection_update.support;
            if counts[detection] > 0.0 {
                let (predicted_total, mean_ratio) = (support.total(), ratios[detection] / counts[detection]);
                support.existing *= mean_ratio;
                support.newborn = birth_density + (support.newborn - birth_density) * mean_ratio;
                if support.total() >= f64::MIN_POSITIVE {
                    // A detection divides by the draws that it got, not by those that it expected, which is less noisy.
                    // One too faint to expect a whole draw stands for the others too, but never for more than a target.
                    let per_draw = if expected >= unit { expected / counts[detection] } else { unit };
                    corrections[detection] = (per_draw * predicted_total / support.total())
                        .min((1.0 - birth_density / support.total()) / ratios[detection].max(f64::MIN_POSITIVE));
                }
            }
            let born = if birth_density > 0.0 { birth_density / support.total() } else { 0.0 };
            (detection_update.shares.existing, detection_update.shares.newborn) = (0.0, born);
        }

        let tracks = &mut self.buffers.0.tracks;
        tracks.begin(detection_updates.len());
        let mut missed = MissedMass::default();
        for (claim, run) in runs {
            let (newborn, weights) = (run.start >= self.cloud.newborn_from, &mut self.cloud.weights[run.clone()]);
            kernels::rescale(weights, 0.0, *corrections.get(claim as usize).unwrap_or(&unit));
            let mass = kernels::sum(weights);
            match detection_updates.get_mut(claim as usize) {
                None => missed.add(mass, newborn),
                Some(detection_update) => {
                    *if newborn {
                        &mut detection_update.shares.newborn
                    } else {
                        &mut detection_update.shares.existing
                    } += mass;
                    tracks.claims[claim as usize].add_all(mass, weights, &self.cloud.columns, run.start);
                }
            }
        }
        detection_updates.iter_mut().for_each(|detection_update| {
            detection_update.shares.clutter = (1.0 - detection_update.shares.targets()).max(0.0)
        });
        context.result.book_update(missed.total, missed.newborn);
        if undrawn {
            context.result.warn(Warning::FewParticles);
        }
    }
}

/// No run mixes persistent and newborn particles.
fn runs_of_one_claim<const N: usize>(cloud: &Cloud<N>) -> Vec<(u32, Range<usize>)> {
    let (persistent, newborn) = cloud.claims.split_at(cloud.newborn_from);
    let runs = persistent.chunk_by(u32::eq).chain(newborn.chunk_by(u32::eq));
    runs.scan(0, |end, run| Some((run[0], std::mem::replace(end, *end + run.len())..*end))).collect()
}

impl<const N: usize> MultiTargetFilter for AuxiliaryPhd<N> {
    fn start(&mut self, context: &mut ScanContext<'_>) {
        self.cloud.start(self.settings.count, context);
    }

    fn predict(&mut self, context: &mut ScanContext<'_>) {
        let parents = &mut self.buffers.0.parents;
        parents.predict(&mut self.cloud, &mut self.newborn, context);
        // Until the update draws them, the particles stand at their means.
        if context.tracing {
            self.cloud = parents.particle_means();
            self.buffers.0.undrawn_noise = Some(context.model.motion.noise());
        }
    }

    fn birth(&mut self, context: &mut ScanContext<'_>) {
        self.buffers.0.parents.gaussians.birth(context);
        context.result.predicted_cardinality = Cardinality::Poisson(context.result.balance.predicted());
    }

    fn update(&mut self, context: &mut ScanContext<'_>) -> Result<(), Failure> {
        let parents = &mut self.buffers.0.parents;
        parents.pair(GATE, context)?;
        let supports = context.result.detection_updates.iter().map(|detection_update| detection_update.support.total());
        let faintest = supports.fold(f64::INFINITY, f64::min);
        let needed = context.model.sensor.negligible_beyond(context.result.balance.predicted(), faintest);
        if needed > GATE.0 {
            parents.pair(Gate(needed), context)?;
        }
        poisson_update(&mut context.result.detection_updates);

        parents.choices.apply_detection_factors(&context.result.detection_updates);
        let expected = kernels::sum(&parents.choices.masses);
        let count = self.settings.count.for_mass(expected, context.result);
        self.draw(count, context);
        self.weigh(expected / count as f64, context);
        let (sensor, balance) = (&context.model.sensor, &context.result.balance);
        // The draws' missed mass is noisy, and needed only where p_D varies.
        let missed = if sensor.detects_evenly() {
            (1.0 - sensor.detection_probability) * self.buffers.0.parents.mass()
        } else {
            balance.missed
        };
        context.result.log_likelihood = context.result.poisson_log_likelihood(balance.predicted() - missed);

        let AuxiliaryBuffers { parents, tracks, undrawn_noise, .. } = &mut self.buffers.0;
        *undrawn_noise = None;
        parents.gaussians.list.clear();
        for ((newborn, detection_update), claim) in
            parents.gaussians.at_detections.drain(..).zip(&context.result.detection_updates).zip(&mut tracks.claims)
        {
            claim.add_gaussian(detection_update.shares.newborn, &newborn.gaussian.mean);
            self.newborn.push(Component { weight: detection_update.shares.newborn, ..newborn });
        }
        tracks.extract(&mut self.cloud, context.labels, context.view, Extraction::AboveThreshold(context.report_above));
        degeneracy::check(&mut self.cloud, &tracks.claims, context);
        self.newborn
            .iter_mut()
            .enumerate()
            .for_each(|(detection, newborn)| newborn.tag = tracks.reported_tag(detection).unwrap_or(newborn.tag));
        context.result.cardinality = Cardinality::Poisson(context.result.balance.mass());
        context.result.ess = effective_fraction(&self.cloud.weights);
        context.result.updated_size = self.cloud.len();
        Ok(())
    }

    /// The next scan's choice of parents is this filter's resampling.
    fn reduce(&mut self, context: &mut ScanContext<'_>) {
        self.cloud.claims.clear();
        context.result.size = self.cloud.len();
    }

    fn estimate(&mut self, context: &mut ScanContext<'_>) {
        self.buffers.0.tracks.report(context);
    }

    fn intensity(&self) -> &dyn Inspect {
        self
    }

    fn family_result(&self) -> FamilyResult {
        FamilyResult::Phd { missed_factor: 1.0 }
    }

    fn checkpoint(&self) -> Box<dyn MultiTargetFilter> {
        Box::new(self.clone())
    }
}

impl<const N: usize> Inspect for AuxiliaryPhd<N> {
    fn snapshot(&self) -> Snapshot {
        let AuxiliaryBuffers { parents, undrawn_noise, .. } = &self.buffers.0;
        let resized = |covariance| Gaussian { mean: State::<N>::zeros(), covariance }.resized().covariance;
        Snapshot {
            components: parents.other_gaussians().chain(&self.newborn).map(Component::view).collect(),
            undrawn_noise: undrawn_noise.map(resized),
            ..self.cloud.snapshot()
        }
    }

    fn smoothed_densities(&self, at: &TruthIndex<'_>, kernel_width: f64) -> Option<Vec<f64>> {
        self.cloud.smoothed_densities(at, kernel_width)
    }

    fn unseen(&self, sensor: &SensorModel, place: Point) -> Unseen {
        let newborn = self.newborn.iter().map(|newborn| (newborn.weight, newborn.unseen));
        Unseen::total(newborn.chain([(1.0, self.cloud.unseen(sensor, place))]))
    }

    fn bytes(&self) -> usize {
        self.cloud.bytes() + size_of_val(&*self.newborn)
    }
}

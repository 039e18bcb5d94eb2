//! The SMC-PHD filter, and the particles of the SMC-CPHD filter.
//!
//! Vo, Singh and Doucet, "Sequential Monte Carlo Implementation of the PHD Filter for Multi-target Tracking", with the
//! adaptive birth of Ristic, Clark, Vo and Vo, "Adaptive target birth intensity for PHD and CPHD filters". Ristic has:
//!
//! ```text
//! predict     x ~ f(·|x),  w ← p_S w                           eqs. 37 and 38
//! persistent  w ← a (1 − p_D) w + Σ_z b(z) p_D g(z|x) w        eq. 41
//! newborn     the M_b particles drawn at z share b(z) B(z)     eq. 18
//! resample    to M_p particles for each unit of mass           eqs. 44 and 45
//! ```
//!
//! | Symbol | Name here |
//! |---|---|
//! | x, w | `cloud.columns`, `cloud.weights` |
//! | a; b(z) = 1 / L(z) | `missed_factor`; `detection_factor()` |
//! | M_p, M_b | `settings.count`, `per_term` |
//!
//! Eq. 43 would give all newborn particles one weight, also at detections that are explained. So eq. 18 is followed.
//! It also asks for the density B = ν_b / V in L(z), where eq. 42 has the number ν_b.
//! [`reference::smc_phd`](crate::reference::smc_phd) is the same filter in plain form.

use std::ops::Range;
use std::sync::Arc;

use super::phd::Intensity;
use crate::config::method::{ParticleCount, ParticleSettings, Proposal};
use crate::context::ScanContext;
use crate::inspect::Inspect;
use crate::inspect::snapshot::Snapshot;
use crate::inspect::truth_index::TruthIndex;
use crate::model::birth::BirthShape;
use crate::model::{SensorModel, SpawnModel};
use crate::numeric::algebra::{Point, Scratch, position, square_root};
use crate::numeric::elementary::pow;
use crate::output::{Extraction, Failure, MissedMass, ScanResult, Unseen};
use crate::particle::cloud::{Cloud, effective_fraction};
use crate::particle::degeneracy;
use crate::particle::estimates::Tracks;
use crate::particle::fast::kernels;
use crate::particle::likelihood::{Likelihoods, NOTABLE_SHARE};
use crate::particle::packed::Packed;
use crate::particle::proposal::DetectionProposal;
use crate::particle::resampling::{Resampler, resample};
use crate::particle::sampling::within_limit;

/// The intensity D(x) = Σ w δ(x − xᵢ).
#[derive(Clone)]
pub struct ParticleIntensity<const N: usize> {
    cloud: Cloud<N>,
    /// In a checkpoint, in the place of the cloud.
    packed: Option<Arc<Packed<N>>>,
    settings: ParticleSettings,
    buffers: Scratch<ParticleBuffers<N>>,
}

#[derive(Default)]
struct ParticleBuffers<const N: usize> {
    spare: Cloud<N>,
    /// The particles of each birth term.
    per_term: usize,
    likelihoods: Likelihoods,
    tracks: Tracks<N>,
    detection_proposal: DetectionProposal<N>,
    chosen: Vec<u32>,
    /// The parent of each particle after resampling.
    parents: Vec<u32>,
    tempered: Vec<f64>,
}

impl ParticleCount {
    /// Ristic, eq. 44, rounded up so that a faint intensity keeps a particle.
    pub(super) fn for_mass(self, mass: f64, result: &mut ScanResult) -> usize {
        let wanted = match self {
            Self::PerTarget(count) => (count as f64 * mass).ceil() as usize,
            Self::Fixed(count) => count,
        };
        within_limit(wanted, 1, result)
    }
}

impl<const N: usize> Cloud<N> {
    /// Draws the initial intensity, with particles in proportion to each Gaussian's weight.
    pub(super) fn start(&mut self, count: ParticleCount, context: &mut ScanContext<'_>) {
        let model = context.model;
        let mass: f64 = model.initial.iter().map(|site| site.weight).sum();
        let total = count.for_mass(mass, context.result) as f64;
        for site in model.initial.iter().filter(|site| site.weight > 0.0) {
            let term = site.term();
            self.draw(
                &term,
                (total * site.weight / mass).ceil() as usize,
                context.labels.new_shared_tag(),
                model,
                &mut context.random,
            );
        }
    }
}

impl<const N: usize> ParticleIntensity<N> {
    pub fn new(settings: ParticleSettings) -> Self {
        Self { cloud: Cloud::default(), packed: None, settings, buffers: Scratch::default() }
    }

    /// Measurement-driven newborn were drawn from the likelihood, so they are not weighed by it again.
    fn weighed(&self, context: &ScanContext<'_>) -> usize {
        if context.births.has_density() { self.cloud.newborn_from } else { self.cloud.len() }
    }

    /// Leaves the children in the spare cloud. The spawning kernel is wide, so it gets as many particles as a birth.
    fn spawn(&mut self, spawning: SpawnModel, context: &mut ScanContext<'_>) {
        let (ParticleBuffers { spare, chosen, .. }, motion) = (&mut self.buffers.0, &context.model.motion);
        let previous = self.cloud.mass();
        let count = ParticleCount::PerTarget(self.settings.per_birth).for_mass(previous, context.result);
        resample(self.settings.resampling, &self.cloud.weights, count, &mut context.random, chosen);
        spare.copy_from(&self.cloud, chosen);
        spare.weights.resize(chosen.len(), spawning.per_target * previous / chosen.len() as f64);
        let (sensor, earlier) = (&context.model.sensor, context.earlier_sensor_position);
        if sensor.field_of_view {
            for index in 0..spare.len() {
                spare.weights[index] *= sensor.unseen_at(position(&spare.state(index)), earlier).in_view();
            }
        }
        spare.advance_with(0, motion, &square_root(&(motion.noise() + spawning.spread())), &mut context.random);
        context.result.balance.spawns = spare.mass();
    }

    /// Vo 2003, step 3: parents are chosen in proportion to w^ν, and their copies weigh w^(1 − ν), scaled to the mass.
    fn resample_part(
        &mut self,
        part: Range<usize>,
        count: impl FnOnce(f64, &mut ScanResult) -> usize,
        context: &mut ScanContext<'_>,
    ) {
        let ParticleBuffers { spare, parents, tempered, .. } = &mut self.buffers.0;
        let ParticleSettings { resampling, tempering: power, .. } = self.settings;
        let (own, from) = (Resampler::new(&self.cloud.weights[part.clone()], part.start), parents.len());
        let count = count(own.total, context.result);
        if power < 1.0 {
            tempered.clear();
            tempered.extend(own.weights.iter().map(|&weight| pow(weight, power)));
            Resampler::new(tempered, part.start).draw(resampling, count, &mut context.random, parents);
            let places = parents[from..].iter().map(|&index| index as usize - part.start);
            spare.weights.extend(places.map(|place| own.weights[place] / tempered[place]));
            spare.scale_to(from, own.total);
        } else {
            own.draw(resampling, count, &mut context.random, parents);
            spare.weights.resize(parents.len(), own.total / (parents.len() - from) as f64);
        }
        spare.newborn_from += parents[from..].partition_point(|&index| (index as usize) < self.cloud.newborn_from);
    }
}

impl<const N: usize> Intensity for ParticleIntensity<N> {
    fn start(&mut self, context: &mut ScanContext<'_>) {
        self.cloud.start(self.settings.count, context);
    }

    fn checkpoint(&self) -> Self {
        let packed = self.packed.clone().or_else(|| (self.cloud.len() > 0).then(|| Arc::new(Packed::new(&self.cloud))));
        Self { packed, ..Self::new(self.settings) }
    }

    /// Ristic, eqs. 37 and 38.
    fn predict(&mut self, context: &mut ScanContext<'_>) {
        if let Some(packed) = self.packed.take() {
            self.cloud = packed.unpacked();
        }
        let model = context.model;
        self.buffers.0.spare.clear();
        if let Some(spawning) = model.spawning {
            self.spawn(spawning, context);
        }
        let (cloud, ParticleBuffers { spare: children, detection_proposal, .. }) =
            (&mut self.cloud, &mut self.buffers.0);
        let survivors = cloud.survive(context);

        match self.settings.proposal {
            Proposal::Prior => cloud.advance(0, &model.motion, &mut context.random),
            Proposal::Detections => {
                detection_proposal.prepare(context);
                let root = square_root(&model.motion.noise());
                for index in 0..cloud.len() {
                    let (state, importance) =
                        detection_proposal.draw(&model.motion.advance(&cloud.state(index)), &root, context);
                    cloud.set_state(index, &state);
                    cloud.weights[index] *= importance;
                }
                // The surviving mass is known exactly, so it need not carry the sampling error.
                cloud.scale_to(0, survivors);
            }
        }
        if children.len() > 0 {
            let tag = context.labels.new_shared_tag();
            (0..children.len()).for_each(|index| cloud.push(&children.state(index), children.weights[index], tag));
        }
        cloud.newborn_from = cloud.len();
    }

    /// Ristic, eq. 39, and the β = 1 case of eq. 13.
    fn birth(&mut self, context: &mut ScanContext<'_>) {
        let (model, terms) = (context.model, &context.births.terms);
        let ParticleBuffers { per_term, detection_proposal, .. } = &mut self.buffers.0;
        *per_term = within_limit(self.settings.per_birth, terms.len(), context.result);
        for term in terms {
            let is_one_target =
                matches!(term.shape, BirthShape::Detection { .. } | BirthShape::EarlierDetection { .. });
            let tag = if is_one_target { context.labels.new_tag() } else { context.labels.new_shared_tag() };
            let is_guided = self.settings.proposal == Proposal::Detections && term.gaussian().is_some();
            let Some(gaussian) = is_guided.then(|| term.in_state(&model.sensor, &model.motion)).flatten() else {
                self.cloud.draw(term, *per_term, tag, model, &mut context.random);
                continue;
            };
            let (from, root) = (self.cloud.len(), square_root(&gaussian.covariance));
            for _ in 0..*per_term {
                let (state, importance) = detection_proposal.draw(&gaussian.mean, &root, context);
                self.cloud.push(&state, importance, tag);
            }
            self.cloud.scale_to(from, term.weight);
        }
    }

    /// L(z) − κ(z): the denominator of Ristic's eqs. 17 and 18.
    fn support(&mut self, context: &mut ScanContext<'_>) -> Result<MissedMass, Failure> {
        for (detection, update) in context.result.detection_updates.iter_mut().enumerate() {
            update.support.newborn = context.births.density(detection);
        }
        let weighed = self.weighed(context);
        self.buffers.0.likelihoods.support(&self.cloud, weighed, context)
    }

    /// Ristic, eqs. 41 and 18.
    fn update(&mut self, context: &mut ScanContext<'_>, missed_factor: f64, extraction: Extraction) {
        let weighed = self.weighed(context);
        let (cloud, ParticleBuffers { likelihoods, tracks, per_term, .. }) = (&mut self.cloud, &mut self.buffers.0);
        tracks.begin(context.observation.detections.len());
        likelihoods.reweigh(cloud, missed_factor, context, &mut tracks.claims);

        // Ristic, eq. 18: the newborn particles of a detection share B b(z).
        for (detection, start) in (weighed..cloud.len()).step_by(*per_term).enumerate() {
            let (span, mass) = (start..start + *per_term, context.result.detection_updates[detection].shares.newborn);
            let weight = mass / *per_term as f64;
            cloud.weights[span.clone()].fill(weight);
            cloud.claims.resize(span.end, detection as u32);
            if context.result.detection_updates[detection].shares.targets() > NOTABLE_SHARE.min(context.report_above) {
                let claim = &mut tracks.claims[detection];
                claim.mass += mass;
                claim.squares += mass * weight;
                for (axis, column) in cloud.columns.iter().enumerate() {
                    claim.moment[axis] += weight * kernels::sum(&column[span.clone()]);
                }
            }
        }
        context.result.ess = effective_fraction(&cloud.weights);
        context.result.updated_size = cloud.len();
        tracks.extract(cloud, context.labels, context.view, extraction);
        degeneracy::check(cloud, &tracks.claims, context);
    }

    /// Measurement-driven newborn are resampled apart and keep their number (Ristic, algorithm 1, lines 21 to 23):
    /// they weigh little, but need many particles to find their velocity in the next scan.
    fn reduce(&mut self, context: &mut ScanContext<'_>) {
        let (weighed, all) = (self.weighed(context), self.cloud.len());
        self.buffers.0.spare.clear();
        self.buffers.0.parents.clear();
        let count = self.settings.count;
        self.resample_part(0..weighed, |mass, result| count.for_mass(mass, result), context);
        self.resample_part(weighed..all, |_, _| all - weighed, context);
        self.cloud.keep(&self.buffers.0.parents, &mut self.buffers.0.spare);
        context.result.size = self.cloud.len();
    }

    fn estimate(&mut self, context: &mut ScanContext<'_>, _: Extraction) {
        self.buffers.0.tracks.report(context);
    }
}

impl<const N: usize> Inspect for ParticleIntensity<N> {
    fn snapshot(&self) -> Snapshot {
        self.cloud.snapshot()
    }

    fn smoothed_densities(&self, at: &TruthIndex<'_>, kernel_width: f64) -> Option<Vec<f64>> {
        self.cloud.smoothed_densities(at, kernel_width)
    }

    fn unseen(&self, sensor: &SensorModel, place: Point) -> Unseen {
        self.cloud.unseen(sensor, place)
    }

    fn bytes(&self) -> usize {
        self.cloud.bytes() + self.packed.as_ref().map_or(0, |packed| packed.bytes())
    }
}

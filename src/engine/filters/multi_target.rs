//! The multi-target particle filter, with the prior as its proposal.
//!
//! Vo, Singh and Doucet, "Sequential Monte Carlo Implementation of the PHD Filter for Multi-target Tracking", section 2.3.
//!
//! ```text
//! step 1   X ~ f(·|X),  W ∝ g(Z|X)
//! step 2   resample whole sets
//! ```
//!
//! | Symbol | Name here |
//! |---|---|
//! | X | The targets of `cloud` that have the same entry in `owners` |
//! | W | `set_weights` |
//! | g(Z\|X), a sum over associations | `weigh` |
//!
//! Each particle is a whole set of targets. That is exact in the limit, but the particles needed grow exponentially with
//! the number of targets. This is the reason for the PHD filter, [`reference::gm_phd`](crate::reference::gm_phd).

use super::MultiTargetFilter;
use crate::association::clusters::Link;
use crate::association::clusters::PAIR_LIMIT;
use crate::association::grid::DetectionGrid;
use crate::association::marginals::{associate, background_density, miss_probability};
use crate::cardinality::most_probable;
use crate::config::method::Resampling;
use crate::context::ScanContext;
use crate::inspect::Inspect;
use crate::inspect::snapshot::{FamilySnapshot, UNCLAIMED};
use crate::model::birth::BirthTerm;
use crate::numeric::algebra::{Scratch, position, square_root};
use crate::numeric::elementary::{exp, ln};
use crate::numeric::magnitude::log_product;
use crate::numeric::random::{normals, poisson, uniform};
use crate::output::{EstimateRule, Extraction, Failure, FamilyResult, MissedMass, PARTICLE_LIMIT};
use crate::particle::cloud::{Cloud, effective_fraction};
use crate::particle::degeneracy;
use crate::particle::estimates::Tracks;
use crate::particle::resampling::resample;

/// More where clutter is so faint that a pair further apart could matter.
const LEAST_REACH_IN_STD: f64 = 8.0;

/// The state of the multi-target particle filter.
#[derive(Clone)]
pub struct MultiTargetParticles<const N: usize> {
    /// The targets of all sets together, each with the weight of its set. This is the posterior's intensity.
    cloud: Cloud<N>,
    /// The set that each of them belongs to.
    owners: Vec<u32>,
    set_weights: Vec<f64>,
    resampling: Resampling,
    overfull: bool,
    tracks: Scratch<Tracks<N>>,
}

impl<const N: usize> MultiTargetParticles<N> {
    pub fn new(particles: usize, resampling: Resampling) -> Self {
        let set_weights = vec![1.0 / particles as f64; particles];
        Self {
            cloud: Cloud::default(),
            owners: Vec::new(),
            set_weights,
            resampling,
            overfull: false,
            tracks: Scratch::default(),
        }
    }

    /// Gives each set a Poisson number of targets from the term.
    fn add(&mut self, term: &BirthTerm, context: &mut ScanContext<'_>) {
        let (from, sets) = (self.cloud.len(), self.set_weights.len());
        let count = poisson(&mut context.random, term.weight * sets as f64);
        self.overfull |= from.saturating_add(count) > PARTICLE_LIMIT;
        if !self.overfull {
            self.cloud.draw(term, count, context.labels.new_shared_tag(), context.model, &mut context.random);
            self.cloud.weights[from..].fill(1.0 / sets as f64);
            self.owners.extend((0..count).map(|_| (uniform(&mut context.random) * sets as f64) as u32));
        }
    }

    /// The indices of each set's targets.
    fn members(&self) -> Vec<Vec<u32>> {
        let mut members = vec![Vec::new(); self.set_weights.len()];
        self.owners.iter().zip(0..).for_each(|(&owner, index)| members[owner as usize].push(index));
        members
    }

    fn count_distribution(&self, members: &[Vec<u32>]) -> Vec<f64> {
        let mut distribution = vec![0.0; members.iter().map(Vec::len).max().unwrap_or(0) + 1];
        members.iter().zip(&self.set_weights).for_each(|(set, weight)| distribution[set.len()] += weight);
        distribution
    }

    /// Sets each set's weight to g(Z|X), normalised. Returns the probability of each pairing within its set.
    fn weigh(&mut self, members: &[Vec<u32>], context: &mut ScanContext<'_>) -> Result<Vec<Link>, Failure> {
        let (sensor, seen) = (&context.model.sensor, context.observation);
        let background = |density| background_density(density, sensor.peak_likelihood());
        let backgrounds: Vec<f64> = context
            .result
            .detection_updates
            .iter()
            .map(|detection_update| background(detection_update.support.clutter))
            .collect();
        let faintest = background(sensor.clutter_density());
        let reach = sensor.std * sensor.negligible_beyond(1.0, faintest).sqrt().max(LEAST_REACH_IN_STD);
        let mut grid = DetectionGrid::default();
        grid.fill(sensor, &seen.detections);
        let (mut pairings, mut links) = (Vec::new(), Vec::new());
        for (set, log_weight) in members.iter().zip(&mut self.set_weights) {
            links.clear();
            *log_weight = 0.0;
            for (row, index) in set.iter().map(|&index| index as usize).enumerate() {
                let place = position(&self.cloud.state(index));
                let predicted = sensor.measure(place, seen.sensor_position);
                let probability = sensor.detection_probability_at(place, seen.sensor_position);
                *log_weight += ln(miss_probability(probability));
                grid.visit(predicted, reach, |column| {
                    let density = probability * sensor.likelihood(seen.detections[column], predicted);
                    let support = &mut context.result.detection_updates[column].support;
                    *if index < self.cloud.newborn_from { &mut support.existing } else { &mut support.newborn } +=
                        density * self.cloud.weights[index];
                    links.push(Link {
                        row,
                        column,
                        value: density / backgrounds[column] / miss_probability(probability),
                    });
                });
            }
            let association = associate(set.len(), seen.detections.len(), &links);
            *log_weight += association.log_total;
            pairings.extend(links.iter().zip(association.marginals).map(|(link, value)| Link {
                row: set[link.row] as usize,
                value,
                ..*link
            }));
            if pairings.len() > PAIR_LIMIT {
                return Err(Failure::TooManyPairs(PAIR_LIMIT));
            }
        }
        let largest = self.set_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let total: f64 = self.set_weights.iter().map(|log_weight| exp(log_weight - largest)).sum();
        self.set_weights.iter_mut().for_each(|weight| *weight = exp(*weight - largest) / total);
        let all_clutter = log_product(backgrounds.into_iter()) - context.result.expected_clutter;
        context.result.log_likelihood = all_clutter + largest + ln(total / members.len() as f64);
        Ok(pairings)
    }
}

impl<const N: usize> MultiTargetFilter for MultiTargetParticles<N> {
    fn start(&mut self, context: &mut ScanContext<'_>) {
        for site in &context.model.initial {
            self.add(&site.term(), context);
        }
    }

    fn predict(&mut self, context: &mut ScanContext<'_>) {
        let (model, earlier, balance) = (context.model, context.earlier_sensor_position, &mut context.result.balance);
        let (before, owners) = (std::mem::take(&mut self.cloud), std::mem::take(&mut self.owners));
        let noise = model.motion.noise();
        let root = square_root(&noise);
        let spawning = model.spawning.map(|spawning| {
            (spawning.per_target, square_root(&(noise + spawning.spread())), context.labels.new_shared_tag())
        });
        balance.previous = before.mass();
        for (index, owner) in owners.into_iter().enumerate() {
            let (state, weight) = (before.state(index), before.weights[index]);
            let moved = model.motion.advance(&state);
            let unseen = model.sensor.unseen_at(position(&state), earlier);
            if uniform(&mut context.random) < model.survival.followed(position(&state), unseen) {
                self.cloud.push(&(moved + root * normals(&mut context.random)), weight, before.tags[index]);
            } else {
                balance.deaths += weight;
            }
            if let Some((rate, root, tag)) = &spawning {
                for _ in 0..poisson(&mut context.random, rate * unseen.in_view()) {
                    self.cloud.push(&(moved + root * normals(&mut context.random)), weight, *tag);
                    balance.spawns += weight;
                }
            }
            self.owners.resize(self.cloud.len(), owner);
            if let Some(&family) = before.families.get(index) {
                self.cloud.families.resize(self.cloud.len(), family);
            }
            if self.cloud.len() > PARTICLE_LIMIT {
                self.overfull = true;
                break;
            }
        }
        self.cloud.newborn_from = self.cloud.len();
    }

    fn birth(&mut self, context: &mut ScanContext<'_>) {
        context.births.terms.iter().for_each(|term| self.add(term, context));
        context.result.balance.births =
            (self.cloud.len() - self.cloud.newborn_from) as f64 / self.set_weights.len() as f64;
    }

    fn update(&mut self, context: &mut ScanContext<'_>) -> Result<(), Failure> {
        if self.overfull {
            return Err(Failure::SetsTooLarge);
        }
        let members = self.members();
        context.result.predicted_cardinality.set(&self.count_distribution(&members));
        let pairings = self.weigh(&members, context)?;
        let distribution = self.count_distribution(&members);

        let (cloud, tracks, result) = (&mut self.cloud, &mut self.tracks.0, &mut *context.result);
        cloud
            .weights
            .iter_mut()
            .zip(&self.owners)
            .for_each(|(weight, &owner)| *weight = self.set_weights[owner as usize]);
        cloud.claims = vec![UNCLAIMED; cloud.len()];
        tracks.begin(result.detection_updates.len());
        let mut undetected = cloud.weights.clone();
        for Link { row: index, column: detection, value: probability } in pairings {
            let (weight, shares) =
                (probability * cloud.weights[index], &mut result.detection_updates[detection].shares);
            *if index < cloud.newborn_from { &mut shares.existing } else { &mut shares.newborn } += weight;
            shares.clutter = (1.0 - shares.targets()).max(0.0);
            tracks.claims[detection].add(weight, &cloud.state(index));
            undetected[index] -= weight;
            if probability > 0.5 {
                cloud.claims[index] = detection as u32;
            }
        }
        let mut missed = MissedMass::default();
        undetected.iter().enumerate().for_each(|(index, mass)| missed.add(mass.max(0.0), index >= cloud.newborn_from));
        result.book_update(missed.total, missed.newborn);
        result.check_left_over();
        result.cardinality.set(&distribution);
        result.ess = effective_fraction(&self.set_weights);
        result.updated_size = self.set_weights.len();
        tracks.extract(
            cloud,
            context.labels,
            context.view,
            Extraction::Heaviest(most_probable(&distribution), EstimateRule::OneEach),
        );
        degeneracy::check(cloud, &tracks.claims, context);
        Ok(())
    }

    fn reduce(&mut self, context: &mut ScanContext<'_>) {
        let (members, sets) = (self.members(), self.set_weights.len());
        let mut chosen = Vec::new();
        resample(self.resampling, &self.set_weights, sets, &mut context.random, &mut chosen);
        let copies = chosen
            .iter()
            .zip(0..)
            .flat_map(|(&set, owner)| members[set as usize].iter().map(move |&index| (index, owner)));
        let mut copies: Vec<(u32, u32)> = copies.take(PARTICLE_LIMIT + 1).collect();
        self.overfull = copies.len() > PARTICLE_LIMIT;
        copies.sort_unstable();
        let indices: Vec<u32>;
        (indices, self.owners) = copies.into_iter().unzip();

        let before = std::mem::take(&mut self.cloud);
        self.set_weights.fill(1.0 / sets as f64);
        self.cloud.copy_from(&before, &indices);
        self.cloud.weights = vec![1.0 / sets as f64; indices.len()];
        self.cloud.newborn_from = indices.partition_point(|&index| (index as usize) < before.newborn_from);
        // Whole sets are copied, so the mean count moves a little either way.
        context.result.balance.keep(self.cloud.mass());
        context.result.size = sets;
    }

    fn estimate(&mut self, context: &mut ScanContext<'_>) {
        self.tracks.0.report(context);
    }

    fn intensity(&self) -> &dyn Inspect {
        &self.cloud
    }

    fn family_result(&self) -> FamilyResult {
        FamilyResult::WholeSets
    }

    fn family_snapshot(&self) -> FamilySnapshot {
        FamilySnapshot::WholeSets { owners: self.owners.clone() }
    }

    fn checkpoint(&self) -> Box<dyn MultiTargetFilter> {
        Box::new(self.clone())
    }
}

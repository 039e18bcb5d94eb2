//! Draws random finite sets of positions from a filter's posterior, or from its intensity alone.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;

use super::snapshot::{Snapshot, Trace};
use crate::cardinality::Cardinality;
use crate::config::description::UpdateRule;
use crate::config::method::{AssociationForm, BirthProcess, FilterMethod};
use crate::numeric::algebra::{Point, square_root};
use crate::numeric::random::{Random, normals, poisson, uniform};
use crate::output::Phase;

/// What the sets are drawn from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub enum SetSource {
    /// The Poisson set that has the filter's intensity.
    Intensity,
    /// The distribution over sets that the filter itself keeps.
    #[default]
    Posterior,
}

/// A family of distributions over sets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SetFamily {
    /// A Poisson count of independent points.
    Poisson,
    /// Any distribution of the count, and independent points.
    IidCluster,
    /// Each Gaussian gives one point or none.
    MultiBernoulli,
    /// Each track gives one point or none, and the undetected targets are a Poisson set.
    PoissonMultiBernoulli,
    /// A global hypothesis is picked, and each of its tracks gives one point or none. Undetected targets are Poisson.
    MultiBernoulliMixture,
    /// One of the weighted sets of the multi-target particle filter.
    WholeSets,
}

/// Picks an index in proportion to its weight.
#[derive(Default)]
struct Categorical {
    cumulative: Vec<f64>,
}

impl Categorical {
    fn new(weights: impl IntoIterator<Item = f64>) -> Self {
        let add = |sum: &mut f64, weight| {
            *sum += weight;
            Some(*sum)
        };
        Self { cumulative: weights.into_iter().scan(0.0, add).collect() }
    }

    fn total(&self) -> f64 {
        self.cumulative.last().copied().unwrap_or(0.0)
    }

    /// `None` if there is no weight.
    fn pick(&self, random: &mut Random) -> Option<usize> {
        let level = uniform(random) * self.total();
        Some(self.cumulative.partition_point(|&sum| sum <= level)).filter(|&index| index < self.cumulative.len())
    }
}

/// Draws sets from one scan's update. Its indices count the snapshot's Gaussians, and then its particles.
pub struct SetSampler {
    /// The family of the distribution that it draws from.
    pub family: SetFamily,
    /// The distribution of the size of its sets.
    pub cardinality: Cardinality,
    snapshot: Arc<Snapshot>,
    /// The intensity of the independent points.
    independent: Categorical,
    /// The Gaussians whose weight is a probability of existence.
    bernoullis: Vec<usize>,
    sets: Vec<Vec<usize>>,
    /// Picks the count of an i.i.d. cluster, or one of the whole sets or hypotheses.
    outcomes: Categorical,
}

impl SetSampler {
    /// `method` is that of the filter which gave the trace.
    pub fn new(trace: &Trace, method: &FilterMethod, source: SetSource) -> Self {
        let family = match method.description().update {
            _ if source == SetSource::Intensity => SetFamily::Poisson,
            UpdateRule::Phd => SetFamily::Poisson,
            UpdateRule::Cphd => SetFamily::IidCluster,
            UpdateRule::MultiObjectParticles => SetFamily::MultiBernoulli,
            UpdateRule::MultiBernoulli(form) => match (form.association, form.births) {
                (AssociationForm::Marginal, BirthProcess::Poisson) => SetFamily::PoissonMultiBernoulli,
                (AssociationForm::Marginal, BirthProcess::Bernoulli) => SetFamily::MultiBernoulli,
                (AssociationForm::Mixture { .. }, _) => SetFamily::MultiBernoulliMixture,
            },
            UpdateRule::FullBayes => SetFamily::WholeSets,
        };
        let snapshot = trace.after(Phase::Update).clone();
        let gaussians = &snapshot.components;
        let particles = snapshot.particles.iter().map(|particle| f64::from(particle.weight));
        let mut weights: Vec<f64> = gaussians.iter().map(|gaussian| gaussian.weight).chain(particles).collect();
        let is_bernoulli = |&index: &usize| match family {
            SetFamily::MultiBernoulli => true,
            SetFamily::PoissonMultiBernoulli | SetFamily::MultiBernoulliMixture => gaussians[index].role.is_track(),
            _ => false,
        };
        let bernoullis: Vec<usize> = (0..gaussians.len()).filter(is_bernoulli).collect();
        let existences: Vec<f64> =
            bernoullis.iter().map(|&index| std::mem::take(&mut weights[index]).min(1.0)).collect();
        let independent = Categorical::new(weights.iter().copied());

        let (mut sets, mut outcomes) = (Vec::new(), Categorical::default());
        let cardinality = match family {
            SetFamily::Poisson => Cardinality::Poisson(independent.total()),
            SetFamily::MultiBernoulli | SetFamily::PoissonMultiBernoulli => {
                Cardinality::of_bernoullis(&existences, independent.total())
            }
            SetFamily::MultiBernoulliMixture => {
                let hypotheses = snapshot.hypotheses();
                outcomes = Categorical::new(hypotheses.iter().map(|hypothesis| hypothesis.weight));
                sets.extend(hypotheses.iter().map(|one| one.members.iter().map(|&member| member as usize).collect()));
                trace.result.cardinality.clone()
            }
            SetFamily::IidCluster => {
                outcomes = Categorical::new(trace.result.cardinality.probabilities());
                trace.result.cardinality.clone()
            }
            SetFamily::WholeSets => {
                let mut members = BTreeMap::<u32, Vec<usize>>::new();
                snapshot
                    .owners()
                    .iter()
                    .enumerate()
                    .for_each(|(index, &set)| members.entry(set).or_default().push(index));
                // Each target has the weight of its set. The empty sets have no particle to carry theirs.
                let empty = trace.result.cardinality.probabilities().first().copied().unwrap_or(1.0);
                outcomes = Categorical::new(members.values().map(|set| weights[set[0]]).chain([empty]));
                sets = members.into_values().chain([Vec::new()]).collect();
                trace.result.cardinality.clone()
            }
        };
        Self { family, cardinality, snapshot, independent, bernoullis, sets, outcomes }
    }

    /// The positions of one set's targets.
    pub fn draw(&self, random: &mut Random) -> Vec<Point> {
        let mut members = match self.family {
            SetFamily::MultiBernoulliMixture => {
                self.outcomes.pick(random).map_or(Vec::new(), |at| self.sets[at].clone())
            }
            _ => self.bernoullis.clone(),
        };
        members.retain(|&index| uniform(random) < self.snapshot.components[index].existence());
        let count = match self.family {
            SetFamily::IidCluster => self.outcomes.pick(random).unwrap_or(0),
            SetFamily::WholeSets => {
                members.extend(self.outcomes.pick(random).into_iter().flat_map(|set| &self.sets[set]));
                0
            }
            _ => poisson(random, self.independent.total()),
        };
        members.extend((0..count).filter_map(|_| self.independent.pick(random)));
        members.into_iter().map(|index| self.position(index, random)).collect()
    }

    fn position(&self, index: usize, random: &mut Random) -> Point {
        let Snapshot { components, particles, .. } = &*self.snapshot;
        match components.get(index) {
            Some(gaussian) => gaussian.position + square_root(&gaussian.spread) * normals::<2>(random),
            None => self.snapshot.position(&particles[index - components.len()]),
        }
    }
}

//! MOP-PHD: Granström, Willett and Bar-Shalom, "PHD Filter with Approximate Multiobject Density Measurement Update".
//!
//! A weight is read as a probability of existence. A multi-object particle is a subset of the components, which is
//! updated by JPDA and weighed by the likelihood of the whole scan. Clusters that share no detection are independent,
//! so each has its own particles.

use std::collections::BTreeMap;

use super::mixture::Work;
use super::{Component, Mixture};
use crate::engine::algebra::Gaussian;
use crate::engine::association::{associate, background_density, miss_probability};
use crate::engine::cluster::{Cluster, Link, clusters};
use crate::engine::count::convolve;
use crate::engine::method::{MixtureSettings, MopSettings, Normaliser};
use crate::engine::phd::{Extraction, Intensity};
use crate::engine::random::{Random, uniform};
use crate::engine::recursion::{Observable, Recursion, Step};
use crate::engine::report::Failure;
use crate::engine::snapshot::Origin;

/// The steps of exact association that one cluster's particles may take together, before belief propagation takes over.
const EXACT_BUDGET: usize = 20_000_000;
/// Particles times links in one cluster. A huge cluster gets fewer particles instead of stalling the scan.
const LINK_BUDGET: usize = 2_000_000;

#[derive(Clone)]
pub struct Mop<const N: usize> {
    mixture: Mixture<N>,
    settings: MopSettings,
}

/// One cluster's share of the posterior, summed over its particles.
struct Posterior {
    /// For each component, the probability that it exists and was missed.
    missed: Vec<f64>,
    /// For each link, the probability that the component exists and gave the detection.
    linked: Vec<f64>,
    predicted_count: Vec<f64>,
    count: Vec<f64>,
}

impl<const N: usize> Mop<N> {
    pub fn new(mixture: MixtureSettings, settings: MopSettings) -> Self {
        let mut mixture = Mixture::new(mixture);
        mixture.weight_limit = 1.0;
        Self { mixture, settings }
    }

    /// Eq. 25, with the copies of each component in all particles merged: the JPDA update of eq. 22.
    fn blend(&mut self, step: &mut Step<'_>, missed: &[f64], linked: &[f64]) {
        let (sensor, least) = (&step.model.sensor, self.mixture.least_weight(step));
        let Work { pairing, posterior, .. } = &mut self.mixture.work.0;
        posterior.clear();
        for (index, (prior, links)) in self.mixture.components.list.iter().zip(pairing.links_by_component()).enumerate()
        {
            let weight = missed[index] + linked[links.clone()].iter().sum::<f64>();
            if weight <= least {
                continue;
            }
            let innovation = &pairing.innovations[index];
            let correction = innovation.correction(&prior.gaussian.covariance, sensor);
            let mut forms = vec![(missed[index], prior.gaussian)];
            forms.extend(links.clone().map(|link| {
                let residual =
                    sensor.residual(step.observation.detections[pairing.links[link].column], innovation.predicted);
                (linked[link], correction.apply(&prior.gaussian, residual))
            }));
            let likeliest =
                links.max_by(|&a, &b| linked[a].total_cmp(&linked[b])).filter(|&link| linked[link] > missed[index]);
            posterior.push(Component {
                weight: weight.min(1.0),
                gaussian: Gaussian::matching(forms.iter().map(|(weight, form)| (*weight, form))),
                origin: Origin::Associated {
                    parent: index as u32,
                    detection: likeliest.map(|link| pairing.links[link].column as u32),
                },
                ..*prior
            });
        }
    }
}

impl<const N: usize> Recursion for Mop<N> {
    fn start(&mut self, step: &mut Step<'_>) {
        self.mixture.start(step);
        split_heavy(&mut self.mixture.components.list, step);
    }

    fn predict(&mut self, step: &mut Step<'_>) {
        self.mixture.predict(step);
    }

    fn birth(&mut self, step: &mut Step<'_>) {
        self.mixture.birth(step);
        split_heavy(&mut self.mixture.components.list, step);
    }

    fn update(&mut self, step: &mut Step<'_>) -> Result<(), Failure> {
        self.mixture.support(step)?;
        let (components, pairing) = (&self.mixture.components.list, &self.mixture.work.0.pairing);
        let (sensor, birth_density) = (&step.model.sensor, step.model.birth_density());
        // A detection that no component takes is clutter or, with measurement-driven birth, a newborn.
        let unclaimed_density = sensor.clutter_density() + birth_density;
        let background = background_density(unclaimed_density, sensor.peak_likelihood());
        let detection = &pairing.detection_probabilities;
        let odds =
            |link: &Link| detection[link.row] * link.value / (miss_probability(detection[link.row]) * background);
        let links: Vec<Link> = pairing.links.iter().map(|link| Link { value: odds(link), ..*link }).collect();

        let (mut missed, mut linked) = (vec![0.0; components.len()], vec![0.0; links.len()]);
        let (mut predicted_count, mut count) = (vec![1.0], vec![1.0]);
        for cluster in clusters(components.len(), step.observation.detections.len(), &links) {
            let existence: Vec<f64> = cluster.rows.iter().map(|&row| components[row].weight.min(1.0)).collect();
            let log_missed: Vec<f64> = cluster.rows.iter().map(|&row| miss_probability(detection[row]).ln()).collect();
            let particles = particles(&existence, cluster.links.len(), self.settings.particles, &mut step.random);
            let posterior = weigh(&cluster, &particles, &log_missed, self.settings.normaliser);
            cluster.rows.iter().zip(posterior.missed).for_each(|(&row, probability)| missed[row] = probability);
            cluster
                .link_indices
                .iter()
                .zip(posterior.linked)
                .for_each(|(&link, probability)| linked[link] = probability);
            predicted_count = convolve(&predicted_count, &posterior.predicted_count);
            count = convolve(&count, &posterior.count);
        }

        let report = &mut *step.report;
        for (link, probability) in links.iter().zip(&linked) {
            let shares = &mut report.explanations[link.column].shares;
            *if components[link.row].newborn { &mut shares.newborn } else { &mut shares.existing } += probability;
        }
        for explanation in &mut report.explanations {
            let unclaimed = (1.0 - explanation.shares.targets()).max(0.0);
            let born = if birth_density > 0.0 { unclaimed * birth_density / unclaimed_density } else { 0.0 };
            explanation.shares.newborn += born;
            explanation.shares.clutter = unclaimed - born;
            count = convolve(&count, &[1.0 - born, born]);
        }
        if birth_density > 0.0 {
            let births = crate::engine::count::Cardinality::Poisson(report.ledger.births);
            predicted_count = convolve(&predicted_count, &births.probabilities());
        }
        let missed_newborn =
            components.iter().zip(&missed).filter(|(component, _)| component.newborn).map(|(_, p)| p).sum();
        report.book_update(missed.iter().sum(), missed_newborn);
        report.predicted_cardinality.set(&predicted_count);
        report.cardinality.set(&count);

        self.blend(step, &missed, &linked);
        self.mixture.finish_update(step);
        Ok(())
    }

    fn reduce(&mut self, step: &mut Step<'_>) {
        self.mixture.reduce(step);
    }

    fn estimate(&mut self, step: &mut Step<'_>) {
        self.mixture.estimate(step, Extraction::AboveThreshold);
    }

    fn intensity(&self) -> &dyn Observable {
        &self.mixture
    }

    fn checkpoint(&self) -> Box<dyn Recursion> {
        Box::new(self.clone())
    }
}

/// A weight above 1 is no probability: it becomes several components with the same total.
fn split_heavy<const N: usize>(components: &mut Vec<Component<N>>, step: &mut Step<'_>) {
    for index in 0..components.len() {
        let copies = components[index].weight.ceil();
        if copies > 1.0 {
            components[index].weight /= copies;
            let copy = components[index];
            components.extend((1..copies as usize).map(|_| Component { tag: step.labels.new_tag(), ..copy }));
        }
    }
}

/// Which components exist, and the prior probability of that.
struct Particle {
    included: Vec<bool>,
    prior: f64,
}

/// Eqs. 14 and 15: every subset if there are no more than `wanted`, otherwise draws, of which equal ones are joined.
fn particles(existence: &[f64], links: usize, wanted: usize, random: &mut Random) -> Vec<Particle> {
    let count = wanted.min(LINK_BUDGET / (links + existence.len())).max(2);
    if existence.len() <= count.ilog2() as usize {
        let subsets = (0..1usize << existence.len()).map(|bits| {
            let included: Vec<bool> = (0..existence.len()).map(|row| bits >> row & 1 == 1).collect();
            let prior = existence.iter().zip(&included).map(|(&r, &exists)| if exists { r } else { 1.0 - r }).product();
            Particle { included, prior }
        });
        return subsets.filter(|particle| particle.prior > 0.0).collect();
    }
    let mut drawn = BTreeMap::<Vec<bool>, f64>::new();
    for _ in 0..count {
        *drawn.entry(existence.iter().map(|&r| uniform(random) < r).collect()).or_default() += 1.0 / count as f64;
    }
    drawn.into_iter().map(|(included, prior)| Particle { included, prior }).collect()
}

/// Eqs. 19 to 27.
fn weigh(cluster: &Cluster, particles: &[Particle], log_missed: &[f64], normaliser: Normaliser) -> Posterior {
    let rows = cluster.rows.len();
    let mut links = Vec::new();
    let updated: Vec<_> = particles
        .iter()
        .map(|particle| {
            links.clear();
            links.extend(cluster.links.iter().filter(|link| particle.included[link.row]));
            let association = associate(rows, cluster.columns.len(), &links, EXACT_BUDGET / particles.len());
            let log_odds = match normaliser {
                Normaliser::Exact => association.log_total,
                Normaliser::Paper => links
                    .iter()
                    .zip(&association.marginals)
                    .filter(|(_, p)| **p > 0.0)
                    .map(|(link, p)| p * link.value.ln())
                    .sum(),
            };
            let log_all_missed: f64 = (0..rows).filter(|&row| particle.included[row]).map(|row| log_missed[row]).sum();
            (particle.prior.ln() + log_all_missed + log_odds, association.marginals)
        })
        .collect();
    let largest = updated.iter().map(|(log_weight, _)| *log_weight).fold(f64::NEG_INFINITY, f64::max);
    let total: f64 = updated.iter().map(|(log_weight, _)| (log_weight - largest).exp()).sum();

    let mut posterior = Posterior {
        missed: vec![0.0; rows],
        linked: vec![0.0; cluster.links.len()],
        predicted_count: vec![0.0; rows + 1],
        count: vec![0.0; rows + 1],
    };
    for (particle, (log_weight, marginals)) in particles.iter().zip(updated) {
        let weight = (log_weight - largest).exp() / total;
        let present = cluster.links.iter().enumerate().filter(|(_, link)| particle.included[link.row]);
        for ((index, link), marginal) in present.zip(marginals) {
            posterior.linked[index] += weight * marginal;
            posterior.missed[link.row] -= weight * marginal;
        }
        let members = (0..rows).filter(|&row| particle.included[row]);
        members.clone().for_each(|row| posterior.missed[row] += weight);
        let size = members.count();
        posterior.predicted_count[size] += particle.prior;
        posterior.count[size] += weight;
    }
    posterior.missed.iter_mut().for_each(|probability| *probability = probability.max(0.0));
    posterior
}

//! The multi-object particles of one cluster: subsets of its components, each weighed by the whole scan.
//! Equation numbers are Granström's.

use std::collections::BTreeMap;

use crate::association::clusters::{Cluster, Link};
use crate::association::marginals::associate;
use crate::cardinality::convolve;
use crate::config::method::{MopSettings, Normaliser};
use crate::context::ScanContext;
use crate::numeric::elementary::{exp, ln};
use crate::numeric::magnitude::{Logarithm, Magnitude};
use crate::numeric::random::uniform;
use crate::output::Warning;

/// Particles times links in one cluster. A huge cluster gets fewer particles instead of stalling the scan.
const LINK_BUDGET: usize = 2_000_000;
/// The same for a cluster whose subsets are all asked for, which makes its answer exact.
const ENUMERATION_BUDGET: usize = 10 * LINK_BUDGET;
/// The prior's part in the proposal, which keeps every subset possible.
const PRIOR_SHARE: f64 = 0.02;

/// The predicted Gaussians of one cluster, as targets that may exist.
pub struct ClusterPrior<'a> {
    /// Its links hold the odds of [`crate::association::marginals`].
    pub cluster: &'a Cluster,
    /// r and 1 − p_D of each component.
    pub existence: Vec<f64>,
    pub miss: Vec<f64>,
    /// For each detection of the scan, the probability that it is a newborn and not clutter if no component takes it.
    pub newborn_shares: &'a [f64],
}

/// One cluster's share of the posterior, summed over its particles.
pub struct ClusterPosterior {
    /// For each component, the probability that it exists and was missed.
    pub missed: Vec<f64>,
    /// For each link, the probability that the component exists and gave the detection.
    pub linked: Vec<f64>,
    /// The distribution of the number of targets, the newborn at the cluster's detections included.
    pub count: Vec<f64>,
    /// The logarithm of the likelihood of its detections, relative to none being a component's. Under either normaliser
    /// it is the sum over associations.
    pub log_evidence: f64,
    /// How much more mass the exact normaliser would give to its components.
    pub lost_mass: f64,
}

/// A multi-object particle after the update.
struct UpdatedParticle {
    log_weight: f64,
    /// The same under the exact normaliser.
    exact_log_weight: f64,
    marginals: Vec<f64>,
}

/// Which components exist, and the logarithm of the weight that this has before the update.
struct MultiObjectParticle {
    included: Vec<bool>,
    log_weight: f64,
}

fn log_probability(included: &[bool], probabilities: &[f64]) -> f64 {
    included.iter().zip(probabilities).map(|(&exists, &p)| ln(if exists { p } else { 1.0 - p })).sum()
}

impl ClusterPrior<'_> {
    /// Eqs. 14 and 15: every subset if there are no more than `wanted`, otherwise draws, of which equal ones are joined.
    fn particles(&self, wanted: usize, context: &mut ScanContext<'_>) -> Vec<MultiObjectParticle> {
        let (existence, rows) = (&self.existence, self.existence.len());
        let size = self.cluster.links.len() + rows;
        if rows <= wanted.min(ENUMERATION_BUDGET / size).max(2).ilog2() as usize {
            let subsets = (0..1usize << rows).map(|bits| (0..rows).map(|row| bits >> row & 1 == 1).collect::<Vec<_>>());
            let particles = subsets
                .map(|included| MultiObjectParticle { log_weight: log_probability(&included, existence), included });
            return particles.filter(|particle| particle.log_weight.is_finite()).collect();
        }
        let count = wanted.min(LINK_BUDGET / size).max(2);
        if count < wanted {
            context.result.warn(Warning::SubsetsThinned);
        }
        let (proposal, random) = (self.proposal(), &mut context.random);
        let mut drawn = BTreeMap::<Vec<bool>, f64>::new();
        for _ in 0..count {
            *drawn.entry(proposal.iter().map(|&q| uniform(random) < q).collect()).or_default() += 1.0;
        }
        let particles = drawn.into_iter().map(|(included, times)| {
            let log_weight = ln(times / count as f64) + log_probability(&included, existence)
                - log_probability(&included, &proposal);
            MultiObjectParticle { included, log_weight }
        });
        particles.collect()
    }

    /// The paper draws from the prior, which hardly ever includes several faint components together, however well the
    /// scan confirms them. So draws follow each component's posterior existence, and are reweighted.
    fn proposal(&self) -> Vec<f64> {
        let hidden = |row: usize| {
            self.existence[row] * self.miss[row] / (1.0 - self.existence[row] + self.existence[row] * self.miss[row])
        };
        let links: Vec<Link> =
            self.cluster.links.iter().map(|link| Link { value: link.value * hidden(link.row), ..*link }).collect();
        let mut detected = vec![0.0; self.existence.len()];
        let marginals = associate(detected.len(), self.cluster.columns.len(), &links).marginals;
        links.iter().zip(marginals).for_each(|(link, marginal)| detected[link.row] += marginal);
        let posterior = detected
            .into_iter()
            .enumerate()
            .map(|(row, detected)| (detected + (1.0 - detected) * hidden(row)).min(1.0));
        posterior.zip(&self.existence).map(|(q, &r)| if r == 1.0 { r } else { q + PRIOR_SHARE * (r - q) }).collect()
    }

    /// Eqs. 19 to 27.
    pub fn solve(&self, settings: MopSettings, context: &mut ScanContext<'_>) -> ClusterPosterior {
        let (cluster, particles) = (self.cluster, self.particles(settings.particles, context));
        let (rows, columns) = (cluster.rows.len(), cluster.columns.len());
        let (mut links, mut evidence) = (Vec::new(), Logarithm::default());
        let update = |particle: &MultiObjectParticle| {
            links.clear();
            links.extend(cluster.links.iter().filter(|link| particle.included[link.row]));
            let association = associate(rows, columns, &links);
            let log_odds = match settings.normaliser {
                Normaliser::Exact => association.log_total,
                Normaliser::Paper => links
                    .iter()
                    .zip(&association.marginals)
                    .filter(|(_, p)| **p > 0.0)
                    .map(|(link, p)| p * ln(link.value))
                    .sum(),
            };
            let log_all_missed: f64 =
                (0..rows).filter(|&row| particle.included[row]).map(|row| ln(self.miss[row])).sum();
            let exact_log_weight = particle.log_weight + log_all_missed + association.log_total;
            evidence = evidence + Logarithm::from_log(exact_log_weight);
            let log_weight = particle.log_weight + log_all_missed + log_odds;
            UpdatedParticle { log_weight, exact_log_weight, marginals: association.marginals }
        };
        let updated: Vec<_> = particles.iter().map(update).collect();
        let largest = updated.iter().map(|one| one.log_weight).fold(f64::NEG_INFINITY, f64::max);
        let total: f64 = updated.iter().map(|one| exp(one.log_weight - largest)).sum();
        let log_evidence = evidence.log();
        let mut lost_mass = 0.0;

        let (mut missed, mut linked) = (vec![0.0; rows], vec![0.0; cluster.links.len()]);
        // The probability of each number of components, for each number of detections that they leave over.
        let mut counts = BTreeMap::<usize, Vec<f64>>::new();
        for (particle, UpdatedParticle { log_weight, exact_log_weight, marginals }) in particles.iter().zip(updated) {
            let (weight, left_over) =
                (exp(log_weight - largest) / total, (columns as f64 - marginals.iter().sum::<f64>()).max(0.0));
            let present = cluster.links.iter().enumerate().filter(|(_, link)| particle.included[link.row]);
            for ((index, link), marginal) in present.zip(marginals) {
                linked[index] += weight * marginal;
                missed[link.row] -= weight * marginal;
            }
            let members = (0..rows).filter(|&row| particle.included[row]);
            members.clone().for_each(|row| missed[row] += weight);
            if settings.normaliser == Normaliser::Paper {
                lost_mass += (exp(exact_log_weight - log_evidence) - weight) * members.clone().count() as f64;
            }
            // JPDA gives only the mean of what is left over; it is spread over the two whole numbers around it.
            for (whole, part) in [(left_over.floor(), 1.0 - left_over.fract()), (left_over.ceil(), left_over.fract())] {
                counts.entry(whole as usize).or_insert_with(|| vec![0.0; rows + 1])[members.clone().count()] +=
                    weight * part;
            }
        }
        missed.iter_mut().for_each(|probability: &mut f64| *probability = probability.max(0.0));
        let count = with_newborn(&counts, self.newborn_share(&linked));
        ClusterPosterior { missed, linked, count, log_evidence, lost_mass }
    }

    /// The mean over the detections, by how likely each is to be left over.
    fn newborn_share(&self, linked: &[f64]) -> f64 {
        let shares = self.cluster.columns.iter().map(|&column| self.newborn_shares[column]);
        if shares.clone().all(|share| share == 0.0) {
            return 0.0;
        }
        let mut left_over = vec![1.0; self.cluster.columns.len()];
        self.cluster.links.iter().zip(linked).for_each(|(link, probability)| left_over[link.column] -= probability);
        let weights = left_over.iter().map(|probability: &f64| probability.max(f64::EPSILON));
        weights.clone().zip(shares).map(|(weight, share)| weight * share).sum::<f64>() / weights.sum::<f64>()
    }
}

/// Horner's scheme: each detection that is left over may be one more target.
fn with_newborn(counts: &BTreeMap<usize, Vec<f64>>, newborn_share: f64) -> Vec<f64> {
    let mut count = vec![0.0];
    for left_over in (0..=counts.keys().next_back().copied().unwrap_or(0)).rev() {
        count = convolve(&count, &[1.0 - newborn_share, newborn_share]);
        if let Some(part) = counts.get(&left_over) {
            count.resize(count.len().max(part.len()), 0.0);
            count.iter_mut().zip(part).for_each(|(total, p)| *total += p);
        }
    }
    count
}

//! The CPHD filter's cardinality, for Poisson clutter. It gives the factors a and b(z) to either kind of intensity.
//!
//! Ristic, Clark, Vo and Vo, "Adaptive target birth intensity for PHD and CPHD filters", eqs. 19 to 29. Beard has the same
//! in eqs. 20 to 32. [`reference::gm_cphd::upsilon`](crate::reference::gm_cphd::upsilon) is their Υ, term by term.
//!
//! Here Υ is never formed, because its factorials overflow and its cost is cubic. The same sum is regrouped:
//!
//! ```text
//! ⟨Υ⁰, ρ⟩ ∝ e^μ · Σ_n P_PHD(n) f(n)        f(n) = ρ(n) n! / Mⁿ
//! ```
//!
//! P_PHD is the number of targets after a PHD update. It is a sum of independent counts: each detection is a target with
//! probability support(z) / (κ + support(z)), and a Poisson number of targets is missed. The CPHD differs only in its
//! prior, and f(n) corrects for that. [`ConvolutionTree`] computes the sum, and the posterior of each count.
//!
//! | Symbol | Name here |
//! |---|---|
//! | ρ(n) | `distribution` |
//! | M = ⟨1, D⟩ | `mass` |
//! | μ = ⟨1 − p_D, D⟩ | `missed_mass` |
//! | ln f(n) | `log_weights` |
//! | a, Beard's χ | What `update` returns |
//!
//! No probability is off by as much as 10⁻²⁵, apart from rounding.

#[cfg(test)]
mod tests;

use crate::association::clusters::PAIR_LIMIT;
use crate::cardinality::band::span_of;
use crate::cardinality::prediction::predict;
use crate::cardinality::tree::ConvolutionTree;
use crate::cardinality::{log_factorial, log_power, most_probable};
use crate::numeric::algebra::Scratch;
use crate::numeric::elementary::{exp, ln};
use crate::numeric::magnitude::{Logarithm, Magnitude};
use crate::output::{DetectionUpdate, Failure, ScanResult, Warning};

/// Probability at `max_targets` above which the cut distorts the count.
const PILE_UP: f64 = 0.01;
/// The clutter and miss probability that are allowed when the model calls a scan impossible.
const TRACE: f64 = 1e-9;
/// With f at most 1, plain numbers lose under 10⁻²⁹⁰ of the sum at each of under 10¹⁰ places. Of a sum above this,
/// that is under 10⁻³⁰. A smaller one is computed again in logarithms, whose bands hold every count.
const LEAST_PLAIN_SUM: f64 = 1e-250;

/// The distribution of the number of targets.
#[derive(Clone)]
pub struct CphdCardinality {
    /// ρ(n), up to `max_targets`.
    distribution: Vec<f64>,
    buffers: Scratch<CphdBuffers>,
}

#[derive(Default)]
struct CphdBuffers {
    log_factorials: Vec<f64>,
    /// ln f(n), less its largest value.
    log_weights: Vec<f64>,
    /// ln Poisson(m; μ).
    log_missed: Vec<f64>,
    tree: ConvolutionTree<f64>,
}

impl CphdBuffers {
    /// The PHD's counts, which are the missed targets and then each supported detection, reweighed by f.
    fn reweigh<T: Magnitude>(
        &self,
        tree: &mut ConvolutionTree<T>,
        least_clutter: f64,
        detection_updates: &[DetectionUpdate],
    ) -> f64 {
        let probability = |log: f64| T::from_log(log).raised().lowered();
        let missed = span_of(self.log_missed.len(), |count| probability(self.log_missed[count]) > T::default());
        tree.clear();
        tree.push(missed.start, self.log_missed[missed].iter().map(|&log| probability(log)));
        for DetectionUpdate { support, .. } in
            detection_updates.iter().filter(|detection_update| is_supported(detection_update))
        {
            let clutter = (support.clutter / support.total()).max(least_clutter);
            tree.push(0, [T::new(clutter), T::new(support.targets() / support.total())]);
        }
        tree.reweigh(self.log_weights.len(), |n| probability(self.log_weights[n]))
    }
}

fn is_supported(DetectionUpdate { support, .. }: &DetectionUpdate) -> bool {
    support.targets() > 0.0 && support.total() >= f64::MIN_POSITIVE
}

impl CphdCardinality {
    pub fn new(max_targets: usize) -> Self {
        let mut distribution = vec![0.0; max_targets + 1];
        distribution[0] = 1.0;
        Self { distribution, buffers: Scratch::default() }
    }

    pub fn distribution(&self) -> &[f64] {
        &self.distribution
    }

    pub fn most_probable(&self) -> usize {
        most_probable(&self.distribution)
    }

    pub fn predict(&mut self, survival: f64, births: f64) {
        predict(&mut self.distribution, survival, births);
    }

    /// Eqs. 21 and 27. Sets each detection's shares and the log likelihood, and returns a.
    pub fn update(&mut self, mass: f64, missed_mass: f64, result: &mut ScanResult) -> Result<f64, Failure> {
        let size = self.distribution.len();
        // The sums below are over the supports as parts of their totals, which this takes out.
        result.log_likelihood = result.poisson_log_likelihood(0.0);
        if mass < f64::MIN_POSITIVE {
            self.distribution.fill(0.0);
            self.distribution[0] = 1.0;
            return Ok(1.0);
        }
        let missed_fraction = (missed_mass / mass).clamp(0.0, 1.0);
        let cuts = self.ends_cut_by_underflow();
        let missed_count = match self.solve(mass, missed_fraction, 0.0, result)? {
            Some(missed_count) => missed_count,
            None => {
                result.warn(Warning::ImpossibleScan);
                result.log_likelihood += ln(f64::MIN_POSITIVE);
                self.solve(mass, missed_fraction.max(TRACE), TRACE, result)?.ok_or(Failure::Overflow)?
            }
        };
        if self.distribution[size - 1] > PILE_UP {
            result.warn(Warning::CountAtLimit);
        }
        if cuts.into_iter().flatten().any(|count| self.distribution[count] > PILE_UP) {
            result.warn(Warning::CountJumped);
        }
        Ok(if missed_mass >= f64::MIN_POSITIVE { missed_count / missed_mass } else { 1.0 })
    }

    /// The least and the largest predicted count, where their neighbours are zero only because they underflowed.
    fn ends_cut_by_underflow(&self) -> [Option<usize>; 2] {
        let band = span_of(self.distribution.len(), |count| self.distribution[count] > 0.0);
        let is_cut =
            |count: &usize| (1..self.distribution.len() - 1).contains(count) && self.distribution[*count] < 1e-200;
        [band.start, band.end.saturating_sub(1)].map(|count| Some(count).filter(is_cut))
    }

    /// Returns the expected number of missed targets. Changes nothing and returns `None` if the scan is impossible.
    fn solve(
        &mut self,
        mass: f64,
        missed_fraction: f64,
        least_clutter: f64,
        result: &mut ScanResult,
    ) -> Result<Option<f64>, Failure> {
        let (size, buffers) = (self.distribution.len(), &mut self.buffers.0);
        let (log_mass, missed_mass) = (ln(mass), missed_fraction * mass);
        let log_missed_mass = ln(missed_fraction) + log_mass;
        buffers.log_factorials.extend((buffers.log_factorials.len()..size).map(log_factorial));
        buffers.log_weights.clear();
        buffers.log_missed.clear();
        for (n, (&p, log_factorial)) in self.distribution.iter().zip(&buffers.log_factorials).enumerate() {
            buffers.log_weights.push(ln(p) + log_factorial - log_power(log_mass, n));
            buffers.log_missed.push(log_power(log_missed_mass, n) - log_factorial - missed_mass);
        }
        let largest = buffers.log_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        buffers.log_weights.iter_mut().for_each(|log| *log -= largest);

        let mut tree = std::mem::take(&mut buffers.tree);
        let mut log_sum = buffers.reweigh(&mut tree, least_clutter, &result.detection_updates);
        let missed_count = if exp(log_sum) >= LEAST_PLAIN_SUM {
            self.adopt(&tree, &mut result.detection_updates)
        } else {
            let supported =
                result.detection_updates.iter().filter(|detection_update| is_supported(detection_update)).count();
            if supported.saturating_mul(size) > PAIR_LIMIT {
                return Err(Failure::TooManyPairs(PAIR_LIMIT));
            }
            let mut in_logs = ConvolutionTree::<Logarithm>::default();
            log_sum = buffers.reweigh(&mut in_logs, least_clutter, &result.detection_updates);
            if log_sum == f64::NEG_INFINITY {
                return Ok(None);
            }
            self.adopt(&in_logs, &mut result.detection_updates)
        };
        self.buffers.0.tree = tree;
        result.log_likelihood += log_sum + largest + missed_mass;
        Ok(Some(missed_count))
    }

    /// Takes over the posterior count and the shares, and returns the expected number of missed targets.
    fn adopt<T: Magnitude>(&mut self, tree: &ConvolutionTree<T>, detection_updates: &mut [DetectionUpdate]) -> f64 {
        self.distribution.fill(0.0);
        tree.posterior_of_sum().for_each(|(n, p)| self.distribution[n] = p);
        let supported = detection_updates.iter_mut().filter(|detection_update| is_supported(detection_update));
        for (DetectionUpdate { support, shares, .. }, count) in supported.zip(1..) {
            let mut outcomes = [0.0; 2];
            tree.posterior(count).for_each(|(targets, p)| outcomes[targets] = p);
            let [clutter, target] = outcomes;
            shares.clutter = clutter;
            shares.existing = target * (support.existing / support.targets());
            shares.newborn = target * (support.newborn / support.targets());
        }
        tree.posterior(0).map(|(missed, p)| missed as f64 * p).sum()
    }
}

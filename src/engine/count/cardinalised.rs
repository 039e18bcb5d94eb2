//! The CPHD filter's count (Ristic, eqs. 19 to 29; Beard, eqs. 20 to 32), for Poisson clutter.
//!
//! With M the predicted mass and φ the fraction of it that would be missed, the paper's sums regroup as
//!
//! ```text
//! ⟨Υ⁰, ρ⟩ ∝ Σ_j c_j G_j        G_j = Σ_n ρ(n) · n!/(n − j)! · φ^(n−j) / M^j
//! ```
//!
//! where c_j, the coefficient of t^j in Π_z (κ + support(z) t), weighs "exactly j detections are targets". Leaving one
//! detection out of that product takes a pass from each end instead of a subtraction, which would cancel. The whole
//! update costs O(detections × max_targets + max_targets²).

use std::ops::Add;

use crate::engine::algebra::Scratch;
use crate::engine::cardinality::{log_factorial, log_power, most_probable};
use crate::engine::magnitude::{Logarithm, Magnitude};
use crate::engine::maths::{exp, ln};
use crate::engine::recursion::PAIR_LIMIT;
use crate::engine::tally::{Explanation, Failure, Tally, Warning};

/// Probability at `max_targets` above which the cut distorts the count.
const PILE_UP: f64 = 0.01;
/// The clutter and miss probability that are allowed when the model calls a scan impossible.
const TRACE: f64 = 1e-9;

#[derive(Clone)]
pub struct Cardinalised {
    /// ρ(n), up to `max_targets`.
    distribution: Vec<f64>,
    work: Scratch<Work>,
}

#[derive(Default)]
struct Work {
    log_factorials: Vec<f64>,
    /// ln ρ(n) n!, or the birth count's distribution during prediction.
    log_prior: Vec<f64>,
    /// ln G_j.
    log_weights: Vec<f64>,
    /// For each j in turn, the terms of G_j as parts of it: the probability of n targets if j are detected.
    parts: Vec<f64>,
    /// One for each detection that has any support from targets.
    splits: Vec<Split>,
    passes: Passes<f64>,
}

/// Whether a detection is clutter or a target. It holds the PHD's answer first, and then the CPHD's.
#[derive(Clone, Copy)]
struct Split {
    detection: usize,
    clutter: f64,
    target: f64,
}

struct Solution {
    /// The expected number of missed targets.
    missed_count: f64,
    /// ln Σ c_j G_j, with each detection's κ + support(z) scaled to 1.
    log_total: f64,
}

impl Cardinalised {
    pub fn new(max_targets: usize) -> Self {
        let mut distribution = vec![0.0; max_targets + 1];
        distribution[0] = 1.0;
        Self { distribution, work: Scratch::default() }
    }

    pub fn distribution(&self) -> &[f64] {
        &self.distribution
    }

    pub fn most_probable(&self) -> usize {
        most_probable(&self.distribution)
    }

    /// Eqs. 19 and 20: each target survives by itself, and a Poisson number is born. Cut and renormalised.
    pub fn predict(&mut self, survival: f64, births: f64) {
        let rho = &mut self.distribution;
        let size = rho.len();
        // Horner's scheme substitutes 1 − p_S + p_S t in the generating function, with no factorial and no subtraction.
        let thinned = &mut self.work.0.log_weights;
        thinned.clear();
        thinned.resize(size, 0.0);
        for (degree, &coefficient) in rho.iter().rev().enumerate() {
            for j in (1..=degree).rev() {
                thinned[j] = thinned[j] * (1.0 - survival) + thinned[j - 1] * survival;
            }
            thinned[0] = thinned[0] * (1.0 - survival) + coefficient;
        }

        // Poisson terms relative to the largest that can be used, so that a huge birth rate does not underflow.
        let fewest = thinned.iter().position(|&p| p > 0.0).unwrap_or(0);
        let peak = (births as usize).min(size - 1 - fewest);
        let born = &mut self.work.0.log_prior;
        born.clear();
        born.resize(size - fewest, 1.0);
        (0..peak).rev().for_each(|n| born[n] = born[n + 1] * (n + 1) as f64 / births);
        (peak + 1..born.len()).for_each(|n| born[n] = born[n - 1] * births / n as f64);

        rho.fill(0.0);
        for (survivors, p) in thinned.iter().enumerate() {
            rho[survivors..].iter_mut().zip(born.iter()).for_each(|(total, q)| *total += p * q);
        }
        normalise(rho);
    }

    /// Eqs. 21 and 27. Sets each detection's shares and the log likelihood, and returns a.
    pub fn update(&mut self, mass: f64, missed_mass: f64, tally: &mut Tally) -> Result<f64, Failure> {
        let size = self.distribution.len();
        // The sums below are over the supports as parts of their totals, which this takes out.
        tally.log_likelihood = tally.poisson_log_likelihood(0.0);
        if mass < f64::MIN_POSITIVE {
            self.distribution.fill(0.0);
            self.distribution[0] = 1.0;
            return Ok(1.0);
        }
        let supported = tally.explanations.iter().filter(|explanation| explanation.support.targets() > 0.0).count();
        if supported.saturating_mul(size) > PAIR_LIMIT {
            return Err(Failure::TooManyPairs(PAIR_LIMIT));
        }
        let missed_fraction = (missed_mass / mass).clamp(0.0, 1.0);
        let Solution { missed_count, log_total } = match self.solve(mass, missed_fraction, 0.0, &tally.explanations) {
            Some(solution) => solution,
            None => {
                tally.warn(Warning::ImpossibleScan);
                tally.log_likelihood += ln(f64::MIN_POSITIVE);
                self.solve(mass, missed_fraction.max(TRACE), TRACE, &tally.explanations).ok_or(Failure::Overflow)?
            }
        };
        tally.log_likelihood += log_total;
        for split in &self.work.0.splits {
            let Explanation { support, shares, .. } = &mut tally.explanations[split.detection];
            shares.clutter = split.clutter;
            shares.existing = split.target * (support.existing / support.targets());
            shares.newborn = split.target * (support.newborn / support.targets());
        }
        if self.distribution[size - 1] > PILE_UP {
            tally.warn(Warning::CountAtLimit);
        }
        Ok(if missed_mass >= f64::MIN_POSITIVE { missed_count / missed_mass } else { 1.0 })
    }

    /// Updates the distribution and the splits. Leaves the distribution alone and returns `None` if the scan has probability zero.
    fn solve(
        &mut self,
        mass: f64,
        missed_fraction: f64,
        least_clutter: f64,
        explanations: &[Explanation],
    ) -> Option<Solution> {
        let Work { log_factorials, log_prior, log_weights, parts, splits, passes } = &mut self.work.0;
        let size = self.distribution.len();
        log_factorials.extend((log_factorials.len()..size).map(log_factorial));
        log_prior.clear();
        log_prior.extend(self.distribution.iter().zip(&*log_factorials).map(|(p, factorial)| ln(*p) + factorial));
        let (log_missed, log_mass) = (ln(missed_fraction), ln(mass));
        // The term of G_j for n targets.
        let term = |n: usize, j: usize| {
            log_prior[n] - log_factorials[n - j] + log_power(log_missed, n - j) - log_power(log_mass, j)
        };

        let prepare = |splits: &mut Vec<Split>| {
            splits.clear();
            for (detection, Explanation { support, .. }) in explanations.iter().enumerate() {
                if support.targets() > 0.0 && support.total() >= f64::MIN_POSITIVE {
                    let clutter = (support.clutter / support.total()).max(least_clutter);
                    splits.push(Split { detection, clutter, target: support.targets() / support.total() });
                }
            }
        };
        prepare(splits);

        log_weights.clear();
        parts.clear();
        for j in 0..size.min(splits.len() + 1) {
            let from = parts.len();
            parts.extend((j..size).map(|n| term(n, j)));
            log_weights.push(into_parts(&mut parts[from..]));
        }
        let largest = log_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        if largest == f64::NEG_INFINITY {
            return None;
        }
        // Plain numbers are exact unless the scan is so unlikely that what underflowed could matter.
        let mut log_total = passes.run(splits, log_weights, largest);
        if log_total < -500.0 {
            prepare(splits);
            let mut in_logs = Passes::<Logarithm>::default();
            log_total = in_logs.run(splits, log_weights, largest);
            if log_total == f64::NEG_INFINITY {
                return None;
            }
            passes.detected = in_logs.detected;
        }

        let mut missed_count = 0.0;
        self.distribution.fill(0.0);
        let mut parts = parts.iter();
        for (j, &probability) in passes.detected.iter().enumerate() {
            for (missed, (total, part)) in self.distribution[j..].iter_mut().zip(&mut parts).enumerate() {
                *total += probability * part;
                missed_count += probability * part * missed as f64;
            }
        }
        normalise(&mut self.distribution);
        Some(Solution { missed_count, log_total: log_total + largest })
    }
}

/// Turns the logarithms of terms into parts of their sum, and returns the logarithm of the sum.
fn into_parts(terms: &mut [f64]) -> f64 {
    let largest = terms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if largest == f64::NEG_INFINITY {
        terms.fill(0.0);
        return largest;
    }
    terms.iter_mut().for_each(|term| *term = exp(*term - largest));
    let total: f64 = terms.iter().sum();
    let scale = total.recip();
    terms.iter_mut().for_each(|term| *term *= scale);
    largest + ln(total)
}

fn normalise(probabilities: &mut [f64]) {
    let total: f64 = probabilities.iter().sum();
    probabilities.iter_mut().for_each(|p| *p /= total);
}

#[derive(Default)]
struct Passes<T> {
    /// Row i: the coefficients c_j of the first i detections.
    prefixes: Vec<T>,
    /// G_j, with the detections after the current one folded in.
    suffix: Vec<T>,
    /// The posterior probability that exactly j detections are targets.
    detected: Vec<f64>,
}

/// In four sums, so that one addition need not wait for the last.
fn dot<T: Magnitude>(a: &[T], b: &[T]) -> T {
    let ((a_chunks, a_rest), mut sums) = (a.as_chunks::<4>(), [T::default(); 4]);
    for (a, b) in a_chunks.iter().zip(b.as_chunks::<4>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    let rest = a_rest.iter().zip(&b[4 * a_chunks.len()..]).map(|(&a, &b)| a * b);
    sums.into_iter().chain(rest).fold(T::default(), Add::add)
}

impl<T: Magnitude> Passes<T> {
    /// Turns the PHD's splits into the CPHD's, and returns ln Σ c_j G_j less `log_scale`.
    fn run(&mut self, splits: &mut [Split], log_weights: &[f64], log_scale: f64) -> f64 {
        let size = log_weights.len().min(splits.len() + 1);
        self.prefixes.clear();
        self.prefixes.resize(size * (splits.len() + 1), T::default());
        self.prefixes[0] = T::new(1.0);
        for (row, split) in splits.iter().enumerate() {
            let (before, after) = self.prefixes[row * size..].split_at_mut(size);
            let (clutter, target) = (T::new(split.clutter), T::new(split.target));
            after[0] = before[0] * clutter;
            for (after, pair) in after[1..size].iter_mut().zip(before.windows(2)).take(row + 1) {
                *after = (pair[1] * clutter + pair[0] * target).flushed();
            }
        }

        self.suffix.clear();
        self.suffix.extend(log_weights[..size].iter().map(|log| T::from_log(log - log_scale)));
        self.suffix.push(T::default());
        let all = &self.prefixes[splits.len() * size..];
        let total = dot(all, &self.suffix);
        self.detected.clear();
        self.detected.extend(all.iter().zip(&self.suffix).map(|(&c, &g)| (c * g).over(total)));

        for (split, prefix) in splits.iter_mut().zip(self.prefixes.chunks(size)).rev() {
            let (clutter, target) = (T::new(split.clutter), T::new(split.target));
            split.clutter = (clutter * dot(prefix, &self.suffix)).over(total);
            split.target = (target * dot(prefix, &self.suffix[1..])).over(total);
            let suffix = &mut self.suffix[..=size];
            (0..size).for_each(|j| suffix[j] = (suffix[j] * clutter + suffix[j + 1] * target).flushed());
        }
        total.log()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::cardinality::Cardinality;
    use crate::engine::count::poisson::poisson_update;

    fn tally(clutter: f64, supports: &[f64]) -> Tally {
        let mut tally = Tally::default();
        tally.begin(supports.iter().map(|_| clutter));
        tally.explanations.iter_mut().zip(supports).for_each(|(e, &support)| e.support.existing = support);
        tally
    }

    fn poisson(mean: f64, max_targets: usize) -> Cardinalised {
        let mut count = Cardinalised::new(max_targets);
        count.predict(1.0, mean);
        count
    }

    #[test]
    fn an_empty_scan_thins_a_poisson_prior() {
        let mut count = poisson(3.0, 60);
        let gain = count.update(3.0, 0.3, &mut tally(1.0, &[])).unwrap();
        assert!((gain * 0.3 - 0.3).abs() < 1e-12);
        assert!((Cardinality::Table(count.distribution).mean() - 0.3).abs() < 1e-12);
    }

    #[test]
    fn a_poisson_prediction_gives_the_phds_weights() {
        let many: Vec<f64> = (0..400).map(|i| 0.02 * f64::from(i % 7)).collect();
        for supports in [&[1e9, 1e-9, 1e-9][..], &[0.3, 2.0, 0.0], &many] {
            let (mut cphd, mut phd) = (tally(1.0, supports), tally(1.0, supports));
            let gain = poisson(4.0, 200).update(4.0, 0.8, &mut cphd).unwrap();
            poisson_update(&mut phd.explanations);
            assert!((gain - 1.0).abs() < 1e-10);
            for (a, b) in cphd.explanations.iter().zip(&phd.explanations) {
                assert!((a.shares.existing - b.shares.existing).abs() <= 1e-10 * b.shares.existing);
                assert!((a.shares.clutter - b.shares.clutter).abs() <= 1e-10 * b.shares.clutter);
            }
        }
    }

    #[test]
    fn the_update_equals_enumeration_of_associations() {
        let (prior, supports, mass, missed, clutter) = ([0.1, 0.2, 0.3, 0.4], [0.7, 0.05, 2.0], 2.0, 0.5, 0.3);
        let (mut posterior, mut first_is_target) = ([0.0; 4], 0.0);
        for (n, probability) in prior.iter().enumerate() {
            // Each target is missed (3) or gives one of the detections, which no other target may give.
            for code in 0..4usize.pow(n as u32) {
                let choices: Vec<usize> = (0..n).map(|target| code >> (2 * target) & 3).collect();
                let uses = |z: usize| choices.iter().filter(|&&choice| choice == z).count();
                if (0..3).all(|z| uses(z) <= 1) {
                    let targets: f64 = choices.iter().map(|&z| supports.get(z).unwrap_or(&missed) / mass).product();
                    let weight =
                        probability * targets * f64::powi(clutter, (0..3).filter(|&z| uses(z) == 0).count() as i32);
                    posterior[n] += weight;
                    first_is_target += weight * uses(0) as f64;
                }
            }
        }
        let total: f64 = posterior.iter().sum();
        let mut count = Cardinalised { distribution: prior.to_vec(), work: Scratch::default() };
        let mut tally = tally(clutter, &supports);
        count.update(mass, missed, &mut tally).unwrap();
        assert!(count.distribution.iter().zip(posterior).all(|(a, b)| (a - b / total).abs() < 1e-14));
        assert!((tally.explanations[0].shares.existing - first_is_target / total).abs() < 1e-14);
    }

    #[test]
    fn far_more_targets_than_the_limit_fill_it_and_warn() {
        // Without clutter the scan is impossible; with a trace of it, plain numbers underflow.
        for clutter in [0.0, 1e-12] {
            let mut tally = tally(clutter, &[1.0; 100]);
            poisson(1.0, 5).update(1.0, 0.1, &mut tally).unwrap();
            let detected: f64 = tally.explanations.iter().map(|e| e.shares.existing).sum();
            assert!((detected - 5.0).abs() < 1e-6 && tally.warnings.contains(&Warning::CountAtLimit));
            assert_eq!(tally.warnings.contains(&Warning::ImpossibleScan), clutter == 0.0);
        }
    }
}

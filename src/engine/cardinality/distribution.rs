//! Distributions of the number of targets.

use super::band::{Band, convolve_into};
use crate::numeric::elementary::{exp, ln, square};

/// Smaller probabilities at the ends of a distribution are dropped.
const TAIL: f64 = 1e-18;

/// The distribution of the number of targets.
#[derive(Clone, Debug, PartialEq)]
pub enum Cardinality {
    Poisson(f64),
    /// The probability of 0, 1, 2, … targets.
    Table(Vec<f64>),
}

impl Default for Cardinality {
    fn default() -> Self {
        Self::Poisson(0.0)
    }
}

impl Cardinality {
    /// The number of targets that exist, each with its own probability, plus a Poisson number.
    pub fn of_bernoullis(existences: &[f64], poisson_mean: f64) -> Self {
        let poisson = Band::of_table(Self::Poisson(poisson_mean).probabilities());
        Self::Table(bernoullis(existences).plus(&poisson).trimmed(TAIL).table())
    }

    /// The mean of several such distributions without a Poisson part. Each has a weight, and its existences.
    pub fn of_bernoulli_mixture(parts: impl Iterator<Item = (f64, Vec<f64>)>) -> Self {
        let mut table = Vec::new();
        for (weight, existences) in parts {
            let Band { first, probabilities } = bernoullis(&existences);
            table.resize(table.len().max(first + probabilities.len()), 0.0);
            table[first..].iter_mut().zip(probabilities).for_each(|(sum, probability)| *sum += weight * probability);
        }
        Self::Table(table)
    }

    /// The sum of some independent counts, each given by its table, and of some more that are 0 or 1.
    pub fn of_sum(tables: &[Vec<f64>], existences: &[f64]) -> Self {
        Self::Table(sum_of(tables).plus(&bernoullis(existences)).trimmed(TAIL).table())
    }

    pub fn set(&mut self, probabilities: &[f64]) {
        match self {
            Self::Table(table) => probabilities.clone_into(table),
            Self::Poisson(_) => *self = Self::Table(probabilities.to_vec()),
        }
    }

    /// A Poisson distribution is listed until its tail is below 10⁻¹².
    pub fn probabilities(&self) -> Vec<f64> {
        match self {
            Self::Table(table) => table.clone(),
            &Self::Poisson(mean) => {
                let terms = (0..).map(|n| (n, exp(log_poisson(mean, n))));
                terms.take_while(|&(n, p)| n as f64 <= mean || p > 1e-15).map(|(_, p)| p).collect()
            }
        }
    }

    pub fn mean(&self) -> f64 {
        match self {
            Self::Poisson(mean) => *mean,
            Self::Table(table) => table.iter().enumerate().map(|(n, p)| n as f64 * p).sum(),
        }
    }

    pub fn variance(&self) -> f64 {
        let mean = self.mean();
        match self {
            Self::Poisson(_) => mean,
            Self::Table(table) => table.iter().enumerate().map(|(n, p)| square(n as f64 - mean) * p).sum(),
        }
    }
}

/// ln xⁿ from ln x, with 0⁰ = 1.
pub fn log_power(log_base: f64, exponent: usize) -> f64 {
    if exponent == 0 { 0.0 } else { log_base * exponent as f64 }
}

pub fn log_factorial(n: usize) -> f64 {
    libm::lgamma(n as f64 + 1.0)
}

fn log_poisson(mean: f64, n: usize) -> f64 {
    log_power(ln(mean), n) - mean - log_factorial(n)
}

pub fn most_probable(probabilities: &[f64]) -> usize {
    (0..probabilities.len()).rev().max_by(|&a, &b| probabilities[a].total_cmp(&probabilities[b])).unwrap_or(0)
}

/// The distribution of the sum of two independent counts, without a tail below 10⁻¹⁸.
pub fn convolve(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; a.len() + b.len() - 1];
    convolve_into(&mut sum, a, b);
    sum.truncate(sum.iter().rposition(|&p| p > TAIL).map_or(1, |last| last + 1));
    sum
}

fn sum_of(tables: &[Vec<f64>]) -> Band {
    match tables {
        [] => Band::of_table(vec![1.0]),
        [table] => Band::of_table(table.clone()),
        _ => {
            let (left, right) = tables.split_at(tables.len() / 2);
            sum_of(left).plus(&sum_of(right)).trimmed(TAIL)
        }
    }
}

fn bernoullis(existences: &[f64]) -> Band {
    if existences.len() > 64 {
        let (left, right) = existences.split_at(existences.len() / 2);
        return bernoullis(left).plus(&bernoullis(right)).trimmed(TAIL);
    }
    let mut probabilities = Vec::with_capacity(existences.len() + 1);
    probabilities.push(1.0);
    for &r in existences.iter().filter(|&&r| r > TAIL) {
        let mut carried = 0.0;
        for p in &mut probabilities {
            (*p, carried) = (*p * (1.0 - r) + carried, *p * r);
        }
        probabilities.extend((carried > TAIL).then_some(carried));
    }
    Band::of_table(probabilities).trimmed(TAIL)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thousand_equal_bernoullis_are_binomial() {
        let found = Cardinality::of_bernoullis(&[0.9; 1000], 0.0).probabilities();
        for n in 0..=1000 {
            let ways = log_factorial(1000) - log_factorial(n) - log_factorial(1000 - n);
            let expected = (ways + n as f64 * 0.9f64.ln() + (1000 - n) as f64 * 0.1f64.ln()).exp();
            assert!((found.get(n).unwrap_or(&0.0) - expected).abs() < 1e-12);
        }
    }
}

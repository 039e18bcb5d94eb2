//! The PHD and CPHD filters: any intensity with either count model.

use super::count::{Cardinalised, Cardinality, poisson_update};
use super::method::{CountModel, EstimateRule};
use super::recursion::{Observable, Recursion, Step};
use super::tally::Failure;

/// ⟨1 − p_D, D⟩ of the prediction, and the part of it that was born in this scan.
#[derive(Clone, Copy, Default)]
pub struct MissedMass {
    pub total: f64,
    pub newborn: f64,
}

impl MissedMass {
    pub fn add(&mut self, mass: f64, newborn: bool) {
        self.total += mass;
        self.newborn += if newborn { mass } else { 0.0 };
    }
}

/// How many estimates to report.
#[derive(Clone, Copy)]
pub enum Extraction {
    /// Whatever weighs more than [`Extraction::THRESHOLD`].
    AboveThreshold,
    Heaviest(usize, EstimateRule),
}

impl Extraction {
    pub const THRESHOLD: f64 = 0.5;

    /// The number of estimates for each of the first weights, which come heaviest first.
    pub fn copies(self, weights: impl Iterator<Item = f64>) -> Vec<usize> {
        match self {
            Self::AboveThreshold => {
                weights.take_while(|&weight| weight > Self::THRESHOLD).map(|weight| weight.round() as usize).collect()
            }
            Self::Heaviest(count, EstimateRule::OneEach) => vec![1; weights.take(count).count()],
            Self::Heaviest(count, EstimateRule::ByWeight) => {
                let bids_of = |(index, weight): (usize, f64)| {
                    (0..count.min(weight.ceil() as usize)).map(move |given| (weight - given as f64, index))
                };
                let mut bids: Vec<(f64, usize)> = weights.take(count).enumerate().flat_map(bids_of).collect();
                bids.sort_by(|a, b| b.0.total_cmp(&a.0));
                let mut copies = Vec::new();
                for &(_, index) in bids.iter().take(count) {
                    copies.resize(copies.len().max(index + 1), 0);
                    copies[index] += 1;
                }
                copies
            }
        }
    }
}

/// A representation of D(x). Each step enters its own masses in the ledger.
pub trait Intensity: Observable + Clone + Send + Sync + 'static {
    fn start(&mut self, step: &mut Step<'_>);
    fn predict(&mut self, step: &mut Step<'_>);
    fn birth(&mut self, step: &mut Step<'_>);
    /// Adds ⟨p_D g(z|·), D⟩ to each detection's support.
    fn support(&mut self, step: &mut Step<'_>) -> Result<MissedMass, Failure>;
    /// Applies the gain a, and each detection's b(z).
    fn update(&mut self, step: &mut Step<'_>, missed_gain: f64, extraction: Extraction);
    fn reduce(&mut self, step: &mut Step<'_>);
    fn estimate(&mut self, step: &mut Step<'_>, extraction: Extraction);
    /// A copy that is fit only to be stored, copied and predicted.
    fn checkpoint(&self) -> Self {
        self.clone()
    }
}

#[derive(Clone)]
pub struct Phd<I> {
    intensity: I,
    /// `None` for the PHD filter, which takes the count to be Poisson.
    count: Option<Cardinalised>,
    estimates: EstimateRule,
}

impl<I: Intensity> Phd<I> {
    pub fn new(intensity: I, count: CountModel) -> Self {
        let (count, estimates) = match count {
            CountModel::Poisson => (None, EstimateRule::OneEach),
            CountModel::Cardinalised { max_targets, estimates } => (Some(Cardinalised::new(max_targets)), estimates),
        };
        Self { intensity, count, estimates }
    }

    fn extraction(&self) -> Extraction {
        self.count
            .as_ref()
            .map_or(Extraction::AboveThreshold, |count| Extraction::Heaviest(count.most_probable(), self.estimates))
    }
}

impl<I: Intensity> Recursion for Phd<I> {
    fn start(&mut self, step: &mut Step<'_>) {
        self.intensity.start(step);
        if let Some(count) = &mut self.count {
            count.predict(1.0, step.model.initial.iter().map(|site| site.weight).sum());
        }
    }

    fn predict(&mut self, step: &mut Step<'_>) {
        self.intensity.predict(step);
    }

    fn birth(&mut self, step: &mut Step<'_>) {
        self.intensity.birth(step);
        let ledger = step.tally.ledger;
        match &mut self.count {
            None => step.tally.predicted_cardinality = Cardinality::Poisson(ledger.predicted()),
            Some(count) => {
                // Where p_S depends on the state, a target drawn from the intensity survives with its mean.
                let survival = if ledger.previous > 0.0 { 1.0 - ledger.deaths / ledger.previous } else { 0.0 };
                count.predict(survival.clamp(0.0, 1.0), ledger.births);
                step.tally.predicted_cardinality.set(count.distribution());
            }
        }
    }

    fn update(&mut self, step: &mut Step<'_>) -> Result<(), Failure> {
        let missed = self.intensity.support(step)?;
        let missed_gain = match &mut self.count {
            None => {
                let expected_detections = step.tally.ledger.predicted() - missed.total;
                step.tally.log_likelihood = step.tally.poisson_log_likelihood(expected_detections);
                poisson_update(&mut step.tally.explanations)
            }
            Some(count) => count.update(step.tally.ledger.predicted(), missed.total, step.tally)?,
        };
        step.tally.missed_gain = Some(missed_gain);
        step.tally.book_update(missed_gain * missed.total, missed_gain * missed.newborn);
        match &self.count {
            None => step.tally.cardinality = Cardinality::Poisson(step.tally.ledger.mass()),
            Some(count) => step.tally.cardinality.set(count.distribution()),
        }
        self.intensity.update(step, missed_gain, self.extraction());
        Ok(())
    }

    fn reduce(&mut self, step: &mut Step<'_>) {
        self.intensity.reduce(step);
    }

    fn estimate(&mut self, step: &mut Step<'_>) {
        self.intensity.estimate(step, self.extraction());
    }

    fn intensity(&self) -> &dyn Observable {
        &self.intensity
    }

    fn checkpoint(&self) -> Box<dyn Recursion> {
        Box::new(Self { intensity: self.intensity.checkpoint(), count: self.count.clone(), estimates: self.estimates })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn estimates_go_to_the_most_weight_that_is_left() {
        let copies = |count, rule| Extraction::Heaviest(count, rule).copies([2.3, 1.1, 0.4, 0.02].into_iter());
        assert_eq!(copies(4, EstimateRule::OneEach), [1, 1, 1, 1]);
        assert_eq!(copies(2, EstimateRule::ByWeight), [2]);
        assert_eq!(copies(4, EstimateRule::ByWeight), [2, 1, 1]);
        assert_eq!(copies(20, EstimateRule::ByWeight), [3, 2, 1, 1]);
    }
}

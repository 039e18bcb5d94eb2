//! The PHD and CPHD filters: any intensity with either count model.

use super::count::{Cardinalised, Cardinality, poisson_update};
use super::method::CountModel;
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
    Heaviest(usize),
}

impl Extraction {
    pub const THRESHOLD: f64 = 0.5;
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
}

impl<I: Intensity> Phd<I> {
    pub fn new(intensity: I, count: CountModel) -> Self {
        let count = match count {
            CountModel::Poisson => None,
            CountModel::Cardinalised { max_targets } => Some(Cardinalised::new(max_targets)),
        };
        Self { intensity, count }
    }

    fn extraction(&self) -> Extraction {
        self.count.as_ref().map_or(Extraction::AboveThreshold, |count| Extraction::Heaviest(count.most_probable()))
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
            None => poisson_update(&mut step.tally.explanations),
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
        Box::new(Self { intensity: self.intensity.checkpoint(), count: self.count.clone() })
    }
}

//! The recursion that the PHD and the CPHD filters share, for Gaussians and for particles.
//!
//! Ristic, Clark, Vo and Vo, "Adaptive target birth intensity for PHD and CPHD filters", eqs. 13, 17, 18 and 27:
//!
//! ```text
//! posterior = a · (1 − p_D) · D  +  Σ over detections z of  b(z) · [ p_D · g(z|x) · D  +  newborn(z) ]
//! ```
//!
//! | Symbol | Name here | In the PHD | In the CPHD |
//! |---|---|---|---|
//! | ⟨p_D g(z\|·), D⟩ + B(z) | `support.targets()` | | |
//! | κ(z) | `support.clutter` | | |
//! | a | `missed_factor` | 1 | ⟨Υ¹\[Z\], ρ⟩ / ⟨Υ⁰\[Z\], ρ⟩ |
//! | b(z) | `detection_factor()` | 1 / (κ(z) + support) | λ / κ(z) · ⟨Υ¹\[Z∖z\], ρ⟩ / ⟨Υ⁰\[Z\], ρ⟩ |
//! | b(z) · support | `shares.targets()` | | |
//!
//! [`poisson_update`] is the PHD's column, and [`cphd`](super::cphd) is the CPHD's.
//! The plain form is [`reference::gm_phd::update`](crate::reference::gm_phd::update).

use super::MultiTargetFilter;
use super::cphd::CphdCardinality;
use crate::cardinality::Cardinality;
use crate::config::method::CardinalityModel;
use crate::context::ScanContext;
use crate::inspect::Inspect;
use crate::output::{Causes, DetectionUpdate, EstimateRule, Extraction, Failure, FamilyResult, MissedMass};

/// A representation of D(x). Each step enters its own masses in the mass balance.
pub trait Intensity: Inspect + Clone + Send + Sync + 'static {
    fn start(&mut self, context: &mut ScanContext<'_>);
    fn predict(&mut self, context: &mut ScanContext<'_>);
    fn birth(&mut self, context: &mut ScanContext<'_>);
    /// Adds ⟨p_D g(z|·), D⟩ to each detection's support.
    fn support(&mut self, context: &mut ScanContext<'_>) -> Result<MissedMass, Failure>;
    /// Applies a, and each detection's b(z).
    fn update(&mut self, context: &mut ScanContext<'_>, missed_factor: f64, extraction: Extraction);
    fn reduce(&mut self, context: &mut ScanContext<'_>);
    fn estimate(&mut self, context: &mut ScanContext<'_>, extraction: Extraction);
    /// A copy that is fit only to be stored, copied and predicted.
    fn checkpoint(&self) -> Self {
        self.clone()
    }
}

/// A PHD or CPHD filter: an intensity, and a model of the number of targets.
#[derive(Clone)]
pub struct Phd<I> {
    intensity: I,
    /// `None` for the PHD filter, which takes the cardinality to be Poisson.
    cardinality: Option<CphdCardinality>,
    estimates: EstimateRule,
    /// The factor a on the missed-detection term in the last update.
    missed_factor: f64,
}

impl<I: Intensity> Phd<I> {
    pub fn new(intensity: I, cardinality: CardinalityModel) -> Self {
        let (cardinality, estimates) = match cardinality {
            CardinalityModel::Poisson => (None, EstimateRule::OneEach),
            CardinalityModel::Cardinalised { max_targets, estimates } => {
                (Some(CphdCardinality::new(max_targets)), estimates)
            }
        };
        Self { intensity, cardinality, estimates, missed_factor: 1.0 }
    }

    fn extraction(&self, threshold: f64) -> Extraction {
        self.cardinality.as_ref().map_or(Extraction::AboveThreshold(threshold), |cardinality| {
            Extraction::Heaviest(cardinality.most_probable(), self.estimates)
        })
    }
}

impl<I: Intensity> MultiTargetFilter for Phd<I> {
    fn start(&mut self, context: &mut ScanContext<'_>) {
        self.intensity.start(context);
        if let Some(cardinality) = &mut self.cardinality {
            cardinality.predict(1.0, context.model.initial.iter().map(|site| site.weight).sum());
        }
    }

    fn predict(&mut self, context: &mut ScanContext<'_>) {
        self.intensity.predict(context);
    }

    fn birth(&mut self, context: &mut ScanContext<'_>) {
        self.intensity.birth(context);
        let balance = context.result.balance;
        match &mut self.cardinality {
            None => context.result.predicted_cardinality = Cardinality::Poisson(balance.predicted()),
            Some(cardinality) => {
                // Where p_S depends on the state, a target drawn from the intensity survives with its mean.
                let survival = if balance.previous > 0.0 { 1.0 - balance.deaths / balance.previous } else { 0.0 };
                cardinality.predict(survival.clamp(0.0, 1.0), balance.births);
                context.result.predicted_cardinality.set(cardinality.distribution());
            }
        }
    }

    fn update(&mut self, context: &mut ScanContext<'_>) -> Result<(), Failure> {
        let missed = self.intensity.support(context)?;
        let missed_factor = match &mut self.cardinality {
            None => {
                let expected_detections = context.result.balance.predicted() - missed.total;
                context.result.log_likelihood = context.result.poisson_log_likelihood(expected_detections);
                poisson_update(&mut context.result.detection_updates)
            }
            Some(cardinality) => {
                cardinality.update(context.result.balance.predicted(), missed.total, context.result)?
            }
        };
        self.missed_factor = missed_factor;
        context.result.book_update(missed_factor * missed.total, missed_factor * missed.newborn);
        match &self.cardinality {
            None => context.result.cardinality = Cardinality::Poisson(context.result.balance.mass()),
            Some(cardinality) => context.result.cardinality.set(cardinality.distribution()),
        }
        self.intensity.update(context, missed_factor, self.extraction(context.report_above));
        Ok(())
    }

    fn reduce(&mut self, context: &mut ScanContext<'_>) {
        self.intensity.reduce(context);
    }

    fn estimate(&mut self, context: &mut ScanContext<'_>) {
        self.intensity.estimate(context, self.extraction(context.report_above));
    }

    fn intensity(&self) -> &dyn Inspect {
        &self.intensity
    }

    fn family_result(&self) -> FamilyResult {
        FamilyResult::Phd { missed_factor: self.missed_factor }
    }

    fn checkpoint(&self) -> Box<dyn MultiTargetFilter> {
        Box::new(Self { intensity: self.intensity.checkpoint(), cardinality: self.cardinality.clone(), ..*self })
    }
}

/// The PHD update (Ristic, eqs. 17 and 18): b(z) = 1 / (κ + support(z)). Returns a, which is 1.
pub fn poisson_update(detection_updates: &mut [DetectionUpdate]) -> f64 {
    for DetectionUpdate { support, shares, .. } in detection_updates {
        let total = support.total();
        // A detection that nothing can have caused stays clutter.
        if total >= f64::MIN_POSITIVE {
            *shares = Causes {
                clutter: support.clutter / total,
                existing: support.existing / total,
                newborn: support.newborn / total,
            };
        }
    }
    1.0
}

//! The numbers that a filter gives for one scan.

use super::estimate::TargetEstimate;
use super::family::{FamilyResult, MultiBernoulliResult};
use super::mass_balance::{MassBalance, OutOfView};
use super::warning::{HANDFUL, Warning, WidenedTrack};
use crate::cardinality::{Cardinality, most_probable};
use crate::numeric::magnitude::log_product;

/// One number for each of the three things that a detection can be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Causes {
    pub clutter: f64,
    pub existing: f64,
    pub newborn: f64,
}

impl Causes {
    pub fn targets(&self) -> f64 {
        self.existing + self.newborn
    }

    pub fn total(&self) -> f64 {
        self.clutter + self.targets()
    }
}

/// How the update explained one detection.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DetectionUpdate {
    /// Densities at the detection: κ, and ⟨p_D g, D⟩ of the persistent and the newborn intensity. For the PMB,
    /// those are its tracks and its undetected targets, e(z).
    pub support: Causes,
    /// Probabilities, which sum to one.
    pub shares: Causes,
    /// (Σw)² / Σw² over the particles' terms for this detection. `None` for a mixture, and for a very small share.
    pub effective_particles: Option<f64>,
}

impl DetectionUpdate {
    /// The effective number of particles behind a detection that is taken for a target, if that is only a handful.
    pub fn few_particles(&self) -> Option<f64> {
        self.effective_particles.filter(|&effective| effective < HANDFUL && self.shares.targets() > 0.5)
    }

    /// b(z).
    pub fn detection_factor(&self) -> f64 {
        if self.support.targets() > 0.0 { self.shares.targets() / self.support.targets() } else { 0.0 }
    }
}

/// All that a filter gives for one scan, apart from its intensity.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ScanResult {
    pub balance: MassBalance,
    /// Under a field of view.
    pub unseen: Option<OutOfView>,
    /// `None` before the first scan, and for estimates that were read from a file.
    pub family: Option<FamilyResult>,
    pub detection_updates: Vec<DetectionUpdate>,
    /// λ, the false alarms that the filter expects.
    pub expected_clutter: f64,
    /// ln p(this scan's detections | the earlier ones) under the filter's own prediction, in metres and radians.
    pub log_likelihood: f64,
    pub predicted_cardinality: Cardinality,
    pub cardinality: Cardinality,
    pub estimates: Vec<TargetEstimate>,
    /// The estimates that were left out, since their mass has never been in view.
    pub withheld_estimates: usize,
    pub widened_tracks: Vec<WidenedTrack>,
    /// The effective sample size after the update, as a fraction of the particles.
    pub ess: Option<f64>,
    /// Components or particles after the update.
    pub updated_size: usize,
    /// Components or particles after reduction.
    pub size: usize,
    pub warnings: Vec<Warning>,
}

impl ScanResult {
    pub fn most_probable_count(&self) -> usize {
        most_probable(&self.cardinality.probabilities())
    }

    /// The factor a on the missed-detection term. Only the PHD and CPHD filters have one.
    pub fn missed_factor(&self) -> Option<f64> {
        match self.family? {
            FamilyResult::Phd { missed_factor } => Some(missed_factor),
            FamilyResult::Mop | FamilyResult::WholeSets | FamilyResult::MultiBernoulli(_) => None,
        }
    }

    pub fn multi_bernoulli(&self) -> Option<MultiBernoulliResult> {
        match self.family? {
            FamilyResult::MultiBernoulli(result) => Some(result),
            FamilyResult::Phd { .. } | FamilyResult::Mop | FamilyResult::WholeSets => None,
        }
    }

    pub fn warn(&mut self, warning: Warning) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Starts a scan with every detection as clutter, of its own density κ(z).
    pub fn begin(&mut self, clutter_densities: impl Iterator<Item = f64>) {
        self.balance = MassBalance::default();
        self.estimates.clear();
        self.widened_tracks.clear();
        self.warnings.clear();
        self.detection_updates.clear();
        let clutter = |clutter| Causes { clutter, existing: 0.0, newborn: 0.0 };
        self.detection_updates.extend(clutter_densities.map(|density| DetectionUpdate {
            support: clutter(density),
            shares: clutter(1.0),
            effective_particles: None,
        }));
    }

    /// −λ − N + Σ ln(κ + support(z)), the log likelihood of a Poisson prediction that expects N detections of targets.
    pub fn poisson_log_likelihood(&self, expected_detections: f64) -> f64 {
        let supports = self.detection_updates.iter().map(|detection_update| detection_update.support.total());
        log_product(supports) - self.expected_clutter - expected_detections
    }

    /// For the methods in which a target takes one detection at most: warns if one is left to clutter that cannot be.
    pub fn check_left_over(&mut self) {
        let impossible = |DetectionUpdate { support, shares, .. }: &DetectionUpdate| {
            support.clutter == 0.0 && support.total() >= f64::MIN_POSITIVE && shares.clutter > 0.5
        };
        if self.detection_updates.iter().any(impossible) {
            self.warn(Warning::ImpossibleScan);
        }
    }

    /// Enters the update in the mass balance, once each detection has its shares.
    pub fn book_update(&mut self, missed: f64, missed_newborn: f64) {
        self.balance.missed = missed;
        (self.balance.detected, self.balance.newborn) = (0.0, missed_newborn);
        for detection_update in &self.detection_updates {
            self.balance.detected += detection_update.shares.targets();
            self.balance.newborn += detection_update.shares.newborn;
        }
        if self.detection_updates.iter().any(|detection_update| detection_update.support.total() < f64::MIN_POSITIVE) {
            self.warn(Warning::UnexplainedDetection);
        }
    }
}

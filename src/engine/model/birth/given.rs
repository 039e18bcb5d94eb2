//! Births that a rule outside the engine gave, scan by scan, as Gaussians with full covariances.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::term::{BirthShape, BirthTerm, NewbornPrior};
use super::{BirthContext, BirthModel, BirthWords, Placement, counted};
use crate::numeric::algebra::{Gaussian, Measurement};
use crate::output::{Failure, ScanResult};
use crate::reference::gm_phd::WeightedGaussian;

/// Two sums over what a rule sees of a scan. While both stay the same, the rule's answer is taken to hold.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Checksums {
    pub detections: f64,
    pub posterior: f64,
}

impl Checksums {
    pub fn of(detections: &[Measurement], result: &ScanResult) -> Self {
        let counts = (result.size + result.estimates.len()) as f64;
        // A scan that the model holds impossible has no finite log likelihood.
        let log_likelihood = if result.log_likelihood.is_finite() { result.log_likelihood } else { 0.0 };
        Self {
            // Without the factor π, a move by (d, −d) would leave the sum unchanged.
            detections: detections.iter().fold(0.0, |sum, z| sum + z.x + std::f64::consts::PI * z.y),
            posterior: result.balance.mass() + result.balance.kept() + counts - log_likelihood,
        }
    }

    fn agree(self, other: Self) -> bool {
        // The order of a sum changes its last digits, and so may a later release.
        const TOLERANCE: f64 = 1e-9;
        let is_near = |a: f64, b: f64| (a - b).abs() <= TOLERANCE * a.abs().max(1.0);
        is_near(self.detections, other.detections) && is_near(self.posterior, other.posterior)
    }
}

/// What a rule gave for one scan.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GivenScan {
    /// The weights are the births in one scan period, as those of fixed birth Gaussians are.
    pub gaussians: Vec<WeightedGaussian>,
    /// The checksums of the scan before, which the rule saw. Both are zero in the first scan.
    pub seen: Checksums,
}

/// The filter stops at a scan for which the rule gave nothing, or for which the rule saw another posterior.
#[derive(Clone, Debug, PartialEq)]
pub struct GivenBirths {
    /// The rule's name.
    pub rule: String,
    pub scans: Arc<BTreeMap<usize, GivenScan>>,
    /// The checksums of the filter's last scan.
    pub last: Checksums,
}

impl GivenBirths {
    fn gaussians(&self, scan: BirthContext<'_>) -> &[WeightedGaussian] {
        self.scans.get(&scan.observation.scan).map_or(&[], |given| &given.gaussians)
    }
}

impl BirthModel for GivenBirths {
    fn prepare(&mut self, scan: BirthContext<'_>) -> Result<(), Failure> {
        let given = self.scans.get(&scan.observation.scan).ok_or(Failure::BirthsNotGiven)?;
        if given.seen.agree(self.last) { Ok(()) } else { Err(Failure::BirthsOfAnotherRun) }
    }

    fn terms(&self, scan: BirthContext<'_>) -> Vec<BirthTerm> {
        let term =
            |&WeightedGaussian { w, m, p }| BirthTerm::new(w, BirthShape::Full(Gaussian { mean: m, covariance: p }));
        self.gaussians(scan).iter().map(term).collect()
    }

    fn learn(&mut self, scan: BirthContext<'_>, result: &ScanResult) {
        self.last = Checksums::of(&scan.observation.detections, result);
    }

    fn name(&self) -> String {
        format!("births from the rule {}", self.rule)
    }

    fn words(&self, scan: BirthContext<'_>) -> BirthWords {
        BirthWords {
            place: format!("from {} that the rule {} gave", counted(self.gaussians(scan).len(), "Gaussian"), self.rule),
            consequence: "The rule chose them before this scan's update".to_owned(),
        }
    }

    fn placement(&self) -> Placement {
        Placement::Gaussians
    }

    /// The mean over the scans.
    fn per_scan(&self) -> f64 {
        let all = self.scans.values().flat_map(|given| &given.gaussians);
        all.fold(0.0, |sum, gaussian| sum + gaussian.w) / self.scans.len().max(1) as f64
    }

    fn prior(&self) -> Option<NewbornPrior> {
        None
    }
}

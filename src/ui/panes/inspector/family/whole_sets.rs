//! A scan of the multi-target particle filter.

use super::account::{FamilyAccount, LedgerStep, RowKind};
use super::latex::joint_weight;
use super::shared::{NO_MISSED_PARTICLE, TracedScan};
use crate::base::words::rounded;
use crate::engine::output::{DetectionUpdate, Phase};

pub struct WholeSetsAccount<'a> {
    pub scan: TracedScan<'a>,
}

impl FamilyAccount for WholeSetsAccount<'_> {
    fn prediction(&self) -> &'static str {
        "In each set, every target died or moved, at random"
    }

    fn birth_destination(&self) -> &'static str {
        " on average over the sets"
    }

    fn detected(&self) -> String {
        format!(
            "Each set was weighted by how well it explains {}; the mass of detected targets is {}",
            self.scan.the_detections(),
            rounded(self.scan.result().balance.detected)
        )
    }

    fn missed(&self) -> String {
        self.scan.missed(self.scan.kept_for_misses(), NO_MISSED_PARTICLE)
    }

    fn reduction(&self) -> [String; 2] {
        let next = "Resampling copied heavy sets and dropped light ones, which keeps the mass only on average";
        self.scan.resampling("set", next.to_owned())
    }

    fn estimates(&self) -> String {
        self.scan.estimates("groups of particles", self.scan.result().balance.kept())
    }

    fn ledger(&self) -> Vec<LedgerStep> {
        let kept = self.scan.result().balance.kept();
        let mut rows = self.scan.update_rows(Some("Corrected by existence"));
        rows.push(LedgerStep::new(Phase::Reduce, "Sampling error", RowKind::Correction, kept));
        rows
    }

    fn equations(&self, phase: Phase) -> Vec<String> {
        match phase {
            Phase::Predict => self.scan.intensity_prediction(),
            Phase::Birth => self.scan.intensity_birth(),
            Phase::Update => self.scan.update_by_sets(r"W_p \propto g(Z | X_p)", r"\delta(x - x_i)"),
            Phase::Reduce => self.scan.ess_equation("W_p", 'p'),
            Phase::Estimate => self.scan.intensity_estimate_equation(),
        }
    }

    fn detection_weight(&self, update: &DetectionUpdate) -> String {
        joint_weight(&update.shares)
    }
}

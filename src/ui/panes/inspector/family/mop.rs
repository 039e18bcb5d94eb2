//! A scan of MOP-PHD.

use super::account::{FamilyAccount, LedgerStep};
use super::latex::joint_weight;
use super::shared::{KALMAN_PREDICTION, NO_MISSED_PARTICLE, TracedScan};
use crate::base::words::rounded;
use crate::engine::config::method::{FilterMethod, MopSettings, Normaliser};
use crate::engine::output::{DetectionUpdate, Phase};

pub struct MopAccount<'a> {
    pub scan: TracedScan<'a>,
}

impl MopAccount<'_> {
    fn update(&self) -> Vec<String> {
        let likelihood = match self.scan.config.method {
            FilterMethod::Mop(_, MopSettings { normaliser: Normaliser::Exact, .. }) => r"g(Z | X_p)",
            _ => r"\hat g(Z | X_p)",
        };
        let born = if self.scan.has_birth_density() { r" + \newborn{\text{newborn}}" } else { "" };
        self.scan.update_by_sets(&format!(r"W_p \propto P(X_p)\, {likelihood}"), &format!("p_i(x){born}"))
    }
}

impl FamilyAccount for MopAccount<'_> {
    fn prediction(&self) -> &'static str {
        KALMAN_PREDICTION
    }

    fn birth_destination(&self) -> &'static str {
        ""
    }

    fn detected(&self) -> String {
        format!(
            "Sets of the Gaussians that might exist were weighted by how well they explain {}; the mass of detected \
             targets is {}",
            self.scan.the_detections(),
            rounded(self.scan.result().balance.detected)
        )
    }

    fn missed(&self) -> String {
        self.scan.missed(self.scan.kept_for_misses(), NO_MISSED_PARTICLE)
    }

    fn reduction(&self) -> [String; 2] {
        self.scan.mixture_reduction()
    }

    fn estimates(&self) -> String {
        self.scan.estimates("Gaussians", self.scan.result().balance.kept())
    }

    fn ledger(&self) -> Vec<LedgerStep> {
        let mut rows = self.scan.update_rows(Some("Corrected by existence"));
        rows.push(self.scan.pruning_row());
        rows
    }

    fn equations(&self, phase: Phase) -> Vec<String> {
        match phase {
            Phase::Predict => self.scan.intensity_prediction(),
            Phase::Birth => self.scan.intensity_birth(),
            Phase::Update => self.update(),
            Phase::Reduce => self.scan.mixture_reduction_equation(),
            Phase::Estimate => self.scan.intensity_estimate_equation(),
        }
    }

    fn detection_weight(&self, update: &DetectionUpdate) -> String {
        joint_weight(&update.shares)
    }
}

//! A scan of the PMB filter.

use super::account::{FamilyAccount, LedgerStep, RowKind};
use super::latex::{dropped, newborn, persistent, plain, sum, undetected};
use super::shared::{NO_MISSED_PARTICLE, TracedScan};
use crate::base::rounding::difference;
use crate::base::words::rounded;
use crate::engine::inspect::snapshot::Role;
use crate::engine::output::{DetectionUpdate, MultiBernoulliResult, Phase};
use crate::figure::palette::Ink;
use crate::ui::widgets::equation::number;

pub struct MultiBernoulliAccount<'a> {
    pub scan: TracedScan<'a>,
    pub result: MultiBernoulliResult,
}

impl MultiBernoulliAccount<'_> {
    /// Summed from the tracks themselves: a difference of two masses would turn "no track" into rounding noise.
    fn track_mass(&self, phase: Phase) -> f64 {
        let components = self.scan.trace.after(phase).components.iter();
        let tracks = components.filter(|component| matches!(component.role, Role::Track { .. }));
        tracks.fold(0.0, |sum, track| sum + track.weight)
    }

    fn missed_tracks(&self) -> f64 {
        difference(self.scan.result().balance.missed, self.result.undetected.missed).max(0.0)
    }

    fn undetected_row(&self, phase: Phase) -> LedgerStep {
        LedgerStep::new(phase, "of it never detected", RowKind::Part, self.result.undetected.after(phase))
    }

    fn update(&self) -> Vec<String> {
        let taken = self.scan.shares().existing;
        let missed = self.missed_tracks();
        let prior = if self.scan.has_birth_density() { "U_S" } else { "U_{k|k-1}" };
        let density = if self.scan.has_birth_density() { " + B" } else { "" };
        vec![
            format!(
                "{} = {} + {}",
                plain(&sum("i", "r_i'"), taken + missed),
                persistent(&sum("i,z", "p_{iz}"), taken),
                persistent(&sum("i", r"p_{i0} \frac{r_i (1 - p_D)}{1 - r_i\, p_D}"), missed)
            ),
            format!(
                r"{} = {}",
                newborn(&sum("z", "r_z"), self.scan.result().balance.newborn),
                sum("z", r"p_{0z} \frac{e(z)}{\clutter{\kappa(z)} + e(z)}")
            ),
            format!(r"e(z) = \langle p_D\, g, {prior} \rangle{density}"),
            format!(r"{} = (1 - p_D)\, {prior}", undetected("U_k(x)", self.result.undetected.missed)),
        ]
    }
}

impl FamilyAccount for MultiBernoulliAccount<'_> {
    fn prediction(&self) -> &'static str {
        "Each track and each Gaussian of undetected targets had a Kalman prediction, and its weight was multiplied by \
         p_S"
    }

    fn birth_destination(&self) -> &'static str {
        " to the undetected ones"
    }

    fn detected(&self) -> String {
        format!(
            "Each track can take at most one detection. From {}, existing tracks got a mass of {}, and new tracks \
             got {}",
            self.scan.the_detections(),
            rounded(self.scan.shares().existing),
            rounded(self.scan.shares().newborn)
        )
    }

    fn missed(&self) -> String {
        let kept = format!(
            "Tracks keep {} in case they were missed, and {} stays undetected",
            rounded(self.missed_tracks()),
            rounded(self.result.undetected.missed)
        );
        self.scan.missed(kept, NO_MISSED_PARTICLE)
    }

    fn reduction(&self) -> [String; 2] {
        self.scan.gaussian_reduction(|kept| {
            format!(". Merging the Gaussians of undetected targets reduced the total to {kept}; tracks never merge")
        })
    }

    fn estimates(&self) -> String {
        self.scan.estimates("tracks", self.track_mass(Phase::Estimate))
    }

    fn ledger(&self) -> Vec<LedgerStep> {
        let mass = self.scan.result().balance.mass();
        let started = self.scan.shares().newborn;
        let mut rows = vec![self.undetected_row(Phase::Birth)];
        rows.extend(self.scan.missed_rows(Some("Corrected by existence")));
        rows.extend([
            self.undetected_row(Phase::Update),
            LedgerStep::new(Phase::Update, "Detected tracks", RowKind::Gain(Ink::Estimate), mass - started),
            LedgerStep::new(Phase::Update, "New tracks", RowKind::Gain(Ink::Newborn), mass),
            self.scan.posterior_row(),
            self.scan.pruning_row(),
        ]);
        rows
    }

    fn equations(&self, phase: Phase) -> Vec<String> {
        let balance = &self.scan.result().balance;
        let poisson = self.result.undetected;
        let tracks = persistent(&sum("i", "r_i"), self.track_mass(phase));
        match phase {
            Phase::Predict => vec![
                format!("{tracks} = {}", sum("i", r"p_S\, r_{i,k-1}")),
                format!(
                    r"{} = \textstyle\int p_S\, f(x|\xi)\, {}\, d\xi",
                    undetected("U_S(x)", poisson.survived),
                    undetected(r"U_{k-1}(\xi)", poisson.previous)
                ),
            ],
            Phase::Birth => vec![format!(
                "{} = {} + {}",
                undetected("U_{k|k-1}(x)", poisson.predicted),
                undetected("U_S(x)", poisson.survived),
                newborn(r"\gamma(x)", balance.births)
            )],
            Phase::Update => self.update(),
            Phase::Reduce => vec![format!(
                "{tracks} + {} = {} - {}",
                undetected(r"\textstyle\int U_k", poisson.kept),
                plain(r"\text{posterior}", balance.mass()),
                dropped(balance.pruned)
            )],
            Phase::Estimate => self.scan.estimate_equation(r"\textstyle\sum_i r_i", self.track_mass(phase)),
        }
    }

    fn detection_weight(&self, DetectionUpdate { support, shares, .. }: &DetectionUpdate) -> String {
        let unclaimed = number(shares.clutter + shares.newborn);
        let first = format!(r"\newborn{{{}}}", number(support.newborn));
        let clutter = format!(r"\clutter{{{}}}", number(support.clutter));
        let existence = number(shares.newborn);
        format!(
            r"r_z = \underset{{p_{{0z}}}}{{{unclaimed}}} \cdot \frac{{{first}}}{{{clutter} + {first}}} = {existence}"
        )
    }
}

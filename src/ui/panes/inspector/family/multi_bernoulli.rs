//! A scan of the PMB, the LMB, the PMBM or the MBM.

use super::account::{FamilyAccount, LedgerStep, RowKind};
use super::latex::{dropped, joint_weight, newborn, persistent, plain, sum, undetected};
use super::shared::TracedScan;
use crate::base::rounding::difference;
use crate::base::words::{plural, rounded};
use crate::engine::output::{DetectionUpdate, MultiBernoulliResult, Phase};
use crate::figure::palette::Ink;
use crate::ui::widgets::describe::count_hypotheses;
use crate::ui::widgets::equation::number;

pub struct MultiBernoulliAccount<'a> {
    pub scan: TracedScan<'a>,
    pub result: MultiBernoulliResult,
}

impl MultiBernoulliAccount<'_> {
    fn has_poisson_births(&self) -> bool {
        self.result.undetected.is_some()
    }

    /// Summed from the tracks themselves: a difference of two masses would turn "no track" into rounding noise.
    fn track_mass(&self, phase: Phase) -> f64 {
        let tracks = self.scan.trace.after(phase).components.iter().filter(|component| component.role.is_track());
        tracks.fold(0.0, |sum, track| sum + track.weight)
    }

    /// Σ r of the tracks that the estimates are taken from.
    fn reportable_mass(&self) -> f64 {
        let reduced = self.scan.trace.after(Phase::Estimate);
        let Some(heaviest) = reduced.hypotheses().first() else { return self.track_mass(Phase::Estimate) };
        heaviest.members.iter().fold(0.0, |sum, &member| sum + reduced.components[member as usize].existence())
    }

    fn missed_tracks(&self) -> f64 {
        let undetected = self.result.undetected.map_or(0.0, |undetected| undetected.missed);
        difference(self.scan.result().balance.missed, undetected).max(0.0)
    }

    /// The detections' mass that went to tracks which were there before the update.
    fn detected_tracks(&self) -> f64 {
        let shares = self.scan.shares();
        if self.has_poisson_births() { shares.existing } else { shares.targets() }
    }

    /// The sum of `latex` over the tracks. In a mixture, it is the mean over the hypotheses.
    fn over_tracks(&self, latex: &str) -> String {
        match self.result.hypotheses {
            None => sum("i", latex),
            Some(_) => sum("h", &format!(r"W_h {}", sum(r"i \in h", latex))),
        }
    }

    fn undetected_row(&self, phase: Phase) -> Option<LedgerStep> {
        Some(LedgerStep::new(phase, "of it never detected", RowKind::Part, self.result.undetected?.after(phase)))
    }

    fn prediction_equations(&self) -> Vec<String> {
        let tracks = persistent(&self.over_tracks("r_i"), self.track_mass(Phase::Predict));
        let mut lines = vec![format!("{tracks} = {}", self.over_tracks(r"p_S\, r_{i,k-1}"))];
        lines.extend(self.result.undetected.map(|poisson| {
            format!(
                r"{} = \textstyle\int p_S\, f(x|\xi)\, {}\, d\xi",
                undetected("U_S(x)", poisson.survived),
                undetected(r"U_{k-1}(\xi)", poisson.previous)
            )
        }));
        lines
    }

    fn birth_equation(&self) -> String {
        let balance = &self.scan.result().balance;
        let Some(poisson) = self.result.undetected else {
            return format!(
                "{} = {} + {}",
                plain(&self.over_tracks("r_i"), balance.predicted()),
                persistent(r"\text{existing}", self.track_mass(Phase::Predict)),
                newborn(r"\textstyle\int \gamma(x)\, dx", balance.births)
            );
        };
        format!(
            "{} = {} + {}",
            undetected("U_{k|k-1}(x)", poisson.predicted),
            undetected("U_S(x)", poisson.survived),
            newborn(r"\gamma(x)", balance.births)
        )
    }

    fn update_equations(&self) -> Vec<String> {
        let taken = self.detected_tracks();
        let missed = self.missed_tracks();
        let tracks = plain(&self.over_tracks("r_i'"), taken + missed);
        let detected = persistent(&sum("i,z", "p_{iz}"), taken);
        let background =
            if self.has_poisson_births() { r"(\clutter{\kappa(z)} + e(z))" } else { r"\clutter{\kappa(z)}" };
        let mut lines = match self.result.hypotheses {
            None => {
                let missed = persistent(&sum("i", r"p_{i0} \frac{r_i (1 - p_D)}{1 - r_i\, p_D}"), missed);
                vec![format!("{tracks} = {detected} + {missed}")]
            }
            Some(_) => vec![
                r"W_h' \propto W_h\, \textstyle\prod_{\text{detected}} r_i\, p_D\, q_i(z)".to_owned(),
                format!(
                    r"\cdot \textstyle\prod_{{\text{{missed}}}} (1 - r_i\, p_D) \prod_{{\text{{other }} z}} {background}"
                ),
                format!("{} = {detected} + {}", tracks.replace("W_h", "W_h'"), persistent(r"\text{missed}", missed)),
            ],
        };
        if let Some(poisson) = self.result.undetected {
            let prior = if self.scan.has_birth_density() { "U_S" } else { "U_{k|k-1}" };
            let density = if self.scan.has_birth_density() { r" + \gamma(z)" } else { "" };
            lines.extend([
                format!(
                    r"{} = {}",
                    newborn(&sum("z", "r_z"), self.scan.result().balance.newborn),
                    sum("z", r"p_{0z} \frac{e(z)}{\clutter{\kappa(z)} + e(z)}")
                ),
                format!(r"e(z) = \langle p_D\, g, {prior} \rangle{density}"),
                format!(r"{} = (1 - p_D)\, {prior}", undetected("U_k(x)", poisson.missed)),
            ]);
        }
        lines
    }

    fn reduction_equation(&self) -> String {
        let balance = &self.scan.result().balance;
        let mut kept = vec![persistent(&self.over_tracks("r_i"), self.track_mass(Phase::Reduce))];
        kept.extend(self.result.undetected.map(|poisson| undetected(r"\textstyle\int U_k", poisson.kept)));
        format!("{} = {} - {}", kept.join(" + "), plain(r"\text{posterior}", balance.mass()), dropped(balance.pruned))
    }
}

impl FamilyAccount for MultiBernoulliAccount<'_> {
    fn prediction(&self) -> &'static str {
        if self.has_poisson_births() {
            "Each track and each Gaussian of undetected targets had a Kalman prediction, and its weight was \
             multiplied by p_S"
        } else {
            "Each track had a Kalman prediction, and its probability of existence was multiplied by p_S"
        }
    }

    fn birth_destination(&self) -> &'static str {
        if self.has_poisson_births() { " to the undetected ones" } else { " as tracks of at most one target each" }
    }

    fn detected(&self) -> String {
        let all = self.scan.the_detections();
        let shares = self.scan.shares();
        let newborn = if self.has_poisson_births() { "new tracks" } else { "this scan's births" };
        let got = format!(
            "existing tracks got a mass of {}, and {newborn} got {}",
            rounded(shares.existing),
            rounded(shares.newborn)
        );
        match self.result.hypotheses {
            None => format!("Each track can take at most one detection. From {all}, {got}"),
            Some(summary) => format!(
                "Each way to assign {all} to the tracks of a hypothesis is a child of it. The filter had {}, and \
                 kept {} of the children. On average, {got}",
                count_hypotheses(summary.parents),
                summary.children
            ),
        }
    }

    fn missed(&self) -> String {
        let mut kept = format!("Tracks keep {} in case they were missed", rounded(self.missed_tracks()));
        if let Some(undetected) = self.result.undetected {
            kept += &format!(", and {} stays undetected", rounded(undetected.missed));
        }
        self.scan.missed(kept, "every track gave a detection")
    }

    fn reduction(&self) -> [String; 2] {
        let reduced = self.scan.trace.after(Phase::Reduce);
        if self.result.hypotheses.is_none() {
            return self.scan.gaussian_reduction(|kept| {
                format!(". Merging the Gaussians of undetected targets reduced the total to {kept}; tracks never merge")
            });
        }
        let local = reduced.components.iter().filter(|component| component.role.is_track()).count();
        let left = format!(
            "Pruning{} left the tracks {}, which make up {}",
            if self.scan.is_capped() { " and capping" } else { "" },
            plural(local, "Gaussian"),
            count_hypotheses(reduced.hypotheses().len())
        );
        [left, self.scan.lost()]
    }

    fn estimates(&self) -> String {
        let rule = self.scan.estimates("tracks", self.reportable_mass());
        match self.scan.trace.after(Phase::Estimate).hypotheses().first() {
            None => rule,
            Some(heaviest) => {
                format!("Only the heaviest hypothesis, of weight {}, gives estimates. {rule}", rounded(heaviest.weight))
            }
        }
    }

    fn ledger(&self) -> Vec<LedgerStep> {
        let mass = self.scan.result().balance.mass();
        let of_newborn = self.scan.shares().newborn;
        let newborn_label = if self.has_poisson_births() { "New tracks" } else { "Detected births" };
        let mut rows = Vec::from_iter(self.undetected_row(Phase::Birth));
        rows.extend(self.scan.missed_rows(Some("Corrected by existence")));
        rows.extend(self.undetected_row(Phase::Update));
        rows.extend([
            LedgerStep::new(Phase::Update, "Detected tracks", RowKind::Gain(Ink::Estimate), mass - of_newborn),
            LedgerStep::new(Phase::Update, newborn_label, RowKind::Gain(Ink::Newborn), mass),
            self.scan.posterior_row(),
        ]);
        if let Some(summary) = self.result.hypotheses {
            rows.push(LedgerStep::new(Phase::Update, "Weight of dropped hypotheses", RowKind::Aside, summary.dropped));
        }
        rows.push(self.scan.pruning_row());
        rows
    }

    fn equations(&self, phase: Phase) -> Vec<String> {
        match phase {
            Phase::Predict => self.prediction_equations(),
            Phase::Birth => vec![self.birth_equation()],
            Phase::Update => self.update_equations(),
            Phase::Reduce => vec![self.reduction_equation()],
            Phase::Estimate => self.scan.estimate_equation(r"\textstyle\sum_i r_i", self.reportable_mass()),
        }
    }

    fn detection_weight(&self, DetectionUpdate { support, shares, .. }: &DetectionUpdate) -> String {
        if !self.has_poisson_births() {
            return joint_weight(shares);
        }
        let unclaimed = number(shares.clutter + shares.newborn);
        let first = format!(r"\newborn{{{}}}", number(support.newborn));
        let clutter = format!(r"\clutter{{{}}}", number(support.clutter));
        let existence = number(shares.newborn);
        format!(
            r"r_z = \underset{{p_{{0z}}}}{{{unclaimed}}} \cdot \frac{{{first}}}{{{clutter} + {first}}} = {existence}"
        )
    }
}

//! The sentences, rows and equations that several families of methods use.

use super::account::{LedgerStep, RowKind};
use super::latex::{captioned, dropped, estimated, newborn, persistent, plain};
use crate::base::words::{plural, rounded};
use crate::engine::config::FilterConfig;
use crate::engine::config::description::Reporting;
use crate::engine::config::method::Renormalise;
use crate::engine::inspect::snapshot::{Fate, Trace};
use crate::engine::model::birth::Placement;
use crate::engine::output::{Causes, EstimateRule, Phase, ScanResult};
use crate::figure::palette::Ink;

/// Below this, a mass is only what stands in for zero where odds would be infinite.
const ALMOST_ZERO: f64 = 1e-9;

pub const KALMAN_PREDICTION: &str =
    "A Kalman prediction moved each Gaussian and added the process noise to its covariance";
pub const NO_MISSED_PARTICLE: &str = "no particle represents a missed target";

/// One scan of one filter.
#[derive(Clone, Copy)]
pub struct TracedScan<'a> {
    pub trace: &'a Trace,
    pub config: &'a FilterConfig,
}

/// "the detection" or "the 3 detections".
pub fn the(count: usize, noun: &str) -> String {
    if count == 1 { format!("the {noun}") } else { format!("the {}", plural(count, noun)) }
}

impl<'a> TracedScan<'a> {
    pub fn result(self) -> &'a ScanResult {
        &self.trace.result
    }

    pub fn has_birth_density(self) -> bool {
        self.trace.birth.placement() == Placement::Density
    }

    pub fn the_detections(self) -> String {
        the(self.result().detection_updates.len(), "detection")
    }

    /// The sum of all detections' shares.
    pub fn shares(self) -> Causes {
        let mut sum = Causes::default();
        for update in &self.result().detection_updates {
            sum.clutter += update.shares.clutter;
            sum.existing += update.shares.existing;
            sum.newborn += update.shares.newborn;
        }
        sum
    }

    pub fn kept_for_misses(self) -> String {
        format!("A mass of {} was kept for targets that may have been missed", rounded(self.result().balance.missed))
    }

    /// `kept` if anything was kept for a miss, and else the reason why not. `own_reason` is the method's own.
    pub fn missed(self, kept: String, own_reason: &str) -> String {
        let balance = &self.result().balance;
        let expects_misses = self.trace.expected_missed > 0.0;
        if balance.missed > ALMOST_ZERO || (balance.missed > 0.0 && expects_misses) {
            return kept;
        }
        let reason = if self.config.model.sensor.detection_probability == 1.0 && !expects_misses {
            "the filter's p_D is 1"
        } else if balance.predicted() == 0.0 {
            "no mass was predicted"
        } else if !expects_misses {
            "all the mass is newborn, and this birth model assumes that a new target is always detected"
        } else {
            own_reason
        };
        format!("Nothing was kept for a miss, since {reason}")
    }

    pub fn is_capped(self) -> bool {
        self.trace.after(Phase::Reduce).fates.contains(&Fate::Capped)
    }

    /// Pruning, merging and capping. `merged` says that merging left this many Gaussians.
    pub fn gaussian_reduction(self, merged: impl Fn(usize) -> String) -> [String; 2] {
        let settings = self.config.method.mixture();
        let is_scaled = settings.is_some_and(|settings| settings.conventions.renormalise == Renormalise::Cap);
        let threshold = rounded(settings.map_or(0.0, |settings| settings.prune_below));
        let unpruned = self.result().updated_size;
        let kept = self.trace.after(Phase::Reduce).components.len();
        let left = if unpruned == 0 {
            "none".to_owned()
        } else if self.is_capped() {
            let scaled = if is_scaled { ", with weights scaled up to replace the dropped mass" } else { "" };
            format!("{unpruned}. After any merging, capping kept the heaviest {kept}{scaled}")
        } else if kept < unpruned {
            format!("{unpruned}{}", merged(kept))
        } else {
            format!("{unpruned}, and none were merged")
        };
        [format!("Pruning the Gaussians of weight {threshold} or less left {left}"), self.lost()]
    }

    /// The reduction of a mixture in which all Gaussians may merge.
    pub fn mixture_reduction(self) -> [String; 2] {
        self.gaussian_reduction(|kept| format!(", and merging reduced them to {kept}"))
    }

    pub fn lost(self) -> String {
        format!("A mass of {} was lost", rounded(self.result().balance.pruned))
    }

    /// The effective sample size of the `noun`s, and then `next`.
    pub fn resampling(self, noun: &str, next: String) -> [String; 2] {
        let Some(ess) = self.result().ess else {
            return ["No particle has any weight", "There is nothing to resample"].map(String::from);
        };
        let percent = rounded(100.0 * ess);
        let all = the(self.result().updated_size, noun);
        [format!("The effective sample size after the update is {percent} % of {all}"), next]
    }

    /// The method's rule for its estimates. `kind` names what it picks from, and `mass` is their weight in all.
    pub fn estimates(self, kind: &str, mass: f64) -> String {
        let threshold = self.config.report_above;
        let estimates = plural(self.result().estimates.len(), "estimate");
        match self.config.method.description().reporting {
            Reporting::MostProbableCount => self.estimates_by_count(kind),
            Reporting::LikelyTracks => {
                format!("Each track whose probability of existence is over {threshold} is reported: {estimates}")
            }
            Reporting::RoundedMass => format!(
                "The {kind} weigh {} in all. This sum is rounded, and up to that many of the heaviest are reported, \
                 once each: {estimates}",
                rounded(mass)
            ),
            Reporting::HeavyGaussians => {
                let at_least = if threshold < 0.5 { " and at least once" } else { "" };
                format!(
                    "Each Gaussian heavier than {threshold} is reported, round(weight) times{at_least}: {estimates}"
                )
            }
            Reporting::HeavyGaussiansOnce => {
                format!("Each Gaussian heavier than {threshold} is reported once: {estimates}")
            }
            Reporting::HeavyDetections => {
                format!(
                    "Each detection that added a mass over {threshold} is reported, at the mean of that mass: {estimates}"
                )
            }
        }
    }

    fn estimates_by_count(self, kind: &str) -> String {
        let rule = match self.config.method.estimate_rule() {
            EstimateRule::OneEach => format!("reports that many of its heaviest {kind}, once each"),
            EstimateRule::ByWeight => format!("shares that many estimates among its {kind} by their weight"),
        };
        let count = self.result().most_probable_count();
        let given = self.result().estimates.len();
        let short =
            if given < count { format!(", but can give only {}", plural(given, "estimate")) } else { String::new() };
        let probability = rounded(self.result().cardinality.probabilities()[count]);
        format!("The most probable count is {count}, with probability {probability}, so the filter {rule}{short}")
    }

    /// From the prediction to the mass kept for misses. `correction` names what makes that differ from a PHD's.
    pub fn missed_rows(self, correction: Option<&'static str>) -> Vec<LedgerStep> {
        let missed = self.result().balance.missed;
        let unseen = if correction.is_some() { self.trace.expected_missed } else { missed };
        let mut rows = vec![LedgerStep::new(Phase::Update, "Expected to be seen", RowKind::Loss, unseen)];
        rows.extend(correction.map(|label| LedgerStep::new(Phase::Update, label, RowKind::Correction, missed)));
        rows.push(LedgerStep::new(Phase::Update, "Kept in case it was missed", RowKind::Total, missed));
        rows
    }

    /// From the prediction to the posterior, with all detections in one row.
    pub fn update_rows(self, correction: Option<&'static str>) -> Vec<LedgerStep> {
        let mass = self.result().balance.mass();
        let mut rows = self.missed_rows(correction);
        rows.push(LedgerStep::new(Phase::Update, "Detected", RowKind::Gain(Ink::Estimate), mass));
        rows.push(self.posterior_row());
        rows
    }

    pub fn posterior_row(self) -> LedgerStep {
        LedgerStep::new(Phase::Update, "Posterior", RowKind::Total, self.result().balance.mass())
    }

    pub fn pruning_row(self) -> LedgerStep {
        let label = if self.is_capped() { "Pruned, or over the limit" } else { "Pruned" };
        LedgerStep::new(Phase::Reduce, label, RowKind::Loss, self.result().balance.kept())
    }

    pub fn intensity_prediction(self) -> Vec<String> {
        let balance = &self.result().balance;
        let integral = |kernel: &str| format!(r"\textstyle\int {kernel}(x|\xi)\, D_{{k-1}}(\xi)\, d\xi");
        let survivors = persistent(&integral(r"p_S\, f"), balance.previous - balance.deaths);
        let mut lines = vec![format!("{} = {survivors}", plain("D_S(x)", balance.persistent()))];
        if self.config.model.spawning.is_some() {
            lines.push(format!("+ {}", persistent(&integral(r"\beta"), balance.spawns)));
        }
        lines
    }

    pub fn intensity_birth(self) -> Vec<String> {
        let balance = &self.result().balance;
        vec![format!(
            "{} = {} + {}",
            plain("D_{k|k-1}(x)", balance.predicted()),
            persistent("D_S(x)", balance.persistent()),
            newborn(r"\gamma(x)", balance.births)
        )]
    }

    /// An update that gives each set of targets this `weight`, and each member this `density`.
    pub fn update_by_sets(self, weight: &str, density: &str) -> Vec<String> {
        let balance = &self.result().balance;
        let shares = self.shares();
        let parts = [
            persistent(r"\text{missed}", balance.missed),
            persistent(r"\text{existing}", shares.existing),
            newborn(r"\text{newborn}", shares.newborn),
        ];
        vec![
            weight.to_owned(),
            format!(r"D_k(x) = \textstyle\sum_p W_p \sum_{{i \in X_p}} {density}"),
            format!("{} = {}", plain(r"\textstyle\int D_k", balance.mass()), parts.join(" + ")),
        ]
    }

    pub fn mixture_reduction_equation(self) -> Vec<String> {
        let balance = &self.result().balance;
        vec![format!(
            "{} = {} - {}",
            persistent(r"\textstyle\sum_j \tilde w_j", balance.kept()),
            plain(r"\textstyle\sum_i w_i", balance.mass()),
            dropped(balance.pruned)
        )]
    }

    /// The effective sample size of the weights `weight`, which run over `index`.
    pub fn ess_equation(self, weight: &str, index: char) -> Vec<String> {
        Vec::from_iter(self.result().ess.map(|ess| {
            format!(
                r"{} = \frac{{(\sum_{index} {weight})^2}}{{N \sum_{index} {weight}^2}},\quad N = {}",
                plain(r"\text{ESS}", ess),
                self.result().updated_size
            )
        }))
    }

    /// The method's rule for the number of estimates. `weights` is the sum that may be rounded, and `mass` its value.
    pub fn estimate_equation(self, weights: &str, mass: f64) -> Vec<String> {
        let result = self.result();
        let withheld = result.withheld_estimates;
        let above = result.estimates.len() + withheld;
        let threshold = self.config.report_above;
        let copies = match threshold < 0.5 {
            true => r"\max(1, \mathrm{round}(\tilde w_j))",
            false => r"\mathrm{round}(\tilde w_j)",
        };
        let (count, mut rule) = match self.config.method.description().reporting {
            Reporting::MostProbableCount => (result.most_probable_count(), r"\arg\max_n \rho(n)".to_owned()),
            Reporting::HeavyGaussians => (above, format!(r"\textstyle\sum_{{\tilde w_j > {threshold}}} {copies}")),
            Reporting::HeavyGaussiansOnce => (above, format!(r"\textstyle\sum_{{\tilde w_j > {threshold}}} 1")),
            Reporting::HeavyDetections => (above, format!(r"\#\{{z : W(z) > {threshold}\}}")),
            Reporting::LikelyTracks => (above, format!(r"\#\{{i : r_i > {threshold}\}}")),
            Reporting::RoundedMass => (mass.round() as usize, format!(r"\mathrm{{round}}({weights})")),
        };
        if withheld > 0 {
            rule += &format!(" - {}", captioned(r"\muted", r"\text{never in view}", &withheld.to_string()));
        }
        vec![estimated(count.saturating_sub(withheld), &rule)]
    }

    /// The same for a method that keeps one intensity.
    pub fn intensity_estimate_equation(self) -> Vec<String> {
        self.estimate_equation(r"\textstyle\sum_j \tilde w_j", self.result().balance.kept())
    }
}

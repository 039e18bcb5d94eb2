//! A scan of a PHD or CPHD filter, of Gaussians or of particles.

use super::account::{FamilyAccount, LedgerStep};
use super::latex::{both_parts, captioned, joint_weight, newborn, persistent, plain};
use super::shared::{KALMAN_PREDICTION, NO_MISSED_PARTICLE, TracedScan};
use crate::base::words::{plural, rounded};
use crate::engine::config::method::{AuxiliaryProposal, FilterMethod, Proposal};
use crate::engine::output::{DetectionUpdate, Phase};
use crate::ui::widgets::equation::number;

pub struct PhdAccount<'a> {
    pub scan: TracedScan<'a>,
    pub missed_factor: f64,
}

impl PhdAccount<'_> {
    fn method(&self) -> FilterMethod {
        self.scan.config.method
    }

    fn is_cardinalised(&self) -> bool {
        self.method().max_targets().is_some()
    }

    fn is_auxiliary(&self) -> bool {
        matches!(self.method(), FilterMethod::Auxiliary(..))
    }

    fn is_gaussian(&self) -> bool {
        self.method().description().is_gaussian()
    }

    /// κ(z), with the values that it has at this scan's detections.
    fn clutter(&self) -> String {
        let densities = self.scan.result().detection_updates.iter().map(|update| update.support.clutter);
        let uniform = self.scan.config.model.sensor.clutter_density();
        let low = number(densities.clone().reduce(f64::min).unwrap_or(uniform));
        let high = number(densities.reduce(f64::max).unwrap_or(uniform));
        captioned(r"\clutter", r"\kappa(z)", &if low == high { low } else { format!(r"{low} \text{{ to }} {high}") })
    }

    fn update(&self) -> Vec<String> {
        let balance = &self.scan.result().balance;
        let shares = self.scan.shares();
        // Measurement-driven newborn are always detected.
        let seen = if self.scan.has_birth_density() { "" } else { r"p_D\, " };
        let prior = if self.scan.has_birth_density() { "D_S" } else { "D_{k|k-1}" };
        let missed = |factor: &str| {
            let kept = persistent(&format!(r"{factor}(1 - p_D)\, {prior}"), balance.missed);
            format!("{} = {kept}", plain("D_k(x)", balance.mass()))
        };
        // The sum goes inside each term, since the number below it is that of all detections.
        let detected = |weighted: fn(&str) -> String| {
            let sum = |latex: &str| format!(r"{{\textstyle\sum_z}}\, {}", weighted(latex));
            let of_existing = persistent(&sum(r"p_D\, g(z|x)\, D_S"), shares.existing);
            let of_newborn = newborn(&sum(&format!(r"{seen}g(z|x)\, \gamma")), shares.newborn);
            format!("+ {of_existing} + {of_newborn}")
        };
        if self.is_cardinalised() {
            let factors = format!(
                r"a = \tfrac{{\langle \Upsilon^1[Z], \rho \rangle}}{{\langle \Upsilon^0[Z], \rho \rangle}} = {},\quad b(z) = \tfrac{{\lambda}}{{\kappa(z)}} \tfrac{{\langle \Upsilon^1[Z \setminus z], \rho \rangle}}{{\langle \Upsilon^0[Z], \rho \rangle}}",
                number(self.missed_factor)
            );
            return vec![missed(r"a\,"), detected(|latex| format!(r"b(z)\, {latex}")), factors];
        }
        let total = format!(
            r"L(z) = {} + \persistent{{\langle p_D\, g, D_S \rangle}} + \newborn{{\langle {seen}g, \gamma \rangle}}",
            self.clutter(),
        );
        vec![missed(""), detected(|latex| format!(r"\frac{{{latex}}}{{L(z)}}")), total]
    }
}

impl FamilyAccount for PhdAccount<'_> {
    fn prediction(&self) -> &'static str {
        match self.method() {
            FilterMethod::Particles(settings, _) if settings.proposal == Proposal::Detections => {
                "Each particle was drawn from a proposal that favours nearby detections, and its weight was \
                 corrected for that"
            }
            FilterMethod::Particles(..) => {
                "Each particle moved by the motion model, with its own sample of the process noise"
            }
            FilterMethod::Auxiliary(..) => {
                "Each particle is at its predicted mean; its process noise is drawn later, when the detections \
                 are known"
            }
            _ => KALMAN_PREDICTION,
        }
    }

    fn birth_destination(&self) -> &'static str {
        ""
    }

    fn detected(&self) -> String {
        let all = self.scan.the_detections();
        let got = rounded(self.scan.result().balance.detected);
        if let FilterMethod::Auxiliary(_, proposal) = self.method() {
            let source = match proposal {
                AuxiliaryProposal::Prior => "from the prior",
                AuxiliaryProposal::FullyAdapted => "from the posterior given that choice",
            };
            return format!(
                "Each new particle picked a parent and a detection or a miss, and was then drawn {source}; {all} \
                 added a mass of {got}"
            );
        }
        let is_single = self.scan.result().detection_updates.len() == 1;
        let each = if is_single { "The detection".to_owned() } else { format!("Each of {all}") };
        let targets = if self.is_cardinalised() {
            "targets, using the cardinality distribution"
        } else {
            "the targets that could have caused it"
        };
        format!("{each} shared a mass of 1 between clutter and {targets}; the targets got {got}")
    }

    fn missed(&self) -> String {
        let kept = self.scan.kept_for_misses();
        if !self.is_cardinalised() {
            return self.scan.missed(kept, NO_MISSED_PARTICLE);
        }
        if self.scan.result().balance.missed > 0.0 {
            return format!("{kept}, {} times what the PHD update would keep", rounded(self.missed_factor));
        }
        self.scan.missed(kept, "the detected targets already reach the largest count that is allowed")
    }

    fn reduction(&self) -> [String; 2] {
        if self.is_gaussian() {
            return self.scan.mixture_reduction();
        }
        let next = if self.is_auxiliary() {
            "Nothing is resampled now: the next scan's choice of parents does that".to_owned()
        } else {
            let left = plural(self.scan.result().size, "particle");
            format!("Resampling copied heavy particles and dropped light ones, and left the same mass in {left}")
        };
        self.scan.resampling("particle", next)
    }

    fn estimates(&self) -> String {
        let kind = if self.is_gaussian() { "Gaussians" } else { "groups of particles" };
        self.scan.estimates(kind, self.scan.result().balance.kept())
    }

    fn ledger(&self) -> Vec<LedgerStep> {
        let by_count = self.is_cardinalised().then_some("Corrected by the count");
        let by_sampling = self.is_auxiliary().then_some("Sampling error");
        let mut rows = self.scan.update_rows(by_count.or(by_sampling));
        // Resampling keeps the mass.
        rows.extend(self.is_gaussian().then(|| self.scan.pruning_row()));
        rows
    }

    fn equations(&self, phase: Phase) -> Vec<String> {
        match phase {
            Phase::Predict => self.scan.intensity_prediction(),
            Phase::Birth => self.scan.intensity_birth(),
            Phase::Update => self.update(),
            Phase::Reduce if self.is_gaussian() => self.scan.mixture_reduction_equation(),
            Phase::Reduce => self.scan.ess_equation("w_i", 'i'),
            Phase::Estimate => self.scan.intensity_estimate_equation(),
        }
    }

    fn detection_weight(&self, update: &DetectionUpdate) -> String {
        let DetectionUpdate { support, shares, .. } = update;
        let targets = both_parts(support);
        if !self.is_cardinalised() {
            let clutter = number(support.clutter);
            let weight = number(support.targets() / support.total());
            format!(r"\frac{{{targets}}}{{\clutter{{{clutter}}} + {targets}}} = {weight}")
        } else if support.targets() > 0.0 {
            let factor = number(update.detection_factor());
            format!(r"\underset{{b(z)}}{{{factor}}} \cdot ({targets}) = {}", number(shares.targets()))
        } else {
            joint_weight(shares)
        }
    }
}

//! Two sentences for each phase. What differs between the methods comes from their family's account.

use super::family::FamilyAccount;
use crate::base::rounding::difference;
use crate::base::words::{plural, rounded};
use crate::engine::config::FilterConfig;
use crate::engine::config::description::Representation;
use crate::engine::inspect::snapshot::Trace;
use crate::engine::model::SensorModel;
use crate::engine::model::birth::{BirthContext, BirthDrawing, BirthWords, Placement};
use crate::engine::output::Phase;

/// Less mass than this does not show in the ledger.
const NOTABLE: f64 = 5e-5;

pub fn sentences(trace: &Trace, config: &FilterConfig, account: &dyn FamilyAccount, phase: Phase) -> String {
    let story = Story { trace, config, account };
    let [first, second] = match phase {
        Phase::Predict => story.predict(),
        Phase::Birth => story.birth(),
        Phase::Update => [story.detected(), account.missed()],
        Phase::Reduce => account.reduction(),
        Phase::Estimate => [account.estimates(), story.count()],
    };
    format!("{first}. {second}.")
}

/// What the sensor cannot see, or the filter does not know, where that bears on this phase.
pub fn remarks(trace: &Trace, config: &FilterConfig, truth: &SensorModel, phase: Phase) -> Vec<String> {
    let (model, mut remarks) = (&config.model, Vec::new());
    if phase == Phase::Update && model.sensor.clutter_patches.len() < truth.clutter_patches.len() {
        remarks.push(
            "This filter does not know of the clutter patches, so it gives their false alarms too much weight."
                .to_owned(),
        );
    }
    let unseen = trace.result.unseen.filter(|_| phase >= Phase::Update).unwrap_or_default().kept;
    if unseen.outside > NOTABLE {
        remarks.push(format!(
            "A mass of {} ends this scan outside the field of view. Nothing can be detected there, so the next \
             prediction drops this mass.",
            rounded(unseen.outside)
        ));
    }
    if unseen.blind > NOTABLE {
        remarks.push(format!(
            "A mass of {} ends this scan in a blind zone. A miss does not lower this mass: it is only \
             predicted, and is multiplied by {} each scan.",
            rounded(unseen.blind),
            rounded(model.survival.while_blind)
        ));
    }
    if phase == Phase::Estimate && trace.result.withheld_estimates > 0 {
        remarks.push(format!(
            "Mass that has never been in view is not reported. That leaves out {} here.",
            plural(trace.result.withheld_estimates, "estimate")
        ));
    }
    remarks
}

struct Story<'a> {
    trace: &'a Trace,
    config: &'a FilterConfig,
    account: &'a dyn FamilyAccount,
}

impl Story<'_> {
    fn detections(&self) -> usize {
        self.trace.result.detection_updates.len()
    }

    fn scan(&self) -> BirthContext<'_> {
        BirthContext { sensor: &self.config.model.sensor, observation: &self.trace.observation }
    }

    fn predict(&self) -> [String; 2] {
        let balance = &self.trace.result.balance;
        if balance.previous == 0.0 {
            return [
                "The filter knows of no target, so there is nothing to move",
                "Any mass must come from the births",
            ]
            .map(String::from);
        }
        let spawned = self.config.model.spawning.map(|_| format!(", and spawning added {}", rounded(balance.spawns)));
        let dropped = self.trace.result.unseen.map_or(0.0, |unseen| unseen.dropped);
        let left =
            (dropped > 0.0).then(|| format!("{} had left the field of view and were dropped, and ", rounded(dropped)));
        let died = difference(balance.deaths, dropped).max(0.0);
        let [left, spawned] = [left, spawned].map(Option::unwrap_or_default);
        let account = format!(
            "Of {} expected targets, {left}deaths removed {}{spawned}",
            rounded(balance.previous),
            rounded(died)
        );
        [self.account.prediction().to_owned(), account]
    }

    fn birth(&self) -> [String; 2] {
        let (birth, births) = (&self.trace.birth, self.trace.result.balance.births);
        let placed_on =
            |scan: &str| [format!("Births are placed on {scan} scan's detections"), "That scan has none".to_owned()];
        match birth.placement() {
            _ if birth.per_scan() == 0.0 && births == 0.0 => {
                return [
                    "This filter expects no births",
                    "It can follow only targets that come from its initial intensity",
                ]
                .map(String::from);
            }
            _ if births > 0.0 || self.counts_sets() => {}
            Placement::PreviousDetections if self.trace.birth.terms(self.scan()).is_empty() => {
                let mut words = placed_on("the last");
                if matches!(birth.drawing(self.scan()), BirthDrawing::Weights(weights) if !weights.is_empty()) {
                    words[1] = "The weight formula gives zero for each of them".to_owned();
                }
                return words;
            }
            Placement::CurrentDetections if self.detections() == 0 => return placed_on("this"),
            _ => {}
        }
        let BirthWords { place, consequence } = birth.words(self.scan());
        let destination = self.account.birth_destination();
        [format!("The birth model added {} expected targets{destination}, {place}", rounded(births)), consequence]
    }

    fn counts_sets(&self) -> bool {
        self.config.method.description().representation == Representation::TargetSets
    }

    fn detected(&self) -> String {
        if self.detections() == 0 {
            return "Nothing was detected, so the update added no mass".to_owned();
        }
        self.account.detected()
    }

    fn count(&self) -> String {
        let result = &self.trace.result;
        let (mass, spread) = (result.balance.mass(), result.cardinality.variance().sqrt());
        // The variance of a certain count is only rounding, which the square root makes larger.
        let [mean, spread] = [mass, if spread < NOTABLE * mass { 0.0 } else { spread }].map(rounded);
        let poisson = if self.config.method.description().weighs_jointly() { "" } else { " (a Poisson count)" };
        format!("The filter expects {mean} targets, with standard deviation {spread}{poisson}")
    }
}

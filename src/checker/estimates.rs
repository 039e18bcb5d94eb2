//! A file of estimates, against whole runs under each convention and with each mistake.

use super::linear::LinearFilter;
use super::variants::{self, Explanation};
use crate::engine::config::FilterConfig;
use crate::engine::config::method::MixtureSettings;
use crate::engine::mistakes::MistakenFilter;
use crate::engine::output::Phase;
use crate::engine::reference::gm_phd::WeightedGaussian;
use crate::host::pause;
use crate::recording::{Output, PHASES, estimates_of};
use crate::run::first_mismatch::Tolerance;
use crate::run::scenario::Scenario;

/// The settings and mistakes that give all the file's estimates, if any do.
pub async fn review(
    output: &Output,
    tolerance: Tolerance,
    config: &FilterConfig,
    own: MixtureSettings,
    scenario: &Scenario,
) -> Option<(MixtureSettings, Explanation)> {
    // Almost anything can end in no estimates, so an empty file is no evidence.
    if output.scans.iter().all(Vec::is_empty) {
        return None;
    }
    let (conventions, scans) = (variants::conventions(own, &Phase::ALL), || scenario.scans.iter().zip(&output.scans));
    'conventions: for &settings in &conventions {
        let mut filter = variants::filter_with(config, settings);
        for (scan, estimates) in scans() {
            pause().await;
            if filter.step(&scan.observation).is_err()
                || tolerance.compare_scan(estimates, &filter.result().estimates).is_err()
            {
                continue 'conventions;
            }
        }
        return Some((settings, Explanation::new()));
    }

    let LinearFilter { model, initial } = &LinearFilter::of(config, scenario).await?;
    let agreeing_scans = async |settings: MixtureSettings, mistakes: &[_]| {
        let (filter, mut mixture): (_, Vec<WeightedGaussian>) =
            (MistakenFilter { model, settings, mistakes }, initial.clone());
        for (count, (scan, estimates)) in scans().enumerate() {
            pause().await;
            mixture = PHASES
                .iter()
                .fold(mixture, |before, &phase| filter.after(phase, &before, &scan.observation.detections));
            let found = estimates_of(&mixture, settings.conventions.report, config.report_above);
            if found.is_none_or(|found| tolerance.compare_scan(estimates, &found).is_err()) {
                return count;
            }
        }
        scenario.scans.len()
    };
    // Pairs of mistakes would take too many runs.
    let [alone, _] = variants::mistakes(&PHASES);
    for settings in conventions {
        let mut explanation = Explanation::new();
        for mistakes in &alone {
            if agreeing_scans(settings, mistakes).await == scenario.scans.len() {
                explanation.push(mistakes.clone());
            }
        }
        if !explanation.is_empty() {
            return Some((settings, explanation));
        }
    }
    None
}

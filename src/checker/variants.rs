//! The other filters that a file may have come from: those with other conventions, and those with mistakes.

use std::sync::Arc;

use crate::engine::config::FilterConfig;
use crate::engine::config::method::{FilterMethod, MergeCovariance, MixtureSettings, Renormalise, ReportRule};
use crate::engine::filters::AnyFilter;
use crate::engine::mistakes::Mistake;
use crate::engine::output::Phase;

/// Each entry is a set of mistakes that gives the file's numbers. There are several if the file cannot tell them apart.
pub type Explanation = Vec<Vec<Mistake>>;

fn other<T: PartialEq>(value: &mut T, first: T, second: T) {
    *value = if *value == first { second } else { first };
}

type Switch = fn(&mut MixtureSettings);

/// Chalmers' course requires this gate.
const COURSE_GATE: f64 = 0.999;

/// The changes of convention, each with the phase that it affects. A filter from a textbook has no gate.
const SWITCHES: [(Phase, Switch); 7] = [
    (Phase::Reduce, |settings| {
        other(&mut settings.conventions.merge_covariance, MergeCovariance::Own, MergeCovariance::Heaviest)
    }),
    (Phase::Reduce, |settings| settings.conventions.merge_spread ^= true),
    (Phase::Reduce, |settings| other(&mut settings.conventions.renormalise, Renormalise::Never, Renormalise::Cap)),
    (Phase::Estimate, |settings| {
        other(&mut settings.conventions.report, ReportRule::AboveHalf, ReportRule::RoundedMass)
    }),
    (Phase::Estimate, |settings| other(&mut settings.conventions.report, ReportRule::OneEach, ReportRule::AboveHalf)),
    (Phase::Update, |settings| settings.gate_probability = 1.0),
    (Phase::Update, |settings| settings.gate_probability = COURSE_GATE),
];

/// The settings under every convention of these phases, with the fewest changes first. The first is `own`.
pub fn conventions(own: MixtureSettings, phases: &[Phase]) -> Vec<MixtureSettings> {
    let mut all = vec![own];
    for (_, switch) in SWITCHES.iter().filter(|(phase, _)| phases.contains(phase)) {
        for mut settings in all.clone() {
            switch(&mut settings);
            if !all.contains(&settings) {
                all.push(settings);
            }
        }
    }
    all.sort_by_key(|settings| changes(&own, settings).len());
    all
}

/// As `field=value`.
pub fn changes(from: &MixtureSettings, to: &MixtureSettings) -> Vec<String> {
    let [from, to] = [from, to].map(|MixtureSettings { conventions, gate_probability, .. }| {
        [
            format!("merge_covariance={:?}", conventions.merge_covariance),
            format!("merge_spread={}", conventions.merge_spread),
            format!("renormalise={:?}", conventions.renormalise),
            format!("report={:?}", conventions.report),
            format!("gate_probability={gate_probability}"),
        ]
    });
    to.into_iter().filter(|change| !from.contains(change)).collect()
}

/// What a filter with these settings does, as one clause for each convention.
fn in_words(settings: &MixtureSettings) -> [String; 5] {
    let conventions = settings.conventions;
    let distance = match conventions.merge_covariance {
        MergeCovariance::Own => "measures the merging distance with each Gaussian's own covariance",
        MergeCovariance::Heaviest => "measures the merging distance with the heaviest Gaussian's covariance",
    };
    let spread = if conventions.merge_spread {
        "adds the spread of the means to a merged covariance"
    } else {
        "leaves the spread of the means out of a merged covariance"
    };
    let cap = match conventions.renormalise {
        Renormalise::Never => "does not rescale the weights after the cap",
        Renormalise::Cap => "rescales the weights after the cap",
    };
    let report = match conventions.report {
        ReportRule::AboveHalf => "reports round(w) estimates for each weight w above the threshold",
        ReportRule::RoundedMass => "reports the round(Σ w) heaviest Gaussians",
        ReportRule::OneEach => "reports one estimate for each Gaussian above the threshold",
    };
    let gate = if settings.gate_probability < 1.0 {
        format!("skips the detections outside a gate of probability {}", settings.gate_probability)
    } else {
        "uses every detection, without a gate".to_owned()
    };
    [distance.to_owned(), spread.to_owned(), cap.to_owned(), report.to_owned(), gate]
}

/// A sentence for each convention in which a file, which follows `to`, departs from the formula.
pub fn departures(from: &MixtureSettings, to: &MixtureSettings) -> Vec<String> {
    let changed = in_words(from).into_iter().zip(in_words(to)).filter(|(formula, file)| formula != file);
    changed.map(|(formula, file)| format!("It {file}, but the formula {formula}.")).collect()
}

/// Each mistake of these phases alone, and then each pair of them.
pub fn mistakes(phases: &[Phase]) -> [Vec<Vec<Mistake>>; 2] {
    let all: Vec<Mistake> = Mistake::ALL.iter().copied().filter(|mistake| phases.contains(&mistake.phase())).collect();
    let pairs = (0..all.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    [all.iter().map(|&one| vec![one]).collect(), pairs.map(|(first, second)| vec![all[first], all[second]]).collect()]
}

/// A Gaussian filter with other settings.
pub fn filter_with(config: &FilterConfig, settings: MixtureSettings) -> AnyFilter {
    let mut config = config.clone();
    if let FilterMethod::Mixture(mixture, _)
    | FilterMethod::Mop(mixture, _)
    | FilterMethod::MultiBernoulli(mixture, _) = &mut config.method
    {
        *mixture = settings;
    }
    AnyFilter::new(Arc::new(config))
}

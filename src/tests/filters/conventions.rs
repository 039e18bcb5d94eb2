//! The conventions of reduction and reporting, by hand and for each Gaussian method.

use crate::engine::output::Phase;
use crate::engine::output::Warning;
use crate::tests::*;

/// One scan in which nothing moves, dies or is seen, so the reduction gets these sites of (weight, x, σ).
fn reduced(method: &str, sites: &[(f64, f64, f64)], mixture: &str) -> Trace {
    let sites: String = (sites.iter())
        .map(|(weight, x, std)| format!("(weight: {weight}, position: ({x}, 0), position_std: {std}),"))
        .collect();
    let filter = format!("(method: {method}, birth: Gaussians([{sites}]), mixture: ({mixture}))");
    traces(&staged(1, "sensor: (detection_probability: 0)", "", &filter), 0).remove(0)
}

#[test]
fn every_gaussian_method_merges_and_caps_by_the_convention() {
    for method in methods(MethodDescription::is_gaussian) {
        let after = |sites: &[_], mixture| reduced(&method, sites, mixture).after(Phase::Reduce).components.clone();
        // 10 m is 1 σ of the heavier, and 10 σ of the lighter.
        let pair = [(0.03, 0.0, 10.0), (0.01, 10.0, 1.0)];
        assert_eq!(after(&pair, "").len(), 2, "{method}");
        let merges = [("merge_covariance: Heaviest", 94.0), ("merge_covariance: Heaviest, merge_spread: false", 75.25)];
        for (mixture, variance) in merges {
            // Bernoulli births are tracks at once, and tracks never merge.
            if methods(MethodDescription::has_bernoulli_births).contains(&method) {
                assert_eq!(after(&pair, mixture).len(), 2, "{method}");
                continue;
            }
            let [merged] = after(&pair, mixture)[..] else { panic!("{method}") };
            assert_near(merged.whole.covariance[(0, 0)], variance, 1e-6);
        }
        assert_near(after(&pair, "max_components: 1")[0].weight, 0.03, 1e-9);
        assert_near(after(&pair, "max_components: 1, renormalise: Cap")[0].weight, 0.04, 1e-9);
        assert_near(after(&pair, "prune_below: 0.02, renormalise: Cap")[0].weight, 0.03, 1e-9);
    }
}

#[test]
fn a_probability_of_existence_stays_at_most_one() {
    let pair = [(0.8, 0.0, 10.0), (0.7, 1.0, 10.0)];
    for mixture in ["max_components: 1, renormalise: Cap", "merge_covariance: Heaviest"] {
        let heaviest = |method| reduced(method, &pair, mixture).after(Phase::Reduce).components[0].weight;
        assert!(heaviest("MopPhd()") <= 1.0 && (heaviest("GmPhd") - 1.5).abs() < 1e-9);
    }
}

#[test]
fn the_rounded_mass_reports_light_gaussians_and_tracks() {
    for method in ["GmPhd", "MopPhd()", "Pmb"] {
        // Each detection earns B / (κ + B) = 0.4.
        let count = |report: &str| {
            let filter = format!(
                "(method: {method}, birth: MeasurementDriven(births_per_scan: 2), mixture: (report: {report}))"
            );
            let detections: String = [-600, -200, 200, 600].map(|x| format!("Add(scan: 1, at: [{x}, 0]),")).concat();
            traces(&staged(1, "sensor: (clutter_per_scan: 3)", &detections, &filter), 0)[0].result.estimates.len()
        };
        assert_eq!((count("AboveHalf"), count("RoundedMass")), (0, 2), "{method}");
    }
}

#[test]
fn one_each_reports_a_gaussian_of_two_targets_once() {
    // Each detection earns a weight of about 1, and the two merge.
    let count = |report: &str| {
        let filter = format!("(birth: MeasurementDriven(births_per_scan: 2), mixture: (report: {report}))");
        let detections = "Add(scan: 1, at: [0, 0]), Add(scan: 1, at: [0.1, 0])";
        traces(&staged(1, "sensor: (clutter_per_scan: 0.01)", detections, &filter), 0)[0].result.estimates.len()
    };
    assert_eq!((count("AboveHalf"), count("OneEach")), (2, 1));
}

#[test]
fn a_warning_says_when_a_wide_birth_is_merged_into_a_track() {
    let world = "sensor: (measures: Position(std: 1), detection_probability: 0.7, clutter_per_scan: 0)";
    let result = |method: &str, birth_std: f64, mixture: &str| {
        let filter = format!(
            "(method: {method}, birth: Gaussians([(weight: 0.05, position_std: {birth_std}, velocity_std: 1)]),
              initial: [(weight: 0.7, position_std: 1, velocity_std: 1)], mixture: ({mixture}),
              assume: (detection_probability: 0.1, survival_probability: 1,
                       motion: ConstantVelocity(noise: Acceleration(std: 0))))"
        );
        traces(&staged(1, world, "", &filter), 0).remove(0).result
    };
    // Both are missed. The track has a variance of 2 after the prediction, and the birth one of 100².
    let expected = ((0.7 * 2.0 + 0.05 * 1e4) / 0.75 / 2.0f64).sqrt();
    for method in ["GmPhd", "GmCphd()"] {
        let merged = result(method, 100.0, "");
        assert_eq!(merged.warnings, [Warning::BirthMerged], "{method}");
        assert_near(merged.widened_tracks[0].factor, expected, 1e-9);
    }
    assert_eq!(result("MopPhd()", 100.0, "").warnings, [Warning::BirthMerged]);
    for method in methods(|method| method.is_gaussian()) {
        for (birth_std, mixture) in [(5.0, ""), (100.0, "merge_within: 0")] {
            assert_eq!(result(&method, birth_std, mixture).warnings, [], "{method}");
        }
    }
}

//! Empty scans, unsupported detections, extreme scenarios and limits, for every method.

use crate::engine::output::Warning;
use crate::tests::*;

#[test]
fn an_empty_scan_leaves_survival_times_miss() {
    for method in ["GmPhd", "SmcPhd", "AuxiliaryPhd()", "Pmb"] {
        let filter = format!("(method: {method}, birth: Gaussians([]), initial: [(weight: 1)])");
        let preset = staged(1, "survival_probability: 0.9, sensor: (detection_probability: 0.5)", "", &filter);
        assert_near(mean(&run(&preset)[0], Quantity::Mass), 0.45, 1e-12);
    }
}

#[test]
fn a_detection_that_nothing_supports_is_ignored_with_a_warning() {
    for method in methods(|_| true) {
        let filter = format!("(method: {method}, birth: Gaussians([(weight: 0.1)]))");
        let preset = staged(
            1,
            "sensor: (detection_probability: 1, clutter_per_scan: 0)",
            "Add(scan: 1, at: [9000, 9000])",
            &filter,
        );
        let record = &run(&preset)[0].records[0];
        assert_near(record.get(Quantity::Mass).unwrap(), 0.0, 1e-9);
        assert_eq!(record.warnings, [Warning::UnexplainedDetection], "{method}");
    }
}

#[test]
fn detection_and_survival_depend_on_the_state() {
    let world = "survival_probability: 0.8, exit_boundary: (x: (-500, 500), y: (-500, 500)), motion: ConstantVelocity(noise: Acceleration(std: 0)), \
                 sensor: (detection_probability: 0.9, half_range: 300, blind_zones: [(centre: (0, 100), radius: 20)])";
    // In the blind zone, at the range where p_D has halved, and outside the boundary.
    for (position, expected) in [("(0, 100)", 0.8), ("(300, 0)", 0.8 * 0.55), ("(600, 0)", 0.0)] {
        for method in ["GmPhd", "SmcPhd", "GmCphd()", "AuxiliaryPhd()", "Pmb"] {
            let filter = format!(
                "(method: {method}, birth: Gaussians([]), initial: [(weight: 1, position: {position}, position_std: 1e-6, velocity_std: 1e-6)])"
            );
            assert_near(mean(&run(&staged(1, world, "", &filter))[0], Quantity::Mass), expected, 1e-6);
        }
    }
}

#[test]
fn extreme_scenarios_stay_finite() {
    let over_the_sensor = "scans: 9, targets: [(position: (-20, 0), velocity: (5, 0)), ()], sensor: (measures: RangeBearing(range: (0, 100)), clutter_per_scan: 1)";
    let crowded = "scans: 2, sensor: (clutter_per_scan: 10000)";
    let long = "scans: 10000, targets: [()], sensor: (clutter_per_scan: 0.2)";
    let far = "scans: 9, targets: [(position: (1e7, -1e7))], sensor: (measures: Position(std: 1, x: (9999900, 10000100), y: (-10000100, -9999900)), clutter_per_scan: 0.2)";
    for world in [over_the_sensor, crowded, long, far] {
        let methods = methods(takes_density);
        let per_birth = if world == far { 1000 } else { 10 };
        let filters: String = methods
            .iter()
            .map(|method| {
                format!("(name: \"{method}\", method: {method}, particles: (per_target: 50, per_birth: {per_birth})),")
            })
            .collect();
        for outcome in run(&preset(&format!("({world}, filters: [{filters}])"))) {
            assert!(
                outcome.stopped.is_none() && mean(&outcome, Quantity::Mass).is_finite(),
                "{world}: {}",
                outcome.name
            );
            if world == far && !outcome.name.starts_with("Auxiliary") {
                assert!(mean(&outcome, Quantity::Ospa) < 60.0, "{}", outcome.name);
            }
        }
    }
}

#[test]
fn more_targets_than_max_targets_warn_and_a_runaway_filter_fails_alone() {
    let outcomes = run(&changed(
        "four-sites",
        &[
            "scans=30",
            "filters[GM-CPHD].method.max_targets=2",
            "filters[GM-PHD].assume=(spawns_per_target: 10, detection_probability: 0)",
        ],
    ));
    assert!(outcomes[0].stopped.unwrap().to_string().contains("Lower the birth or spawning rate"));
    assert!(outcomes[1].warnings()[0].contains("Raise max_targets"));
    assert!(outcomes[1..].iter().all(|outcome| outcome.records.len() == 30));
}

#[test]
fn a_heavy_birth_weight_stops_every_method_with_a_message() {
    for method in methods(|_| true) {
        for weight in ["1e8", "1e300", "exp(edge / 10)"] {
            let filter = format!("(method: {method}, birth: PreviousDetections(weight: \"{weight}\"))");
            let outcome = run(&preset(&format!("(scans: 3, targets: [()], filters: [{filter}])"))).remove(0);
            let message = outcome.stopped.expect(&method).to_string();
            assert!(
                message.starts_with("stopped at scan 2: it expects more than 200000 targets"),
                "{method}: {message}"
            );
        }
    }
}

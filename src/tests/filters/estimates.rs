//! The CPHD's rules for turning its count into estimates.

use crate::tests::*;

#[test]
fn by_weight_a_component_of_two_targets_is_reported_twice() {
    let world = "survival_probability: 1, motion: ConstantVelocity(noise: Acceleration(std: 0)), sensor: (clutter_per_scan: 0.01)";
    let sites = "[(weight: 2, position_std: 3, velocity_std: 0.1), (weight: 0.2, position: (500, 0))]";
    let places = |rule: &str| {
        let filter = format!("(method: GmCphd({rule}), birth: Gaussians([]), initial: {sites})");
        let preset = staged(1, world, "Add(scan: 1, at: [2, 0]), Add(scan: 1, at: [-2, 0])", &filter);
        let estimates = run(&preset).remove(0).records.remove(0).estimates;
        assert_ne!(estimates[0].label, estimates[1].label);
        estimates.iter().map(|estimate| estimate.position.x.round()).collect::<Vec<_>>()
    };
    assert_eq!(places(""), [0.0, 500.0]);
    assert_eq!(places("estimates: ByWeight"), [0.0, 0.0]);
}

#[test]
fn by_weight_the_gm_cphd_follows_a_close_pair() {
    let outcomes = run(&preset(
        r#"(scans: 80, targets: [(position: (-300, 8), velocity: (8, 0)), (position: (-300, -8), velocity: (8, 0))],
            filters: [(name: "one each", method: GmCphd()), (name: "by weight", method: GmCphd(estimates: ByWeight))])"#,
    ));
    assert_near(mean(&outcomes[0], Quantity::Ospa), 19.2, 0.05);
    assert!(mean(&outcomes[1], Quantity::Ospa) < 0.75 * 19.2, "{}", mean(&outcomes[1], Quantity::Ospa));
    assert_eq!(mean(&outcomes[0], Quantity::Mass), mean(&outcomes[1], Quantity::Mass));
}

#[test]
fn report_above_is_the_threshold_of_every_method_that_has_one() {
    // Three births of one weight each see one detection, in clutter that leaves them about 0.8, 0.3 and 0.03.
    let world = "sensor: (measures: Line(std: 1, x: (-100, 100)), detection_probability: 0.99, clutter_per_scan: 1)";
    let detections = "Add(scan: 1, at: [-50]), Add(scan: 1, at: [0]), Add(scan: 1, at: [50])";
    let sites = [(0.07, -50), (0.008, 0), (0.0006, 50)];
    let sites = sites.map(|(weight, x)| format!("(weight: {weight}, position: ({x}, 0), position_std: 1)")).join(",");
    for method in methods(MethodDescription::has_threshold) {
        for (threshold, expected) in [(0.95, 0), (0.5, 1), (0.15, 2), (0.01, 3)] {
            let filter = format!("(method: {method}, birth: Gaussians([{sites}]), report_above: {threshold})");
            let record = run(&staged(1, world, detections, &filter)).remove(0).records.remove(0);
            // The MBM's heaviest hypothesis is sure of the first target, and takes the other detections for clutter.
            let expected = if method == "Mbm()" { 1 } else { expected };
            assert_eq!(record.estimates.len(), expected, "{method} above {threshold}: {:?}", record.estimates);
            assert!(record.estimates.iter().all(|estimate| estimate.weight > threshold));
        }
    }
}

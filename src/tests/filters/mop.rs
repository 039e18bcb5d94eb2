//! MOP-PHD in large clusters, and with measurement-driven birth.

use crate::engine::output::Warning;
use crate::tests::*;

#[test]
fn mop_phd_finishes_thirty_targets_in_one_tight_group() {
    let grid = |index: usize| format!("position: ({}, {})", 8 * (index % 6), 8 * (index / 6));
    let targets: String = (0..30).map(|index| format!("({}),", grid(index))).collect();
    let initial: String =
        (0..30).map(|index| format!("(weight: 0.95, {}, position_std: 5, velocity_std: 1),", grid(index))).collect();
    for normaliser in ["Paper", "Exact"] {
        let filter = format!("(method: MopPhd(normaliser: {normaliser}), initial: [{initial}])");
        let outcome = &run(&preset(&format!("(scans: 4, targets: [{targets}], filters: [{filter}])")))[0];
        assert_eq!(outcome.records.len(), 4);
        assert_near(mean(outcome, Quantity::Mass), 30.0, 4.0);
    }
}

#[test]
fn mop_phd_confirms_many_faint_components_of_one_cluster_together() {
    let sites: String =
        (0..12).map(|index| format!("(weight: 0.01, position: ({}, 0), position_std: 10),", 25 * index)).collect();
    let detections: String = (0..12).map(|index| format!("Add(scan: 1, at: [{}, 0]),", 25 * index)).collect();
    let filter = |particles| {
        format!("(name: \"{particles}\", method: MopPhd(particles: {particles}), birth: Gaussians([{sites}])),")
    };
    let outcomes = run(&staged(1, "sensor: (clutter_per_scan: 2)", &detections, &[1000, 4096].map(filter).concat()));
    let [drawn, enumerated] = [0, 1].map(|index| mean(&outcomes[index], Quantity::Mass));
    assert!(enumerated > 11.0);
    assert_near(drawn, enumerated, 0.15);
}

#[test]
fn mop_phd_counts_a_detection_once_whether_it_is_old_or_newborn() {
    let filter = "(method: MopPhd(), birth: MeasurementDriven(births_per_scan: 100), initial: [(weight: 0.3)])";
    let preset =
        staged(1, "sensor: (detection_probability: 1, clutter_per_scan: 0)", "Add(scan: 1, at: [0, 0])", filter);
    let record = &run(&preset)[0].records[0];
    assert!((0.2..0.8).contains(&record.get(Quantity::NewbornMass).unwrap()));
    assert_near(record.cardinality.probabilities()[1], 1.0, 1e-9);
}

#[test]
fn a_warning_says_when_equation_21_drains_the_mass() {
    let drains = |outcome: &FilterOutcome| {
        outcome.records.iter().any(|record| record.warnings.contains(&Warning::NormaliserDrains))
    };
    let world = "scans: 60, motion: ConstantVelocity(noise: Acceleration(std: 0.5)), \
                 sensor: (measures: Bearing(bearing_std_deg: 2, bearing_deg: (-60, 60)), field_of_view: true, \
                          blind_zones: [(centre: (0, 700), radius: 200)])";
    let birth = "Gaussians([(weight: 0.02, position: (0, 700), position_std: 100, velocity_std: 5)])";
    let filters = ["Paper", "Exact"].map(|normaliser| {
        format!("(name: \"{normaliser}\", method: MopPhd(normaliser: {normaliser}), birth: {birth}),")
    });
    for seed in 1..=3 {
        let outcomes = run(&preset(&format!("(seed: {seed}, {world}, filters: [{}])", filters.concat())));
        assert!(mean(&outcomes[0], Quantity::Mass) < 0.2 * mean(&outcomes[1], Quantity::Mass));
        assert_eq!([drains(&outcomes[0]), drains(&outcomes[1])], [true, false], "seed {seed}");
        for name in ["mop-phd", "mop-crossing", "mop-single-update"] {
            assert!(!run(&changed(name, &[&format!("seed={seed}")])).iter().any(drains), "{name}, seed {seed}");
        }
    }
}

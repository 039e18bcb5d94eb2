//! The warnings about settings that have no effect.

use crate::preset::{BUILT_IN, Loaded};
use crate::tests::*;

fn masses_and_errors(preset: &Preset) -> Vec<[Option<f64>; 2]> {
    let records = run(preset).into_iter().flat_map(|outcome| outcome.records);
    records.map(|record| [record.get(Quantity::Mass), record.get(Quantity::Ospa)]).collect()
}

#[test]
fn a_field_that_is_called_unused_changes_no_result() {
    let mut with_warnings = 0;
    // Every third seed gives moderate numbers.
    for seed in (0..450).step_by(3) {
        let mut given = random_preset(seed, false);
        given.single_scan.clear();
        let mut used = given.without_unused_fields();
        if used == given || Scenario::load(&given).is_err() {
            continue;
        }
        with_warnings += 1;
        // For a linear sensor the unscented update differs by its rounding, which can break a tie between weights.
        for (filter, given) in used.filters.iter_mut().zip(&given.filters) {
            filter.mixture.update = given.mixture.update;
        }
        assert_eq!(masses_and_errors(&given), masses_and_errors(&used), "seed {seed}");
    }
    assert!(with_warnings > 100, "{with_warnings}");
}

#[test]
fn each_is_named_with_its_reason() {
    let filter = |fields: &str| format!("filters: [(name: \"F\", {fields})]");
    let in_scan =
        |entries: &str| format!("scans: 12, targets: [()], filters: [(initial: [()])], single_scan: [{entries}]");
    for (fields, expected) in [
        (filter("particles: (per_target: 5)"), "filters[F].particles.per_target has no effect, since the method has G"),
        (filter("method: SmcPhd, mixture: (merge_within: 1)"), "mixture.merge_within has no effect"),
        (filter("method: SmcPhd, particles: (total: 9, per_target: 5)"), "`total` fixes"),
        (filter("method: AuxiliaryPhd, particles: (tempering: 0.5)"), "only SMC-PHD and SMC-CPHD"),
        (filter("method: GmCphd, mixture: (report: RoundedMass)"), "its most probable count"),
        (filter("assume: (bearing_std_deg: 2)"), "measures no bearing"),
        (filter("birth: MeasurementDriven(range_prior: ())"), "birth.range_prior has no effect"),
        (filter("birth: MeasurementDriven(numbers: [(name: \"cap\")])"), "birth.numbers[cap] has no effect"),
        (filter("birth: PreviousDetections(weight: \"0.1\", births_per_scan: 2)"), "does not use `births`"),
        ("targets: [(velocity: (1, 0), waypoints: [()])]".to_owned(), "targets[0].velocity has no effect"),
        ("scans: 5, targets: [(first_scan: 5), (first_scan: 6)]".to_owned(), "never born: 2"),
        ("sensor: (measures: Line), targets: [(position: (1, 2))]".to_owned(), "no effect: targets[0].position[1]"),
        ("targets: [()], study: (truth: Redrawn)".to_owned(), "study.truth has no effect"),
        ("recording: (detections: \"a.csv\", truth_format: (offset: 1))".to_owned(), "no truth file"),
        (
            filter("") + ", study: (sweeps: [(path: \"filters.*.particles.per_target\", values: [10, 20])])",
            "the sweep of filters.*.particles.per_target has no effect",
        ),
        (in_scan(r#"(scan: 13, path: "survival_probability", value: 0)"#), "the last scan is 12"),
        (in_scan(r#"(scan: 6, path: "sensor.position[0]", value: 500)"#), "no number of a filter's model"),
        (in_scan(r#"(scan: 6, path: "targets[0].position[0]", value: 500)"#), "no number of a filter's model"),
        (in_scan(r#"(scan: 6, path: "metric.cutoff", value: 1)"#), "no number of a filter's model"),
        (in_scan(r#"(scan: 6, path: "filters[0].initial[0].weight", value: 1)"#), "model in scan 6"),
        (
            in_scan(&r#"(scan: 6, path: "survival_probability", value: 0.5),"#.repeat(2)),
            "single_scan[0] has no effect, since a later entry",
        ),
    ] {
        let warnings = Loaded::without_file(preset(&format!("({fields})"))).warnings(None);
        assert!(warnings.len() == 1 && warnings[0].contains(expected), "{fields}: {warnings:?}");
    }
}

#[test]
fn a_setting_that_some_filter_uses_gets_no_warning() {
    let none: [&str; 0] = [];
    for built_in in BUILT_IN {
        assert_eq!(Preset::load(built_in.name.as_ref()).unwrap().warnings(None), none, "{}", built_in.name);
    }
    let settings = [
        "filters.*.particles.per_target=50",
        "filters.*.mixture.prune_below=0.01",
        r#"single_scan=[(scan: 100, path: "sensor.detection_probability", value: 0.1)]"#,
        r#"study.sweeps=[(path: "filters.*.particles.per_birth", values: [10, 20])]"#,
    ];
    assert_eq!(changed("four-sites", &settings).unused_settings(None), none);
}

//! Each filter against a hand calculation, exact enumeration, or the exact Gaussian-mixture answer.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::*;
use crate::engine::algebra::{Bounds, Point};
use crate::engine::count::Cardinality;
use crate::engine::snapshot::Phase;
use crate::engine::tally::{Tally, Warning};
use crate::preset::schema::Choice;
use crate::preset::{Birth, Measures, Method};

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
    for method in
        ["GmPhd", "GmCphd()", "SmcPhd", "SmcCphd()", "AuxiliaryPhd()", "MopPhd()", "MultiTargetParticle()", "Pmb"]
    {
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
fn clutter_comes_at_its_rate_without_any_target() {
    let scenario =
        Scenario::load(&preset("(scans: 4000, sensor: (detection_probability: 0, clutter_per_scan: 10))")).unwrap();
    let total: usize = scenario.scans.iter().map(|scan| scan.observation.detections.len()).sum();
    // Four standard errors.
    assert_near(total as f64 / 4000.0, 10.0, 0.2);
}

#[test]
fn moving_one_target_leaves_all_other_detections_alone() {
    let [before, after] = [&[][..], &["targets[3].position=(0, 0)", "targets[3].first_scan=2"]]
        .map(|settings| Scenario::load(&changed("mop-phd", settings)).unwrap());
    let others = |scenario: &Scenario| -> Vec<Point> {
        let all = scenario.scans.iter().flat_map(|scan| scan.observation.detections.iter().zip(&scan.provenance));
        all.filter(|(_, from)| **from != crate::engine::scan::Provenance::Target("4".into())).map(|(z, _)| *z).collect()
    };
    assert!(before != after && others(&before) == others(&after));
}

/// The mass of each particle filter stays with the exact GM-PHD's, scan by scan.
fn assert_converges(world: &str, birth: &str, particle_filters: &[&str]) {
    let exact = format!(
        "(name: \"exact\", birth: {birth}, mixture: (prune_below: 1e-9, merge_within: 0, max_components: 20000, gate_probability: 1)),"
    );
    let others: String = particle_filters
        .iter()
        .enumerate()
        .map(|(index, rest)| format!("(name: \"{index}\", birth: {birth}, {rest}),"))
        .collect();
    let targets = "[(position: (-20, 0), velocity: (3, 1)), (first_scan: 2, position: (10, 10), velocity: (-2, 2))]";
    let outcomes = run(&preset(&format!(
        "(scans: 5, survival_probability: 0.9, {world}, targets: {targets}, filters: [{exact} {others}])"
    )));
    assert!(mean(&outcomes[0], Quantity::Mass) > 0.5);
    for (outcome, settings) in outcomes[1..].iter().zip(particle_filters) {
        for (found, expected) in outcome.records.iter().zip(&outcomes[0].records) {
            for quantity in [Quantity::Mass, Quantity::NewbornMass] {
                let error = found.get(quantity).unwrap() - expected.get(quantity).unwrap();
                assert!(error.abs() < 0.03, "{settings}: {quantity:?} is off by {error}");
            }
        }
    }
}

const SITE: &str = "Gaussians([(weight: 0.3, position_std: 20, velocity_std: 3)])";

fn linear_sensor(detection_probability: f64) -> String {
    format!(
        "sensor: (measures: Position(std: 5, x: (-60, 60), y: (-60, 60)), clutter_per_scan: 2, detection_probability: {detection_probability})"
    )
}

#[test]
fn the_auxiliary_filter_converges_to_the_gm_phd() {
    let filters = [
        "method: AuxiliaryPhd(proposal: Prior), particles: (total: 1000000)",
        "method: AuxiliaryPhd(proposal: FullyAdapted), particles: (total: 100000)",
    ];
    assert_converges(&linear_sensor(1.0), SITE, &filters);
    assert_converges(&linear_sensor(0.7), SITE, &filters);
    assert_converges(&linear_sensor(0.7), "MeasurementDriven(births_per_scan: 0.5, velocity_std: 3)", &filters);
}

#[test]
fn the_particle_phd_with_spawning_converges_to_the_gm_phd() {
    let world = format!("{}, spawning: (per_target: 0.2, position_std: 10, velocity_std: 2)", linear_sensor(0.8));
    assert_converges(
        &world,
        SITE,
        &[
            "method: SmcPhd, particles: (per_target: 60000, per_birth: 100000)",
            "method: AuxiliaryPhd(), particles: (total: 100000)",
        ],
    );
}

#[test]
fn every_proposal_and_resampling_converges_to_the_gm_phd() {
    let options = [
        "proposal: Detections",
        "tempering: 0.5",
        "resampling: Stratified",
        "resampling: Residual",
        "resampling: Multinomial",
    ];
    let filters =
        options.map(|option| format!("method: SmcPhd, particles: (total: 100000, per_birth: 100000, {option})"));
    assert_converges(&linear_sensor(0.8), SITE, &filters.each_ref().map(String::as_str));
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

const SMALL_WORLD: &str = "survival_probability: 1, motion: ConstantVelocity(noise: Acceleration(std: 0)), \
                           sensor: (measures: Position(std: 4, x: (-20, 20), y: (-20, 20)), detection_probability: 0.7, clutter_per_scan: 2)";
const SMALL_DETECTIONS: [[f64; 2]; 3] = [[-3.0, 1.0], [2.0, 0.0], [9.0, -2.0]];

fn small_case(method: &str, priors: &[(f64, f64)]) -> Trace {
    let sites: String = priors
        .iter()
        .map(|(weight, x)| format!("(weight: {weight}, position: ({x}, 0), position_std: 3, velocity_std: 1e-9),"))
        .collect();
    let detections: String = SMALL_DETECTIONS.iter().map(|z| format!("Add(scan: 1, at: {z:?}),")).collect();
    let filter =
        format!("(method: {method}, birth: Gaussians([]), initial: [{sites}], mixture: (gate_probability: 1))");
    traces(&staged(1, SMALL_WORLD, &detections, &filter), 0).remove(0)
}

/// g(Z|X) relative to all clutter, summed over associations, for targets with these prior means.
fn set_likelihood(means: &[f64], free: &[[f64; 2]]) -> f64 {
    let Some((x, rest)) = means.split_first() else { return 1.0 };
    let detected = (0..free.len()).map(|index| {
        let mut left = free.to_vec();
        let [east, north] = left.remove(index);
        let density = (-((east - x).powi(2) + north.powi(2)) / 50.0).exp() / (TAU * 25.0);
        0.7 * density / (2.0 / 1600.0) * set_likelihood(rest, &left)
    });
    0.3 * set_likelihood(rest, free) + detected.sum::<f64>()
}

#[test]
fn mop_phd_with_the_exact_normaliser_equals_enumeration() {
    let priors = [(0.9, -2.0), (0.6, 3.0), (0.2, 8.0), (0.5, 0.0)];
    let (mut existence, mut count) = ([0.0; 4], [0.0; 5]);
    for subset in 0..16 {
        let members: Vec<usize> = (0..4).filter(|index| subset >> index & 1 == 1).collect();
        let prior: f64 = (0..4)
            .map(|index| if members.contains(&index) { priors[index].0 } else { 1.0 - priors[index].0 })
            .product();
        let weight = prior
            * set_likelihood(&members.iter().map(|&index| priors[index].1).collect::<Vec<_>>(), &SMALL_DETECTIONS);
        members.iter().for_each(|&index| existence[index] += weight);
        count[members.len()] += weight;
    }
    let total: f64 = count.iter().sum();
    let trace = small_case("MopPhd(normaliser: Exact)", &priors);
    assert_eq!((trace.after(Phase::Update).components.len(), trace.tally.cardinality.probabilities().len()), (4, 5));
    trace
        .after(Phase::Update)
        .components
        .iter()
        .zip(existence)
        .for_each(|(found, expected)| assert_near(found.weight, expected / total, 1e-9));
    trace
        .tally
        .cardinality
        .probabilities()
        .iter()
        .zip(count)
        .for_each(|(found, expected)| assert_near(*found, expected / total, 1e-9));
}

#[test]
fn the_multi_target_particle_filter_agrees_with_enumeration() {
    // A Poisson number of targets of mean 1.5, each from the one Gaussian.
    let mut prior = 1.0;
    let weights: Vec<f64> = (0..12)
        .map(|n| {
            prior *= if n > 0 { 1.5 / n as f64 } else { 1.0 };
            prior * set_likelihood(&vec![1.0; n], &SMALL_DETECTIONS)
        })
        .collect();
    let found = small_case("MultiTargetParticle(sets: 200000)", &[(1.5, 1.0)]).tally.cardinality.probabilities();
    (0..7).for_each(|n| assert_near(found[n], weights[n] / weights.iter().sum::<f64>(), 0.01));
}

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
fn a_missed_target_is_not_drawn_back_to_the_wide_gaussian_that_it_came_from() {
    let filter = "(method: SmcCphd(), birth: Gaussians([(weight: 0.5, position_std: 300, velocity_std: 0.1)]), particles: (per_target: 20000, per_birth: 200000))";
    let preset =
        staged(2, "sensor: (detection_probability: 0.6, clutter_per_scan: 0.01)", "Add(scan: 1, at: [400, 0])", filter);
    let records = &run(&preset)[0].records;
    assert!(
        records[1].estimates.iter().any(|estimate| estimate.label == 1 && (estimate.position.x - 400.0).abs() < 5.0)
    );
}

#[test]
fn the_smc_cphd_reports_a_missed_target_under_its_label() {
    let mut preset = changed(
        "four-sites",
        &[
            "scans=10",
            "sensor.detection_probability=1",
            "sensor.clutter_per_scan=5",
            "filters.*.assume.detection_probability=0.9",
        ],
    );
    preset.set_field("what_if", "[Remove(scan: 9, detection: Target(\"2\"))]").unwrap();
    let outcomes = run(&preset);
    let labels = |filter: usize, scan: usize| {
        outcomes[filter].records[scan - 1]
            .estimates
            .iter()
            .map(|estimate| estimate.label)
            .collect::<std::collections::BTreeSet<_>>()
    };
    for cphd in [1, 3] {
        assert!(
            labels(cphd, 8).len() == 3 && labels(cphd, 9) == labels(cphd, 8) && labels(cphd, 10) == labels(cphd, 8)
        );
        assert!(outcomes[cphd].records[8].get(Quantity::Ospa).unwrap() < 25.0);
    }
    for phd in [0, 2] {
        assert!(labels(phd, 9).len() == 2 && labels(phd, 10) == labels(phd, 8));
    }
}

/// The ledger agrees with the snapshots, shares sum to one, and nothing is negative or infinite.
pub fn assert_sound(trace: &Trace, preset: &Preset, filter: usize) {
    let (Tally { ledger, explanations, cardinality, estimates, warnings, .. }, design) =
        (&trace.tally, preset.design(filter));
    let context = || format!("filter {filter}, scan {}: {ledger:?}\n{}", trace.scan, preset.to_ron());
    for phase in Phase::ALL {
        let snapshot = trace.after(phase);
        let weights = snapshot
            .components
            .iter()
            .map(|component| component.weight)
            .chain(snapshot.particles.iter().map(|particle| particle.weight.into()));
        assert!(weights.clone().all(|weight: f64| weight.is_finite() && weight >= 0.0), "{}", context());
        assert!(
            snapshot.components.iter().all(|component| (component.position.sum() + component.spread.sum()).is_finite()),
            "{}",
            context()
        );
        // Measurement-driven births have mass even in a scan without a detection to draw them at.
        let undrawn = phase == Phase::Birth && design.model.birth.is_measurement_driven() && explanations.is_empty();
        let expected = if undrawn { ledger.persistent() } else { ledger.after(phase) };
        assert!((weights.sum::<f64>() - expected).abs() <= 1e-5 * (1.0 + expected), "{phase:?}: {}", context());
    }
    for explanation in explanations {
        assert!((explanation.shares.total() - 1.0).abs() < 1e-9, "{explanation:?}: {}", context());
        assert!(
            explanation.shares.clutter >= 0.0
                && explanation.shares.existing >= 0.0
                && explanation.shares.newborn >= 0.0,
            "{}",
            context()
        );
    }
    assert!((cardinality.probabilities().iter().sum::<f64>() - 1.0).abs() < 1e-8, "{}", context());
    if matches!(cardinality, Cardinality::Table(_)) && !warnings.contains(&Warning::ImpossibleScan) {
        assert!(
            (cardinality.mean() - ledger.mass()).abs() < 1e-7 * (1.0 + ledger.mass()),
            "mean {}: {}",
            cardinality.mean(),
            context()
        );
    }
    assert!(estimates.iter().all(|estimate| estimate.position.sum().is_finite()), "{}", context());
}

#[test]
fn every_legal_pairing_of_method_birth_and_sensor_finds_a_plain_target() {
    let sensors = [
        "Position(std: 5, x: (440, 560), y: (-60, 60))",
        "RangeBearing(range_std: 5, bearing_std_deg: 0.6, range: (440, 560), bearing_deg: (80, 100))",
        "Bearing(bearing_std_deg: 0.6, bearing_deg: (60, 120))",
        "Line(std: 3, x: (400, 600))",
    ];
    assert_eq!(sensors.len(), Measures::default().variants().len());
    let mut legal = 0;
    for (sensor, method, birth) in sensors.iter().flat_map(|sensor| {
        (0..Method::default().variants().len())
            .flat_map(move |method| (0..Birth::default().variants().len()).map(move |birth| (sensor, method, birth)))
    }) {
        let mut preset = preset(&format!(
            "(scans: 10, motion: ConstantVelocity(noise: Acceleration(std: 0.3)), targets: [(position: (500, 0), velocity: (1, 0))],
              sensor: (measures: {sensor}, detection_probability: 1, clutter_per_scan: 0.1), metric: (cutoff: 50),
              filters: [(birth: MeasurementDriven(velocity_std: 1, range_prior: (mean: 500, std: 10)), assume: (detection_probability: 0.95))])"
        ));
        let filter = &mut preset.filters[0];
        filter.method.select(method);
        filter.birth.select(birth);
        match &mut filter.birth {
            Birth::Gaussians(sites) => sites.push(crate::preset::Site {
                position: (500.0, 0.0),
                position_std: 10.0,
                velocity_std: 1.0,
                ..Default::default()
            }),
            Birth::Ring(ring) => (ring.count, ring.bearing_std_deg, filter.particles.per_birth) = (90, 3.0, 200),
            _ => {}
        }
        if preset.validate().is_ok() {
            legal += 1;
            traces(&preset, 0).iter().for_each(|trace| assert_sound(trace, &preset, 0));
            let found = run(&preset)[0].records[5..].iter().filter(|record| record.assessment.pairs.len() == 1).count();
            assert!(found >= 4, "found in {found} of the last 5 scans:\n{}", preset.to_ron());
        }
    }
    // Of 192: Uniform is refused by 5 methods, 2 births by the multi-target filter, and Ring by the line.
    assert_eq!(legal, 192 - 5 * 4 - 2 * 4 - 8);
}

#[test]
fn random_presets_give_no_panic_nan_or_negative_weight() {
    let seeds = std::env::var("PHDLAB_RANDOM_PRESETS").map_or(600, |count| count.parse().unwrap());
    for preset in (0..seeds).map(|seed| random_preset(seed, false)) {
        let scenario = Scenario::load(&preset).unwrap();
        for (index, outcome) in Outcome::of_all_filters(&preset, &scenario).iter().enumerate() {
            let mut filter = Filter::new(Arc::new(preset.design(index)));
            for (scan, record) in scenario.scans.iter().zip(&outcome.records) {
                assert!(
                    Quantity::ALL.iter().filter_map(|&quantity| record.get(quantity)).all(f64::is_finite),
                    "{}",
                    preset.to_ron()
                );
                let trace = filter.trace(&scan.observation).unwrap();
                assert_sound(&trace, &preset, index);
                assert_eq!(
                    trace.tally.estimates,
                    record.estimates,
                    "watching changed the result:\n{}",
                    preset.to_ron()
                );
            }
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
        let methods = ["GmPhd", "GmCphd()", "SmcPhd", "SmcCphd()", "AuxiliaryPhd()", "MopPhd()", "Pmb"];
        let per_birth = if world == far { 1000 } else { 10 };
        let filters: String = methods
            .map(|method| {
                format!("(name: \"{method}\", method: {method}, particles: (per_target: 50, per_birth: {per_birth})),")
            })
            .concat();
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
fn a_box_around_everything_holds_the_mass() {
    let preset = changed("four-sites", &["scans=3"]);
    for trace in [0, 2].map(|filter| traces(&preset, filter).remove(2)) {
        let content = trace.after(Phase::Update).content(&Bounds::around(Point::zeros(), Point::repeat(1e4)));
        assert_near(content.mass, trace.tally.ledger.mass(), 1e-5);
        assert_near(content.newborn_mass, trace.tally.ledger.newborn, 1e-5);
    }
}

#[test]
fn the_smc_filters_beat_their_peers_on_four_sites() {
    let mut totals = [0.0; 2];
    for seed in 1..=10 {
        let mut preset = changed(
            concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/four-sites/preset.ron"),
            &[
                "filters[0].method=SmcPhd",
                "filters[1].method=SmcCphd(max_targets: 30)",
                "filters.*.particles=(per_target: 1300, per_birth: 1000)",
            ],
        );
        preset.seed = seed;
        totals
            .iter_mut()
            .zip(run(&preset))
            .for_each(|(total, outcome)| *total += mean(&outcome, Quantity::Ospa) / 10.0);
    }
    assert!(totals[0] < 22.0 && totals[1] < totals[0], "{totals:?}");
}

#[test]
fn the_default_gate_costs_under_one_percent_of_ospa() {
    let mut preset = changed(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/four-sites/preset.ron"), &[]);
    assert_near(mean(&run(&preset)[0], Quantity::Ospa), 20.82, 0.005);
    preset.filters[0].mixture.gate_probability = crate::preset::Mixture::default().gate_probability;
    assert_near(mean(&run(&preset)[0], Quantity::Ospa), 20.82, 0.2082);
}

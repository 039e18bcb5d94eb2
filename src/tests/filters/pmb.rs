//! The PMB filter by hand, and on the reference data. `tests/cases/pmb-*` have its masses and counts.

use std::f64::consts::TAU;

use crate::engine::inspect::snapshot::{Fate, Role};
use crate::engine::output::Phase;
use crate::tests::*;

const FOUR_SITES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/four-sites/preset.ron");

fn on_four_sites(settings: &[&str]) -> FilterOutcome {
    run(&changed(FOUR_SITES, &[&["filters[0].method=Pmb"], settings].concat())).remove(0)
}

/// The values are those of a separate implementation in numpy.
#[test]
fn it_meets_the_reference_on_four_sites() {
    let outcome = on_four_sites(&[]);
    assert_near(mean(&outcome, Quantity::Ospa), 10.67, 0.01);
    assert_near(100.0 * mean(&outcome, Quantity::LogLikelihood), -79685.046, 0.01);
    assert_eq!(outcome.records.iter().flat_map(|record| &record.estimates).map(|found| found.label).max(), Some(16));
    let driven = on_four_sites(&["filters[0].birth=MeasurementDriven(births_per_scan: 0.12, velocity_std: 10)"]);
    assert_near(mean(&driven, Quantity::Ospa), 15.92, 0.01);
    assert_near(100.0 * mean(&driven, Quantity::LogLikelihood), -79762.647, 0.01);
}

#[test]
fn a_track_is_started_missed_and_seen_again_as_by_hand() {
    let world = "survival_probability: 0.9, motion: ConstantVelocity(noise: Acceleration(std: 0)), \
                 sensor: (measures: Position(std: 3, x: (-50, 50), y: (-50, 50)), detection_probability: 0.8, clutter_per_scan: 2)";
    let filter = "(method: Pmb, birth: Gaussians([]), initial: [(weight: 0.5, position_std: 4, velocity_std: 1e-9)])";
    let traces = traces(&staged(3, world, "Add(scan: 1, at: [0, 0]), Add(scan: 3, at: [0, 0])", filter), 0);
    let (clutter, peak) = (2e-4, |variance: f64| 1.0 / (TAU * variance));
    let weights = |scan: usize, phase| -> Vec<(Role, f64)> {
        traces[scan - 1].after(phase).components.iter().map(|component| (component.role, component.weight)).collect()
    };
    let assert_weights = |found: Vec<(Role, f64)>, expected: &[(Role, f64)]| {
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.iter().zip(expected) {
            assert_eq!(found.0, expected.0);
            assert_near(found.1, expected.1, 1e-12);
        }
    };
    let (new, first) = (Role::Track { label: None }, Role::Track { label: Some(1) });

    let e = 0.45 * 0.8 * peak(25.0);
    let r = e / (clutter + e);
    assert_weights(weights(1, Phase::Birth), &[(Role::Undetected, 0.45)]);
    assert_weights(weights(1, Phase::Update), &[(new, r), (Role::Undetected, 0.09)]);
    assert_weights(weights(1, Phase::Reduce), &[(first, r), (Role::Undetected, 0.09)]);
    assert_eq!(traces[0].after(Phase::Reduce).fates, [Fate::Kept { into: 0 }, Fate::Kept { into: 1 }]);
    let undetected = traces[0].result.multi_bernoulli().unwrap().undetected.unwrap();
    for (phase, mass) in Phase::ALL.into_iter().zip([0.45, 0.45, 0.09, 0.09, 0.09]) {
        assert_near(undetected.after(phase), mass, 1e-12);
    }

    let if_missed = |r: f64| 0.2 * r / (1.0 - 0.8 * r);
    assert_near(traces[1].result.log_likelihood, -2.0 - 0.8 * 0.081 + (1.0 - 0.8 * 0.9 * r).ln(), 1e-12);
    let r = if_missed(0.9 * r);
    assert_weights(weights(2, Phase::Update), &[(first, r), (Role::Undetected, 0.0162)]);

    // The track's variance is 16 · 9 / 25 since its first detection.
    let (r, e) = (0.9 * r, 0.9 * 0.0162 * 0.8 * peak(25.0));
    let odds = r * 0.8 * peak(5.76 + 9.0) / ((1.0 - 0.8 * r) * (clutter + e));
    let p = odds / (1.0 + odds);
    let [association] = traces[2].after(Phase::Update).associations()[..] else { panic!("one track, one detection") };
    assert_near(association.odds, odds, 1e-9);
    assert_near(association.probability, p, 1e-12);
    assert_weights(
        weights(3, Phase::Update),
        &[(first, p + (1.0 - p) * if_missed(r)), (new, (1.0 - p) * e / (clutter + e)), (Role::Undetected, 0.002916)],
    );
}

#[test]
fn undetected_mass_is_never_an_estimate() {
    let filter = "(method: Pmb, birth: Gaussians([(weight: 3)]))";
    let record = run(&staged(1, "sensor: (detection_probability: 0.5)", "", filter)).remove(0).records.remove(0);
    assert!(record.estimates.is_empty());
    assert_near(record.cardinality.probabilities()[2], (-1.5f64).exp() * 1.125, 1e-12);
}

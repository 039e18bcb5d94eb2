//! What must hold of every scan of every filter.

use std::ops::Range;
use std::sync::Arc;

use crate::engine::cardinality::Cardinality;
use crate::engine::model::birth::Placement;
use crate::engine::numeric::algebra::{Bounds, Point};
use crate::engine::output::{Phase, ScanResult, Warning};
use crate::preset::schema::Choice;
use crate::preset::{Birth, Measures, Method};
use crate::tests::*;

/// The mass balance agrees with the snapshots, shares sum to one, and nothing is negative or infinite.
pub fn assert_sound(trace: &Trace, preset: &Preset, filter: usize) {
    let ScanResult { balance, detection_updates, cardinality, estimates, warnings, .. } = &trace.result;
    let context = || format!("filter {filter}, scan {}: {balance:?}\n{}", trace.scan, preset.to_ron());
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
        let undrawn =
            phase == Phase::Birth && (trace.birth.placement() == Placement::Density) && detection_updates.is_empty();
        let expected = if undrawn { balance.persistent() } else { balance.after(phase) };
        assert!((weights.sum::<f64>() - expected).abs() <= 1e-5 * (1.0 + expected), "{phase:?}: {}", context());
    }
    for detection_update in detection_updates {
        assert!((detection_update.shares.total() - 1.0).abs() < 1e-9, "{detection_update:?}: {}", context());
        assert!(
            detection_update.shares.clutter >= 0.0
                && detection_update.shares.existing >= 0.0
                && detection_update.shares.newborn >= 0.0,
            "{}",
            context()
        );
    }
    assert!((cardinality.probabilities().iter().sum::<f64>() - 1.0).abs() < 1e-8, "{}", context());
    if matches!(cardinality, Cardinality::Table(_)) && !warnings.contains(&Warning::ImpossibleScan) {
        assert!(
            (cardinality.mean() - balance.mass()).abs() < 1e-7 * (1.0 + balance.mass()),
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
        // The ring's Gaussians overlap, so that many tracks of the LMB share the target, and none passes 0.5.
        if matches!((&filter.method, &filter.birth), (Method::Lmb, Birth::Ring(_))) {
            preset.assign_all(&["filters[0].mixture.report=RoundedMass".to_owned()]).unwrap();
        }
        if preset.validate().is_ok() {
            // The count below is of the released methods and births.
            legal += usize::from(method < 8 && birth < 6);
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
    assert_random_presets_are_sound(0..60);
}

#[test]
#[ignore = "long"]
fn nor_do_many_more_random_presets() {
    assert_random_presets_are_sound(
        60..std::env::var("PHDLAB_RANDOM_PRESETS").map_or(600, |count| count.parse().unwrap()),
    );
}

fn assert_random_presets_are_sound(seeds: Range<u64>) {
    for preset in seeds.map(|seed| random_preset(seed, false)) {
        let scenario = Scenario::load(&preset).unwrap();
        for (index, outcome) in FilterOutcome::of_all_filters(&preset, &scenario).iter().enumerate() {
            let mut filter = AnyFilter::new(Arc::new(preset.config(index)));
            for (scan, record) in scenario.scans.iter().zip(&outcome.records) {
                assert!(
                    Quantity::ALL.iter().filter_map(|&quantity| record.get(quantity)).all(f64::is_finite),
                    "{}",
                    preset.to_ron()
                );
                let trace = filter.trace(&scan.observation).unwrap();
                assert_sound(&trace, &preset, index);
                assert_eq!(
                    trace.result.estimates,
                    record.estimates,
                    "watching changed the result:\n{}",
                    preset.to_ron()
                );
            }
        }
    }
}

#[test]
fn a_box_around_everything_holds_the_mass() {
    let preset = changed("four-sites", &["scans=3"]);
    for trace in [0, 2].map(|filter| traces(&preset, filter).remove(2)) {
        let content = trace.after(Phase::Update).content(&Bounds::around(Point::zeros(), Point::repeat(1e4)));
        assert_near(content.mass, trace.result.balance.mass(), 1e-5);
        assert_near(content.newborn_mass, trace.result.balance.newborn, 1e-5);
    }
}

//! The verdicts that only Bernoulli births and global hypotheses give. Each is proved by removing its cause.

use std::f64::consts::TAU;

use super::tests::{each_verdict, with};
use super::{Cause, Diagnosis, Verdict, WeightFate};
use crate::preset::Preset;
use crate::tests::preset;

/// The sensor is exact, and the filter expects noise and clutter. Target A is 20 m from the birth Gaussian's mean.
fn scene(method: &str, settings: &[&str]) -> Preset {
    let text = format!(
        r#"(scans: 1, targets: [(name: "A", position: (20, 0))],
            sensor: (measures: Position(std: 1e-6, x: (-500, 500), y: (-500, 500)), detection_probability: 1, clutter_per_scan: 0),
            filters: [(method: {method}, birth: Gaussians([(weight: 0.1, position_std: 20)]),
                       assume: (detection_probability: 0.9, clutter_per_scan: 5, std: 10))])"#
    );
    with(preset(&text), settings)
}

/// r p_D N(z; ẑ, S) / ((1 − r p_D) κ), for a detection this far from the birth Gaussian's mean.
fn odds(distance: f64, clutter: f64) -> f64 {
    0.09 * (-0.5 * distance * distance / 500.0).exp() / (TAU * 500.0) / (0.91 * clutter / 1e6)
}

/// On target A in the last scan. `None` if it has an estimate.
fn diagnosis(preset: &Preset) -> Option<Diagnosis> {
    let mut last = None;
    each_verdict(preset, 0, |history, _, verdict| {
        if history.id == "A" {
            last = Some(verdict);
        }
    });
    match last.unwrap() {
        Verdict::Unreported(diagnosis) => Some(diagnosis),
        Verdict::Tracked { .. } => None,
    }
}

#[test]
fn the_sites_one_birth_was_taken() {
    let rival = [r#"targets=[(name: "A", position: (20, 0)), (name: "B")]"#, "metric.cutoff=8"];
    let expected = odds(0.0, 5.0) / (1.0 + odds(0.0, 5.0) + odds(20.0, 5.0));
    for (bernoulli, poisson) in [("Lmb", "Pmb"), ("Mbm()", "Pmbm()")] {
        let found = diagnosis(&scene(bernoulli, &rival)).unwrap();
        let Some(Cause::BirthTaken { probability }) = found.cause else { panic!("{found:?}") };
        assert!((probability - expected).abs() < 1e-6);
        assert_eq!(diagnosis(&scene(poisson, &rival)), None);
    }
}

/// In this much clutter, the first detection is more likely a false alarm.
const CLUTTER: &str = "filters[0].assume.clutter_per_scan=40";

#[test]
fn the_right_hypothesis_was_dropped() {
    let found = diagnosis(&scene("Mbm(hypotheses: 1)", &[CLUTTER])).unwrap();
    let Some(Cause::HypothesisDropped { probability }) = found.cause else { panic!("{found:?}") };
    assert!((probability - odds(20.0, 40.0) / (1.0 + odds(20.0, 40.0))).abs() < 1e-6);
    assert!(diagnosis(&scene("Mbm(hypotheses: 1)", &[CLUTTER, "scans=3"])).is_some());
    assert_eq!(diagnosis(&scene("Mbm(hypotheses: 20)", &[CLUTTER, "scans=3"])), None);
}

#[test]
fn the_right_hypothesis_is_not_the_heaviest() {
    let found = diagnosis(&scene("Mbm()", &[CLUTTER])).unwrap();
    let Some(WeightFate::NotHeaviest { weight, heaviest }) = found.end else { panic!("{found:?}") };
    assert!((heaviest - 1.0 / (1.0 + odds(20.0, 40.0))).abs() < 1e-6 && (weight + heaviest - 1.0).abs() < 1e-9);
    assert_eq!(diagnosis(&scene("Mbm()", &[])), None);
}

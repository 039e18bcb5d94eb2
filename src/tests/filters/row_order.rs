//! A scan is a set: the order of its rows changes no Gaussian filter's result, and says nothing about the targets.

use rand::SeedableRng;
use rand::seq::SliceRandom;

use crate::engine::numeric::random::Random;
use crate::engine::output::{Phase, ScanResult, Warning};
use crate::engine::scan::{Observation, Provenance};
use crate::tests::*;

const HEAVY_CLUTTER: &str = "scans: 8, targets: [(position: (300, 0))], sensor: (clutter_per_scan: 400)";

fn assert_any_order_will_do(preset: &Preset, random: &mut Random) {
    let scenario = Scenario::load(preset).unwrap();
    for index in (0..preset.filters.len()).filter(|&index| preset.filters[index].method.uses_mixture()) {
        let [mut plain, mut shuffled] = [(); 2].map(|()| AnyFilter::new(Arc::new(preset.config(index))));
        for observation @ Observation { detections, .. } in scenario.scans.iter().map(|scan| &scan.observation) {
            let mut rows = Vec::from_iter(0..detections.len());
            rows.shuffle(random);
            let other = Observation { detections: rows.iter().map(|&row| detections[row]).collect(), ..*observation };
            let (Ok(expected), Ok(found)) = (plain.trace(observation), shuffled.trace(&other)) else { break };
            let detection_updates = rows.iter().map(|&row| expected.result.detection_updates[row]).collect();
            assert!(found.result == ScanResult { detection_updates, ..expected.result.clone() }, "{}", preset.to_ron());
            let sources = |trace: &Trace, seen: &Observation| {
                let updated = trace.after(Phase::Update).components.iter();
                Vec::from_iter(updated.map(|part| part.origin.detection().map(|row| seen.detections[row])))
            };
            assert_eq!(sources(&found, &other), sources(&expected, observation));
        }
    }
}

#[test]
fn no_gaussian_filter_depends_on_the_order_of_the_rows() {
    let random = &mut Random::seed_from_u64(1);
    for method in methods(|method| method.is_gaussian()) {
        for birth in [
            "MeasurementDriven()",
            "PreviousDetections()",
            "CurrentDetections()",
            "Learned()",
            r#"MeasurementDriven(shape: "edge")"#,
            r#"PreviousDetections(weight: "unexplained / total_unexplained")"#,
        ] {
            if !birth.contains("Detections") && !methods(takes_density).contains(&method) {
                continue;
            }
            let filter = format!("(method: {method}, birth: {birth})");
            assert_any_order_will_do(&preset(&format!("({HEAVY_CLUTTER}, filters: [{filter}])")), random);
        }
    }
    (0..150).for_each(|seed| assert_any_order_will_do(&random_preset(seed, false), random));
}

#[test]
fn a_targets_row_is_uniform_in_a_simulated_scan() {
    let scenario = Scenario::load(&preset("(scans: 2000, targets: [()], sensor: (clutter_per_scan: 200))")).unwrap();
    let mut quarters = [0.0; 4];
    for scan in &scenario.scans {
        let row = scan.provenance.iter().position(|provenance| matches!(provenance, Provenance::Target(_)));
        row.into_iter().for_each(|row| quarters[4 * row / scan.provenance.len()] += 1.0);
    }
    // 2000 · 0.9 / 4, with a deviation of 19.
    quarters.into_iter().for_each(|count| assert_near(count, 450.0, 70.0));
}

#[test]
fn a_cap_that_cuts_through_the_newborn_warns_and_favours_no_side() {
    for method in methods(|method| method.is_gaussian() && takes_density(method)) {
        let mut preset = preset(&format!("({HEAVY_CLUTTER}, filters: [(method: {method})])"));
        let capped = traces(&preset, 0);
        assert!(capped.iter().all(|trace| trace.result.warnings.contains(&Warning::NewbornCapped)), "{method}");
        let kept = &capped[0].after(Phase::Reduce).components;
        assert_near(kept.iter().filter(|part| part.position.x < 0.0).count() as f64, 50.0, 20.0);

        preset.filters[0].make_room(401.0);
        let of_cap = |warning: &Warning| matches!(warning, Warning::NewbornCapped | Warning::ComponentsCapped);
        assert!(!traces(&preset, 0).iter().any(|trace| trace.result.warnings.iter().any(of_cap)), "{method}");
    }
}

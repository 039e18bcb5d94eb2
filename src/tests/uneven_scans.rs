//! Scans that come at their own times.

use super::*;
use crate::engine::scan::Moment;

/// The preset's rates are for a period of `period` seconds, and describe the same world for any period.
fn world(period: f64, method: &str, birth: &str) -> Preset {
    let birth = birth.replace("RATE", &(0.125 * period).to_string());
    let (survival, step) = (0.75f64.powf(period), 0.5 * period.sqrt());
    preset(&format!(
        "(scans: 5, scan_period: {period}, survival_probability: {survival}, targets: [(velocity: (3, 1))],
          motion: ConstantVelocity(noise: PerAxis(position_std: {step}, velocity_std: {step})),
          sensor: (measures: Position(std: 5, x: (-200, 200), y: (-200, 200)), clutter_per_scan: 2),
          filters: [(method: {method}, birth: {birth}, particles: (per_target: 200, per_birth: 200))])"
    ))
}

#[test]
fn every_method_takes_a_long_interval_as_it_would_that_period() {
    let methods = ["GmPhd", "GmCphd()", "SmcPhd", "SmcCphd()", "AuxiliaryPhd()", "MopPhd()", "Pmb"];
    let births = ["Gaussians([(weight: RATE)])", "MeasurementDriven(births_per_scan: RATE)"];
    let pairs = methods.into_iter().flat_map(|method| births.map(|birth| (method, birth)));
    for (method, birth) in pairs.chain([("MultiTargetParticle(sets: 300)", births[0])]) {
        let (slow, quick) = (world(4.0, method, birth), world(1.0, method, birth));
        let mut filter = Filter::new(Arc::new(quick.design(0)));
        for (mut scan, expected) in Scenario::load(&slow).unwrap().scans.into_iter().zip(traces(&slow, 0)) {
            scan.observation.moment = Some(Moment { time: 0.0, interval: 4.0 });
            let found = filter.trace(&scan.observation).unwrap();
            assert!(
                found.tally == expected.tally && found.design.as_deref() == Some(&slow.design(0)),
                "{method}, {birth}"
            );
        }
    }
}

#[test]
fn each_scan_has_the_survival_and_the_births_of_its_own_interval() {
    for method in ["GmPhd", "GmCphd()", "SmcPhd", "SmcCphd()", "Pmb"] {
        let mut blind = world(1.0, method, "Gaussians([(weight: RATE)])");
        blind.sensor.detection_probability = 0.0;
        let (mut filter, mut mass) = (Filter::new(Arc::new(blind.design(0))), 0.0);
        for (mut scan, interval) in Scenario::load(&blind).unwrap().scans.into_iter().zip([1e9, 0.3, 2.5, 0.0, 1.0]) {
            scan.observation.moment = Some(Moment { time: 0.0, interval });
            filter.step(&scan.observation).unwrap();
            // The mean life is four periods.
            mass = mass * 0.75f64.powf(interval) + 0.125 * f64::min(interval, 4.0);
            assert_near(filter.tally().ledger.mass(), mass, 1e-6);
            assert_near(filter.tally().cardinality.mean(), mass, 1e-6);
        }
    }
}

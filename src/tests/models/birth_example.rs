//! The manual's birth model, which learns from the last update and has a density that varies with z.

use std::f64::consts::TAU;

use crate::engine::config::FilterConfig;
use crate::engine::config::description::UpdateRule;
use crate::engine::model::birth::example::NearTracks;
use crate::engine::numeric::algebra::{Bounds, Point};
use crate::engine::output::Phase;
use crate::tests::*;

fn near_tracks(preset: &Preset) -> Arc<FilterConfig> {
    let mut config = preset.config(0);
    let prior = config.model.birth.prior().unwrap();
    config.model.birth = Box::new(NearTracks { births_per_scan: 0.1, prior, tracks: Vec::new() });
    Arc::new(config)
}

#[test]
fn every_method_with_measurement_driven_birth_takes_the_examples_density() {
    let detections =
        "Add(scan: 1, at: [0, 0]), Add(scan: 2, at: [0, 0]), Add(scan: 2, at: [700, 0]), Add(scan: 2, at: [0, 100])";
    for method in methods(takes_density) {
        let filter = format!("(method: {method}, initial: [(weight: 0.9, position_std: 3, velocity_std: 1)])");
        let preset = staged(2, "sensor: (measures: Position(std: 10))", detections, &filter);
        let (scans, mut filter) = (Scenario::load(&preset).unwrap().scans, AnyFilter::new(near_tracks(&preset)));
        let track = filter.trace(&scans[0].observation).unwrap().result.estimates[0].position;
        let from_checkpoint = filter.checkpoint().trace(&scans[1].observation).unwrap();
        let trace = filter.trace(&scans[1].observation).unwrap();
        assert!(trace.result == from_checkpoint.result, "{method}");

        let (clutter, flat, mut factors) = (10.0 / 4e6, 0.05 / 4e6, Vec::new());
        for (&z, update) in scans[1].observation.detections.iter().zip(&trace.result.detection_updates).skip(1) {
            let density = flat + 0.05 * (-(z - track).norm_squared() / 5000.0).exp() / (TAU * 2500.0);
            assert_near(update.support.newborn / density, 1.0, 1e-9);
            factors.push(update.shares.newborn / (density / (density + clutter)));
        }
        // A CPHD scales all faint detections by nearly one factor of its own.
        assert_near(factors[0] / factors[1], 1.0, 0.2);
        if preset.filters[0].method.description().update != UpdateRule::Cphd {
            factors.into_iter().for_each(|factor| assert_near(factor, 1.0, 1e-3));
        }
        assert_near(trace.result.balance.births, 0.1, 1e-12);
        // Half of the births are within 4 σ of the track, and the box has a twenty-fifth of the region.
        let born = trace.after(Phase::Birth).content(&Bounds::around(track, Point::repeat(200.0))).newborn_mass;
        assert_near(born, 0.05 + 0.05 * 0.04, 1e-4);
    }
}

#[test]
fn its_births_in_a_blind_zone_are_left_out() {
    let preset = preset("(sensor: (field_of_view: true, blind_zones: [(radius: 500)]), filters: [()])");
    let mut filter = AnyFilter::new(near_tracks(&preset));
    filter.step(&Scenario::load(&preset).unwrap().scans[0].observation).unwrap();
    assert_near(filter.result().balance.births, 0.1 * (1.0 - TAU / 32.0), 3e-4);
}

//! The field of view: what the simulator shows, and what becomes of mass that cannot be seen.

use crate::engine::numeric::algebra::Point;
use crate::tests::*;

const SENSOR: &str = "measures: Position(std: 5, x: (-200, 200), y: (-200, 200)), blind_zones: [(radius: 100)]";

#[test]
fn nothing_is_detected_outside_the_region_or_in_a_blind_zone() {
    let count = |setting: &str| {
        let targets = "[(position: (700, 0)), (position: (200, 0)), (position: (0, 101)), ()]";
        let scenario =
            Scenario::load(&preset(&format!("(scans: 200, sensor: ({SENSOR}, {setting}), targets: {targets})")))
                .unwrap();
        let all = scenario.scans.iter().flat_map(|scan| &scan.observation.detections);
        [all.clone().filter(|z| z.amax() > 200.0).count(), all.filter(|z| z.norm() < 100.0).count()]
    };
    assert!(count("").iter().all(|&count| count > 200));
    assert_eq!(count("field_of_view: true"), [0, 0]);
}

#[test]
fn unseen_mass_coasts_in_a_blind_zone_and_is_dropped_outside() {
    let world = format!(
        "survival_probability: 1, motion: ConstantVelocity(noise: Acceleration(std: 0)), sensor: ({SENSOR}, field_of_view: true)"
    );
    let site = |place: &str| format!("(weight: 0.8, {place}, position_std: 1, velocity_std: 0.01)");
    for method in methods(|_| true) {
        let run = |place: &str| {
            let filter = format!("(method: {method}, birth: Gaussians([]), initial: [{}])", site(place));
            traces(&staged(2, &world, "", &filter), 0)
        };
        // The multi-target filter draws its count, with a standard error of 0.013.
        let tolerance = if method.starts_with("Multi") { 0.05 } else { 1e-9 };
        let hidden = run("position: (0, 0)").remove(1).result;
        assert_near(hidden.balance.mass(), 0.8 * 0.99 * 0.99, tolerance);
        assert_near(hidden.unseen.unwrap().kept.blind, hidden.balance.kept(), 1e-9);

        let leaving = run("position: (190, 0), velocity: (30, 0)");
        let [first, second] = [0, 1].map(|scan| leaving[scan].result.unseen.unwrap());
        assert_near(first.kept.outside, 0.8, tolerance);
        assert_eq!((first.dropped, second.dropped), (0.0, first.kept.outside));
        assert_near(leaving[1].result.balance.deaths, second.dropped, 1e-9);
        assert_eq!(leaving[1].result.balance.mass(), 0.0, "{method}");
    }
}

#[test]
fn unseen_mass_stays_bounded_though_targets_never_die_and_spawn() {
    let world = format!(
        "survival_probability: 1, motion: ConstantVelocity(noise: Acceleration(std: 0)), sensor: ({SENSOR}, field_of_view: true), \
         spawning: (per_target: 0.1, position_std: 0.01, velocity_std: 1e-6)"
    );
    let sites = "[(weight: 0.01, position_std: 1, velocity_std: 1e-6), (weight: 0.01, position: (900, 0))]";
    for method in methods(|_| true) {
        let spawns = if methods(|own| own.takes_spawning()).contains(&method) { 0.1 } else { 0.0 };
        let filter = format!(
            "(method: {method}, birth: Gaussians({sites}), particles: (per_birth: 100),
              mixture: (max_components: 1000), assume: (spawns_per_target: {spawns}))"
        );
        let last = run(&staged(600, &world, "", &filter)).remove(0).records.remove(599);
        // 0.01 / (1 − 0.99) in the blind zone, and one scan's births outside.
        assert_near(last.get(Quantity::Mass).unwrap(), 1.01, 0.06);
    }
}

#[test]
fn a_birth_gaussian_on_the_border_is_half_seen() {
    let world = format!("sensor: ({SENSOR}, field_of_view: true, detection_probability: 0.9, clutter_per_scan: 4)");
    let (clutter, open) = (4.0 / 160_000.0, 1.0 - std::f64::consts::PI / 16.0);
    // 20 m inside, where the noise cannot have come from beyond the border.
    let support = 0.1 * 0.9 * (-400.0f64 / 850.0).exp() / (std::f64::consts::TAU * 425.0);
    for method in ["GmPhd", "GmCphd()", "SmcPhd", "AuxiliaryPhd(proposal: FullyAdapted)", "Pmb"] {
        let filter = format!(
            "(method: {method}, birth: Gaussians([(position: (200, 0), position_std: 20)]), particles: (total: 200000, per_birth: 400000))"
        );
        let result = traces(&staged(1, &world, "Add(scan: 1, at: [180, 0])", &filter), 0).remove(0).result;
        assert_near(result.balance.missed, 0.1 * 0.55, 0.001);
        assert_near(result.balance.detected, support / (clutter + support), 0.005);
        assert_near(result.log_likelihood, (clutter + support).ln() - 4.0 * open - 0.045, 0.01);
    }
}

#[test]
fn measurement_driven_births_come_only_where_they_can_be_seen() {
    let world = format!("sensor: ({SENSOR}, field_of_view: true)");
    for method in ["GmCphd()", "SmcPhd", "Pmb"] {
        let preset = staged(1, &world, "Add(scan: 1, at: [180, 0])", &format!("(method: {method})"));
        let trace = traces(&preset, 0).remove(0);
        crate::tests::filters::soundness::assert_sound(&trace, &preset, 0);
        assert_near(trace.result.balance.births, 0.1 * (1.0 - std::f64::consts::PI / 16.0), 1e-5);
        assert_near(trace.result.balance.mass(), 0.1 / 10.1, 1e-9);
    }
}

#[test]
fn a_radars_field_of_view_moves_with_it() {
    let sensor =
        preset("(sensor: (measures: RangeBearing(range: (0, 500), bearing_deg: (135, 225)), field_of_view: true))")
            .sensor_model();
    let probability = |x, y| sensor.detection_probability_at(Point::new(x, y), Point::new(1000.0, 0.0));
    assert_eq!([probability(990.0, -400.0), probability(1000.0, -501.0), probability(1300.0, -200.0)], [0.9, 0.0, 0.0]);
}

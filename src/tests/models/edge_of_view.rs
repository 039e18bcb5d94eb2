//! Gaussians that an edge of the field of view cuts, against quadrature and against many particles.

use crate::engine::numeric::algebra::Point;
use crate::engine::scan::Observation;
use crate::tests::*;

const GAUSSIAN_METHODS: [&str; 4] = ["GmPhd", "GmCphd()", "Pmb", "MopPhd(normaliser: Exact)"];
const BLIND_BEARING: &str = "measures: Bearing(bearing_std_deg: 2, bearing_deg: (-60, 60)), field_of_view: true, \
                             blind_zones: [(centre: (0, 700), radius: 200)]";

/// Each sensor with a birth Gaussian near a corner of its region, and a blind zone and a clutter patch beside it.
fn scenes() -> impl Iterator<Item = (String, String)> {
    let sensors = [
        "Position(std: 8, x: (-200, 1030), y: (-200, 30))",
        "RangeBearing(range_std: 8, bearing_std_deg: 0.5, range: (700, 1030), bearing_deg: (88, 110))",
        "Bearing(bearing_std_deg: 0.5, bearing_deg: (88, 110))",
        "Line(std: 8, x: (0, 1030))",
    ];
    let (zone, patch) = ("blind_zones: [(centre: (975, -10), radius: 25)]", "(centre: (1000, 0), radius: 40)");
    let views = [
        "field_of_view: true".to_owned(),
        zone.to_owned(),
        format!("field_of_view: true, {zone}"),
        format!("field_of_view: true, {zone}, clutter_patches: [{patch}]"),
    ];
    let birth = "Gaussians([(weight: 0.05, position: (1000, 0), position_std: 30, velocity_std: 3)])";
    sensors.into_iter().flat_map(move |measures| {
        views
            .clone()
            .map(|view| (format!("sensor: (measures: {measures}, clutter_per_scan: 4, {view})"), birth.to_owned()))
    })
}

fn last_mass(preset: &Preset) -> f64 {
    run(preset)[0].records.last().unwrap().get(Quantity::Mass).unwrap()
}

#[test]
fn the_gaussian_filters_follow_many_particles() {
    for (sensor, birth) in scenes() {
        let world = format!("scans: 4, {sensor}, targets: [(position: (1012, 0), velocity: (2, 0))]");
        let traces_of = |method: &str| {
            let filter = format!("method: {method}, birth: {birth}, particles: (total: 60000, per_birth: 60000)");
            traces(&preset(&format!("({world}, filters: [({filter})])")), 0)
        };
        let (phd, cphd) = (traces_of("SmcPhd"), traces_of("SmcCphd()"));
        // The PMB's first scan is the PHD's. MOP-PHD's birth is one Bernoulli target, and not a Poisson number.
        for (method, particles) in [("GmPhd", &phd[..]), ("GmCphd()", &cphd), ("Pmb", &phd[..1])] {
            for (found, expected) in traces_of(method).iter().zip(particles) {
                // The first scan has only the particles' error. Later ones have the error of matching moments too.
                let error = if found.scan == 1 { 0.005 } else { 0.04 };
                let [found, expected] = [found, expected].map(|trace| &trace.result);
                let (mass, context) = (expected.balance.mass(), format!("{method}, {sensor}: {found:?}"));
                assert!((found.balance.mass() - mass).abs() < error, "not {mass}. {context}");
                assert!((found.log_likelihood - expected.log_likelihood).abs() < 2.0 * error, "{context}");
            }
        }
    }
}

/// With λ + N = −ln p(∅), a Poisson process has ∫ p({z}) dz = (λ + N) p(∅), and then the whole density integrates to 1.
#[test]
fn the_likelihood_integrates_to_one() {
    for ((sensor, birth), method) in scenes().flat_map(|scene| GAUSSIAN_METHODS.map(|method| (scene.clone(), method))) {
        let preset = preset(&format!("({sensor}, filters: [(method: {method}, birth: {birth})])"));
        let config = Arc::new(preset.config(0));
        let (sensor, place) = (&config.model.sensor, Point::zeros());
        let likelihood = |detections: Vec<Point>| {
            let mut filter = AnyFilter::new(config.clone());
            filter.step(&Observation { scan: 1, detections, ..Observation::default() }).unwrap();
            (filter.result().log_likelihood + filter.result().expected_clutter).exp()
        };
        // The clutter's own integral is λ, which leaves the targets' part of p({z}) / p(∅).
        let (empty, centre, axes) =
            (likelihood(Vec::new()), sensor.measure(Point::new(1000.0, 0.0), place), sensor.measures.axes());
        let steps = |axis| if axes.contains(&axis) { -18..=18 } else { 0..=0 };
        let grid = steps(0).flat_map(|i| steps(1).map(move |j| Point::new(i.into(), j.into())));
        let targets = |z: Point| likelihood(vec![z]) / empty - sensor.clutter_density_at(z, place);
        let cell: f64 = axes.iter().map(|&axis| sensor.std[axis]).product();
        let integral = cell * grid.map(|index| targets(centre + sensor.std.component_mul(&index))).sum::<f64>();
        // One Bernoulli target gives one detection or none.
        let expected = if method.starts_with("Mop") { 1.0 / empty - 1.0 } else { -empty.ln() };
        assert!((integral / expected - 1.0).abs() < 0.01, "{integral} is not {expected}: {method}, {sensor:?}");
    }
}

#[test]
fn hidden_mass_is_not_credited_with_a_bearing() {
    let world = format!("sensor: ({BLIND_BEARING}, clutter_per_scan: 1)");
    for method in ["GmPhd", "GmCphd()", "Pmb"] {
        let filter =
            format!("(method: {method}, birth: Gaussians([(weight: 0.3, position: (0, 700), position_std: 100)]))");
        let result = traces(&staged(1, &world, "Add(scan: 1, at: [0])", &filter), 0).remove(0).result;
        // By quadrature, without linearising.
        assert_near(result.balance.mass(), 0.331, 0.002);
        assert_near(result.log_likelihood, -1.706, 0.003);
        assert!(result.estimates.is_empty());
    }
}

#[test]
fn clutter_breeds_no_phantoms_in_a_blind_zone() {
    let world =
        format!("scans: 20, motion: ConstantVelocity(noise: Acceleration(std: 0.5)), sensor: ({BLIND_BEARING})");
    let birth = "Gaussians([(weight: 0.02, position: (0, 700), position_std: 100, velocity_std: 5)])";
    let mass = |method: &str| {
        let filter = format!("method: {method}, birth: {birth}, particles: (per_target: 10000, per_birth: 5000)");
        last_mass(&preset(&format!("({world}, filters: [({filter})])")))
    };
    let expected = mass("SmcPhd");
    GAUSSIAN_METHODS.into_iter().for_each(|method| assert_near(mass(method), expected, 0.2 * expected));
}

#[test]
fn a_detection_deep_in_a_blind_zone_leaves_only_missed_mass() {
    let world = "sensor: (field_of_view: true, blind_zones: [(radius: 100)])";
    let preset = staged(1, world, "Add(scan: 1, at: [0, 0])", "(birth: Gaussians([(weight: 0.1, position_std: 60)]))");
    assert_near(last_mass(&preset), 0.1 * (1.0 - 0.9 * (-0.5 * (100.0f64 / 60.0).powi(2)).exp()), 2e-4);
}

#[test]
fn a_standing_target_stays_hidden() {
    let world = "motion: ConstantVelocity(noise: Acceleration(std: 0)), \
                 sensor: (clutter_per_scan: 0, field_of_view: true, blind_zones: [(radius: 200)])";
    // A round Gaussian stays round, so its moment match has a closed form. The exact mass is (1 − e⁻²) 0.99²⁰ = 0.707.
    let (mut mass, mut variance) = (1.0, 1e4);
    for _ in 0..20 {
        let edge: f64 = 200.0 * 200.0 / (2.0 * variance);
        let missed = 1.0 - 0.9 * (-edge).exp();
        (mass, variance) = (0.99 * missed * mass, variance * (1.0 - 0.9 * (-edge).exp() * (1.0 + edge)) / missed);
    }
    assert_near(mass, 0.59, 0.005);
    for method in ["GmPhd", "GmCphd()", "Pmb"] {
        let initial = "[(weight: 1, position_std: 100, velocity_std: 1e-6)]";
        let filter = format!("(method: {method}, birth: Gaussians([]), initial: {initial})");
        assert_near(last_mass(&staged(20, world, "", &filter)), mass, 0.005);
    }
}

#[test]
fn gaussians_keep_too_much_of_a_mass_that_spreads_out_of_a_blind_zone() {
    let world = "motion: ConstantVelocity(noise: Acceleration(std: 0)), \
                 sensor: (clutter_per_scan: 0, field_of_view: true, blind_zones: [(radius: 200)])";
    let start = "birth: Gaussians([]), initial: [(weight: 1, position_std: 30, velocity_std: 10)]";
    for (method, mass) in [("GmPhd", 0.44), ("SmcPhd", 0.32)] {
        let filter = format!("(method: {method}, {start}, particles: (total: 100000))");
        assert_near(last_mass(&staged(20, world, "", &filter)), mass, 0.01);
    }
}

#[test]
fn a_birth_far_wider_than_the_view_finds_its_targets() {
    let world = "scans: 30, sensor: (detection_probability: 0.95, clutter_per_scan: 5, field_of_view: true), \
                 targets: [(position: (200, 300), velocity: (5, 0)), (position: (-500, -100), velocity: (0, 5))]";
    // MOP-PHD keeps one Gaussian for all the detections of a birth, so no wide birth suits it, in view or not.
    for method in ["GmPhd", "GmCphd()", "Pmb"] {
        let birth = "Gaussians([(weight: 0.3, position_std: 12000)])";
        let outcome = run(&preset(&format!("({world}, filters: [(method: {method}, birth: {birth})])"))).remove(0);
        let found: usize = outcome.records[10..].iter().map(|record| record.assessment.pairs.len()).sum();
        assert!(found >= 32, "{method}: {found} of 40");
    }
}

#[test]
fn mass_that_was_never_in_view_is_not_reported() {
    let world =
        format!("scans: 70, motion: ConstantVelocity(noise: Acceleration(std: 0.5)), sensor: ({BLIND_BEARING})");
    let birth = "Gaussians([(weight: 0.02, position: (0, 700), position_std: 100, velocity_std: 5)])";
    for method in ["GmPhd", "GmCphd()", "MopPhd(normaliser: Exact)"] {
        let traces = traces(&preset(&format!("({world}, filters: [(method: {method}, birth: {birth})])")), 0);
        assert!(traces.iter().all(|trace| trace.result.estimates.is_empty()), "{method}");
        assert!(traces.iter().any(|trace| trace.result.withheld_estimates > 0), "{method}");
    }
}

#[test]
fn a_track_coasts_in_a_blind_zone_where_births_pile_up() {
    // The target enters the zone after scan 5, and passes the hidden births in scan 16.
    let world = "scans: 20, motion: ConstantVelocity(noise: Acceleration(std: 0.1)), \
                 targets: [(position: (-150, 0), velocity: (10, 0))]";
    let birth = "Gaussians([(weight: 0.01, position: (-150, 0), velocity: (10, 0), position_std: 5, velocity_std: 1), \
                            (weight: 0.15, position_std: 10, velocity_std: 0.1)])";
    for field_of_view in [false, true] {
        let sensor = format!(
            "sensor: (measures: Position(std: 2), detection_probability: 1, clutter_per_scan: 0.01, \
                      field_of_view: {field_of_view}, blind_zones: [(radius: 105)])"
        );
        for method in methods(|_| true) {
            let preset = preset(&format!("({world}, {sensor}, filters: [(method: {method}, birth: {birth})])"));
            let reports_misses = !matches!(preset.filters[0].method, Method::SmcPhd | Method::AuxiliaryPhd(_));
            let records = run(&preset).remove(0).records;
            assert!(records[19].get(Quantity::Mass).unwrap() > 3.0, "{method}");
            for (index, record) in records.iter().enumerate().skip(5) {
                assert_eq!(record.estimates.len(), usize::from(reports_misses), "{method}, scan {}", index + 1);
                assert!(record.estimates.iter().all(|estimate| estimate.label == 1), "{method}");
            }
        }
    }
}

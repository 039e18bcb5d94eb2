//! Births that learn: what they learn, and what that gains.

use std::f64::consts::TAU;

use crate::engine::numeric::algebra::{Bounds, Point};
use crate::engine::output::Phase;
use crate::engine::scan::ScanTime;
use crate::tests::*;

#[test]
fn every_method_learns_the_first_detection_and_not_the_first_report() {
    let walk: String = (2..=9).map(|scan| format!("Add(scan: {scan}, at: [{}, 200]),", 60 + 20 * scan)).collect();
    for method in methods(takes_density) {
        let filter = format!("(method: {method}, birth: Learned(velocity_std: 15), particles: (per_birth: 3000))");
        let preset = staged(10, "sensor: (measures: Position(std: 3), clutter_per_scan: 60)", &walk, &filter);
        let (traces, model) = (traces(&preset, 0), preset.config(0).model);
        let mut reports = traces.iter().filter(|trace| !trace.result.estimates.is_empty()).map(|trace| trace.scan);
        let (first, third) = (reports.next().unwrap(), reports.nth(1).unwrap());
        assert!(first > 2, "{method}");
        let z = Point::new(130.0, 240.0);
        assert_near(traces[third - 1].birth_density(z, &model) * 4e6, 0.1, 1e-12);
        // The first detection is one σ of 50 m away.
        let expected = 0.1 * (3.0 / 4e6 + (-0.5f64).exp() / (TAU * 2500.0)) / 4.0;
        for trace in &traces[third..] {
            assert!((trace.birth_density(z, &model) / expected - 1.0).abs() < 1e-9, "{method}, scan {}", trace.scan);
        }
    }
}

#[test]
fn its_density_adds_up_to_the_births_with_any_sensor_view_and_clock() {
    for sensor in [
        "measures: Position(x: (-300, 620), y: (-300, 300))",
        "measures: Position(), field_of_view: true, blind_zones: [(centre: (600, 130), radius: 100)]",
        "measures: RangeBearing(range: (0, 700), bearing_deg: (0, 95)), velocity: (-3, 2)",
        "measures: RangeBearing(range: (0, 1000), bearing_deg: (90, 450))",
        "measures: Bearing(bearing_deg: (0, 95))",
        "measures: Line(x: (0, 620))",
    ] {
        let preset = preset(&format!(
            "(scans: 12, sensor: ({sensor}, clutter_per_scan: 1), targets: [(position: (600, 0), velocity: (-2, 0))],
              filters: [(birth: Learned(width: 40, velocity_std: 3, range_prior: ()))])"
        ));
        let (config, mut time) = (Arc::new(preset.config(0)), 0.0);
        let (mut filter, mut last) = (AnyFilter::new(config.clone()), None);
        for (scan, interval) in Scenario::load(&preset).unwrap().scans.iter().zip([0.5, 1.5, 1.0].into_iter().cycle()) {
            let mut seen = scan.observation.clone();
            time += interval;
            seen.moment = Some(ScanTime { time, interval });
            let from_checkpoint = filter.checkpoint().trace(&seen).unwrap();
            assert!(last.insert(filter.trace(&seen).unwrap()).result == from_checkpoint.result);
        }
        let (trace, model) = (last.unwrap(), &config.model);
        let (region, origin) = (model.sensor.region, trace.observation.sensor_position);
        let (mut whole, mut open, mut peak) = (0.0, 0.0, 0.0f64);
        for cell in 0..400 * 400 {
            let steps = Point::new(f64::from(cell % 400) + 0.5, f64::from(cell / 400) + 0.5) / 400.0;
            let z = region.low + region.size().component_mul(&steps);
            let births = trace.birth_density(z, model) * model.sensor.volume();
            whole += births / 16e4;
            open += births / 16e4 * f64::from(model.sensor.shows(z, origin));
            peak = peak.max(births);
        }
        assert!(peak > 0.15, "{sensor}: nothing was learned");
        assert_near(whole, 0.1, 1e-4);
        assert_near(trace.result.balance.births, open, 5e-4);
    }
}

#[test]
fn it_forgets_the_oldest_place() {
    let preset = preset(
        "(scans: 30, sensor: (clutter_per_scan: 1, detection_probability: 1), filters: [(birth: Learned(memory: 2))],
          targets: [(position: (500, 0)), (first_scan: 10, position: (-500, 0)), (first_scan: 20, position: (0, 0))])",
    );
    let sites = traces(&preset, 0)[29].birth.learned_sites(&preset.sensor_model()).unwrap();
    let mut places = Vec::from_iter(sites.iter().map(|site| ((site.position.x / 100.0).round(), site.weight)));
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert_eq!(places, [(-5.0, 0.05), (0.0, 0.05)]);
}

/// Each filter's mean OSPA in scans 151 to 300, over 20 runs.
fn late_ospa(settings: &[&str]) -> [f64; 3] {
    let mut sums = [0.0; 3];
    for number in 1..=20 {
        let preset = Preset { run: number, ..changed("learned-births", settings) };
        for (sum, outcome) in sums.iter_mut().zip(run(&preset)) {
            *sum += Scores::mean(outcome.scores().skip(150), Quantity::Ospa).unwrap() / 20.0;
        }
    }
    sums
}

#[test]
fn after_150_scans_it_has_closed_seven_tenths_of_the_gap() {
    let [uniform, learned, told] = late_ospa(&[]);
    assert!(uniform > told + 2.0 && uniform - learned > 0.7 * (uniform - told), "{uniform}, {learned}, {told}");
}

#[test]
fn it_costs_under_six_percent_where_births_are_anywhere() {
    let place = |cell: i32| (200 * (cell % 10) - 900, 200 * (cell / 10) - 900);
    let sites: String =
        (0..100).map(|cell| format!("(weight: 0.0015, position: {:?}, position_std: 80),", place(cell))).collect();
    let [uniform, learned, _] = late_ospa(&[&format!("random_births=[{sites}]")]);
    assert!(learned < 1.06 * uniform, "{uniform}, {learned}");
}

#[test]
fn an_unknown_clutter_patch_is_learned_as_a_birth_place() {
    let patch = Bounds::around(Point::new(-500.0, -400.0), Point::repeat(200.0));
    let share_at_patch = |is_ignored: bool| {
        let shares = (1..=10).map(|seed| {
            let settings = [
                &format!("seed={seed}"),
                "sensor.clutter_patches=[(centre: (-500, -400), radius: 100, clutter_per_scan: 4)]",
                &format!("filters[Learned].assume.ignore_clutter_patches={is_ignored}"),
            ];
            let preset = changed("learned-births", &settings);
            let mut filter = AnyFilter::new(Arc::new(preset.config(1)));
            let scenario = Scenario::load(&preset).unwrap();
            let (last, earlier) = scenario.scans.split_last().unwrap();
            earlier.iter().for_each(|scan| filter.step(&scan.observation).unwrap());
            let trace = filter.trace(&last.observation).unwrap();
            trace.after(Phase::Birth).content(&patch).newborn_mass / trace.result.balance.births
        });
        shares.sum::<f64>() / 10.0
    };
    let [unknown, known] = [true, false].map(share_at_patch);
    assert!((0.4..0.5).contains(&unknown) && known < 0.05, "{unknown}, {known}");
}

use std::cell::RefCell;

use super::*;
use crate::engine::metric::{Quantity, Scorer, Scores};
use crate::engine::numeric::algebra::Point;
use crate::host::finish;
use crate::preset::Preset;
use crate::tests::{changed, preset, run};

fn maps(preset: &Preset) -> (Survey, Vec<Map>) {
    let survey = Survey::new(preset).unwrap();
    let maps = finish(measure(&survey, || ())).unwrap();
    (survey, maps)
}

/// The mean share found over the cells whose centres are `wanted`.
fn found(map: &Map, wanted: impl Fn(Point) -> bool) -> f64 {
    let cells: Vec<Cell> = map.grid.cells().filter(|&cell| wanted(map.grid.centre(cell))).collect();
    assert!(cells.len() >= 4);
    cells.iter().map(|&cell| map.tally(cell).share().unwrap()).sum::<f64>() / cells.len() as f64
}

/// An empty square of 1000 m, or an empty disc around a radar.
fn scene(sensor: &str, filter: &str) -> Map {
    let (_, mut maps) = maps(&preset(&format!(
        "(scans: 10, sensor: (measures: {sensor}, clutter_per_scan: 5, detection_probability: 0.95), filters: [({filter})],
          metric: (cutoff: 40), birth_map: (speed: 3, scan: 3, wait: 6, runs: 8, cells: 16))"
    )));
    maps.remove(0)
}

const SQUARE: &str = "Position(std: 3, x: (-500, 500), y: (-500, 500))";
const QUARTERS: [(f64, f64); 4] = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)];

fn by_quarter(map: &Map) -> [f64; 4] {
    QUARTERS.map(|(x, y)| found(map, |at| at.x * x > 0.0 && at.y * y > 0.0))
}

#[test]
fn fixed_gaussians_light_only_their_sites() {
    let map = scene(SQUARE, "birth: Gaussians([(position: (-250, 250)), (position: (125, -125))])");
    let distance = |at: Point| {
        [Point::new(-250.0, 250.0), Point::new(125.0, -125.0)]
            .map(|site| (at - site).norm())
            .into_iter()
            .fold(f64::MAX, f64::min)
    };
    // Each has σ = 30 m.
    assert!(found(&map, |at| distance(at) < 60.0) > 0.9);
    assert_eq!(found(&map, |at| distance(at) > 210.0), 0.0);
}

#[test]
fn a_small_ring_has_gaps_between_its_spokes_and_a_large_one_has_none() {
    let radar = "RangeBearing(range_std: 3, bearing_std_deg: 0.5, range: (0, 1000))";
    let ring = |count: usize| {
        scene(radar, &format!("birth: Ring(count: {count}, bearing_std_deg: 4, range_prior: (mean: 600, std: 200))"))
    };
    // Four spokes share the circle from −180°, so they point to ±45° and ±135°.
    // Each is a straight band with σ = 600 m · 4° = 42 m. A gap begins at 5σ and the 18 m that a probe flies.
    let off_spoke = |at: Point| (at.x.abs() - at.y.abs()).abs() / 2f64.sqrt();
    let in_band = |at: Point| (300.0..900.0).contains(&at.norm());
    let (small, large) = (ring(4), ring(48));
    assert!(found(&small, |at| in_band(at) && off_spoke(at) < 42.0) > 0.9);
    assert_eq!(found(&small, |at| in_band(at) && off_spoke(at) > 228.0), 0.0);
    assert!(found(&large, |at| in_band(at) && off_spoke(at) > 228.0) > 0.9);
}

#[test]
fn uniform_particles_are_faint_everywhere_and_measurement_driven_birth_is_even() {
    let filter = |birth: &str| {
        format!("method: SmcPhd, birth: {birth}(velocity_std: 3), particles: (per_target: 300, per_birth: 300)")
    };
    let (blind, driven) = (scene(SQUARE, &filter("Uniform")), scene(SQUARE, &filter("MeasurementDriven")));
    assert!(by_quarter(&blind).iter().all(|share| (0.005..0.4).contains(share)), "{:?}", by_quarter(&blind));
    for map in [driven, scene(SQUARE, "birth: MeasurementDriven(velocity_std: 3)")] {
        assert!(by_quarter(&map).iter().all(|&share| share > 0.9), "{:?}", by_quarter(&map));
        assert!(map.grid.cells().all(|cell| map.tally(cell).share() >= Some(0.6)));
    }
}

#[test]
fn a_trial_equals_a_plain_run_of_the_scenario_with_that_probe_added() {
    let small = [
        "scans=7",
        "birth_map=(scan: 4, wait: 6, runs: 2, cells: 16)",
        "filters.*.particles=(per_target: 60, per_birth: 60)",
    ];
    let cases: [(&str, &[&str]); 8] = [
        ("blank", &["spawning=(per_target: 0.5, scripted: true)", "sensor.detection_probability=0.8", "filters=[()]"]),
        ("adaptive-birth", &[]),
        (
            "blank",
            &[
                "random_births=[(weight: 1)]",
                "targets=[(name: \"probe\")]",
                "study.truth=Redrawn",
                "exit_boundary=(x: (-300, 300))",
            ],
        ),
        ("particle-phd-line", &[]),
        ("auxiliary-phd", &[]),
        ("mop-crossing", &[]),
        ("meet-and-part", &[]),
        ("birth-shortcuts", &[]),
    ];
    let (mut hits, mut misses) = (0, 0);
    for (name, settings) in cases {
        let survey = Survey::new(&changed(name, &[&small, settings].concat())).unwrap();
        for filter in 0..survey.preset.filters.len() {
            let (rest, findings) = (Map::new(&survey, filter).remaining()[1], RefCell::new(Vec::new()));
            let go_on = || findings.borrow().len() < 12;
            finish(measure_run(&survey, &Default::default(), filter, rest, go_on, |finding| {
                findings.borrow_mut().push(finding)
            }))
            .unwrap();
            for finding in findings.into_inner() {
                let MapResult::Probe { run: 2, cell, delay } = finding else { continue };
                let plain = Preset::parse(&survey.of_filter(filter).preset_of(cell, 2).to_ron(), name).unwrap();
                let (scenario, outcome) =
                    (crate::run::scenario::Scenario::load(&plain).unwrap(), run(&plain).remove(0));
                let probe = &plain.targets.last().unwrap().name;
                let is_paired = |scan: usize| {
                    let (record, truth) = (&outcome.records[scan - 1], scenario.scans[scan - 1].targets());
                    let others: Vec<_> = truth.iter().filter(|target| *target.id != **probe).cloned().collect();
                    let mut scorer = Scorer::new(plain.metric_settings(), [&others[..]].into_iter());
                    let (pairs, without) =
                        (&record.assessment.pairs, scorer.assess(1, &others, &record.estimates).pairs);
                    pairs.iter().any(|pair| *truth[pair.target].id == **probe) && pairs.len() > without.len()
                };
                assert_eq!(delay, Ok((4..=9).position(is_paired)), "{name}, filter {filter}, {cell:?}");
                *(if delay == Ok(None) { &mut misses } else { &mut hits }) += 1;
            }
        }
    }
    assert!(hits > 30 && misses > 30, "{hits} and {misses}");
}

#[test]
fn the_false_tracks_are_those_of_the_runs_without_a_probe() {
    let settings = [
        "scans=30",
        "sensor.clutter_per_scan=40",
        "filters.*.birth.births_per_scan=3",
        "birth_map=(wait: 1, runs: 3, cells: 16)",
    ];
    let preset = changed("blank", &settings);
    let of_run = |number| {
        Scores::mean(run(&Preset { run: number, ..preset.clone() })[0].scores(), Quantity::FalseTracks).unwrap()
    };
    let expected = (1..=3).map(of_run).sum::<f64>() / 3.0;
    assert!(expected > 0.0);
    assert_eq!(maps(&preset).1[0].price().unwrap().false_tracks, expected);
}

#[test]
fn a_map_is_sketched_first_and_goes_on_from_wherever_it_was_interrupted() {
    let (survey, whole) = maps(&changed(
        "four-sites",
        &[
            "scans=12",
            "view.filters=[]",
            "filters=[(birth: Gaussians([(position: (410, -600))]))]",
            "birth_map=(runs: 2, wait: 4)",
        ],
    ));
    let map = RefCell::new(Map::new(&survey, 0));
    let mut slices = 0;
    while let Some(rest) = { map.borrow().remaining() }.first().copied() {
        let told = std::cell::Cell::new(0);
        let tell = |finding| {
            told.set(told.get() + 1);
            map.borrow_mut().add(finding);
        };
        finish(measure_run(&survey, &Default::default(), 0, rest, || told.get() < 36, tell)).unwrap();
        slices += 1;
        let map = map.borrow();
        assert!(map.is_sketched() && map.grid.cells().all(|cell| map.stand_in(cell).is_some()));
        assert!(map.tally(map.grid.cell_at(Point::new(410.0, -600.0)).unwrap()).found > 0, "the site is in the sketch");
    }
    let map = map.into_inner();
    assert!(slices > 30 && map.total.tried == 2 * 24 * 24);
    assert!(map.grid.cells().all(|cell| map.tally(cell) == whole[0].tally(cell)));
}

#[test]
fn the_cells_cover_the_region_and_the_headings_the_circle() {
    let survey = Survey::new(&changed("adaptive-birth", &[])).unwrap();
    let from_radar = |cell| (survey.grid.centre(cell) - Point::new(-100.0, -100.0)).norm();
    assert!(survey.grid.cells().all(|cell| from_radar(cell) <= 1300.0));
    // A quarter disc is π/4 of its square.
    assert!(survey.grid.cells().count().abs_diff(452) <= 5);
    assert_eq!([1, 2, 3, 4, 5].map(|run| survey.heading(run)), [0.0, 180.0, 90.0, 270.0, 45.0]);
    let cell = survey.grid.cells().next().unwrap();
    assert_eq!(survey.probe(cell, 3).velocity, (3.9, 0.0));
}

#[test]
fn the_estimate_of_a_neighbour_does_not_count_as_finding_the_probe() {
    // The filter knows of the one target, 60 m from where it is, and expects no births. Nothing is detected.
    let (_, maps) = maps(&preset(
        "(scans: 3, survival_probability: 1, sensor: (detection_probability: 0, clutter_per_scan: 0), targets: [(position: (2.5, 62.5))],
          filters: [(birth: Gaussians([]), initial: [(weight: 1, position: (62.5, 62.5))])], birth_map: (scan: 2, wait: 2, runs: 1, cells: 16))",
    ));
    assert!(maps[0].grid.cells().any(|cell| maps[0].grid.centre(cell) == Point::new(62.5, 62.5)));
    assert_eq!((maps[0].total.tried, maps[0].total.found), (256, 0));
}

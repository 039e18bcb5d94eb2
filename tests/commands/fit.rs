//! Recordings on which settings from quantiles alone went wrong.

use std::collections::BTreeSet;

use super::*;

struct Fitted {
    stderr: String,
    preset: String,
    scans: Vec<Row>,
    estimates: Vec<Row>,
}

#[track_caller]
fn fit(desk: &Desk, arguments: &str) -> Fitted {
    let stderr = desk.ok(&format!("run {arguments} --out out")).stderr;
    println!("{arguments}\n{stderr}");
    let [scans, estimates] = ["out/scans.csv", "out/estimates.csv"].map(|name| desk.table(name));
    Fitted { stderr, preset: desk.read("out/preset.ron"), scans, estimates }
}

impl Fitted {
    /// The first field of this name in the folder's preset, after the sensor's start for a noise.
    fn value(&self, field: &str) -> f64 {
        let text = if field == "std" { self.preset.split_once("sensor:").unwrap().1 } else { &self.preset };
        let starts = [" ", "("].iter().filter_map(|before| text.find(&format!("{before}{field}: ")));
        text[starts.min().unwrap() + field.len() + 3..].split([',', ')']).next().unwrap().parse().unwrap()
    }

    #[track_caller]
    fn has(&self, field: &str, range: std::ops::RangeInclusive<f64>) -> &Self {
        assert!(range.contains(&self.value(field)), "{field} is {}", self.value(field));
        self
    }

    /// Every filter does, in every scan of the second half but the last.
    #[track_caller]
    fn finds(&self, targets: usize) -> &Self {
        let last = number(self.scans.last().unwrap(), "scan");
        for row in self.scans.iter().filter(|row| (last / 2.0..last).contains(&number(row, "scan"))) {
            assert_eq!(number(row, "estimated_count"), targets as f64, "{} in scan {}", row["filter"], row["scan"]);
        }
        assert!(!self.stderr.contains("warning"));
        self
    }

    #[track_caller]
    fn says(&self, words: &str) -> &Self {
        assert!(self.stderr.contains(words), "{words}");
        self
    }
}

#[test]
fn frames_numbered_in_tens_are_one_scan_each() {
    let fitted = fit(&Desk::with_inputs("fit"), "own-data --detections every-tenth-frame.csv");
    assert_eq!(fitted.finds(3).says("a scan every 10 frames").scans.len(), 3 * 12);
}

#[test]
fn ships_that_report_in_turn_are_binned_at_their_own_period() {
    let desk = Desk::with_inputs("fit");
    desk.write("nameless.csv", desk.read("ais-staggered.csv").replace("MMSI", "other"));
    for file in ["ais-staggered.csv", "nameless.csv"] {
        fit(&desk, &format!("own-data --detections {file}")).has("scan_period", 10.0..=10.0).finds(3);
    }
    fit(&desk, "own-data --truth mixed-rates-truth.csv").has("scan_period", 10.0..=10.0).says("a sensor is simulated");
}

#[test]
fn what_the_user_sets_is_held_and_the_rest_is_fitted_around_it() {
    let desk = Desk::with_inputs("fit");
    fit(&desk, "own-data --detections ais-staggered.csv --set scan_period=10").says("held as set").finds(3);
    // The ships go north at 4.4 m/s. With scans twice as far apart, that is what their velocity must still be.
    let slow = fit(&desk, "own-data --detections ais-staggered.csv --set scan_period=20");
    let estimates = &slow.has("scan_period", 20.0..=20.0).estimates;
    let mut speeds: Vec<f64> = estimates.iter().map(|estimate| number(estimate, "vy")).collect();
    speeds.sort_by(f64::total_cmp);
    assert!((speeds[speeds.len() / 2] - 4.44).abs() < 0.05, "{speeds:?}");

    fit(&desk, "own-data --detections sharp-range.csv --set sensor.measures.range_std=0.2")
        .has("range_std", 0.2..=0.2)
        .has("bearing_std_deg", 1.5..=2.5);
    fit(&desk, "own-data --detections sharp-range.csv --set filters[GM-PHD].birth.births_per_scan=3")
        .has("births_per_scan", 3.0..=3.0);

    desk.write(
        "mine.ron",
        r#"(sensor: (detection_probability: 0.9), recording: (detections: "formation.csv", fit: true), filters: [()])"#,
    );
    fit(&desk, "mine.ron").has("detection_probability", 0.9..=0.9).has("clutter_per_scan", 0.0..=0.5);
    fit(&desk, "pedestrians --detections formation.csv --fit").has("detection_probability", 0.95..=1.0);
}

#[test]
fn targets_that_move_further_than_they_are_apart_are_found() {
    fit(&Desk::with_inputs("fit"), "own-data --detections formation.csv").finds(2);
}

#[test]
fn echoes_that_stand_still_do_not_set_the_noise() {
    let fitted = fit(&Desk::with_inputs("fit"), "own-data --detections static-and-walker.csv");
    fitted.has("std", 0.035..=0.065).finds(3).says("Most detections show less noise");
    assert_eq!(
        fitted.estimates.iter().map(|row| (&row["filter"], &row["label"])).collect::<BTreeSet<_>>().len(),
        3 * 3
    );
}

#[test]
fn a_sharp_range_and_a_vague_bearing_are_told_apart() {
    let desk = Desk::with_inputs("fit");
    for truth in ["", " --truth sharp-range-truth.csv"] {
        let fitted = fit(&desk, &format!("own-data --detections sharp-range.csv{truth}"));
        fitted
            .has("range_std", 0.14..=0.26)
            .has("bearing_std_deg", 1.5..=2.5)
            .says("assumed to stand still at (0, 0)")
            .finds(2);
        assert_eq!(fitted.stderr.contains("from the truth"), !truth.is_empty());
    }
}

#[test]
fn bearings_alone_give_their_noise_and_a_note_on_the_range() {
    let fitted = fit(&Desk::with_inputs("fit"), "own-data --detections bearings-only.csv");
    fitted
        .has("bearing_std_deg", 0.7..=1.3)
        .says("range prior, assumed to be 700 ± 250 m")
        .says("sensor.position")
        .finds(2);
}

#[test]
fn a_fit_that_finds_no_targets_says_so_and_names_a_setting() {
    let desk = Desk::with_inputs("fit");
    desk.ok(
        "run four-sites --filter GM-PHD --set targets=[] --set sensor.clutter_per_scan=8 --set scans=40 --out clutter",
    );
    fit(&desk, "own-data --detections clutter/detections.csv")
        .says("warning: the best fit explains nearly nothing")
        .says("columns");
    fit(&desk, "own-data --detections ais-staggered.csv --set scan_period=0.5")
        .says("warning: the best fit")
        .says("Check scan_period");
}

impl Fitted {
    fn labels(&self, filter: &str) -> usize {
        BTreeSet::from_iter(self.estimates.iter().filter(|row| row["filter"] == filter).map(|row| &row["label"])).len()
    }
}

const FILTERS: [&str; 3] = ["GM-PHD", "GM-CPHD", "PMB"];

#[test]
fn points_that_recur_exactly_do_not_hide_a_moving_one() {
    let desk = Desk::with_inputs("fit");
    let fitted = fit(&desk, "own-data --detections radar-repeats.csv");
    fitted.says("The PMB gives").says("estimates for 592 detections");
    let (detections, place) = (desk.table("out/detections.csv"), |row: &Row| [number(row, "x"), number(row, "y")]);
    let is_single = |row: &&Row| detections.iter().filter(|other| place(other) == place(row)).count() == 1;
    let moving = Vec::from_iter(detections.iter().filter(is_single));
    assert_eq!(moving.len(), 135);
    for filter in FILTERS {
        let is_found = |point: &&&Row| {
            let mut estimates =
                fitted.estimates.iter().filter(|row| row["filter"] == filter && row["scan"] == point["scan"]);
            estimates.any(|row| libm::hypot(place(row)[0] - place(point)[0], place(row)[1] - place(point)[1]) < 0.5)
        };
        assert!(10 * moving.iter().filter(is_found).count() > 9 * moving.len(), "{filter}");
    }
}

#[test]
fn targets_that_stop_and_go_keep_their_labels_or_the_fit_says_what_to_try() {
    let desk = Desk::with_inputs("fit");
    let fitted = fit(&desk, "own-data --detections stop-and-go.csv");
    // Four objects appear in 300 scans.
    fitted.says("tracks often break").has("births_per_scan", 0.0..=0.04);
    assert!(FILTERS.iter().all(|filter| (4..=12).contains(&fitted.labels(filter))));

    let held = "--set motion.noise.std=0.4 --set sensor.measures.std=0.3";
    let broken = fit(&desk, &format!("own-data --detections stop-and-go.csv {held}"));
    broken.says("warning: tracks break often").says("Try motion.noise.std=2");
    assert!(broken.labels("PMB") > 12);
}

#[test]
fn the_sensor_over_truth_alone_suits_a_small_region() {
    let fitted = fit(&Desk::with_inputs("fit"), "own-data --truth single-file-truth.csv");
    for filter in FILTERS {
        let ospa =
            Vec::from_iter(fitted.scans.iter().filter(|row| row["filter"] == filter).map(|row| number(row, "ospa")));
        assert!(ospa.iter().sum::<f64>() / (ospa.len() as f64) < 0.3 * fitted.value("cutoff"), "{filter}");
    }
    assert!(!fitted.stderr.contains("warning"));
}

#[test]
fn bursts_with_long_pauses_get_their_own_period() {
    let fitted = fit(&Desk::with_inputs("fit"), "own-data --detections bursts.csv");
    // Twelve objects pass, one at a time.
    assert!((12..=16).contains(&fitted.has("scan_period", 0.48..=0.52).labels("PMB")));
}

#[test]
fn points_that_repeat_do_not_pull_the_noise_to_zero() {
    let fitted = fit(&Desk::with_inputs("fit"), "own-data --detections grid-radar.csv");
    for filter in FILTERS {
        let estimates = fitted.estimates.iter().filter(|row| row["filter"] == filter).count();
        // There are six objects and 150 scans.
        assert!((estimates as f64 / 150.0).round() <= 6.0, "{filter}");
    }
}

#[test]
fn smoothed_tracks_do_not_pull_the_noise_to_zero() {
    let desk = Desk::with_inputs("fit");
    let fitted = fit(&desk, "own-data --detections crowd.csv.gz");
    // There are 30 people.
    assert!((30..40).contains(&fitted.says("try a noise of 0.01.").labels("PMB")));
    let advised = fit(&desk, "own-data --detections crowd.csv.gz --set sensor.measures.std=0.01");
    assert!(FILTERS.iter().all(|filter| (30..60).contains(&advised.labels(filter))));
}

#[test]
fn objects_that_give_several_points_are_named() {
    fit(&Desk::with_inputs("fit"), "own-data --detections extended.csv")
        .says("warning: each object seems to give several points");
}

#[test]
fn a_standing_majority_does_not_hide_a_fast_target() {
    let desk = Desk::new();
    let standing = String::from_iter((0..25).map(|k| format!("(position: ({}, {})),", 150 * (k % 5), 150 * (k / 5))));
    desk.write(
        "moored.ron",
        format!(
            "(scans: 40, targets: [{standing} (position: (-1600, -300), velocity: (80, 0))], filters: [()],
              sensor: (measures: Position(std: 1, x: (-2000, 2000)), clutter_per_scan: 2))"
        ),
    );
    desk.ok("run moored.ron --out simulated");
    let fitted = fit(&desk, "own-data --detections simulated/detections.csv");
    let is_the_fast_one = |row: &&Row| row["filter"] == "PMB" && (number(row, "vx") - 80.0).abs() < 5.0;
    assert!(fitted.says("of moving targets as clutter").estimates.iter().filter(is_the_fast_one).count() > 30);
}

#[test]
fn white_noise_in_a_short_recording_is_not_called_smoothed() {
    let desk = Desk::new();
    let targets = "[(position: (0, 0), velocity: (3, 1)), (position: (0, 90), velocity: (3, -1))]";
    let sensor = "(measures: Position(std: 0.5), clutter_per_scan: 0, detection_probability: 1)";
    desk.write("two.ron", format!("(scans: 30, targets: {targets}, sensor: {sensor}, filters: [()])"));
    for seed in 1..=10 {
        desk.ok(&format!("run two.ron --set seed={seed} --out simulated"));
        let said = desk.ok("run own-data --detections simulated/detections.csv").stderr;
        assert!(said.contains("Noise σ") && !said.contains("smoothed"), "{said}");
    }
}

//! `score` on files with their own clocks, ids, classes and maps.

use super::*;

struct Scored {
    ospa: Vec<f64>,
    last: Row,
    stderr: String,
}

#[track_caller]
fn score(desk: &Desk, truth: &str, estimates: &str) -> Scored {
    let output = desk.ok(&format!("score --truth {truth} --estimates {estimates}"));
    let mut rows = rows(&output.stdout);
    Scored {
        ospa: rows.iter().map(|row| number(row, "ospa")).collect(),
        last: rows.pop().unwrap(),
        stderr: output.stderr,
    }
}

impl Scored {
    #[track_caller]
    fn is_perfect_in(&self, scans: usize) {
        assert!(
            self.ospa.len() == scans && self.ospa.iter().all(|ospa| *ospa < 1e-9),
            "{:?}\n{}",
            self.ospa,
            self.stderr
        );
    }
}

/// One target at 200 m/s.
fn flight(times: impl IntoIterator<Item = f64>) -> String {
    times.into_iter().fold("time,id,x,y\n".to_owned(), |text, time| format!("{text}{time},a,{},0\n", 200.0 * time))
}

#[test]
fn the_period_comes_from_the_data() {
    let desk = Desk::with_inputs("score");
    let scored = score(&desk, "tenhz-truth.csv", "tenhz-estimates.csv");
    assert_eq!((scored.ospa.len(), scored.ospa.iter().sum()), (31, 2700.0));
    assert!(scored.stderr.contains("give --set scan_period=1"));
    let slow = score(&desk, "tenhz-truth.csv", "tenhz-estimates.csv --set scan_period=1");
    slow.is_perfect_in(4);
    assert!(slow.stderr.contains("Dropped: 27 rows"));

    desk.write("tens.csv", (1..7).fold("frame,id,x,y\n".to_owned(), |text, scan| format!("{text}{scan}0,a,1,2\n")));
    score(&desk, "tens.csv", "tens.csv").is_perfect_in(6);
}

#[test]
fn the_truth_is_interpolated_to_the_times_of_the_estimates() {
    let desk = Desk::with_inputs("score");
    score(&desk, "offset-truth.csv", "offset-estimates.csv").is_perfect_in(8);
    for lag in [-0.7, -0.3, 0.5, 0.9] {
        desk.write("late.csv", flight((0..8).map(|scan| f64::from(scan) + lag)));
        score(&desk, "offset-truth.csv", "late.csv").is_perfect_in(8);
    }
    desk.write("quick.csv", flight((0..=28).map(|scan| f64::from(scan) / 4.0)));
    score(&desk, "offset-truth.csv", "quick.csv").is_perfect_in(29);
    desk.write("jittered.csv", flight([0.1, 0.8, 2.2, 3.0, 3.7, 5.3, 6.1, 6.9]));
    score(&desk, "offset-truth.csv", "jittered.csv").is_perfect_in(8);
    score(&desk, "jittered.csv", "jittered.csv").is_perfect_in(8);

    desk.write("short.csv", flight([2.3, 3.3, 4.3]));
    assert_eq!(
        score(&desk, "offset-truth.csv", "short.csv").ospa.iter().map(|ospa| ospa.round()).collect::<Vec<_>>(),
        [100., 100., 0., 0., 0., 100., 100., 100.]
    );
}

#[test]
fn of_two_rows_with_one_id_and_time_the_first_is_kept_and_a_note_says_so() {
    let scored = score(&Desk::with_inputs("score"), "twice-truth.csv", "twice-estimates.csv");
    assert_eq!(scored.ospa, [9.0; 4]);
    assert!(scored.stderr.contains("Dropped: 4 rows") && scored.stderr.contains("of equals the first"));
}

#[test]
fn the_id_of_a_track_outranks_that_of_a_row() {
    let scored = score(&Desk::with_inputs("score"), "spot-id-truth.csv", "spot-id-estimates.csv --cutoff 10");
    assert_eq!(number(&scored.last, "ospa2"), 0.0);
}

#[test]
fn only_pedestrians_count_and_an_estimate_on_a_distractor_is_dropped() {
    let desk = Desk::with_inputs("score");
    for estimates in ["mot17-gt.txt", "mot17-res.txt"] {
        score(&desk, "mot17-gt.txt", estimates).is_perfect_in(5);
    }
    let ospa = |name: &str, class: u8, left: u32| {
        desk.write(name, format!("1,1,100,100,40,100,1,1,1\n1,2,400,100,40,100,0,{class},1\n"));
        desk.write("res.txt", format!("1,1,100,100,40,100,1,-1,-1,-1\n1,2,{left},100,40,100,1,-1,-1,-1\n"));
        score(&desk, name, "res.txt").ospa[0]
    };
    for class in 2..=12 {
        assert_eq!(ospa("gt.txt", class, 400) == 0.0, [2, 7, 8, 12].contains(&class), "class {class}");
    }
    assert_eq!(ospa("MOT20-01/gt.txt", 6, 400), 0.0);
    // Boxes 40 wide overlap by half when they are 13⅓ apart.
    assert_eq!([ospa("gt.txt", 7, 413), ospa("gt.txt", 7, 414)], [0.0, 50.0]);

    desk.write("res.txt", "1,1,100,100,40,100,1,-1,-1,-1\n1,2,400,100,40,100,1,-1,-1,-1\n");
    for (rest, expected) in [("", 0.0), (",0.5,-1", 0.0), (",0.5,0", 50.0)] {
        desk.write("gt.txt", format!("1,1,100,100,40,100,1,1{rest}\n1,2,400,100,40,100,0,7{rest}\n"));
        assert_eq!(score(&desk, "gt.txt", "res.txt").ospa[0], expected, "{rest}");
    }
}

#[test]
fn latitudes_meet_metres_on_wgs84() {
    let scored = score(&Desk::with_inputs("score"), "wgs84-truth.csv", "wgs84-est.csv --set recording.origin=(52,0)");
    assert!(scored.ospa.len() == 4 && scored.ospa.iter().all(|ospa| *ospa < 0.01), "{:?}", scored.ospa);
}

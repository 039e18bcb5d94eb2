//! Files that can be read in two ways, or whose columns contradict the reading. Each test follows the advice.

use super::*;

const RUN: &str = "run own-data --filter PMB --out out --detections";

/// The arguments that a message offers for the interpretation with these words.
#[track_caller]
fn advice(message: &str, words: &str) -> String {
    let sentence = message.split(". If ").skip(1).find(|sentence| sentence.contains(words)).expect(message);
    sentence.lines().next().unwrap().split_once(", give ").unwrap().1.replace('\'', "")
}

impl Desk {
    /// The command with the advice of its refusal added.
    #[track_caller]
    fn answered(&self, line: &str, words: &str) -> String {
        let output = self.phdlab(&Vec::from_iter(line.split(' ')));
        assert_eq!(output.status, 2, "{line}\n{}", output.stderr);
        format!("{line} {}", advice(&output.stderr, words))
    }

    /// Follows the advice of the warning with this cause, which must end the warning.
    #[track_caller]
    fn heed(&self, line: &str, cause: &str, words: &str) -> Output {
        let said = self.ok(line).stderr;
        let warning = said.lines().find(|line| line.starts_with("warning") && line.contains(cause)).expect(&said);
        let output = self.ok(&format!("{line} {}", advice(warning, words)));
        assert!(!output.stderr.contains(cause), "{}", output.stderr);
        output
    }

    /// The detections in each scan of the last run.
    fn counts(&self) -> Vec<usize> {
        let detections = self.table("out/detections.csv");
        let count = |scan: &Row| detections.iter().filter(|row| row["scan"] == scan["scan"]).count();
        self.table("out/scans.csv").iter().map(count).collect()
    }

    fn first_detection(&self) -> [f64; 2] {
        let first = &self.table("out/detections.csv")[0];
        [number(first, "x"), number(first, "y")]
    }
}

fn score(truth: &str, estimates: &str) -> String {
    format!("score --truth {truth} --estimates {estimates} --cutoff 50")
}

fn mean_ospa(output: &Output) -> f64 {
    let scans = rows(&output.stdout);
    scans.iter().map(|row| number(row, "ospa")).sum::<f64>() / scans.len() as f64
}

/// Thirty frames of the targets that `row` gives.
fn frames(header: &str, targets: usize, row: impl Fn(usize, usize) -> String) -> String {
    let lines = (1..=30).flat_map(|frame| (0..targets).map(move |target| (frame, target)));
    lines.fold(format!("{header}\n"), |text, (frame, target)| text + &row(frame, target) + "\n")
}

#[test]
fn a_row_is_no_scan_while_a_column_could_be_the_clock() {
    let desk = Desk::with_inputs("reading");
    let line = desk.answered(&format!("{RUN} image-number.csv"), "`imageNumber` counts the scans");
    desk.ok(&desk.answered(&line, "`head` is the target's position"));
    assert_eq!(desk.counts(), [4; 40]);
    assert_eq!(desk.first_detection(), [66.6, 49.2]);

    desk.ok(&desk.answered(&format!("{RUN} image-number.csv"), "each row is a scan"));
    assert_eq!(desk.counts(), [2; 160]);
}

#[test]
fn a_site_that_never_moves_is_not_tracked_unasked() {
    let desk = Desk::with_inputs("reading");
    let line = desk.answered(&format!("{RUN} site-columns.csv"), "`MT` is the time");
    desk.ok(&desk.answered(&line, "`site` is no target"));
    assert_eq!(desk.counts(), [1; 30]);

    desk.write("polar.csv", frames("scan,x,y,range,bearing_deg", 1, |scan, _| format!("{scan},5,7,{},40", 900 + scan)));
    assert!(desk.ok(&format!("{RUN} polar.csv")).stderr.contains("`x` and `y` are the same in every row"));
    assert_eq!(number(&desk.table("out/detections.csv")[0], "range"), 901.0);

    desk.write("fixed.csv", frames("scan,x,y,u,v", 1, |scan, _| format!("{scan},5,7,{},{}", 2 * scan, 3 * scan)));
    desk.heed(&format!("{RUN} fixed.csv"), "the position is the same in every row", "the position is in `u` and `v`");
    assert_eq!(desk.first_detection(), [2.0, 3.0]);
}

#[test]
fn boxes_with_a_header_give_their_centres() {
    let desk = Desk::with_inputs("reading");
    for file in ["boxes-x1y1x2y2.csv", "boxes-supervision.csv", "boxes-motheader.csv"] {
        let said = desk.ok(&format!("{RUN} {file}")).stderr;
        assert!(said.contains("the centre of each box") && !said.contains("warning"), "{said}");
        assert_eq!(desk.counts(), [2; 20]);
        let [x, y] = desk.first_detection();
        assert!((x - 103.6).abs() < 1e-9 && (y - 151.3).abs() < 1e-9, "{file}");
    }
    assert_eq!(mean_ospa(&desk.ok(&score("boxes-motheader.csv", "boxes-motheader-shifted.csv"))), 50.0);
    assert_eq!(mean_ospa(&desk.ok(&score("drone11-gt.txt", "drone-res.txt"))), 0.0);

    desk.write("one.csv", frames("frame,x1,y1,x2,y2", 1, |frame, _| format!("{frame},{frame},10,{},30", frame + 8)));
    desk.ok(&desk.answered(&format!("{RUN} one.csv"), "each row is a box"));
    assert_eq!(desk.first_detection(), [5.0, 20.0]);
    desk.ok(&desk.answered(&format!("{RUN} one.csv"), "each position is a target"));
    assert_eq!(desk.counts(), [2; 30]);
}

#[test]
fn a_corner_is_not_taken_for_a_size_or_a_centre_in_silence() {
    let desk = Desk::with_inputs("reading");
    let mended = desk.heed(&score("boxes-gt.txt", "boxes-res-xyxy.txt"), "bottom right corner", "that corner");
    assert!(mean_ospa(&mended) < 1e-9);

    desk.write("sized.csv", frames("frame,x,y,w,h", 1, |frame, _| format!("{frame},{frame},10,8,20")));
    for (meaning, first) in [("top left corner", [5.0, 20.0]), ("its centre", [1.0, 10.0])] {
        desk.heed(&format!("{RUN} sized.csv"), "are taken as the centre", meaning);
        assert_eq!(desk.first_detection(), first);
    }
}

#[test]
fn a_second_sensor_video_or_run_is_found_under_any_name() {
    let desk = Desk::with_inputs("reading");
    desk.write("unnamed.csv", desk.read("two-sensors.csv").replace("sensor_id", "q"));
    let video = |name: &str, shift: usize| {
        frames("q,frame,x,y", 2, |frame, target| {
            format!("{name},{frame},{},{}", 3 * frame + shift, 90 * target + shift)
        })
    };
    desk.write("videos.csv", video("A", 0) + &video("B", 45));
    for (file, column) in
        [("two-sensors.csv", "`sensor_id` splits"), ("unnamed.csv", "`q` splits"), ("videos.csv", "`q` splits")]
    {
        desk.heed(&format!("{RUN} {file}"), column, "you want `A`");
        assert_eq!(desk.counts(), [2; 30], "{file}");
        desk.heed(&format!("{RUN} {file}"), column, "they belong together");
        assert_eq!(desk.counts(), [4; 30], "{file}");
    }

    // With ids, the second run has each id again in each scan.
    desk.write("runs.csv", frames("frame,q,id,x,y", 2, |frame, run| format!("{frame},{run},a,{frame},{}", 70 * run)));
    desk.write("first.csv", frames("frame,id,x,y", 1, |frame, _| format!("{frame},a,{frame},0")));
    assert_eq!(mean_ospa(&desk.ok(&desk.answered(&score("first.csv", "runs.csv"), "you want `0`"))), 0.0);
    let refusal = desk.phdlab(&Vec::from_iter(score("first.csv", "runs.csv").split(' '))).stderr;
    assert!(!refusal.contains("belong together"), "{refusal}");

    let run = |y: usize| frames("frame,x,y", 1, move |frame, _| format!("{frame},{frame},{y}"));
    desk.write("joined.csv", run(10) + run(70).split_once('\n').unwrap().1);
    assert!(desk.ok(&format!("{RUN} joined.csv")).stderr.contains("The clock starts again on line 32"));
}

#[test]
fn a_class_an_id_and_a_row_number_are_no_second_sensor_and_no_frame_counter() {
    let desk = Desk::new();
    let row = |frame: usize, target: usize| {
        let class = ["car", "van"][target % 2];
        format!("{frame},{class},{target},{},{},{}", 4 * frame + target, 2 * frame, 50 * target + 1)
    };
    desk.write("classes.csv", frames("frame,class,animal,line,x,y", 4, row));
    let said = desk.ok(&format!("{RUN} classes.csv")).stderr;
    assert!(!said.contains("warning"), "{said}");
}

#[test]
fn a_frame_counter_under_an_unknown_name_is_found_beside_a_coarse_clock() {
    let desk = Desk::new();
    let row = |frame: usize, target: usize| format!("{},{frame},{},{}", frame / 5, 2 * frame, 50 * target + 1);
    desk.write("coarse.csv", frames("time,img,x,y", 3, row));
    desk.heed(&format!("{RUN} coarse.csv"), "`img` seems to count frames", "`img` counts the scans");
    assert_eq!(desk.counts(), [3; 30]);
}

#[test]
fn a_third_coordinate_is_not_dropped_in_silence() {
    let desk = Desk::with_inputs("reading");
    desk.heed(&score("z-truth.csv", "z-est.csv"), "column `z` is 0 in z-truth.csv and 30", "does not matter");
    assert!(!desk.ok(&score("z-truth.csv", "z-truth.csv")).stderr.contains("warning"));

    desk.write("upright.csv", frames("frame,x,y,z", 1, |frame, _| format!("{frame},{frame},2,{}", 10 + frame)));
    for (meaning, first) in [("does not matter", [1.0, 2.0]), ("the plane of x and `z`", [1.0, 11.0])] {
        desk.heed(&format!("{RUN} upright.csv"), "column `z` varies from 11 to 40", meaning);
        assert_eq!(desk.first_detection(), first);
    }
}

#[test]
fn a_filler_is_not_tracked_in_silence_and_a_target_at_rest_is_no_filler() {
    let desk = Desk::with_inputs("reading");
    desk.heed(&format!("{RUN} null-island.csv"), "the position 0,0", "no position");
    assert_eq!(desk.counts().iter().sum::<usize>(), 82);
    let said = desk.heed(&format!("{RUN} slots-zero.csv"), "the position 0,0", "no position").stderr;
    assert!(!said.contains("warning"), "{said}");
    assert!(desk.table("out/detections.csv").iter().all(|row| number(row, "y") > 1.0));

    let lost = |frame: usize, _| {
        if frame.is_multiple_of(7) { format!("{frame},a,-1,-1") } else { format!("{frame},a,{frame},500") }
    };
    desk.write("lost.csv", frames("frame,id,x,y", 1, lost));
    desk.write("waits.csv", frames("frame,id,x,y", 1, |frame, _| format!("{frame},a,{},0", frame.saturating_sub(9))));
    desk.heed(&score("lost.csv", "waits.csv"), "the position -1,-1 is taken as a real one in 4 reports", "no position");
    assert!(!desk.ok(&score("waits.csv", "waits.csv")).stderr.contains("warning"));

    // Three targets of this preset start at 0,0.
    desk.ok("run four-sites --filter GM-PHD --out sites");
    assert!(!desk.ok(&score("sites/truth.csv", "sites/estimates.csv")).stderr.contains("0,0"));
}

#[test]
fn frames_that_start_late_do_not_dilute_a_score() {
    let desk = Desk::with_inputs("reading");
    let late = desk.ok(&score("late-truth.csv", "late-est.csv"));
    // One of two targets is missed in each scan.
    assert_eq!(mean_ospa(&late), 25.0);
    assert_eq!(rows(&late.stdout)[0]["recorded_frame"], "301");
    assert!(late.stderr.contains("set scans to 340"));
    assert_eq!(rows(&desk.ok(&(score("late-truth.csv", "late-est.csv") + " --set scans=340")).stdout).len(), 340);

    desk.ok(&format!("{RUN} late-det.csv --truth late-truth.csv"));
    assert_eq!(desk.counts(), [2; 40]);
    desk.ok("run out --out again");
    assert_eq!(desk.read("again/scans.csv"), desk.read("out/scans.csv"));
}

#[test]
fn ordinary_files_are_read() {
    let desk = Desk::with_inputs("reading");
    desk.ok(&format!("{RUN} one-est.csv"));
    assert_eq!(desk.counts(), [1; 30]);
    desk.ok(&format!(r#"{RUN} blank-tail-min.csv --set recording.detections_format.columns=(scan:"1",x:"3",y:"4")"#));
    assert_eq!(desk.counts(), [1, 0, 1, 1, 1]);
    // One of four estimates is false.
    assert_eq!(mean_ospa(&desk.ok(&score("particle-truth.csv", "untracked-minus.csv"))), 12.5);
    desk.refused(&format!("{RUN} list-cells.csv"), "the cells of column `measurement` hold lists");
}

#[test]
fn a_few_impossible_rows_are_skipped_and_many_are_refused() {
    let desk = Desk::with_inputs("reading");
    let said = desk.ok(&format!("{RUN} one-bad-latitude.csv")).stderr;
    assert!(said.contains("89 reports") && said.contains("1 row with an impossible position"), "{said}");
    let ship = |frame: usize, _| {
        if frame.is_multiple_of(3) { format!("{frame},91,0") } else { format!("{frame},50.00{frame},4") }
    };
    desk.write("ais.csv", frames("time,lat,lon", 1, ship));
    assert!(desk.ok(&format!("{RUN} ais.csv")).stderr.contains("10 rows at latitude 91"));
    desk.write("swapped.csv", frames("time,lat,lon", 1, |frame, _| format!("{frame},120.00{frame},30")));
    desk.refused(
        &format!("{RUN} swapped.csv"),
        "swapped.csv:2: latitude 120.001 and longitude 30 are not on the Earth",
    );
}

#[test]
fn each_answer_to_a_question_on_units_and_forms_lets_the_file_be_read() {
    let desk = Desk::new();
    for (text, meanings) in [
        ("scan,x,x,y\n1,2,3,4\n", ["column 2 is x", "column 3 is x"]),
        ("scan\tx\ty\n1\t1,234\t3\n", ["a point", "a comma"]),
        ("time,x,y\n01/02/2024 10:00,2,3\n", ["the day comes first", "the month comes first"]),
        ("scan,range,bearing\n1,2,3\n", ["in degrees", "in radians"]),
        ("scan,range,theta_rad\n1,2,3\n", ["from north", "from east"]),
    ] {
        desk.write("two-ways.csv", text);
        let [first, second] = meanings.map(|meaning| {
            desk.ok(&desk.answered(&format!("{RUN} two-ways.csv"), meaning));
            desk.read("out/detections.csv")
        });
        assert_ne!(first, second, "{text}");
    }
}

#[test]
fn degrees_called_x_and_y_get_a_warning() {
    let desk = Desk::with_inputs("reading");
    desk.heed(&format!("{RUN} xy-degrees.csv"), "its positions look like degrees", "they are metres");
    desk.heed(&format!("{RUN} xy-degrees.csv"), "its positions look like degrees", "longitudes and latitudes");
    let rows = desk.table("out/detections.csv");
    let second = rows.iter().find(|row| row["scan"] == "2").unwrap();
    // 0.0001° of longitude at 50.2° north.
    assert!((number(second, "x") - number(&rows[0], "x") - 7.14).abs() < 0.1);
}

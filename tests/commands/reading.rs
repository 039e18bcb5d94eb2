//! Data files in the shapes that people have, and the note on how each was taken.

use super::*;

struct Taken {
    note: String,
    detections: Vec<Row>,
    /// The detections in each scan.
    counts: Vec<usize>,
}

/// Runs one filter of `own-data` on a file of detections.
#[track_caller]
fn take(desk: &Desk, arguments: &str) -> Taken {
    let stderr = desk.ok(&format!("run own-data --filter PMB --out out --detections {arguments}")).stderr;
    let (mut detections, scans) = (desk.table("out/detections.csv"), desk.table("out/scans.csv"));
    detections.retain(|row| row.values().all(|cell| !cell.is_empty()));
    let counts = scans.iter().map(|scan| detections.iter().filter(|row| row["scan"] == scan["scan"]).count()).collect();
    let note = stderr.lines().find(|line| line.starts_with("note: ") && line.contains("Used: ")).unwrap().to_owned();
    Taken { note, detections, counts }
}

impl Taken {
    #[track_caller]
    fn starts_at(&self, x: f64, y: f64) -> &Self {
        let (found_x, found_y) = (number(&self.detections[0], "x"), number(&self.detections[0], "y"));
        assert!((found_x - x).abs() <= 1e-12 * x && (found_y - y).abs() <= 1e-12 * y, "({found_x}, {found_y})");
        self
    }

    #[track_caller]
    fn has(&self, counts: &[usize]) -> &Self {
        assert_eq!(self.counts, counts);
        self
    }

    #[track_caller]
    fn says(&self, words: &str) -> &Self {
        assert!(self.note.contains(words), "{}", self.note);
        self
    }
}

#[test]
fn marks_units_and_quotes_in_a_header_shift_no_column() {
    let desk = Desk::with_inputs("reading");
    take(&desk, "savetxt.txt")
        .starts_at(100.0, 500.0)
        .says("Used: time (taken as s), x (taken as m), y (taken as m). Left: `z`.");
    take(&desk, "savetxt.txt --set recording.y_down=true").says("x (taken as px)");
    for lead in ["%", "//", "## columns:"] {
        desk.write(
            "other.txt",
            desk.read("savetxt.txt").replace('#', lead) + &format!("{lead} the end\n").replace("##", "#"),
        );
        take(&desk, "other.txt").starts_at(100.0, 500.0).has(&[1; 20]).says("Skipped: 1 row of comments");
    }
    desk.write("numbered.txt", "# scan x y\n1 1 5 6\n2 2 7 8\n");
    take(&desk, "numbered.txt").starts_at(5.0, 6.0);
    take(&desk, "space-units.txt").starts_at(1.5, 2.5).says("separated by spaces");
    take(&desk, "quoted-header.csv").has(&[2; 8]);
    desk.write("spaced.txt", "frame number x y z\n1 5 6 7\n2 7 8 9\n");
    desk.refused("run own-data --detections spaced.txt", "5 words for 4 columns");
    take(&desk, r#"spaced.txt --set recording.detections_format.columns=(scan:"1",x:"2",y:"3")"#).starts_at(5.0, 6.0);
}

#[test]
fn only_a_file_whose_values_fit_is_taken_for_motchallenge() {
    let desk = Desk::with_inputs("reading");
    desk.refused("run own-data --detections sdd-shape.txt", "since column 10 holds text");
    desk.write("bare.txt", desk.read("sdd-shape.txt").replace(" \"Pedestrian\"", ""));
    desk.refused("run own-data --detections bare.txt", r#"columns: (scan: "?", x: "?", y: "?")"#);
    take(&desk, r#"sdd-shape.txt --set recording.detections_format.columns=(scan:"6",x:"2",y:"3")"#).has(&[2; 10]);
    desk.write("det.txt", "1,-1,10,20,4,8,0.9,-1,-1,-1\n");
    take(&desk, "det.txt").starts_at(12.0, 24.0).says("read as MOTChallenge");
}

#[test]
fn a_spreadsheet_s_day_numbers_are_pointed_out() {
    let desk = Desk::with_inputs("reading");
    desk.write("days.csv", "time,x,y\n45365.25,1,2\n45365.5,2,2\n45365.75,3,2\n");
    take(&desk, "days.csv").says("set time_unit to Days");
    take(&desk, "days.csv --set recording.detections_format.time_unit=Days").has(&[1; 3]).says("21600 s apart");
}

#[test]
fn a_microscope_s_units_become_metres() {
    let desk = Desk::with_inputs("reading");
    take(&desk, "nanometres.csv").starts_at(1200.0 * 1852.0, 3400.0 * 1852.0).says("set length_unit to Nanometres");
    take(&desk, "nanometres.csv --set recording.detections_format.length_unit=Nanometres").starts_at(1.2e-6, 3.4e-6);
    take(&desk, "microns.csv").starts_at(1e-6, 2e-6);
    take(&desk, "trackmate.csv").starts_at(10e-6, 20e-6).has(&[2; 8]).says("3 rows of text above the data");
    desk.write("furlongs.csv", "scan,x,y\n-,(furlong),(furlong)\n1,2,3\n");
    desk.refused("run own-data --detections furlongs.csv", "unknown unit");
}

#[test]
fn times_are_found_and_read_in_any_usual_form() {
    let desk = Desk::with_inputs("reading");
    let period = || number(&desk.table("out/scans.csv")[1], "time");
    take(&desk, "noaa-shape.csv").has(&[2; 6]).says("`BaseDateTime` as time");
    assert_eq!(period(), 60.0);
    take(&desk, "month-name.csv").has(&[1; 3]);
    assert_eq!(period(), 5.0);
    let columns = r#"lidar-radar-shape.txt --set recording.detections_format.columns=(time:"4",x:"2",y:"3")"#;
    desk.refused(&format!("run own-data --detections {columns}"), "Set time_unit");
    take(&desk, &format!("{columns} --set recording.detections_format.time_unit=Microseconds")).has(&[1; 10]);
    assert_eq!(period(), 0.1);
}

#[test]
fn rows_without_a_position_are_counted_and_half_a_position_is_refused() {
    let desk = Desk::with_inputs("reading");
    take(&desk, "nan-padded.csv").has(&[1, 2, 0, 1]).says("2 rows without a position");
    desk.write("half.csv", "scan,x,y\n1,0,0\n2,NaN,4\n");
    desk.refused("run own-data --detections half.csv", "half.csv:3: column `x` has `NaN`");
}

#[test]
fn a_setting_keeps_the_rows_of_one_class() {
    let desk = Desk::with_inputs("reading");
    let line =
        r#"run own-data --truth kitti-shape.txt --set recording.truth_format.columns=(scan:"1",id:"2",x:"14",y:"16")"#;
    desk.refused(line, "only_rows");
    let output =
        desk.ok(&format!(r#"{line} --set recording.truth_format.only_rows=(column:"3",values:["car"]) --out out"#));
    assert!(output.stderr.contains("10 rows that only_rows does not keep"));
    assert_eq!(
        desk.table("out/truth.csv").iter().map(|row| number(row, "y")).collect::<Vec<_>>(),
        [12., 13., 14., 15., 16.]
    );

    desk.write("mixed.txt", "R 9 9 9 1\nL 5 6 1\nR 9 9 9 2\nL 7 8 2\n");
    let format = r#"(columns:(scan:"4",x:"2",y:"3"),only_rows:(column:"1",values:["L"]))"#;
    take(&desk, &format!("mixed.txt --set recording.detections_format={format}")).starts_at(5.0, 6.0).has(&[1, 1]);
}

#[test]
fn an_elevation_gives_the_range_over_the_ground() {
    let taken = take(&Desk::with_inputs("reading"), "range-rate.csv");
    // The target flies east at a height of 1000 m, 20 m a scan.
    assert!(
        taken.detections.iter().all(|row| (number(row, "range") - 1000.0 - 20.0 * number(row, "scan")).abs() < 0.2)
    );
    taken.says("Left: `range_rate`");
}

#[test]
fn times_beside_frame_numbers_give_the_period() {
    let desk = Desk::with_inputs("reading");
    take(&desk, "frame-and-time.csv").says("`timestamp_ms` as time (ms)");
    assert_eq!(number(&desk.table("out/scans.csv")[1], "time"), 0.1);
    let last = desk.table("out/estimates.csv").pop().unwrap();
    assert!((number(&last, "vx").abs() - 1.5).abs() < 0.02, "{last:?}");
    assert!(
        desk.ok("run pedestrians --detections frame-and-time.csv").stderr.contains("0.1 s apart, but scan_period is 1")
    );
}

#[test]
fn jittered_frames_are_scans_at_their_own_times_and_rerun_from_their_folder() {
    let desk = Desk::with_inputs("reading");
    let truth: String = (-1..10).map(|step| format!("{},a,{},{}\n", 2 * step, 60 * step, 20 * step)).collect();
    desk.write("truth.csv", format!("time,id,x,y\n{truth}"));
    desk.write("gap.csv", desk.read("irregular.csv").replace("9.7,291,97", "9.7,,"));
    take(&desk, "irregular.csv").has(&[1; 20]).says("Each of the 20 scans is at its own time, 0.300 to 1.70 s");
    let (estimates, given) = (desk.table("out/estimates.csv"), desk.table("irregular.csv"));
    assert_eq!(estimates.len(), 20);
    for ((scan, estimate), given) in desk.table("out/scans.csv").iter().zip(&estimates).zip(&given).skip(2) {
        assert_eq!(number(scan, "time"), number(given, "time"));
        assert!((number(estimate, "vx") - 30.0).abs() < 0.1 && (number(estimate, "vy") - 10.0).abs() < 0.1);
    }

    for data in ["--detections gap.csv --truth truth.csv", "--truth irregular.csv"] {
        desk.ok(&format!("run own-data {data} --out first"));
        desk.ok("run first --out second");
        assert_eq!(desk.read("first/scans.csv"), desk.read("second/scans.csv"));
        for (target, given) in desk.table("first/truth.csv").iter().zip(&given) {
            assert!((number(target, "x") - number(given, "x")).abs() < 1e-9);
        }
    }
    let preset = phdlab::Preset::open(desk.path("first")).unwrap();
    let mut tracker = phdlab::Tracker::new(&preset, "GM-PHD").unwrap();
    for (scan, row) in preset.scans().unwrap().iter().zip(desk.table("first/scans.csv")) {
        assert_eq!(tracker.step(&scan.detections).unwrap().mass, number(&row, "mass"));
    }
}

#[test]
fn a_preset_that_bins_goes_on_binning() {
    let output = Desk::with_inputs("reading").ok("run pedestrians --detections irregular.csv");
    assert!(output.stderr.contains("Each time goes to the nearest of 19 scans, 1 s apart"));
}

fn gzip(text: &str) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut packer, text.as_bytes()).unwrap();
    packer.finish().unwrap()
}

#[test]
fn a_packed_file_is_read_and_a_study_keeps_it_as_text() {
    let desk = Desk::with_inputs("reading");
    let text = desk.read("irregular.csv");
    desk.write("mine.csv.gz", gzip(&text));
    assert_eq!(take(&desk, "mine.csv.gz").detections, take(&desk, "irregular.csv").detections);
    desk.refused("run mine.csv.gz", "--detections mine.csv.gz");
    desk.ok("run pedestrians --detections irregular.csv --estimates mine.csv.gz --out compared");
    assert_eq!(desk.table("compared/summary.csv").pop().unwrap()["filter"], "mine");
    for runs in [1, 2] {
        desk.ok(&format!("experiment pedestrians --truth mine.csv.gz --runs {runs} --out study"));
    }
    assert_eq!(desk.read("study/recorded-truth.txt"), text);
}

#[test]
fn another_format_is_refused_with_the_command_that_converts_it() {
    let desk = Desk::new();
    for (name, content, command) in [
        ("a.XLSX", &b"PK\x03\x04\x14\0"[..], "pandas.read_excel('a.XLSX').to_csv('a.csv', index=False)"),
        ("OUT.mat", b"MATLAB 5.0 MAT-file    \0\x01IM", "savetxt('OUT.csv', scipy.io.loadmat('OUT.mat')['data']"),
        ("$(a).npy", b"\x93NUMPY\x01\0", "numpy.load('FILE.npy')"),
        ("a.json", br#"[{"scan": 1, "x": 2, "y": 3}]"#, "json.load(open('a.json', 'rb'))"),
    ] {
        desk.write(name, content);
        desk.refused(&format!("run own-data --detections {name}"), command);
        desk.refused(&format!("run one-target --estimates {name}"), command);
    }
    desk.write("imagej.xls", "frame\tx\ty\n1\t5\t6\n");
    take(&desk, "imagej.xls").starts_at(5.0, 6.0);
}

#[test]
fn two_digit_years_run_on_into_the_next_century() {
    assert!(is_rising(take(&Desk::with_inputs("reading"), "century.csv").has(&[1; 8])));
}

#[test]
fn a_unit_after_a_slash_is_used() {
    let taken = take(&Desk::with_inputs("reading"), "slash-units.txt");
    let x = || taken.detections.iter().map(|row| number(row, "x"));
    assert!((x().fold(f64::MAX, f64::min) - 1.047).abs() < 1e-12 && (x().fold(0.0, f64::max) - 1.751).abs() < 1e-12);
}

#[test]
fn text_in_and_below_a_table_does_not_hide_it() {
    let desk = Desk::with_inputs("reading");
    take(&desk, "collars.csv").has(&[2; 12]).says("`location-lat` as latitude");
    take(&desk, "nul-footer.txt").has(&[2; 8]).says("1 row of text below the data");
    take(&desk, "space-before-quote.csv").has(&[1; 8]).starts_at(12.0, 41.0);
    desk.refused("run own-data --detections ragged.txt", ":3: 14 cells where 10 are expected. Give one row for each");
}

fn is_rising(taken: &Taken) -> bool {
    taken.detections.is_sorted_by_key(|row| number(row, "x"))
}

#[test]
fn times_of_day_run_past_midnight() {
    let desk = Desk::with_inputs("reading");
    assert!(is_rising(take(&desk, "midnight.csv").has(&[1; 16]).says("run past midnight")));
    let text = desk.read("midnight.csv");
    desk.write("late.csv", Vec::from_iter(text.lines().filter(|line| !line.starts_with("23:"))).join("\n"));
    desk.ok("run own-data --filter PMB --detections midnight.csv --truth late.csv --out both");
    let scans = Vec::from_iter(desk.table("both/truth.csv").iter().map(|row| number(row, "scan")));
    assert!(scans.ends_with(&[9., 10., 11., 12., 13., 14., 15., 16.]), "{scans:?}");
}

#[test]
fn row_numbers_are_no_position_and_no_id() {
    let desk = Desk::with_inputs("reading");
    let taken = take(&desk, "r-rownames.csv");
    taken.has(&[2; 12]).says("`X` only numbers the rows");
    // 0.05° of latitude, at 110.6 km for each degree.
    let apart = (number(&taken.detections[0], "y") - number(&taken.detections[1], "y")).abs();
    assert!((apart - 5530.0).abs() < 50.0, "{apart}");

    let output = desk.ok("score --truth row-id.csv --estimates row-id-tracks.csv --cutoff 50");
    assert!(output.stderr.contains("`vehicle_id` as id"), "{}", output.stderr);
    let scores = rows(&output.stdout);
    assert!(scores.len() == 15 && scores.iter().all(|row| number(row, "ospa2") < 1e-6), "{scores:?}");
}

#[test]
fn rows_that_repeat_get_a_warning() {
    let desk = Desk::with_inputs("reading");
    let text = desk.read("space-before-quote.csv");
    desk.write("twice.csv", text.repeat(2));
    for line in [
        "run own-data --filter PMB --detections twice.csv",
        "run own-data --filter PMB --truth twice.csv",
        "score --truth twice.csv --estimates space-before-quote.csv",
        "score --truth space-before-quote.csv --estimates twice.csv",
    ] {
        assert!(desk.ok(line).stderr.contains("twice.csv: 8 of its 16 reports repeat"), "{line}");
        assert!(!desk.ok(&line.replace("twice", "space-before-quote")).stderr.contains("repeat"), "{line}");
    }
}

#[test]
fn a_row_may_have_several_objects() {
    let desk = Desk::with_inputs("reading");
    take(&desk, "wide.csv").has(&[3; 12]).says("one for each of `1`, `2` and `3`");
    take(&desk, "wide-no-frame.txt").has(&[2; 12]).says("Each row is a scan");
    take(&desk, r#"wide.csv --set recording.detections_format.objects=["2"]"#).has(&[1; 12]).starts_at(12.9, 149.9);
}

#[test]
fn a_report_without_a_fix_and_a_column_given_twice_do_no_harm() {
    let desk = Desk::with_inputs("reading");
    let ships = take(&desk, "ais-unavailable.csv");
    assert_eq!(ships.says("1 row at latitude 91").detections.len(), 23);
    take(&desk, "two-frame-columns.csv").has(&[2; 10]);
}

#[test]
fn a_stray_scan_number_is_refused_unless_the_scans_are_set() {
    let desk = Desk::with_inputs("reading");
    for line in ["run own-data --detections stray-scan.csv", "score --truth stray-scan.csv --estimates wide.csv"] {
        desk.refused(line, "stray-scan.csv:10: scan 999999 is more than 1000 scans away");
        desk.refused(line, "set scans to 999999");
    }
    take(&desk, "stray-scan.csv --set scans=8").has(&[1; 8]);
}

use std::process::Stdio;

use super::*;

#[test]
fn the_reference_cases_are_met() {
    let cases: Vec<_> = fs::read_dir(Path::new(ROOT).join("tests/cases"))
        .unwrap()
        .flatten()
        .filter(|entry| entry.path().is_dir())
        .collect();
    assert_eq!(cases.len(), 13);
    for case in cases {
        let desk = Desk::new();
        desk.fetch(&format!("tests/cases/{}", case.file_name().display()), "case");
        desk.ok("run case/preset.ron --out out");
        for (file, keys, columns) in [
            ("scans", &["filter", "scan"][..], &["mass", "newborn_mass", "estimated_count", "log_likelihood"][..]),
            ("cardinality", &["filter", "scan", "n"], &["probability"]),
        ] {
            let key = |row: &Row| keys.iter().map(|key| row[*key].clone()).collect::<Vec<_>>();
            let found: BTreeMap<_, _> =
                desk.table(&format!("out/{file}.csv")).into_iter().map(|row| (key(&row), row)).collect();
            for expected in desk.table(&format!("case/expected-{file}.csv")) {
                for column in columns.iter().filter(|column| expected.contains_key(**column)) {
                    let error = number(&found[&key(&expected)], column) - number(&expected, column);
                    assert!(error.abs() <= number(&expected, "tolerance"), "{case:?}: {expected:?} is off by {error}");
                }
            }
        }
    }
}

/// A simulation's files, read as a recording, give one more column, which repeats the scan.
fn without_frames(mut rows: Vec<Row>) -> Vec<Row> {
    for row in &mut rows {
        assert!(row.remove("recorded_frame").is_none_or(|frame| frame == row["scan"]));
    }
    rows
}

#[test]
fn a_result_folder_reruns_by_itself_and_from_its_data() {
    let desk = Desk::new();
    for (name, preset) in [
        ("a", "adaptive-birth"),
        ("b", "partially-uniform-birth"),
        ("c", "particle-phd-line"),
        ("d", "mop-single-update"),
    ] {
        desk.ok(&format!("run {preset} --seed 5 --set scans=12 --out {name}"));
        desk.ok(&format!("run {name} --detections {name}/detections.csv --truth {name}/truth.csv --set scans=12 --out {name}-recorded"));
        desk.ok(&format!("run {name} --truth {name}/truth.csv --set scans=12 --out {name}-simulated"));
        desk.ok(&format!("run {name}/preset.ron --out {name}-again"));
        let expected = desk.table(&format!("{name}/scans.csv"));
        fs::remove_dir_all(desk.path(name)).unwrap();
        desk.ok(&format!("run {name}-recorded --out {name}-moved"));
        // The last preset's detections are all what-if edits, which do not carry over to other data.
        for copy in ["again", "recorded", "moved", "simulated"].into_iter().take(if name == "d" { 3 } else { 4 }) {
            assert!(without_frames(desk.table(&format!("{name}-{copy}/scans.csv"))) == expected, "{preset} {copy}");
        }
    }
}

#[test]
fn a_filter_does_not_depend_on_the_others() {
    let desk = Desk::new();
    desk.ok("run four-sites --set scans=10 --out all");
    desk.ok("run four-sites --set scans=10 --filter SMC-CPHD --out one");
    assert_eq!(desk.table("all/scans.csv")[30..], desk.table("one/scans.csv"));
}

#[test]
fn score_gives_the_metrics_of_run() {
    let desk = Desk::new();
    desk.ok("run mop-crossing --out out");
    let scored = rows(
        &desk
            .ok("score --truth out/truth.csv --estimates out/estimates.csv --cutoff 300 --set metric.window=20")
            .stdout,
    );
    assert_eq!(scored.len(), 180);
    for (scored, run) in without_frames(scored).iter().zip(desk.table("out/scans.csv")) {
        assert!(scored.iter().all(|(column, value)| *value == run[column]), "{scored:?}\n{run:?}");
    }
    desk.write("t.csv", "scan,id,x,y\n1,a,0,0\n1,b,50,0\n");
    desk.write("e.csv", "scan,x,y\n1,1,0\n");
    let output = desk.ok("score --truth t.csv --estimates e.csv").stdout;
    assert!(
        output.starts_with("scan,ospa,gospa,")
            && output.contains("\n1,50.5,51,")
            && rows(&output)[0]["ospa2"].is_empty()
    );
}

#[test]
fn boxes_run_through_empty_frames_and_flights_through_a_jump_in_traffic() {
    let desk = Desk::new();
    let boxes = |id: &str, frames: std::ops::RangeInclusive<i32>| {
        frames
            .filter(|frame| frame % 6 != 0 || id != "-1")
            .map(|frame| format!("{frame},{id},{frame},100,40,80,1,-1,-1,-1\n"))
            .collect::<String>()
    };
    desk.write("det.txt", boxes("-1", 4..=40));
    desk.write("gt.txt", boxes("1", 1..=40) + "1,2,300,300,40,80,0,-1,-1,-1\n");
    desk.ok("run pedestrians --detections det.txt --truth gt.txt --out boxes");
    assert!(
        desk.table("boxes/scans.csv").len() == 120 && desk.read("boxes/truth.csv").contains("\n1,1,21,140,,,1\n2,")
    );
    assert!(desk.read("boxes/preset.ron").contains("y_down: true"));

    let report = |scan: i32, plane: i32| {
        format!(
            "{},{plane}e30,{},{}\n",
            1_626_098_400 + 10 * scan,
            50.0 + 0.07 * f64::from(plane),
            0.02 * f64::from(scan) + 0.3 * f64::from(plane % 5)
        )
    };
    desk.write(
        "flights.csv",
        format!(
            "time,icao24,lat,lon\n{}",
            (0..20)
                .flat_map(|scan| (0..if scan == 0 { 1 } else { 47 }).map(move |plane| report(scan, plane)))
                .collect::<String>()
        ),
    );
    assert!(!desk.ok("run aircraft --truth flights.csv --out air").stderr.contains("warning"));
    assert!(
        desk.table("air/scans.csv")
            .iter()
            .filter(|row| row["scan"] == "20")
            .all(|row| (number(row, "mass") - 47.0).abs() < 7.0)
    );
    assert!(desk.read("air/truth.csv").contains(",3e30,"));
}

#[test]
fn bad_usage_and_input_exit_with_2_and_name_the_mend() {
    let desk = Desk::new();
    desk.write("far.csv", "scan,x,y\n1000000000000000,0,0\n");
    fs::File::create(desk.path("huge.csv")).unwrap().set_len(300 << 20).unwrap();
    for (line, reason) in [
        ("run four-site", "Did you mean `four-sites`?"),
        ("run missing.ron", "cannot read missing.ron"),
        ("run four-sites --filter GM-PDH", "Did you mean `GM-PHD`?"),
        ("run four-sites --set sensor.detection_probability=2", "Give a number from 0 to 1"),
        ("run four-sites --set filters.*.particles.per_target=1e12", "1 to 4000000"),
        ("run four-sites --set scans", "PATH=VALUE"),
        ("run pedestrians", "--detections FILE"),
        ("run pedestrians --detections far.csv", "far.csv:2:"),
        ("run pedestrians --detections huge.csv", "limit of 256 MB"),
        ("experiment four-sites --runs 0", "study.runs"),
        ("experiment four-sites --runs 1000000", "the limit is 4 GB"),
        ("experiment four-sites --sweep sensor.detection_probability=0.5,1.5", "1.5 is not allowed"),
        ("experiment four-sites --shard 0/2 --out x", "I from 1 to N"),
        ("--lesson intensty", "Did you mean `intensity`?"),
    ] {
        desk.refused(
            line,
            if cfg!(feature = "gui") || !line.starts_with("--") { reason } else { "without its window" },
        );
    }
}

#[test]
fn a_built_in_lesson_is_checked_by_name() {
    assert!(Desk::new().ok("check intensity").stdout.contains("every claim holds"));
}

#[test]
fn a_data_file_given_as_the_preset_names_the_mend() {
    let desk = Desk::new();
    desk.write("mine.csv", "scan,x,y\n1,2,3\n");
    desk.refused("run mine.csv", "own-data --detections mine.csv");
}

#[test]
fn out_never_overwrites_an_input_or_a_file_that_is_not_ours() {
    let desk = Desk::new();
    desk.write("mine/summary.csv", "my own");
    desk.refused("run one-target --out mine", "was not written by phdlab");
    desk.refused("experiment one-target --out mine", "was not written by phdlab");
    assert_eq!(
        (desk.read("mine/summary.csv"), fs::read_dir(desk.path("mine")).unwrap().count()),
        ("my own".to_owned(), 1)
    );

    desk.write("out/notes.txt", "mine too");
    desk.ok("run one-target --out out");
    desk.ok("run one-target --seed 2 --out out");
    desk.refused("run out/preset.ron --seed 3 --out out", "is an input");
    desk.refused("run one-target --detections out/detections.csv --out out", "is an input");
    desk.refused("experiment one-target --out out", "a single run");
    desk.refused("run one-target --out out/notes.txt", "looks like a file");

    desk.write("d.csv", "scan,x,y\n1,0,0\n");
    desk.ok("run one-target --detections d.csv --out out");
    assert!(!desk.path("out/truth.csv").exists() && desk.read("out/notes.txt") == "mine too");
    desk.write("out/preset.ron", "(title: \"edited by hand\")");
    desk.refused("run one-target --out out", "has been changed since");
}

#[test]
fn names_stay_text_everywhere() {
    let desk = Desk::new();
    desk.write("p.ron", r#"(title: "<script>alert(1)</script>", scans: 3, targets: [(name: "@SUM(A1)")], filters: [(name: "=1+1"), (name: "../<b>&\u{1}")])"#);
    desk.ok("run p.ron --out run");
    assert!(desk.read("run/scans.csv").contains("\n'=1+1,1,") && desk.read("run/truth.csv").contains(",'@SUM(A1),"));
    desk.ok("experiment p.ron --runs 2 --out study");
    for page in ["study/report.html", "study/figures/ospa-mean.svg"].map(|name| desk.read(name)) {
        assert!(page.contains("../&lt;b&gt;&amp;") && !page.contains("<b>") && !page.contains("<script"));
    }
    assert!(!desk.read("study/figures/ospa-mean.svg").contains('\u{1}'));
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 3);
}

#[test]
fn a_preset_opens_in_any_usual_encoding() {
    let desk = Desk::new();
    let text = "(\r\n title: \"Übung\",\r\n filters: [(name: \"Größe\")])";
    desk.write("bom.ron", format!("\u{feff}{text}"));
    desk.write("wide.ron", format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    desk.write("ansi.ron", text.chars().map(|c| c as u8).collect::<Vec<u8>>());
    assert!(["bom", "wide", "ansi"].iter().all(|name| desk.ok(&format!("run {name}.ron")).stdout.contains("Größe")));
}

#[test]
fn a_closed_pipe_or_a_full_disk_is_an_error_and_no_panic() {
    let (reader, closed) = std::io::pipe().unwrap();
    drop(reader);
    let full = fs::OpenOptions::new().write(true).open("/dev/full").ok().map(Stdio::from);
    for out in [Stdio::from(closed)].into_iter().chain(full) {
        let output = Desk::new().command(&["presets"]).stdout(out).output().unwrap();
        assert!(
            output.status.code() == Some(1)
                && String::from_utf8_lossy(&output.stderr).starts_with("error: cannot write")
        );
    }
}

#[test]
fn a_filter_that_fails_leaves_the_results_of_the_others() {
    let desk = Desk::new();
    let output = desk.phdlab(&[
        "run",
        "blank",
        "--set",
        "filters[0].assume=(spawns_per_target: 10, detection_probability: 0)",
        "--out",
        "out",
    ]);
    assert!(output.status == 1 && output.stderr.contains("GM-PHD stopped at scan"));
    assert_eq!(desk.table("out/scans.csv").iter().filter(|row| row["filter"] == "GM-CPHD").count(), 60);
}

#[test]
#[cfg(all(feature = "gui", unix, not(target_vendor = "apple")))]
fn without_a_display_the_window_names_the_mend() {
    let output = Desk::new().phdlab(&["four-sites"]);
    assert!(output.status == 1 && output.stderr.contains("no display") && output.stderr.contains("xvfb-run"));
}

#[test]
fn no_command_makes_a_folder_that_is_named_like_a_file() {
    let desk = Desk::new();
    for command in ["birth-map blank", "run blank", "experiment blank", "merge part1"] {
        for out in ["m.pdf", "m.CSV"] {
            desk.refused(&format!("{command} --out {out}"), "Name a folder, such as m\n");
            assert!(!desk.path(out).exists());
        }
    }
    desk.refused("--screenshot m.pdf", "a screenshot is a PNG");
    for out in ["pd-0.9", "m.pdf/", "m.pdf"] {
        desk.ok(&format!("run one-target --out {out}"));
        assert!(desk.path(out).join("summary.csv").exists());
    }
}

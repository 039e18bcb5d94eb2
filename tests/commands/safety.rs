//! Input that is too large, or that asks for what cannot be had.

use super::Desk;

#[test]
fn each_change_in_a_single_scan_that_has_no_effect_gets_a_warning() {
    let stderr = Desk::with_inputs("safety").ok("run single-scan-ignored.ron").stderr;
    for index in 0..4 {
        assert!(stderr.contains(&format!("warning: single_scan[{index}] has no effect")), "{stderr}");
    }
}

/// A table in which each row has so many objects, which keeps the text small.
fn wide_table(rows: usize, objects: usize) -> String {
    let names = String::from_iter((0..objects).map(|object| format!(",bird{object}_x,bird{object}_y")));
    let places = ",1.5,2".repeat(objects);
    // The rows below the first hundred are never read.
    let body = (1..=rows).map(|scan| if scan <= 100 { format!("{scan}{places}\n") } else { format!("{scan}\n") });
    format!("scan{names}\n{}", String::from_iter(body))
}

#[test]
fn a_file_past_the_row_limit_is_refused_before_its_rows_are_read() {
    let desk = Desk::new();
    desk.write("many.csv", wide_table(200_001, 100));
    desk.refused("run own-data --detections many.csv", "many.csv: it has more than the limit of 20000000 rows");
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_does_not_fit_the_memory_gets_a_message() {
    let desk = Desk::new();
    desk.write("many.csv", wide_table(199_900, 100));
    let script = r#"ulimit -v 4000000 && exec "$0" run own-data --detections many.csv"#;
    let mut shell = std::process::Command::new("sh");
    let output = shell.args(["-c", script, env!("CARGO_BIN_EXE_phdlab")]).current_dir(desk.path("")).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && stderr.contains("memory is short: its 19990000 rows"), "{stderr}");
}

#[cfg(feature = "gui")]
#[test]
fn check_and_course_name_all_that_a_lesson_cannot_show() {
    let desk = Desk::with_inputs("safety");
    let of_stage = ["scan 999, but the last scan is 20", "no target `nobody`"];
    for fault in of_stage.into_iter().chain([r"`\nonsense` cannot be typeset", r"`\frac{1}{` cannot be typeset"]) {
        desk.refused("check check-passes.ron", fault);
    }
    desk.refused("course check-passes.ron --out text", of_stage[0]);
    for command in ["check missing-value.ron", "course missing-value.ron --out text"] {
        desk.refused(command, "step 1: value `m`: there is no scan 999");
    }
    for command in ["check zoom-inf.ron", "course zoom-inf.ron --out text"] {
        desk.refused(command, "zoom-inf.ron:1: step 1: `zoom` has an edge at inf");
    }
    assert!(!desk.path("text").exists());
    for (step, fault) in [
        (r#"show: (preset: "one-target", select: Detection(Clutter(99)))"#, "scan 8 has no detection Clutter(99)"),
        (r#"show: (preset: "one-target", zoom: (x: (5, -5)))"#, "`zoom` is reversed or empty"),
        (r#"show: (preset: "one-target"), beside: [First, Second, Cardinality]"#, "room for 2 plots"),
        (r#"show: (preset: "one-target", phase: Birth), picture: RandomSets(Posterior)"#, "from the update on"),
        (r#"show: (preset: "one-target"), question: (choices: [r"$\no$"], answer: 1)"#, r"`\no` cannot be typeset"),
        (r#"show: (preset: "one-target"), question: (choices: ["a"], answer: 1, show: (scan: 21))"#, "shows scan 21"),
    ] {
        desk.write("mine.ron", format!("(steps: [({step})])"));
        desk.refused("check mine.ron", fault);
    }
}

#[test]
fn a_lesson_gets_one_warning_for_each_setting_that_is_not_used() {
    let desk = Desk::new();
    let lesson = r#"(steps: [
        (show: (preset: "one-target", scan: 1, set: ["scans=1", "filters[0].particles.per_target=5"])),
        (values: {"many": Mean(quantity: Ospa, runs: 5000)}),
    ])"#;
    desk.write("mine.ron", lesson);
    let stdout = desk.ok("check mine.ron").stdout;
    assert_eq!(stdout.matches("particles.per_target has no effect").count(), 1, "{stdout}");
    assert!(stdout.contains("step 2: value `many` asks for 5000 runs, but only the first 1000 are used"), "{stdout}");
}

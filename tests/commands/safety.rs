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

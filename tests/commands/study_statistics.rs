//! What a study's tables and figures say about its runs.

use super::*;

const GOSPA: [&str; 4] = ["gospa", "gospa_localisation", "gospa_missed", "gospa_false"];

/// The cells of the first printed row of this filter.
fn printed_row<'a>(stdout: &'a str, filter: &str) -> Vec<&'a str> {
    let line = stdout.lines().find(|line| line.starts_with(filter)).unwrap();
    line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).collect()
}

fn square(value: f64) -> f64 {
    value * value
}

#[test]
fn with_order_2_gospa_and_its_parts_are_root_mean_squares_that_add_up() {
    let desk = Desk::with_inputs("studies");
    let study = "experiment paper.ron --filter Reuter --set sensor.clutter_per_scan=10 --runs 50";
    let printed = desk.ok(&format!("{study} --out p")).stdout;
    let row = &desk.table("p/summary.csv")[0];
    let rms = GOSPA.map(|name| number(row, &format!("rms_{name}")));
    assert_eq!(rms.map(|value| format!("{value:.1}")), ["60.6", "27.9", "43.4", "31.7"]);
    assert!((square(rms[0]) - rms[1..].iter().map(|part| part * part).sum::<f64>()).abs() < 1e-8);
    assert_eq!(format!("{:.1}", number(row, "mean_gospa")), "51.0");

    let cell = format!("{:.2} ± {:.2}", rms[2], number(row, "rms_gospa_missed_ci95"));
    for table in [printed, desk.read("p/report.html")] {
        assert!(table.contains("RMS GOSPA missed") && table.contains(&cell), "{cell}");
    }
    assert!(desk.read("p/figures/gospa_missed-mean.svg").contains("RMS GOSPA missed (m)"));
    assert!(!desk.read("p/figures/gospa_missed-median.svg").contains("RMS"));
    let curves = desk.table("p/curves.csv");
    let by_scan = curves.iter().filter(|row| row["quantity"] == "gospa").map(|row| square(number(row, "rms")));
    let by_run = desk.table("p/runs.csv").into_iter().map(|row| square(number(&row, "rms_gospa")));
    for mean_square in [by_scan.sum::<f64>() / 100.0, by_run.sum::<f64>() / 50.0] {
        assert!((mean_square.sqrt() - rms[0]).abs() < 1e-9);
    }
    for other_order in ["--set metric.order=1", "--sweep metric.order=1,2"] {
        assert!(!desk.ok(&format!("experiment paper.ron --runs 1 --set scans=3 {other_order}")).stdout.contains("RMS"));
    }
}

#[test]
fn the_printed_interval_of_the_ospa_change_is_in_the_file() {
    let desk = Desk::with_inputs("studies");
    let study = "experiment paper.ron --filter Reuter --filter Oracle --set sensor.clutter_per_scan=30 --runs 50";
    assert!(desk.ok(&format!("{study} --out p")).stdout.contains("-10.67 ± 0.60 %"));
    let row = &desk.table("p/summary.csv")[1];
    let change = ["mean_ospa_change_percent", "ospa_change_ci95"].map(|column| format!("{:.2}", number(row, column)));
    assert_eq!(change, ["-10.67", "0.60"]);
}

#[test]
fn equal_filters_show_no_change_although_one_stops_in_some_runs() {
    let desk = Desk::with_inputs("studies");
    for reference in ["A", "B"] {
        let setting = format!("study.reference={reference:?}");
        let output = desk.phdlab(&["experiment", "paired-stop.ron", "--set", &setting, "--out", reference]);
        assert!(output.status == 1 && ["A", "B"].iter().all(|name| printed_row(&output.stdout, name)[5] == "0 %"));
        let rows = desk.table(&format!("{reference}/summary.csv"));
        assert!(number(&rows[0], "runs") < 30.0 && rows[0]["mean_ospa"] != rows[1]["mean_ospa"]);
        let compared = rows.iter().find(|row| row["filter"] != reference).unwrap();
        assert_eq!([&compared["mean_ospa_change_percent"], &compared["ospa_change_ci95"]], ["0", "0"]);
        assert_eq!(compared["paired_runs"], rows[0]["runs"]);
        let note = format!("stopped early: {} runs of A", 30.0 - number(&rows[0], "runs"));
        assert!(desk.read(&format!("{reference}/figures/ospa-difference.svg")).contains(&note));
    }
}

#[test]
fn a_warning_names_its_sweep_value_and_is_in_every_table() {
    let desk = Desk::with_inputs("studies");
    let study = "experiment paper.ron --filter Reuter --runs 3 --sweep sensor.clutter_per_scan=10,120 --out p";
    // The second time, the runs are read from their files.
    for _ in 0..2 {
        let Output { stdout, stderr, .. } = desk.ok(study);
        let warning = "Reuter, in 3 runs from run 1 at Clutter λ = 120 a scan: capping dropped some newborn";
        assert!(stderr.contains(warning) && desk.read("p/report.html").contains(warning), "{stderr}");
        let (calm, dense) = stdout.split_once("\n\n").unwrap();
        assert_eq!([calm, dense].map(|table| printed_row(table, "Reuter").pop().unwrap()), ["0", "3"]);
        assert!(desk.read("p/report.html").contains("<th>Warned runs</th>"));
        let summary = desk.table("p/summary.csv");
        assert_eq!([&summary[0]["warned_runs"], &summary[1]["warned_runs"]], ["0", "3"]);
        for row in summary.iter().chain(&desk.table("p/runs.csv")) {
            assert_eq!(row["warnings"].contains("capping dropped"), row["sensor.clutter_per_scan"] == "120");
        }
    }
}

#[test]
fn one_warning_does_not_hide_another() {
    let desk = Desk::new();
    let preset = "(scans: 3, sensor: (clutter_per_scan: 0, detection_probability: 1), study: (runs: 2),
        targets: [(position: (0, 0)), (position: (200, 0)), (position: (-400, 400))],
        filters: [(mixture: (max_components: 1), birth: Gaussians([
            (position: (0, 0), position_std: 10), (position: (200, 0), position_std: 10)]))])";
    desk.write("two.ron", preset);
    for _ in 0..2 {
        let said = desk.ok("experiment two.ron --out two").stderr;
        let cell = &desk.table("two/summary.csv")[0]["warnings"];
        for warning in ["a detection was ignored", "capping dropped"] {
            assert!(said.contains(&format!("in 2 runs from run 1: {warning}")) && cell.contains(warning), "{said}");
        }
    }
}

#[test]
fn a_figure_names_each_swept_field_on_its_axis_or_in_its_legend() {
    let desk = Desk::with_inputs("studies");
    let sweeps =
        "--sweep filters[Reuter].birth.numbers[cap].value=0.01,0.05 --sweep filters.*.assume.clutter_per_scan=8,9";
    desk.ok(&format!("experiment paper.ron --runs 2 --set scans=3 --filter Reuter {sweeps} --out p"));
    for (sweep, axis, legend) in [
        (1, "Reuter › cap", "Reuter, Assumed clutter λ = 8 a scan"),
        (2, "Assumed clutter λ (a scan)", "Reuter, Reuter › cap = 0.05"),
    ] {
        let svg = desk.read(&format!("p/figures/gospa-sweep-{sweep}.svg"));
        assert!([axis, legend].iter().all(|words| svg.contains(&format!(">{words}</text>"))), "{svg}");
    }
}

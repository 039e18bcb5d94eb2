//! `--estimates`, with the exercise of docs/teaching.md done by a filter that shares no code with phdlab.

use nalgebra::{Matrix2, Matrix2x4, Matrix4, Vector2, Vector4};

use super::*;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    None,
    NoMissedTerm,
    ClutterRateForDensity,
    MergeForgetsSpread,
    ScansFromZero,
}

/// A weight, and the mean and covariance of (x, vx, y, vy).
type Gaussian = (f64, Vector4<f64>, Matrix4<f64>);

fn update(predicted: &[Gaussian], detections: &[Vector2<f64>], fault: Fault) -> Vec<Gaussian> {
    let (h, p_d) = (Matrix2x4::new(1., 0., 0., 0., 0., 0., 1., 0.), 0.98);
    let clutter = if fault == Fault::ClutterRateForDensity { 60.0 } else { 60.0 / 2000.0 / 2000.0 };
    let missed = if fault == Fault::NoMissedTerm { 0.0 } else { 1.0 - p_d };
    let mut updated: Vec<Gaussian> = predicted.iter().map(|&(w, m, p)| (missed * w, m, p)).collect();
    for z in detections {
        let pair = |&(w, m, p): &Gaussian| {
            let (s, residual) = (h * p * h.transpose() + Matrix2::identity() * 100.0, z - h * m);
            let inverse = s.try_inverse().unwrap();
            let density = libm::exp(-0.5 * residual.dot(&(inverse * residual)))
                / (std::f64::consts::TAU * s.determinant().sqrt());
            let gain = p * h.transpose() * inverse;
            (p_d * w * density, m + gain * residual, p - gain * h * p)
        };
        let pairs: Vec<Gaussian> = predicted.iter().map(pair).collect();
        let total = clutter + pairs.iter().map(|pair| pair.0).sum::<f64>();
        updated.extend(pairs.into_iter().map(|(w, m, p)| (w / total, m, p)));
    }
    updated
}

fn reduce(mut left: Vec<Gaussian>, fault: Fault) -> Vec<Gaussian> {
    left.retain(|gaussian| gaussian.0 > 1e-5);
    left.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut merged = Vec::new();
    while let Some(&(_, top, _)) = left.first() {
        let is_near = |(_, m, p): &mut Gaussian| (*m - top).dot(&(p.try_inverse().unwrap() * (*m - top))) <= 4.0;
        let near: Vec<Gaussian> = left.extract_if(.., is_near).collect();
        let weight: f64 = near.iter().map(|gaussian| gaussian.0).sum();
        let mean = near.iter().map(|&(w, m, _)| m * w).sum::<Vector4<f64>>() / weight;
        let spread =
            |m: Vector4<f64>| (m - mean) * (m - mean).transpose() * f64::from(fault != Fault::MergeForgetsSpread);
        merged.push((weight, mean, near.iter().map(|&(w, m, p)| (p + spread(m)) * w).sum::<Matrix4<f64>>() / weight));
    }
    merged.sort_by(|a, b| b.0.total_cmp(&a.0));
    merged.truncate(100);
    merged
}

/// The student's file, rounded as a student would.
fn gm_phd(detections: &[Row], fault: Fault) -> String {
    let each_axis = |block: Matrix2<f64>| Matrix2::<f64>::identity().kronecker(&block);
    let (f, q) = (each_axis(Matrix2::new(1., 1., 0., 1.)), each_axis(Matrix2::new(0.25, 0.5, 0.5, 1.) * 25.0));
    let births = [(0., 0.), (400., -600.), (-800., -200.), (-200., 800.)]
        .map(|(x, y)| (0.03, Vector4::new(x, 0., y, 0.), Matrix4::identity() * 100.0));
    let (mut mixture, mut file) = (Vec::<Gaussian>::new(), "scan,x,y,weight\n".to_owned());
    for scan in 1..=100 {
        let predicted: Vec<Gaussian> =
            mixture.iter().map(|&(w, m, p)| (0.99 * w, f * m, f * p * f.transpose() + q)).chain(births).collect();
        let seen = detections.iter().filter(|row| number(row, "scan") == f64::from(scan));
        let seen: Vec<_> = seen.map(|row| Vector2::new(number(row, "x"), number(row, "y"))).collect();
        mixture = reduce(update(&predicted, &seen, fault), fault);
        for (w, m, _) in mixture.iter().filter(|gaussian| gaussian.0 > 0.5) {
            let scan = scan - i32::from(fault == Fault::ScansFromZero);
            file += &format!("{scan},{:.3},{:.3},{w:.4}\n", m[0], m[2]).repeat(w.round() as usize);
        }
    }
    file
}

#[test]
fn a_right_filter_agrees_throughout_and_each_fault_parts_where_the_exercise_says() {
    let (desk, page) = (Desk::new(), fs::read_to_string(Path::new(ROOT).join("docs/teaching.md")).unwrap());
    desk.ok("run four-sites --filter GM-PHD --set filters.*.mixture.gate_probability=1 --out exercise");
    let detections = desk.table("exercise/detections.csv");
    let check = |fault| {
        desk.write("mine.csv", gm_phd(&detections, fault));
        let output = desk.ok("run exercise --estimates mine.csv --out checked");
        println!("{}{}", output.stderr, output.stdout);
        (output, desk.table("checked/parting.csv").remove(0))
    };
    let (output, parting) = check(Fault::None);
    assert!(output.stdout.contains("mine agrees with GM-PHD in all 100 scans") && parting["scan"].is_empty());
    let summary = desk.table("checked/summary.csv");
    assert!((number(&summary[0], "mean_ospa") - number(&summary[1], "mean_ospa")).abs() < 1e-3);
    assert!(["mean_mass", "mean_ospa2", "ms_per_scan"].iter().all(|column| summary[1][*column].is_empty()));

    let (output, _) = check(Fault::ScansFromZero);
    assert!(output.stderr.contains("counts scans from 0") && output.stdout.contains("agrees"));
    let rows = [
        (Fault::ClutterRateForDensity, "The clutter rate in place of its density"),
        (Fault::NoMissedTerm, "No term for a missed detection"),
        (Fault::MergeForgetsSpread, "Merging without the spread of the means"),
    ];
    let rows = rows.map(|(fault, words)| {
        let (output, parting) = check(fault);
        assert!(output.stdout.contains(&format!("mine parts from GM-PHD at scan {}:", parting["scan"])));
        format!("| {words} | {} | {} |", parting["scan"], parting["by"])
    });
    assert!(rows.iter().all(|row| page.contains(row)), "{rows:#?}");
}

/// A run of two filters, and its estimates with each row changed.
fn changed_estimates(desk: &Desk, header: &str, change: impl Fn(&Row) -> Option<String>) {
    desk.ok("run four-sites --filter GM-PHD --filter GM-CPHD --set scans=30 --out first");
    let rows = desk.table("first/estimates.csv").into_iter().filter(|row| row["filter"] == "GM-CPHD");
    desk.write("mine.csv", rows.filter_map(|row| change(&row)).fold(header.to_owned(), |file, row| file + "\n" + &row));
}

#[test]
fn a_moved_estimate_parts_in_its_scan_unless_the_tolerance_takes_it_in() {
    let desk = Desk::new();
    changed_estimates(&desk, "k,id,x,y", |row| {
        let x = number(row, "x") + if row["scan"] == "17" { 0.25 } else { 0.0 };
        Some(format!("{},T{},{x},{}", row["scan"], row["label"], row["y"]))
    });
    let said = desk.ok("run first --filter GM-CPHD --estimates mine.csv").stdout;
    assert!(said.contains("within 0.1 m.") && said.contains("at scan 17:") && said.contains("0.25"), "{said}");
    assert!(!said.contains("GM-PHD"));
    let said =
        desk.ok("run first --filter GM-CPHD --estimates mine.csv --set filters[mine].imported.tolerance=0.3").stdout;
    assert!(said.contains("agrees with GM-CPHD in all 30 scans"), "{said}");
}

#[test]
fn a_file_that_is_one_scan_late_is_told_so() {
    let desk = Desk::new();
    changed_estimates(&desk, "scan,x,y", |row| {
        Some(format!("{},{},{}", number(row, "scan") + 1.0, row["x"], row["y"]))
    });
    let output = desk.ok("run first --filter GM-CPHD --estimates mine.csv");
    assert!(output.stdout.contains("one lower") && output.stderr.contains("outside the scenario's 30 scans"));
}

#[test]
fn imported_estimates_score_as_their_source_does_and_the_folder_reopens_without_the_file() {
    let desk = Desk::new();
    changed_estimates(&desk, "time,x,y", |row| {
        Some(format!("{},{},{}", number(row, "scan") - 1.0, row["x"], row["y"]))
    });
    fs::copy(desk.path("first/estimates.csv"), desk.path("both.csv")).unwrap();
    desk.write("none.csv", "scan,x,y\n");
    let output = desk.ok("run first --estimates both.csv --estimates mine.csv --estimates none.csv --out second");
    assert!(output.stderr.contains("scan 1 is taken to be at 0 s") && output.stderr.contains("no estimate at all"));
    let scans = desk.table("second/scans.csv");
    let of = |filter: &str, column: &str| {
        scans.iter().filter(|row| row["filter"] == filter).map(|row| row[column].clone()).collect::<Vec<_>>()
    };
    for column in ["ospa", "ospa2", "gospa", "confirmation_delay", "estimated_count"] {
        assert!(of("GM-PHD (both)", column) == of("GM-PHD", column) && of("GM-PHD", column).len() == 30);
    }
    assert!(of("mine", "ospa") == of("GM-CPHD", "ospa") && of("none", "ospa").iter().all(|cell| cell == "100"));

    ["both.csv", "mine.csv", "none.csv"].iter().for_each(|name| fs::remove_file(desk.path(name)).unwrap());
    fs::rename(desk.path("second"), desk.path("moved")).unwrap();
    desk.ok("run moved --out third");
    for name in ["scans.csv", "estimates.csv", "parting.csv", "preset.ron"] {
        assert_eq!(desk.read(&format!("third/{name}")), desk.read(&format!("moved/{name}")), "{name}");
    }
    let output = desk.ok("experiment moved --runs 2");
    assert!(output.stderr.contains("left out: GM-PHD (both)") && !output.stdout.contains("mine"));
    let output = desk.ok("birth-map moved --runs 1 --set birth_map.cells=16");
    assert!(output.stderr.contains("left out: GM-PHD (both)") && !output.stdout.contains("mine"));
}

#[test]
fn estimates_share_the_clock_of_a_recording() {
    let desk = Desk::new();
    desk.write("seen.csv", "time,x,y\n1000,0,0\n1001,1,0\n1002,2,0\n");
    desk.write("mine.csv", "time,x,y\n1002,2,0\n");
    desk.ok("run one-target --detections seen.csv --estimates mine.csv --out out");
    assert_eq!(desk.read("out/imported-2.csv"), "scan,label,x,y,vx,vy,weight\n3,,2,0,,,\n");
}

#[test]
fn a_file_that_would_be_misread_is_refused() {
    let desk = Desk::new();
    for (content, reason) in [
        ("1,1,10,20,1,1,0.9\n", "Add one, such as scan,label,x,y"),
        ("scan,x\n1,5\n", "Add a column y"),
        ("scan,lat,lon\n1,50,8\n", "the scenario has none"),
        ("time,x,y\n1700000000,0,0\n", "all its rows lie outside"),
        ("scan,x,y\n1,0,nan\n", "mine.csv:2"),
    ] {
        desk.write("mine.csv", content);
        desk.refused("run one-target --estimates mine.csv", reason);
    }
    desk.refused("run one-target --estimates absent.csv", "cannot read");
}

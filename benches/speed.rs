//! The figures of docs/performance.md: `cargo bench --features window-bench [-- filters|scaling|pmb|threads|window]`.

use std::hint::black_box;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use phdlab::{Preset, Scan, Tracker};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const FOUR_SITES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/four-sites/preset.ron");

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let parts: [(&str, fn()); 5] =
        [("filters", filters), ("scaling", scaling), ("pmb", pmb), ("threads", threads), ("window", window)];
    for (name, part) in
        parts.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|part| part == name))
    {
        println!("{name}");
        part();
    }
}

fn preset(name: &str, settings: &[(&str, &str)]) -> Preset {
    let mut preset = Preset::open(name).unwrap();
    settings.iter().for_each(|(path, value)| preset.set(path, value).unwrap());
    preset
}

/// The median in milliseconds, of at least five passes and at least a second.
fn median_ms(mut pass: impl FnMut() -> Duration) -> f64 {
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.len() < 5 || start.elapsed() < Duration::from_secs(1) {
        times.push(pass());
    }
    times.sort();
    1e3 * times[times.len() / 2].as_secs_f64()
}

/// The filter's own time for a whole run, in milliseconds.
fn run_ms(preset: &Preset, filter: &str) -> f64 {
    let scans = preset.scans().unwrap();
    median_ms(|| {
        let mut tracker = Tracker::new(preset, filter).unwrap();
        scans.iter().map(|scan| tracker.step(&scan.detections).unwrap().elapsed).sum()
    })
}

fn filters() {
    let gated = preset(FOUR_SITES, &[("filters.*.mixture.gate_probability", "0.99999")]);
    for filter in ["GM-PHD", "GM-CPHD"] {
        println!("  {filter}, four-sites: {:.4} ms a scan", run_ms(&gated, filter) / 100.0);
    }
    let particles = preset(
        FOUR_SITES,
        &[("filters[0].method", "SmcPhd"), ("filters[0].particles", "(total: 10000, per_birth: 1000)")],
    );
    println!("  SMC-PHD, four-sites, 14,000 particles: {:.3} ms a scan", run_ms(&particles, "GM-PHD") / 100.0);

    let adaptive = preset("adaptive-birth", &[]);
    let scans = adaptive.scans().unwrap();
    for filter in ["PHDF-M", "CPHDF-M"] {
        // Four variates for each particle that moves, and four for each that is born.
        let mut tracker = Tracker::new(&adaptive, filter).unwrap();
        let kept: Vec<usize> = scans.iter().map(|scan| tracker.step(&scan.detections).unwrap().size).collect();
        let born: usize = scans.iter().map(|scan: &Scan| 3000 * scan.detections.len()).sum();
        let variates = 4 * (kept[..kept.len() - 1].iter().sum::<usize>() + born) / scans.len();
        let (mut random, mut buffer) = (Xoshiro256PlusPlus::seed_from_u64(1), vec![0.0f64; variates]);
        // In turns, so that a drift in the machine's speed moves both alike.
        let (mut tracker, mut time, mut floor) = (None, Duration::ZERO, Duration::ZERO);
        for (index, scan) in scans.iter().enumerate().cycle().take(5 * scans.len()) {
            if index == 0 {
                tracker = Tracker::new(&adaptive, filter).ok();
            }
            time += tracker.as_mut().unwrap().step(&scan.detections).unwrap().elapsed;
            let start = Instant::now();
            buffer.iter_mut().for_each(|value| *value = random.sample(rand_distr::StandardNormal));
            black_box(&buffer);
            floor += start.elapsed();
        }
        let [time, floor] = [time, floor].map(|total| 1e3 * total.as_secs_f64() / (5 * scans.len()) as f64);
        let mean = kept.iter().sum::<usize>() / kept.len();
        println!(
            "  {filter}, adaptive-birth, {mean} particles: {time:.2} ms a scan, {:.2} times the {floor:.2} ms of its {variates} variates",
            time / floor
        );
    }
}

/// Ten targets and 60 false alarms for each 2 km square.
fn crowd(squares: usize, scans: usize, particles: usize) -> Preset {
    let (half, side) = (1000.0 * (squares as f64).sqrt(), ((10 * squares) as f64).sqrt().ceil() as usize);
    let place = |index: usize| half * (1.8 * (index as f64 + 0.5) / side as f64 - 0.9);
    let targets: String = (0..10 * squares)
        .map(|index| format!("(position: ({}, {})),", place(index % side), place(index / side)))
        .collect();
    let (births, cphd) = (0.12 * squares as f64, format!("(max_targets: {})", (30 * squares).min(2000)));
    let filter = |name: &str, rest: &str| {
        let sizes = format!(
            "mixture: (max_components: 100000), particles: (per_target: {particles}, per_birth: {})",
            particles / 10
        );
        format!(
            "(name: \"{name}\", method: {name}{rest}, birth: MeasurementDriven(births_per_scan: {births}), {sizes}),"
        )
    };
    let filters = [
        filter("GmPhd", ""),
        filter("GmCphd", &cphd),
        filter("SmcPhd", ""),
        filter("SmcCphd", &cphd),
        filter("Pmb", ""),
    ]
    .concat();
    let sensor = format!(
        "(measures: Position(x: (-{half}, {half}), y: (-{half}, {half})), clutter_per_scan: {}, detection_probability: 0.98)",
        60 * squares
    );
    Preset::from_ron(&format!("(scans: {scans}, sensor: {sensor}, targets: [{targets}], filters: [{filters}])"))
        .unwrap()
}

fn scaling() {
    for filter in ["GmPhd", "GmCphd", "SmcPhd", "SmcCphd"] {
        let base = run_ms(&crowd(1, 100, 1000), filter);
        let ratio = |preset| run_ms(&preset, filter) / base;
        let particles = if filter.starts_with("Smc") {
            format!(", particles {:.1}", ratio(crowd(1, 100, 10_000)))
        } else {
            String::new()
        };
        println!(
            "  {filter}, time for ten times the scans {:.1}, detections {:.1}{particles}",
            ratio(crowd(1, 1000, 1000)),
            ratio(crowd(10, 100, 1000))
        );
    }
}

fn pmb() {
    for gate in ["0.99999", "1"] {
        let both = preset(
            FOUR_SITES,
            &[("filters[1].method", "Pmb"), ("filters[1].name", "PMB"), ("filters.*.mixture.gate_probability", gate)],
        );
        let [phd, pmb] = ["GM-PHD", "PMB"].map(|filter| run_ms(&both, filter) / 100.0);
        println!("  PMB, four-sites, gate {gate}: {pmb:.4} ms a scan, {:.2} times the GM-PHD's", pmb / phd);
    }
    let [ten, hundred, thousand] = [1, 10, 100].map(|squares| run_ms(&crowd(squares, 30, 1000), "Pmb") / 30.0);
    println!("  Pmb, ms a scan for 10, 100 and 1,000 targets: {ten:.3}, {hundred:.2}, {thousand:.1}");
}

fn threads() {
    let [one, two] = ["1", "2"].map(|threads| {
        median_ms(|| {
            let start = Instant::now();
            let mut study = Command::new(env!("CARGO_BIN_EXE_phdlab"));
            assert!(
                study
                    .args(["experiment", "four-sites", "--runs", "30", "--threads", threads])
                    .stdout(Stdio::null())
                    .stderr(Stdio::null())
                    .status()
                    .unwrap()
                    .success()
            );
            start.elapsed()
        })
    });
    println!("  experiment on two threads: {:.2} times as fast as on one", one / two);
}

#[cfg(not(feature = "window-bench"))]
fn window() {
    println!("  needs --features window-bench");
}

#[cfg(feature = "window-bench")]
fn window() {
    use phdlab::Offscreen;

    for particles in [100_000, 1_000_000] {
        let sizes = format!("filters.*.particles=(total: {particles})");
        let mut window =
            Offscreen::new("four-sites", &["scans=12", "view.scan=12", "filters.*.method=SmcPhd", &sizes]).unwrap();
        window.seek(12);
        assert_eq!(window.particles(), [particles; 4]);
        println!("  a frame with four filters of {particles} particles: {:.2} ms", median_ms(|| window.frame()));
    }
    let mut window = Offscreen::new("adaptive-birth", &[]).unwrap();
    window.seek(46);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let moves: [(&str, Vec<usize>); 3] = [
        ("step forward", (47..=146).collect()),
        ("step back", (46..146).rev().collect()),
        ("seek", (0..100).map(|_| random.random_range(1..=180)).collect()),
    ];
    for (name, scans) in moves {
        let mut times: Vec<f64> = scans.into_iter().map(|scan| 1e3 * window.seek(scan).as_secs_f64()).collect();
        times.sort_by(f64::total_cmp);
        println!(
            "  adaptive-birth, {name}: median {:.0} ms, 95th percentile {:.0} ms, longest {:.0} ms",
            times[50], times[94], times[99]
        );
    }
}

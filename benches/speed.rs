//! The figures of docs/performance.md: `cargo bench --features window-bench [-- PART…]`, with the parts of `main`.

use std::cell::Cell;
use std::hint::black_box;
use std::process::Command;
use std::time::{Duration, Instant};

use phdlab::{Preset, Scan, Tracker};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const FOUR_SITES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/four-sites/preset.ron");

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let parts: [(&str, fn()); 14] = [
        ("filters", filters),
        ("plain", plain),
        ("auxiliary", auxiliary),
        ("pmb", pmb),
        ("mixtures", mixtures),
        ("births", births),
        ("scaling", scaling),
        ("hundred", hundred),
        ("detections", detections),
        ("headless", headless),
        ("fit", fit),
        ("window", window),
        ("threads", threads),
        ("study", study),
    ];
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

/// The least milliseconds of each case, in at least five passes and a second. The cases take turns, so that a drift
/// in the machine's speed moves all alike.
fn best_ms<T, const CASES: usize>(cases: [T; CASES], mut pass: impl FnMut(&T) -> Duration) -> [f64; CASES] {
    let (start, mut best, mut passes) = (Instant::now(), [Duration::MAX; CASES], 0);
    while passes < 5 || start.elapsed() < Duration::from_secs(1) {
        best.iter_mut().zip(&cases).for_each(|(best, case)| *best = pass(case).min(*best));
        passes += 1;
    }
    best.map(|time| 1e3 * time.as_secs_f64())
}

/// Each filter's own time, in milliseconds a scan. Each scan counts with its best pass: a whole pass of a short case can
/// fall in a quiet moment of the machine where that of a long one cannot.
fn scan_ms<const CASES: usize>(cases: [(&Preset, &str); CASES]) -> [f64; CASES] {
    let runs = cases.map(|(preset, filter)| {
        let scans = preset.scans().unwrap();
        (preset, filter, vec![Cell::new(Duration::MAX); scans.len()], scans)
    });
    best_ms(runs, |(preset, filter, times, scans)| {
        let mut tracker = Tracker::new(preset, filter).unwrap();
        for (scan, best) in scans.iter().zip(times) {
            best.set(best.get().min(tracker.step(&scan.detections).unwrap().elapsed));
        }
        times.iter().map(Cell::get).sum::<Duration>() / scans.len() as u32
    })
}

/// The time that a command takes, and what it prints.
fn command(arguments: &[&str]) -> (Duration, String) {
    let start = Instant::now();
    let output = Command::new(env!("CARGO_BIN_EXE_phdlab")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    (start.elapsed(), String::from_utf8(output.stdout).unwrap())
}

fn filters() {
    let gated = preset(FOUR_SITES, &[("filters.*.mixture.gate_probability", "0.99999")]);
    let [phd, cphd] = scan_ms([(&gated, "GM-PHD"), (&gated, "GM-CPHD")]);
    println!("  four-sites: GM-PHD {phd:.4} ms a scan, GM-CPHD {cphd:.4}");
    let particles = preset(
        FOUR_SITES,
        &[("filters[0].method", "SmcPhd"), ("filters[0].particles", "(total: 10000, per_birth: 1000)")],
    );
    println!("  SMC-PHD, four-sites, 14,000 particles: {:.3} ms a scan", scan_ms([(&particles, "GM-PHD")])[0]);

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

/// The mean of whole passes by the wall clock, with no best picked. This is how the peers are timed.
fn plain() {
    for method in ["GmPhd", "Lmb", "Mbm", "Pmbm"] {
        for gate in ["0.99999", "1"] {
            let preset =
                preset(FOUR_SITES, &[("filters[0].method", method), ("filters.*.mixture.gate_probability", gate)]);
            let scans = preset.scans().unwrap();
            let start = Instant::now();
            let mut passes = 0;
            while start.elapsed() < Duration::from_secs(1) {
                let mut tracker = Tracker::new(&preset, "GM-PHD").unwrap();
                scans.iter().for_each(|scan| _ = black_box(tracker.step(&scan.detections).unwrap()));
                passes += 1;
            }
            let ms = 1e3 * start.elapsed().as_secs_f64() / (passes * scans.len()) as f64;
            println!("  {method}, four-sites, gate {gate}: {ms:.4} ms a scan");
        }
    }
}

fn auxiliary() {
    let whiteley = preset("auxiliary-phd", &[]);
    let [bootstrap, prior, adapted] =
        scan_ms(["Bootstrap", "Auxiliary", "Auxiliary adapted"].map(|filter| (&whiteley, filter)));
    println!(
        "  bootstrap {bootstrap:.4} ms a scan; auxiliary {:.2} times that, fully adapted {:.2}",
        prior / bootstrap,
        adapted / bootstrap
    );
}

/// Ten targets and 60 false alarms for each 2 km square.
fn crowd(method: &str, squares: usize, scans: usize, particles: usize) -> Preset {
    let (half, side) = (1000.0 * (squares as f64).sqrt(), ((10 * squares) as f64).sqrt().ceil() as usize);
    let place = |index: usize| half * (1.8 * (index as f64 + 0.5) / side as f64 - 0.9);
    let targets: String = (0..10 * squares)
        .map(|index| format!("(position: ({}, {})),", place(index % side), place(index / side)))
        .collect();
    let options = match method {
        "GmCphd" | "SmcCphd" => format!("(max_targets: {})", (30 * squares).min(2000)),
        "AuxiliaryPhd" | "MopPhd" => "()".to_owned(),
        _ => String::new(),
    };
    let filter = format!(
        "(name: \"{method}\", method: {method}{options}, birth: MeasurementDriven(births_per_scan: {}), \
         mixture: (max_components: 100000), particles: (per_target: {particles}, per_birth: {}))",
        0.12 * squares as f64,
        particles / 10
    );
    let sensor = format!(
        "(measures: Position(x: (-{half}, {half}), y: (-{half}, {half})), clutter_per_scan: {}, detection_probability: 0.98)",
        60 * squares
    );
    Preset::from_ron(&format!("(scans: {scans}, sensor: {sensor}, targets: [{targets}], filters: [{filter}])")).unwrap()
}

const METHODS: [&str; 7] = ["GmPhd", "GmCphd", "Pmb", "MopPhd", "SmcPhd", "SmcCphd", "AuxiliaryPhd"];

fn scaling() {
    for method in METHODS {
        let [base, long] = [100, 1000].map(|scans| crowd(method, 1, scans, 1000));
        let [short, long] = scan_ms([(&base, method), (&long, method)]);
        print!("  {method}, time for ten times the scans {:.1}", 10.0 * long / short);
        if method.starts_with("Smc") || method == "AuxiliaryPhd" {
            let [few, many] = scan_ms([(&base, method), (&crowd(method, 1, 100, 10_000), method)]);
            print!(", particles {:.1}", many / few);
        }
        println!();
    }
}

fn hundred() {
    for method in METHODS {
        println!("  {method}, 100 targets: {:.3} ms a scan", scan_ms([(&crowd(method, 10, 100, 1000), method)])[0]);
    }
}

fn detections() {
    for method in METHODS {
        print!("  {method}");
        for squares in [1, 10] {
            let crowds = [squares, 10 * squares].map(|squares| crowd(method, squares, 100, 1000));
            let [few, many] = scan_ms(crowds.each_ref().map(|crowd| (crowd, method)));
            print!(
                "; {few:.3} ms a scan for {} targets, {:.1} times that for ten times as many",
                10 * squares,
                many / few
            );
        }
        println!();
    }
    let [phd, cphd] = ["GmPhd", "GmCphd"].map(|method| crowd(method, 100, 30, 1000));
    let [phd, cphd] = scan_ms([(&phd, "GmPhd"), (&cphd, "GmCphd")]);
    println!("  GmCphd over GmPhd, 1,000 targets: {:.2}", cphd / phd);
}

fn pmb() {
    for gate in ["0.99999", "1"] {
        let both = preset(
            FOUR_SITES,
            &[("filters[1].method", "Pmb"), ("filters[1].name", "PMB"), ("filters.*.mixture.gate_probability", gate)],
        );
        let [phd, pmb] = scan_ms([(&both, "GM-PHD"), (&both, "PMB")]);
        println!("  PMB, four-sites, gate {gate}: {pmb:.4} ms a scan, {:.2} times the GM-PHD's", pmb / phd);
    }
}

/// The LMB and the mixtures against the PMB, and how they grow with the hypotheses and the targets.
fn mixtures() {
    let four_sites = |method: &str| {
        preset(FOUR_SITES, &[("filters[0].method", method), ("filters.*.mixture.gate_probability", "0.99999")])
    };
    let pmb = four_sites("Pmb");
    let mut methods = vec!["Lmb".to_owned()];
    for name in ["Pmbm", "Mbm"] {
        methods.extend([20, 200, 2000].map(|hypotheses| format!("{name}(hypotheses: {hypotheses})")));
    }
    for method in methods {
        let [base, time] = scan_ms([(&pmb, "GM-PHD"), (&four_sites(&method), "GM-PHD")]);
        println!("  {method}, four-sites: {time:.4} ms a scan, {:.2} times the PMB's {base:.4}", time / base);
    }
    for squares in [1, 10, 100] {
        // All four can use Reuter's rule.
        let birth = format!(
            r#"PreviousDetections(births_per_scan: {}, weight: "min(0.05, births * unexplained / total_unexplained)")"#,
            0.12 * squares as f64
        );
        print!("  {} targets, ms a scan", 10 * squares);
        for method in ["Pmb", "Lmb", "Pmbm", "Mbm"] {
            let mut crowd = crowd("Pmb", squares, 20, 1000);
            crowd.set("filters[0].birth", &birth).unwrap();
            crowd.set("filters[0].method", method).unwrap();
            print!("; {method} {:.3}", scan_ms([(&crowd, "Pmb")])[0]);
        }
        println!();
    }
}

/// Each birth model's time over that of plain measurement-driven birth. The first scan has the shape's integral.
fn births() {
    for method in ["GmPhd", "Pmb", "SmcPhd"] {
        let cases = [
            "MeasurementDriven(",
            r#"MeasurementDriven(shape: "0.01 + exp(-edge / 100)","#,
            "Learned(",
            "PreviousDetections(",
            r#"PreviousDetections(weight: "min(0.05, births * unexplained / total_unexplained)","#,
        ]
        .map(|birth| {
            let birth = format!("{birth} births_per_scan: 0.15)");
            preset("learned-births", &[("filters[0].method", method), ("filters[0].birth", &birth)])
        });
        let [plain, shape, learned, equal, weight] = scan_ms(cases.each_ref().map(|case| (case, "Uniform")));
        println!(
            "  {method}, learned-births: measurement-driven {plain:.4} ms a scan; with a shape {:.2} times that, learned {:.2}, \
             at the last detections with a weight {:.2} ({:.2} times equal shares)",
            shape / plain,
            learned / plain,
            weight / plain,
            weight / equal
        );
    }
}

/// The whole of `phdlab run`, over the filter's own time as that run prints it.
fn headless() {
    const SCANS: usize = 100;
    let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/crowd.ron");
    for method in ["SmcPhd", "SmcCphd", "AuxiliaryPhd"] {
        std::fs::write(path, crowd(method, 10, SCANS, 1000).to_ron()).unwrap();
        let (whole, printed) = (0..5).map(|_| command(&["run", path])).min().unwrap();
        let row = printed.lines().find(|line| line.starts_with(method)).unwrap();
        let own: f64 = row.split_whitespace().nth_back(1).unwrap().parse().unwrap();
        let whole = 1e3 * whole.as_secs_f64() / SCANS as f64;
        println!("  {method}, 100 targets: {whole:.2} ms a scan, {:.2} times the filter's {own} ms", whole / own);
    }
}

/// Reading a file of detections, and fitting a preset to it.
fn fit() {
    let [data, own] = ["fit.csv", "fit.ron"].map(|name| format!("{}/{name}", env!("CARGO_TARGET_TMPDIR")));
    std::fs::write(&own, "(recording: (detections: \"fit.csv\", fit: true), filters: [(method: Pmb)])").unwrap();
    let long = preset("four-sites", &[("scans", "10000"), ("sensor.field_of_view", "true")]);
    for (name, simulated) in
        [("mop-phd", preset("mop-phd", &[])), ("long", long), ("dense", crowd("Pmb", 100, 300, 10))]
    {
        let scans = simulated.scans().unwrap();
        let rows = scans.iter().zip(1..).flat_map(|(scan, k)| scan.detections.iter().map(move |z| (k, z[0], z[1])));
        let rows: Vec<String> = rows.map(|(k, x, y)| format!("{k},{x:.3},{y:.3}\n")).collect();
        std::fs::write(&data, "scan,x,y\n".to_owned() + &rows.concat()).unwrap();
        let start = Instant::now();
        black_box(Preset::open(&own).unwrap());
        println!(
            "  {name}, {} detections in {} scans: {:.1} s",
            rows.len(),
            scans.len(),
            start.elapsed().as_secs_f64()
        );
    }
}

fn threads() {
    let [one, two] =
        best_ms(["1", "2"], |threads| command(&["experiment", "four-sites", "--runs", "30", "--threads", threads]).0);
    println!("  experiment on two threads: {:.2} times as fast as on one", one / two);
}

fn study() {
    let (time, _) = command(&["experiment", "partially-uniform-birth", "--threads", "2"]);
    println!("  partially-uniform-birth, in full on two threads: {:.0} s", time.as_secs_f64());
}

/// A hundred of each kind of move on `adaptive-birth`. Each move counts with its best of five passes.
#[cfg(feature = "window-bench")]
fn moves(mut seek: impl FnMut(usize) -> Duration) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let moves: [(&str, usize, Vec<usize>); 3] = [
        ("step forward", 46, (47..=146).collect()),
        ("step back", 146, (46..146).rev().collect()),
        ("seek", 46, (0..100).map(|_| random.random_range(1..=180)).collect()),
    ];
    for (name, start, scans) in moves {
        let (mut times, mut worst) = ([f64::INFINITY; 100], 0.0f64);
        for _ in 0..5 {
            seek(start);
            for (best, &scan) in times.iter_mut().zip(&scans) {
                let time = 1e3 * seek(scan).as_secs_f64();
                (*best, worst) = (best.min(time), worst.max(time));
            }
        }
        times.sort_by(f64::total_cmp);
        println!(
            "  adaptive-birth, {name}: median {:.1} ms, 95th percentile {:.1}, longest {:.1}; in any pass {worst:.1}",
            times[50], times[94], times[99]
        );
    }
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
        let [frame] = best_ms([()], |()| window.frame());
        println!("  a frame with four filters of {particles} particles: {frame:.2} ms");
    }
    let mut window = Offscreen::new("adaptive-birth", &[]).unwrap();
    moves(|scan| window.seek(scan));
}

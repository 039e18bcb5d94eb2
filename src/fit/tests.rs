use super::*;
use crate::engine::metric::{Quantity, Scores};
use crate::host::finish;
use crate::results::RunFolder;
use crate::run::FilterOutcome;
use crate::tests::{changed, run};

/// `own-data` on the detections of a simulation, and told only where the sensor is.
fn fitted(simulated: &Preset, with_truth: bool) -> (Fit, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let scenario = Scenario::load(simulated).unwrap();
    let bare = Preset { filters: Vec::new(), ..simulated.clone() };
    RunFolder::open(folder.path(), &bare, &[]).unwrap().write(&bare, &scenario, &[], &[]).unwrap();
    let [detections, truth] = ["detections.csv", "truth.csv"].map(|name| folder.path().join(name));
    let mut preset = Preset::built_in("own-data").unwrap();
    preset.sensor.position = simulated.sensor.position;
    preset.use_files(Some(&detections), with_truth.then_some(&truth));
    let mut fit = finish(Fit::of(preset, |_| true)).unwrap();
    fit.preset.use_files(None, Some(&truth));
    println!("{}", fit.findings);
    (fit, folder)
}

/// The largest relative error of the noises and the clutter, and the error of p_D.
fn errors(fit: &Preset, simulated: &Preset) -> [f64; 2] {
    let both = |value| fit.number(value).zip(simulated.number(value));
    let relative = [Fittable::Noise, Fittable::BearingNoise, Fittable::Clutter].into_iter().filter_map(both);
    let detection = fit.sensor.detection_probability - simulated.sensor.detection_probability;
    [relative.map(|(found, right)| (found / right - 1.0).abs()).fold(0.0, f64::max), detection.abs()]
}

/// For each filter, its OSPA with the fitted values over that with the true sensor, motion and birth rate.
fn ospa_ratios(fit: &Preset, simulated: &Preset) -> Vec<f64> {
    let fit = Preset { metric: simulated.metric.clone(), ..fit.clone() };
    let mut right = Preset { filters: fit.filters.clone(), ..simulated.clone() };
    let speeds = simulated.targets.iter().map(|target| target.velocity.0.powi(2) + target.velocity.1.powi(2));
    let count = simulated.targets.len() as f64;
    right.propose(Fittable::Births, count / simulated.simulated_scans() as f64);
    right.propose(Fittable::NewbornSpeed, (speeds.sum::<f64>() / count / 2.0).sqrt());
    let ospa = |outcome: &FilterOutcome| Scores::mean(outcome.scores(), Quantity::Ospa).unwrap();
    run(&fit).iter().zip(run(&right)).map(|(found, right)| ospa(found) / ospa(&right)).collect()
}

const STUDIES: [&str; 3] = ["four-sites", "mop-phd", "adaptive-birth"];

#[test]
fn the_detections_alone_give_the_sensor_and_as_good_a_track() {
    for name in STUDIES {
        let simulated = changed(name, &[]);
        let (Fit { preset, findings }, _folder) = fitted(&simulated, false);
        let [relative, detection] = errors(&preset, &simulated);
        let ratios = ospa_ratios(&preset, &simulated);
        assert!(relative < 0.15 && detection < 0.05 && findings.warning.is_none(), "{name}");
        assert!(ratios.iter().all(|&ratio| ratio < 1.1), "{name}: {ratios:?}");
    }
}

/// Checks the sensor, and prints the figures of docs/fitting.md.
#[test]
#[ignore = "long"]
fn five_seeds_of_each_study() {
    let mut misses = 0;
    for name in STUDIES {
        for seed in 1..=5 {
            let simulated = changed(name, &[&format!("seed={seed}")]);
            let (Fit { preset, .. }, _folder) = fitted(&simulated, false);
            let [relative, detection] = errors(&preset, &simulated);
            let ratios = ospa_ratios(&preset, &simulated);
            let values = SEARCHED.map(|value| preset.number(value).unwrap_or_default());
            println!("| {name} | {seed} | {values:?} | {ratios:.2?} |");
            misses += usize::from(relative >= 0.15 || detection >= 0.05);
        }
    }
    assert_eq!(misses, 0);
}

fn interval(findings: &FitReport, value: Fittable) -> [f64; 2] {
    match findings.values.iter().find(|finding| finding.value == value).unwrap().ground {
        Ground::Fitted(interval) | Ground::Measured(interval) => [interval.low.unwrap(), interval.high.unwrap()],
        other => panic!("{other:?}"),
    }
}

#[test]
fn truth_gives_what_can_be_counted_in_it() {
    let simulated = changed("four-sites", &[]);
    let (Fit { preset, findings }, _folder) = fitted(&simulated, true);
    let scans = Scenario::load(&simulated).unwrap().scans;
    let present = scans.iter().map(|scan| scan.targets().len()).sum::<usize>() as f64;
    let is_false = |cause: &&_| matches!(cause, crate::engine::scan::Provenance::Clutter(_));
    let false_alarms = scans.iter().flat_map(|scan| &scan.provenance).filter(is_false).count() as f64;
    let all = scans.iter().map(|scan| scan.provenance.len()).sum::<usize>() as f64;
    assert!((preset.sensor.clutter_per_scan - false_alarms / 100.0).abs() < 0.1);
    assert!((preset.sensor.detection_probability - (all - false_alarms) / present).abs() < 0.005);
    // Twelve are born, and two die.
    assert_eq!(preset.number(Fittable::Births), Some(0.12));
    assert!((preset.survival_probability - (1.0 - 2.0 / (present - 10.0))).abs() < 1e-4);
    let mut squares = 0.0;
    for scan in &scans {
        for (z, _) in scan.observation.detections.iter().zip(&scan.provenance).filter(|(_, cause)| !is_false(cause)) {
            squares +=
                scan.targets().iter().map(|target| (z - target.position).norm_squared()).fold(f64::MAX, f64::min);
        }
    }
    let drawn = (squares / (all - false_alarms) / 2.0).sqrt();
    let [low, high] = interval(&findings, Fittable::Noise);
    assert!(low < drawn && drawn < high && high - low < 1.0, "{drawn}");
}

#[test]
fn the_clutter_s_interval_is_that_of_a_poisson_count() {
    let (Fit { preset, findings }, _folder) = fitted(&changed("four-sites", &["scans=40"]), false);
    let [low, high] = interval(&findings, Fittable::Clutter);
    let by_hand = 4.0 * (preset.sensor.clutter_per_scan / 40.0).sqrt();
    assert!(((high - low) / by_hand - 1.0).abs() < 0.1, "{low} to {high}");
}

#[test]
#[ignore = "long"]
fn a_long_or_dense_recording_is_fitted_from_parts_of_it() {
    let births = "random_births=[(weight: 0.2, position_std: 400, velocity_std: 3)]";
    let long = changed(
        "four-sites",
        &["targets=[]", births, "scans=3000", "sensor.clutter_per_scan=5", "survival_probability=0.95"],
    );
    let births = "random_births=[(weight: 12, position_std: 8000, velocity_std: 3)]";
    let region = "sensor.measures=Position(std: 10, x: (-20000, 20000), y: (-20000, 20000))";
    let dense = changed(
        "four-sites",
        &["targets=[]", births, region, "sensor.clutter_per_scan=500", "survival_probability=0.97"],
    );
    for (simulated, words) in [(long, "4 stretches"), (dense, "only the middle of the region")] {
        let (Fit { preset, findings }, _folder) = fitted(&simulated, false);
        assert!(findings.to_string().contains(words));
        assert!((preset.number(Fittable::Noise).unwrap() / 10.0 - 1.0).abs() < 0.15);
        assert!((preset.sensor.detection_probability - 0.98).abs() < 0.05);
        assert!((preset.sensor.clutter_per_scan / simulated.sensor.clutter_per_scan - 1.0).abs() < 0.15);
    }
}

#[test]
fn a_fit_ends_when_it_is_told_to() {
    let (Fit { mut preset, .. }, _folder) = fitted(&changed("one-target", &[]), false);
    preset.recording.iter_mut().for_each(|recording| recording.truth = None);
    let calls = AtomicUsize::new(0);
    assert!(finish(Fit::of(preset, |_| calls.fetch_add(1, Ordering::Relaxed) < 5)).is_err());
    assert!(calls.into_inner() <= 6 + crate::host::cores());
}

//! Birth rules through the public interface, and steps at times and with sensors of their own.

use std::path::Path;

use crate::tests::*;
use crate::{BirthRule, CodeResult, FieldValue, Gaussian, OwnCode, Posterior, StepOptions, Tracker};

/// The same Gaussians in every scan.
#[derive(Clone)]
struct Constant(Vec<Gaussian>);

impl BirthRule for Constant {
    fn births(&mut self, _: Option<&Posterior>) -> CodeResult<Vec<Gaussian>> {
        Ok(self.0.clone())
    }

    fn duplicate(&self) -> CodeResult<Box<dyn BirthRule>> {
        Ok(Box::new(self.clone()))
    }
}

const SITE: &str = "Gaussians([(weight: 0.2, position: (10, 0), velocity: (1, 0), position_std: 30, velocity_std: 5)])";

fn site_as_rule() -> Box<dyn BirthRule> {
    let variances = [900.0, 25.0, 900.0, 25.0];
    let covariance = std::array::from_fn(|i| std::array::from_fn(|j| if i == j { variances[i] } else { 0.0 }));
    Box::new(Constant(vec![Gaussian { weight: 0.2, mean: [10.0, 1.0, 0.0, 0.0], covariance }]))
}

fn scene(world: &str, method: &str, birth: &str) -> crate::Preset {
    let filter = format!("(method: {method}, birth: {birth}, particles: (per_target: 200, per_birth: 200))");
    crate::Preset::from_ron(&format!("(scans: 6, {world} targets: [(position: (10, 0))], filters: [{filter}])"))
        .unwrap()
}

fn at(time: f64) -> StepOptions {
    StepOptions { time: Some(time), ..StepOptions::default() }
}

#[test]
fn a_constant_rule_gives_the_bits_of_fixed_gaussians() {
    let worlds = [
        "",
        "sensor: (measures: Line()),",
        "motion: CoordinatedTurn(),",
        "sensor: (measures: RangeBearing(), position: (0, -500), field_of_view: true),",
    ];
    for (method, world) in methods(|_| true).iter().flat_map(|method| worlds.map(|world| (method, world))) {
        let preset = scene(world, method, SITE);
        let mut fixed = Tracker::new(&preset, "Filter").unwrap();
        let mut ruled = Tracker::with_births(&scene(world, method, "Gaussians([])"), "Filter", site_as_rule()).unwrap();
        for (scan, time) in preset.scans().unwrap().iter().zip([0.0, 1.0, 1.0, 1.5, 4.5, 5.5]) {
            let [fixed, ruled] =
                [&mut fixed, &mut ruled].map(|one| one.step_with(&scan.detections, &at(time)).unwrap());
            assert_eq!((fixed.mass, &fixed.estimates), (ruled.mass, &ruled.estimates), "{method}, {world} at {time}");
        }
    }
}

#[test]
fn a_step_at_the_same_time_has_no_motion_deaths_or_births() {
    // The birth Gaussian lies across the edge of the view and of the boundary, and each would take mass in a longer step.
    let world = "exit_boundary: (x: (-50, 5)), sensor: (measures: Position(x: (-100, 20)), field_of_view: true),";
    let blind = StepOptions { sensor: vec![("detection_probability".to_owned(), FieldValue::Whole(0))], ..at(7.0) };
    let none: [[f64; 2]; 0] = [];
    for method in methods(|_| true) {
        let mut tracker = Tracker::new(&scene(world, &method, SITE), "Filter").unwrap();
        let moments = |posterior: &Posterior| {
            let mass: f64 = posterior.components().map(|one| one.weight).sum();
            [mass, posterior.components().map(|one| one.weight * one.mean[0]).sum::<f64>() / mass]
        };
        let before = moments(&tracker.step_with(&none, &at(7.0)).unwrap());
        let after = moments(&tracker.step_with(&none, &blind).unwrap());
        assert!(before[0] > 0.01, "{method}");
        // Particles are resampled. A Gaussian at the edge of the view gets its moments from a quadrature.
        let is_sampled = methods(|description| !description.is_gaussian()).contains(&method);
        let [share, metres] = if is_sampled { [0.1, 5.0] } else { [1e-6, 1e-4] };
        assert!((after[0] / before[0] - 1.0).abs() < share, "{method}: {before:?}, {after:?}");
        assert!((after[1] - before[1]).abs() < metres, "{method}: {before:?}, {after:?}");
    }
}

/// Writes a run of one filter whose births come from a rule.
pub fn write_ruled_run(folder: &Path) {
    let mut code = OwnCode::default();
    code.add_birth_rule("Filter", "constant", "1", |_| Ok(site_as_rule()));
    scene("", "GmPhd", "MeasurementDriven()").run(&code, folder, |_| true).unwrap();
}

#[test]
fn a_folder_runs_again_without_its_rule_until_the_rule_would_see_something_else() {
    let folder = tempfile::tempdir().unwrap();
    write_ruled_run(folder.path());
    let outcome = |settings: &[&str]| run(&changed(folder.path().to_str().unwrap(), settings)).remove(0);
    let fixed = run(&preset(&scene("", "GmPhd", SITE).to_ron())).remove(0);
    assert!(outcome(&[]).scores().eq(fixed.scores()));
    for (setting, stop) in [
        ("metric.cutoff=50", None),
        ("scans=7", Some(7)),
        ("seed=2", Some(2)),
        ("filters[0].assume.detection_probability=0.5", Some(2)),
        ("what_if=[Add(scan: 4, at: [900, 900])]", Some(5)),
    ] {
        assert_eq!(outcome(&[setting]).stopped.map(|stopped| stopped.scan), stop, "{setting}");
    }
}

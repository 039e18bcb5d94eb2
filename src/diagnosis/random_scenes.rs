//! Verdicts as a property of random scenes: removing the cause that a verdict names helps the target.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::case::Case;
use super::tests::{each_verdict, with};
use super::{Cause, Diagnosis, TargetHistory, Verdict};
use crate::engine::config::description::UpdateRule;
use crate::engine::numeric::algebra::Point;
use crate::engine::numeric::random::Random;
use crate::preset::{Birth, Method, Preset};
use crate::run::scenario::Scenario;
use crate::run::{Record, Runner};
use crate::tests::methods;

const SENSORS: [&str; 4] = [
    "Position(std: 5, x: (-500, 500), y: (-500, 500))",
    "Position(std: 15, x: (-500, 500), y: (-500, 500))",
    "RangeBearing(range_std: 5, bearing_std_deg: 0.7, range: (0, 1000))",
    "Line(std: 2, x: (-500, 500))",
];

const BIRTHS: [&str; 10] = [
    "MeasurementDriven()",
    "MeasurementDriven(velocity_std: 2)",
    r#"MeasurementDriven(shape: "x > 0")"#,
    r#"MeasurementDriven(shape: "exp(-edge / 20)")"#,
    "PreviousDetections()",
    r#"PreviousDetections(weight: "if(x > 0, births / count, 0)")"#,
    "Learned()",
    "Uniform()",
    "Gaussians([(position: (-200, 200), position_std: 40), (position: (200, -200), position_std: 40)])",
    "Gaussians([(position_std: 300)])",
];

/// Three targets, slow or fast, under any method and birth model that go together.
pub fn random_scene(seed: u64) -> Preset {
    let random = &mut Random::seed_from_u64(seed);
    let methods = methods(|_| true);
    loop {
        let mut targets = String::new();
        for _ in 0..3 {
            let first_scan = random.random_range(1..=4);
            let [x, y] = [(); 2].map(|()| random.random_range(-300..300));
            let speed = *[5, 15, 70].choose(random).unwrap();
            let [vx, vy] = [(); 2].map(|()| random.random_range(-speed..=speed));
            targets += &format!("(first_scan: {first_scan}, position: ({x}, {y}), velocity: ({vx}, {vy})),");
        }
        let sensor = SENSORS.choose(random).unwrap();
        let clutter = [2, 20].choose(random).unwrap();
        let zones = ["", "(centre: (0, 200), radius: 120)"].choose(random).unwrap();
        let field_of_view: bool = random.random();
        let method =
            methods.choose(random).unwrap().replace("MultiTargetParticle()", "MultiTargetParticle(sets: 1000)");
        let birth = BIRTHS.choose(random).unwrap();
        let gate = [0.9, 0.99999].choose(random).unwrap();
        let text = format!(
            "(seed: {seed}, scans: 10, targets: [{targets}],
              sensor: (measures: {sensor}, clutter_per_scan: {clutter}, field_of_view: {field_of_view}, blind_zones: [{zones}]),
              filters: [(method: {method}, birth: {birth}, mixture: (gate_probability: {gate}, max_components: 300),
                         particles: (per_target: 300, per_birth: 200))])"
        );
        if let Ok(preset) = Preset::parse(&text, "scene")
            && preset.validate().is_ok()
        {
            return preset;
        }
    }
}

/// The scene without this cause, and otherwise as it was.
fn without(cause: Cause, scene: &Preset, history: TargetHistory<'_>, scan: usize) -> Preset {
    let truth = |scan: usize| history.at(scan).map(|(data, target)| &data.targets()[target]);
    let (position, velocity) = truth(scan).map(|truth| (truth.position, truth.velocity.unwrap())).unwrap();
    let pair = |point: Point| format!("({}, {})", point.x, point.y);
    let filter = &scene.filters[0];
    let setting = match (cause, &filter.birth) {
        (
            Cause::NoBirths
            | Cause::FarFromBirth { .. }
            | Cause::Linearisation { .. }
            | Cause::Blended { .. }
            | Cause::OutsideBirthRegion,
            _,
        ) => format!("birth=Gaussians([(position: {}, position_std: 15)])", pair(position)),
        (Cause::TooFast { .. }, Birth::Gaussians(_)) => format!("birth.*.velocity={}", pair(velocity)),
        (Cause::TooFast { .. }, _) => format!("birth.velocity_std={}", velocity.norm() / 2.0),
        (Cause::LittleBirth { .. }, Birth::PreviousDetections(_)) => "birth=PreviousDetections()".to_owned(),
        (Cause::LittleBirth { .. }, _) => "birth=MeasurementDriven()".to_owned(),
        (Cause::BirthComesLate, _) => format!("birth=Gaussians([(position: {}, position_std: 15)])", pair(position)),
        (Cause::Newborn { .. } | Cause::Faint { .. }, _) => {
            format!("assume.clutter_per_scan={}", scene.sensor.clutter_per_scan / 10.0)
        }
        (Cause::OutsideGate { .. }, _) => "mixture.gate_probability=1".to_owned(),
        (Cause::Strayed { .. }, _) => "assume.motion=ConstantVelocity(noise: Acceleration(std: 20))".to_owned(),
        // Bernoulli tracks are never merged. Their sum counts when the rounded mass gives the number of estimates.
        (Cause::Split { .. }, _)
            if matches!(scene.config(0).method.description().update, UpdateRule::MultiBernoulli(_)) =>
        {
            "mixture.report=RoundedMass".to_owned()
        }
        // Not every other method merges its tracks, but the GM-PHD does.
        (Cause::Split { .. }, _) => {
            return with(scene.clone(), &["filters[0].method=GmPhd", "filters[0].mixture.merge_within=100"]);
        }
        (Cause::Widened(_), _) => "mixture.merge_within=0".to_owned(),
        (Cause::FewSets { .. } | Cause::FewParticles { .. } | Cause::NoBirthParticle | Cause::NoDraw { .. }, _) => {
            match filter.method {
                Method::MultiTargetParticle(_) => "method.sets=10000".to_owned(),
                _ => "particles=(per_target: 10000, per_birth: 4000)".to_owned(),
            }
        }
        (Cause::Contested { .. }, _) if filter.method.uses_mixture() => "method=GmPhd".to_owned(),
        (Cause::Contested { .. }, _) => "method=SmcPhd".to_owned(),
        (Cause::BirthTaken { .. }, _) => "method=Pmb".to_owned(),
        (Cause::HypothesisDropped { .. }, _) => "method.hypotheses=5000".to_owned(),
        (Cause::ThoughtDead, _) => "assume.survival_probability=0.99".to_owned(),
        (Cause::ThoughtUnseen, _) => "assume.detection_probability=0.9".to_owned(),
    };
    with(scene.clone(), &[&format!("filters[0].{setting}")])
}

/// A wider velocity prior is of no use to an auxiliary filter that draws a few velocities blindly from it. So speed is
/// tried, with and without its remedy, under the adapted proposal.
fn isolating(cause: Cause, scene: &Preset) -> Preset {
    match (cause, &scene.filters[0].method) {
        (Cause::TooFast { .. }, Method::AuxiliaryPhd(_)) => {
            with(scene.clone(), &["filters[0].method.proposal=FullyAdapted"])
        }
        _ => scene.clone(),
    }
}

/// The weight that the target's detection gets in this scan, or would get. Infinite if the target has an estimate.
fn standing(scene: &Preset, id: &str, scan: usize) -> f64 {
    let scenario = Scenario::load(scene).unwrap();
    let config = Arc::new(scene.config(0));
    let mut runner = Runner::new(config.clone(), scene.metric_settings(), &scenario);
    let mut records: Vec<Record> = scenario.scans[..scan - 1].iter().map(|data| runner.step(data).unwrap()).collect();
    let trace = runner.filter.checkpoint().trace(&scenario.scans[scan - 1].observation).unwrap();
    records.push(runner.step(&scenario.scans[scan - 1]).unwrap());
    let history = TargetHistory { scenario: &scenario, records: &records, id };
    if history.estimate(scan).is_some() {
        return f64::INFINITY;
    }
    let case = Case::new(history, &config, &trace, scene.metric.cutoff).unwrap();
    case.share().unwrap_or(case.breakdown.alone())
}

/// The cases of one kind of cause.
#[derive(Default)]
struct Tally {
    cases: usize,
    /// Those in which removing the cause did not help.
    failures: Vec<String>,
}

#[test]
fn removing_the_named_cause_helps() {
    // By whether the filter is Gaussian, and by the kind of cause.
    let mut tallies = BTreeMap::<(bool, String), Tally>::new();
    for seed in 0..120 {
        let scene = random_scene(seed);
        let mut tried = BTreeSet::new();
        each_verdict(&scene, 0, |history, scan, verdict| {
            let Verdict::Unreported(Diagnosis { cause: Some(cause), .. }) = verdict else { return };
            let kind: String = format!("{cause:?}").chars().take_while(char::is_ascii_alphabetic).collect();
            // One case of a kind in each scene keeps the test quick.
            if !tried.insert(kind.clone()) {
                return;
            }
            let scene = isolating(cause, &scene);
            let before = standing(&scene, history.id, scan);
            let after = standing(&without(cause, &scene, history, scan), history.id, scan);
            let tally = tallies.entry((scene.filters[0].method.uses_mixture(), kind)).or_default();
            tally.cases += 1;
            if after <= 1.5 * before {
                let id = history.id;
                tally
                    .failures
                    .push(format!("seed {seed}, target {id}, scan {scan}: {cause:?}, {before:e} to {after:e}"));
            }
        });
    }
    assert!(tallies.len() > 15, "{:?}", tallies.keys());
    for ((is_gaussian, _), Tally { cases, failures }) in &tallies {
        // A target can have two causes at once, and a verdict names one. Particles also change by chance with any remedy.
        let allowed_share = if *is_gaussian { 0.2 } else { 0.4 };
        assert!(failures.len() as f64 <= 1.0 + allowed_share * *cases as f64, "of {cases}: {failures:#?}");
    }
}

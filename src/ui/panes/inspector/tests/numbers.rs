//! Every number of the ledger, the equations and a detection's shares, for every method and phase.

use nalgebra::Matrix2;

use super::super::detection;
use super::super::family::RowKind;
use super::super::track::{self, Lineage};
use super::oracle::{Enumerated, Part, Problem};
use super::{Shown, read};
use crate::base::words::rounded;
use crate::diagnosis::tests::{ALL, with};
use crate::engine::config::description::{Reporting, UpdateRule};
use crate::engine::config::method::FilterMethod;
use crate::engine::inspect::snapshot::Role;
use crate::engine::numeric::algebra::Point;
use crate::engine::output::Phase;
use crate::preset::Preset;
use crate::tests::{preset, random_preset};

/// Two targets that may share a detection, a birth Gaussian, and a detection that only the births explain.
const CASE: &str = r#"(
    scans: 1, survival_probability: 0.9, motion: ConstantVelocity(noise: Acceleration(std: 4)),
    sensor: (measures: Position(std: 10, x: (-100, 100), y: (-100, 100)), detection_probability: 0, clutter_per_scan: 0),
    what_if: [Add(scan: 1, at: [5, 0]), Add(scan: 1, at: [18, 12]), Add(scan: 1, at: [-40, -30])],
    filters: [(
        initial: [(weight: 0.8, position_std: 8, velocity_std: 3), (weight: 0.6, position: (20, 0), position_std: 8, velocity_std: 3)],
        birth: Gaussians([(weight: 0.3, position: (-30, -30), position_std: 20)]),
        mixture: (gate_probability: 1, prune_below: 0.002),
        particles: (per_target: 30000, per_birth: 30000),
        assume: (detection_probability: 0.8, clutter_per_scan: 4),
    )],
)"#;
const DETECTIONS: [[f64; 2]; 3] = [[5.0, 0.0], [18.0, 12.0], [-40.0, -30.0]];
const DRIVEN: &str = "filters[0].birth=MeasurementDriven(births_per_scan: 0.3)";
const SECOND_SCAN: [&str; 2] = [
    "scans=2",
    "what_if=[Add(scan: 1, at: [3, 3]), Add(scan: 1, at: [22, 0]),
              Add(scan: 2, at: [5, 0]), Add(scan: 2, at: [18, 12]), Add(scan: 2, at: [-40, -30])]",
];

pub fn case(method: &str, settings: &[&str]) -> Preset {
    let method = format!("filters[0].method={}", method.replace("3000", "60000"));
    with(preset(CASE), &[&[&*method], settings].concat())
}

fn second_scan(method: &str) -> Shown {
    Shown::new(&case(method, &SECOND_SCAN), 0)
}

fn problem(parts: Vec<Part>, driven: bool) -> Problem {
    Problem {
        parts,
        detections: DETECTIONS.map(Point::from).to_vec(),
        noise_std: 10.0,
        detection_probability: 0.8,
        clutter_density: 4.0 / 40_000.0,
        undrawn_birth: if driven { (0.3 / 40_000.0, 0.3) } else { (0.0, 0.0) },
    }
}

fn has_single_births(method: FilterMethod) -> bool {
    matches!(method, FilterMethod::Mop(..)) || method.description().has_bernoulli_births()
}

fn has_poisson_tracks(method: FilterMethod) -> bool {
    method.description().multi_bernoulli().is_some() && !has_single_births(method)
}

/// The first scan's prediction, by hand.
fn first_prediction(method: FilterMethod, driven: bool) -> Problem {
    let (single, all_new) = (has_single_births(method), has_poisson_tracks(method));
    let part = |weight, x, y, variance: f64, newborn: bool| Part {
        weight,
        mean: Point::new(x, y),
        spread: Matrix2::identity() * variance,
        single,
        newborn: newborn || all_new,
    };
    let variance = 64.0 + 9.0 + 16.0 / 4.0;
    let mut parts = vec![part(0.72, 0.0, 0.0, variance, false), part(0.54, 20.0, 0.0, variance, false)];
    parts.extend((!driven).then(|| part(0.3, -30.0, -30.0, 400.0, true)));
    problem(parts, driven)
}

/// A later scan's, from the Gaussians that the filter drew.
fn drawn_prediction(shown: &Shown) -> Problem {
    let predicted = shown.trace.after(Phase::Birth);
    let parts = predicted.components.iter().filter(|part| !predicted.is_placeholder(part)).map(|part| Part {
        weight: part.weight,
        mean: part.position,
        spread: part.spread,
        single: part.role.is_track() || matches!(shown.config.method, FilterMethod::Mop(..)),
        newborn: part.newborn || part.role == Role::Undetected,
    });
    problem(parts.collect(), predicted.undrawn_birth.is_some())
}

/// The numbers below the terms, in order.
fn captions(shown: &Shown, phase: Phase) -> Vec<f64> {
    let latex = shown.account().equations(phase).concat();
    latex
        .split(r"\vphantom{|}")
        .skip(1)
        .map(|rest| read(&rest[..rest.replace(r"{\cdot}", "-------").find("}{").unwrap()]))
        .collect()
}

fn check(shown: &Shown, problem: &Problem, answer: &Enumerated, previous: f64, error: f64, name: &str) {
    let (method, result) = (shown.config.method, &shown.trace.result);
    let (existing, newborn) = (answer.existing.iter().sum::<f64>(), answer.newborn.iter().sum::<f64>());
    let (survived, missed, unseen) = (0.9 * previous, answer.missed, 0.2 * problem.mass());
    let (predicted, posterior) = (survived + 0.3, missed + existing + newborn);
    let reduced = shown.trace.after(Phase::Reduce);
    let weights = reduced.components.iter().map(|part| part.weight);
    let kept = weights.chain(reduced.particles.iter().map(|particle| particle.weight.into())).sum::<f64>();

    for row in shown.rows() {
        let undetected = problem.parts.iter().filter(|part| !part.single).map(|part| part.weight).sum::<f64>();
        let expected = match (row.label, row.phase) {
            ("At the start" | "From the last scan", _) => previous,
            ("Deaths", _) => survived - previous,
            ("Births", _) => 0.3,
            ("Predicted", _) => predicted,
            ("of it never detected", Phase::Birth) => undetected + problem.undrawn_birth.1,
            ("of it never detected", _) => 0.2 * undetected,
            ("Expected to be seen", _) => unseen - predicted,
            ("Corrected by the count" | "Corrected by existence" | "Sampling error", Phase::Update) => missed - unseen,
            ("Kept in case it was missed", _) => missed,
            ("Detected", _) => existing + newborn,
            ("Detected tracks", _) => existing,
            ("New tracks" | "Detected births", _) => newborn,
            ("Weight of dropped hypotheses", _) => 0.0,
            ("Posterior", _) => posterior,
            ("Pruned" | "Sampling error", _) => kept - posterior,
            ("To the next scan", _) => kept,
            (label, _) => panic!("{name}: the row `{label}` is not checked"),
        };
        assert!(
            (read(&row.number) - expected).abs() <= 1.001e-4 + error,
            "{name}: {} is {}, not {expected}",
            row.label,
            row.number
        );
    }

    let is_pmb = has_poisson_tracks(method);
    let is_lmb = method.description().has_bernoulli_births();
    let tracks = problem.parts.iter().filter(|part| part.single).map(|part| part.weight).sum::<f64>();
    let (hidden, left) = (survived - tracks, 0.2 * (problem.mass() - tracks));
    let kept_hidden =
        reduced.components.iter().filter(|part| part.role == Role::Undetected).map(|part| part.weight).sum();
    for phase in Phase::ALL {
        let mut expected = match phase {
            Phase::Predict if is_pmb => vec![tracks, hidden, hidden / 0.9],
            Phase::Predict if is_lmb => vec![survived],
            Phase::Predict => vec![survived, survived],
            Phase::Birth if is_pmb => vec![hidden + 0.3, hidden, 0.3],
            Phase::Birth => vec![predicted, survived, 0.3],
            Phase::Update if is_pmb => vec![existing + missed - left, existing, missed - left, newborn, left],
            Phase::Update if is_lmb => vec![posterior, existing + newborn, missed],
            Phase::Update => vec![posterior, missed, existing, newborn],
            Phase::Reduce if is_pmb => vec![kept - kept_hidden, kept_hidden, posterior, posterior - kept],
            Phase::Reduce if method.mixture().is_some() => vec![kept, posterior, posterior - kept],
            // The weights of the sets are not in the snapshot.
            Phase::Reduce if matches!(method, FilterMethod::MultiTarget { .. }) => vec![result.ess.unwrap()],
            Phase::Reduce => {
                let weights =
                    shown.trace.after(Phase::Update).particles.iter().map(|particle| f64::from(particle.weight));
                let (sum, squares) = weights.clone().fold((0.0, 0.0), |(sum, squares), w| (sum + w, squares + w * w));
                vec![sum * sum / squares / weights.count() as f64]
            }
            Phase::Estimate => vec![result.estimates.len() as f64],
        };
        let found = captions(shown, phase);
        if phase == Phase::Update && !method.description().weighs_jointly() {
            assert_eq!(found[4], 1e-4, "{name}");
            expected.push(1e-4);
        }
        let agrees = |(found, expected): (&f64, &f64)| (found - expected).abs() <= 5e-3 * expected.abs() + 1e-9 + error;
        assert!(
            found.len() == expected.len() && found.iter().zip(&expected).all(agrees),
            "{name}, {phase:?}: {found:?}, not {expected:?}"
        );
    }
    if method.description().update == UpdateRule::Cphd {
        let line = &shown.account().equations(Phase::Update)[2];
        let gain = read(line.split(" = ").nth(2).unwrap().split(',').next().unwrap());
        assert!((gain - missed / unseen).abs() < 5e-3 * gain + error, "{name}: a is {gain}");
    }

    for (z, detection_update) in result.detection_updates.iter().enumerate() {
        let (old, new) = (answer.existing[z], answer.newborn[z]);
        let shares = detection::shown_shares(detection_update.shares);
        assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-12);
        assert!(
            (shares[1] - old).abs() <= 1.001e-3 + error && (shares[2] - new).abs() <= 1.001e-3 + error,
            "{name}: {shares:?}"
        );
        let fraction = shown.account().detection_weight(detection_update);
        let earned = read(fraction.rsplit(" = ").next().unwrap());
        let old = if is_pmb { 0.0 } else { old };
        assert!((earned - old - new).abs() <= 5e-3 * earned + error, "{name}: {fraction}");
        if method.mixture().is_some()
            && (method.description().reporting == Reporting::MostProbableCount) == method.description().weighs_jointly()
        {
            let [old, new] = problem.poisson_support(problem.detections[z]).map(crate::ui::widgets::equation::number);
            assert!(fraction.contains(&format!(r"\persistent{{{old}}} + \newborn{{{new}}}")), "{name}: {fraction}");
        }
    }
}

#[test]
fn the_first_scan_of_every_method_is_the_one_worked_by_hand() {
    // The paper's normaliser is an approximation, so enumeration is not its answer.
    for name in ALL.concat().into_iter().filter(|&name| name != "MopPhd()") {
        for driven in [false, true].into_iter().filter(|&driven| !(driven && name.starts_with("Multi"))) {
            let shown = Shown::new(&case(name, &[DRIVEN][..usize::from(driven)]), 0);
            let problem = first_prediction(shown.config.method, driven);
            // About four standard errors of the particles.
            let error = if shown.config.method.mixture().is_some() { 0.0 } else { 0.025 };
            check(&shown, &problem, &problem.by_assignments(), 1.4, error, name);
        }
    }
}

/// With this, a mixture drops no hypothesis that matters.
const NO_PRUNING: &str = "filters[0].mixture.prune_below=1e-14";

#[test]
fn the_first_scan_of_the_lmb_and_of_the_mixtures_is_the_one_worked_by_hand() {
    for (name, driven) in [("Lmb", false), ("Mbm()", false), ("Pmbm()", false), ("Pmbm()", true)] {
        let shown = Shown::new(&case(name, &[NO_PRUNING, DRIVEN][..1 + usize::from(driven)]), 0);
        let problem = first_prediction(shown.config.method, driven);
        check(&shown, &problem, &problem.by_assignments(), 1.4, 0.0, name);
    }
}

#[test]
fn the_second_scan_of_the_lmb_and_of_the_pmbm_is_the_enumerated_one() {
    // The PMBM's first scan leaves one hypothesis.
    for name in ["Lmb", "Pmbm()"] {
        let shown = Shown::new(&case(name, &[&SECOND_SCAN[..], &[NO_PRUNING]].concat()), 0);
        let problem = drawn_prediction(&shown);
        check(&shown, &problem, &problem.by_assignments(), (problem.mass() - 0.3) / 0.9, 0.0, name);
    }
}

#[test]
fn a_second_scan_whose_count_is_not_poisson_is_the_enumerated_one() {
    for name in ["GmPhd", "GmCphd()", "MopPhd(normaliser: Exact)", "Pmb"] {
        for driven in [false, true] {
            let shown = Shown::new(&case(name, &[&SECOND_SCAN, &[DRIVEN][..usize::from(driven)]].concat()), 0);
            let problem = drawn_prediction(&shown);
            let answer = match shown.config.method.description().update == UpdateRule::Cphd {
                true => problem.by_subsets(&shown.trace.result.predicted_cardinality.probabilities()),
                false => problem.by_assignments(),
            };
            let previous = (problem.mass() - if driven { 0.0 } else { 0.3 }) / 0.9;
            check(&shown, &problem, &answer, previous, 0.0, name);
        }
    }
}

#[test]
fn a_tracks_alternatives_and_a_detections_claimants_are_the_enumerated_marginals() {
    let shown = second_scan("Pmb");
    let (problem, trace) = (drawn_prediction(&shown), &shown.trace);
    let pairs = problem.by_assignments().pairs;
    let agree = |lines: &[track::TrackRow], mut expected: Vec<f64>| {
        expected.retain(|&probability| probability >= 5e-4);
        expected.sort_by(|a, b| b.total_cmp(a));
        assert!(lines.len() >= expected.len());
        lines.iter().zip(expected).for_each(|(line, expected)| assert!((line.probability - expected).abs() < 1e-9));
    };
    let tracks: Vec<_> = problem.parts.iter().enumerate().filter(|(_, part)| part.single).collect();
    assert_eq!(tracks.len(), 2);
    for (index, Part { weight: r, .. }) in tracks {
        let lineage = Lineage::of(trace, Phase::Birth, index);
        let lines = track::alternatives(trace, &shown.scenario, lineage).unwrap();
        let [gave @ .., missed, absent] = &lines[..] else { panic!() };
        agree(gave, pairs[index].clone());
        let unassigned = (1.0 - pairs[index].iter().sum::<f64>()) / (1.0 - 0.8 * r);
        assert!((missed.probability - unassigned * 0.2 * r).abs() < 1e-9);
        assert!((absent.probability - unassigned * (1.0 - r)).abs() < 1e-9);
        let said = track::sentences(trace, &shown.config, &shown.scenario, lineage, Phase::Estimate);
        assert!(said.contains(&format!("is {}. That is over 0.5", rounded(1.0 - absent.probability))), "{said}");
    }
    (0..3).for_each(|z| agree(&track::claimants(trace, z), pairs.iter().map(|own| own[z]).collect()));
}

#[test]
fn a_cphd_expects_to_see_what_a_phd_would() {
    let missed_once = r#"(
        scans: 10, targets: [(name: "A", position: (-80, 80), velocity: (8, 0))],
        sensor: (measures: Position(std: 10, x: (-150, 150), y: (-150, 150)), detection_probability: 1, clutter_per_scan: 0),
        what_if: [Remove(scan: 10, detection: Target("A"))],
        filters: [(method: GmCphd(), birth: MeasurementDriven(births_per_scan: 0.02), assume: (detection_probability: 0.9, clutter_per_scan: 1))],
    )"#;
    let shown = Shown::new(&preset(missed_once), 0);
    assert!((shown.row("Expected to be seen").unwrap() + 0.912).abs() < 5e-4);
    assert!((shown.row("Corrected by the count").unwrap() - (0.912 - 0.129)).abs() < 1e-3);
}

#[test]
fn the_ledger_adds_up_to_its_last_digit() {
    for preset in (0..60).map(|seed| random_preset(seed, false)) {
        super::words::each_trace(&preset, |shown| {
            let mut balance = None;
            for row in shown.rows() {
                let grains = (read(&row.number) * 1e4).round() as i64;
                match row.kind {
                    RowKind::Total => assert_eq!(*balance.get_or_insert(grains), grains, "{}", row.label),
                    RowKind::Part => assert!(grains <= balance.unwrap() + 1),
                    RowKind::Aside => assert!((0..=10_000).contains(&grains)),
                    _ => balance = balance.map(|balance| balance + grains),
                }
                assert!(
                    row.kind != RowKind::Loss || grains <= 0,
                    "{} is {} in {}",
                    row.label,
                    row.number,
                    preset.to_ron()
                );
            }
        });
    }
}

#[test]
fn the_equation_of_the_count_subtracts_what_was_never_in_view() {
    for method in ["GmPhd", "Lmb"] {
        let hidden = crate::tests::preset(&format!(
            "(scans: 1, sensor: (clutter_per_scan: 0, blind_zones: [(centre: (0, 0), radius: 300)]),
              filters: [(method: {method}, birth: Gaussians([(weight: 0.8, position_std: 10)]))])"
        ));
        let shown = Shown::new(&hidden, 0);
        let latex = shown.account().equations(Phase::Estimate).concat();
        assert!(shown.trace.result.estimates.is_empty(), "{method}");
        assert!(latex.contains(r"{|}0}{\hat n}") && latex.contains(r"{|}1}{\text{never in view}}"), "{latex}");
    }
}

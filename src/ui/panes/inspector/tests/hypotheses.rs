//! The list of hypotheses, against a case that is worked by hand.

use std::f64::consts::TAU;

use super::super::hypotheses;
use super::super::track::{self, Lineage};
use super::Shown;
use crate::base::words::rounded;
use crate::engine::inspect::snapshot::Trace;
use crate::engine::output::Phase;
use crate::tests::staged;

const WORLD: &str = "survival_probability: 1, motion: ConstantVelocity(noise: Acceleration(std: 0)),
    sensor: (measures: Line(std: 3, x: (-50, 50)), detection_probability: 0.9, clutter_per_scan: 1)";
/// One target at rest near 0. The first scan has a detection on each side, and the second only on the farther side.
const DETECTIONS: [&str; 2] = ["Add(scan: 1, at: [5]), Add(scan: 1, at: [-6]),", "Add(scan: 2, at: [-7])"];

fn shown(scans: usize, hypotheses: usize) -> Shown {
    let filter = format!(
        "(method: Mbm(hypotheses: {hypotheses}), birth: Gaussians([]), mixture: (prune_below: 1e-9, gate_probability: 1),
          initial: [(weight: 0.8, position_std: 4, velocity_std: 1e-6)])"
    );
    Shown::new(&staged(scans, WORLD, &DETECTIONS[..scans].concat(), &filter), 0)
}

/// p_D N(residual; 0, variance) / κ.
fn odds(residual: f64, variance: f64) -> f64 {
    0.9 * (-0.5 * residual * residual / variance).exp() / (TAU * variance).sqrt() / 0.01
}

/// The track gave 5, gave −6, or gave nothing.
fn first_weights() -> [f64; 3] {
    let weights = [0.8 * odds(5.0, 25.0), 0.8 * odds(6.0, 25.0), 1.0 - 0.8 * 0.9];
    weights.map(|weight| weight / weights.iter().sum::<f64>())
}

const MISSED_EXISTENCE: f64 = 0.8 * 0.1 / (1.0 - 0.8 * 0.9);

#[test]
fn each_hypothesis_says_which_detection_its_track_gave() {
    let Shown { trace, scenario, .. } = &shown(1, 10);
    let said = ["Track 1 gave the detection at 5 m", "Track 1 gave the detection at -6 m", "Track 1 was missed"];
    for phase in [Phase::Update, Phase::Estimate] {
        assert_eq!(trace.after(phase).hypotheses().len(), 3);
        for (rank, hypothesis) in trace.after(phase).hypotheses().iter().enumerate() {
            assert!((hypothesis.weight - first_weights()[rank]).abs() < 1e-9);
            let [row] = &hypotheses::assignment_rows(trace, scenario, phase, rank)[..] else { panic!("one track") };
            assert_eq!(row.name, said[rank]);
            assert!((row.probability - [1.0, 1.0, MISSED_EXISTENCE][rank]).abs() < 1e-9);
        }
        assert_eq!(hypotheses::difference(trace, phase, 1), "track 1 differs");
    }
}

#[test]
fn a_later_scan_decides_for_the_lighter_hypothesis() {
    // The Kalman gain is 16 / 25, and leaves a variance of 5.76.
    let [near, far, missed] = first_weights();
    let children = [
        near * (odds(-7.0 - 3.2, 14.76) + 0.1),
        far * (odds(-7.0 + 3.84, 14.76) + 0.1),
        missed * (MISSED_EXISTENCE * odds(7.0, 25.0) + 1.0 - 0.9 * MISSED_EXISTENCE),
    ];
    let inherited = children[1] / children.iter().sum::<f64>();
    let trace = shown(2, 10).trace;
    assert_eq!(
        hypotheses::decision(&trace),
        format!("The last scan's hypothesis 2 had a weight of {far:.3}, and its children now have {inherited:.3}.")
    );
    assert_eq!(trace.descents(Phase::Estimate, 0)[0].parent, 1);
}

#[test]
fn the_ledger_and_the_sentences_say_what_was_dropped() {
    let [near, far, missed] = first_weights();
    let shown = shown(1, 2);
    assert!((shown.row("Weight of dropped hypotheses").unwrap() - missed).abs() < 1e-4);
    assert!(shown.account().detected().contains("had 1 hypothesis, and kept 2 of the children"));
    assert!(shown.account().estimates().contains(&format!("of weight {},", rounded(near / (near + far)))));
}

#[test]
fn a_tracks_card_sums_over_its_local_hypotheses() {
    let [near, far, missed] = first_weights();
    let Shown { trace, scenario, config } = &shown(1, 10);
    let lineage = Lineage::labelled(trace, 1).unwrap();
    let rows = track::alternatives(trace, scenario, lineage).unwrap();
    let expected = [near, far, missed * MISSED_EXISTENCE, missed * (1.0 - MISSED_EXISTENCE)];
    assert_eq!(rows.len(), expected.len());
    rows.iter().zip(expected).for_each(|(row, expected)| assert!((row.probability - expected).abs() < 1e-9));
    let said = track::sentences(trace, config, scenario, lineage, Phase::Estimate);
    assert!(
        said.starts_with("The track has 3 local hypotheses. In the heaviest global hypothesis it is at 3.2"),
        "{said}"
    );
    assert!(said.contains(&format!("existence is {}.", rounded(1.0 - expected[3]))), "{said}");
}

#[test]
fn where_targets_meet_lighter_hypotheses_often_win_and_many_remain_afterwards() {
    let preset = crate::tests::changed("meet-and-part", &[]);
    let traces = crate::tests::traces(&preset, 0);
    let is_upset = |trace: &&Trace| trace.descents(Phase::Update, 0)[0].parent > 0;
    assert!(traces[22..45].iter().filter(is_upset).count() > 5);
    let last = traces[60].after(Phase::Estimate).hypotheses();
    assert!(last[4].weight > last[0].weight / 2.0);
}

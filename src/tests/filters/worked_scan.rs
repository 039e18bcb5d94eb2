//! The numbers of docs/one-scan.md are the engine's, for the scan of the lesson `the-recursion`.

use crate::engine::inspect::predicted_measurement::PredictedMeasurement;
use crate::engine::inspect::snapshot::{ComponentView, Trace};
use crate::engine::output::Phase;
use crate::lesson::Lesson;
use crate::preset::Preset;
use crate::run::scenario::Scenario;
use crate::tests::traces;

const PAGE: &str = include_str!("../../../docs/one-scan.md");
const DETECTIONS: [f64; 2] = [5.0, -20.0];

fn preset_of_step(title: &str) -> Preset {
    let lesson = Lesson::load("the-recursion".as_ref()).unwrap();
    let step = lesson.steps.iter().position(|step| step.title == title).unwrap();
    lesson.preset(&lesson.stage(step, true)).unwrap()
}

#[track_caller]
fn assert_says(text: String) {
    let page = PAGE.replace('−', "-").split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(page.contains(&text), "docs/one-scan.md does not say: {text}");
}

fn row(name: &str, gaussian: &ComponentView) -> String {
    let (w, m, p) = (gaussian.weight, gaussian.whole.mean, gaussian.whole.covariance);
    let covariance = format!("[{:.2}, {:.2}; {:.2}, {:.2}]", p[(0, 0)], p[(0, 1)], p[(1, 0)], p[(1, 1)]);
    format!("| {name} | {w:.4} | ({:.2}, {:.2}) | {covariance} |", m[0], m[1])
}

fn index_of(trace: &Trace, z: f64) -> usize {
    trace.observation.detections.iter().position(|detection| detection.x == z).unwrap()
}

/// The update's copy of a predicted Gaussian for a detection, or for a miss.
fn copy(trace: &Trace, parent: usize, z: Option<f64>) -> &ComponentView {
    let origin = (Some(parent), z.map(|z| index_of(trace, z)));
    let copies = &trace.after(Phase::Update).components;
    copies.iter().find(|copy| (copy.origin.parent(), copy.origin.detection()) == origin).unwrap()
}

#[test]
fn the_phd_scan_has_the_engines_numbers() {
    let preset = preset_of_step("Estimate");
    let (trace, sensor) = (&traces(&preset, 0)[1], Scenario::load(&preset).unwrap().sensor);
    for (parent, name) in ["Old", "Birth"].into_iter().enumerate() {
        assert_says(row(name, &trace.after(Phase::Birth).components[parent]));
        assert_says(row(&format!("{name}, missed"), copy(trace, parent, None)));
        for z in DETECTIONS {
            assert_says(row(&format!("{name}, z = {z}"), copy(trace, parent, Some(z))));
        }
    }
    assert_says(format!("expects {:.4} targets", trace.result.balance.after(Phase::Birth)));
    assert_says(format!("The posterior mass is {:.4}", trace.result.balance.mass()));

    for z in DETECTIONS {
        let index = index_of(trace, z);
        let [old_q, birth_q] = [0, 1].map(|parent| {
            let predicted = trace.gaussian_predictions[parent];
            let certain = PredictedMeasurement { weight: 1.0, detection_probability: 1.0, ..predicted };
            certain.support(certain.distance_squared(trace.observation.detections[index], &sensor))
        });
        let support = trace.result.detection_updates[index].support;
        let (old, birth, total) = (support.existing, support.newborn, support.clutter + support.targets());
        assert_says(format!("| {z} | {old_q:.5} | {birth_q:.5} | {old:.5} | {birth:.5} | {total:.5} |"));
    }
    let shares = trace.result.detection_updates[index_of(trace, 5.0)].shares;
    assert_says(format!(
        "the old target gets {:.4}, the birth gets {:.4}, and the clutter gets κ / L(z) = {:.4}",
        shares.existing, shares.newborn, shares.clutter
    ));

    let [first, second] = &trace.after(Phase::Reduce).components[..] else { panic!("not two Gaussians") };
    assert_says(format!("{} {}", row("First", first), row("Second", second)));
    let [estimate] = &trace.result.estimates[..] else { panic!("not one estimate") };
    assert_says(format!("one estimate, at ({:.2}, {:.2})", estimate.position.x, estimate.velocity.x));
}

#[test]
fn the_cphd_scan_has_the_engines_numbers() {
    let preset = preset_of_step("What the CPHD changes");
    let [phd, cphd] = ["GM-PHD", "GM-CPHD"].map(|name| traces(&preset, preset.filter_index(name).unwrap()).remove(1));
    for (name, cardinality) in [
        ("CPHD, predicted", &cphd.result.predicted_cardinality),
        ("CPHD, updated", &cphd.result.cardinality),
        ("PHD, updated: Poisson", &phd.result.cardinality),
    ] {
        let cells: String = cardinality.probabilities()[..4].iter().map(|p| format!(" {p:.3} |")).collect();
        assert_says(format!("| {name} |{cells}"));
    }
    for (name, trace) in [("PHD", &phd), ("CPHD", &cphd)] {
        let (a, mass) = (trace.result.missed_factor().unwrap(), trace.result.balance.mass());
        let [near, far] = DETECTIONS.map(|z| trace.result.detection_updates[index_of(trace, z)].detection_factor());
        let [missed, detected] = [None, Some(5.0)].map(|z| copy(trace, 0, z).weight);
        assert_says(format!("| {name} | {a:.3} | {near:.2} | {far:.2} | {missed:.4} | {detected:.4} | {mass:.4} |"));
    }
}

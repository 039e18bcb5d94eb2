//! The sentences about a target: their numbers, and that they agree with each other.

use super::super::verdict;
use crate::diagnosis::random_scenes::random_scene;
use crate::diagnosis::tests::each_verdict;
use crate::preset::Preset;
use crate::tests::preset;

/// What the inspector says of each target in each scan, with the target's name and the scan.
fn sentences(preset: &Preset, filter: usize) -> Vec<(String, usize, String)> {
    let config = preset.config(filter);
    let mut all = Vec::new();
    each_verdict(preset, filter, |history, scan, found| {
        let text = format!("{} {}", verdict::past(history, scan), verdict::present(&found, &config, "m"));
        all.push((history.id.to_owned(), scan, text));
    });
    all
}

#[track_caller]
fn assert_says(preset: &Preset, filter: usize, scan: usize, parts: &[&str]) {
    let (.., text) = sentences(preset, filter).into_iter().find(|said| said.1 == scan).unwrap();
    assert!(parts.iter().all(|part| text.contains(part)), "{text}");
}

/// The number that follows these words.
fn number_after(text: &str, words: &str) -> Option<f64> {
    let (_, rest) = text.split_once(words)?;
    let number = rest.split_whitespace().next()?.trim_end_matches([',', '.']);
    Some(number.parse().unwrap_or_else(|_| panic!("`{number}` is no number")))
}

#[test]
fn too_fast_quotes_the_velocity_in_deviations_of_its_prior() {
    // The speed is 59.04 m/s, and the prior has 10 m/s.
    let fast = preset(
        "(scans: 3, sensor: (measures: Position(std: 1), detection_probability: 1), targets: [(velocity: (47.1, -35.6))],
          filters: [(birth: MeasurementDriven(velocity_std: 10), assume: (std: 10))])",
    );
    assert_says(&fast, 0, 2, &["velocity is 5.90 σ from", "hard to start"]);
}

#[test]
fn a_formula_that_is_zero_is_blamed_and_not_the_speed() {
    let scene = preset(
        r#"(scans: 5, sensor: (detection_probability: 1), targets: [(position: (-400, 300), velocity: (60, 0))],
            filters: [
                (name: "East", birth: MeasurementDriven(shape: "x > 0")),
                (name: "Edge", birth: PreviousDetections(weight: "if(edge < 50, births / count, 0)")),
                (name: "Faint", birth: MeasurementDriven(shape: "if(x > 0, 1.998, 0.002)")),
            ])"#,
    );
    assert_says(&scene, 0, 5, &["the birth formula is 0 at this place"]);
    assert_says(&scene, 1, 5, &["the birth formula is 0 at the target's detection of the last scan"]);
    assert_says(&scene, 2, 5, &["are only 0.002", "times those of an even spread"]);
}

#[test]
fn a_wide_birth_that_is_merged_into_the_track_is_named() {
    let scene = preset(
        "(motion: ConstantVelocity(noise: Acceleration(std: 0.1)), metric: (cutoff: 20),
          sensor: (measures: Position(std: 1, x: (-100, 100), y: (-100, 100)), detection_probability: 0.7),
          targets: [(position: (-50, 0), velocity: (1, 0))],
          filters: [(method: GmCphd(), birth: Gaussians([(weight: 0.05, position_std: 100, velocity_std: 1)]))])",
    );
    let said = sentences(&scene, 0);
    for when in ["In this scan, ", "No estimate in this scan: at scan ", ". At scan "] {
        let names_it = |text: &str| text.contains(when) && text.contains("a wide birth Gaussian was merged");
        assert!(said.iter().any(|(.., text)| names_it(text)), "{when}");
    }
}

#[test]
fn heavy_mass_that_was_never_in_view_is_not_said_to_be_too_light() {
    for method in ["GmPhd", "GmCphd()", "SmcCphd()"] {
        let scene = preset(&format!(
            "(scans: 10, sensor: (blind_zones: [(radius: 200)]), targets: [()],
              filters: [(method: {method}, birth: Gaussians([(weight: 0.2, position_std: 10, velocity_std: 1)]))])"
        ));
        assert_says(&scene, 0, 10, &["is in a blind zone", "Mass that has never been in view is not reported"]);
    }
}

#[test]
fn no_sentence_contradicts_another() {
    /// No text may have both parts of a pair.
    const CONTRADICTIONS: [(&str, &str); 12] = [
        ("Now reported", "Not confirmed"),
        ("Now reported", "Never confirmed"),
        ("Now reported", "Lost at"),
        ("will be confirmed", "no new track can"),
        ("Not confirmed", "of its track"),
        ("Never confirmed", "of its track"),
        ("Not confirmed", "of the target's track"),
        ("Never confirmed", "of the target's track"),
        ("the target was not detected", "the target's detection is"),
        ("formula is 0", "velocity is"),
        ("has no track", "the track's probability"),
        ("almost no mass here", "does report the target"),
    ];
    let mut faults = Vec::new();
    for seed in 0..100 {
        for (id, scan, text) in sentences(&random_scene(seed), 0) {
            let has_both = CONTRADICTIONS.iter().any(|(one, other)| text.contains(one) && text.contains(other));
            let weight = ["weight, ", "existence, ", "miss, "].iter().find_map(|words| number_after(&text, words));
            let is_heavy = text.contains("does not pass the threshold") && weight > Some(0.5);
            let support = number_after(&text, "its detection an intensity of ");
            let is_supported = support > number_after(&text, "a clutter intensity of ");
            if has_both || is_heavy || is_supported {
                faults.push(format!("seed {seed}, target {id}, scan {scan}: {text}"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

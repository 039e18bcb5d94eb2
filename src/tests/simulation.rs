//! The simulated truth and detections, against their expected numbers.

use super::*;

#[test]
fn scripted_targets_spawn_only_when_asked() {
    let children = |setting: &str| {
        let text = format!(
            "(scans: 4001, survival_probability: 0, spawning: (per_target: 0.2, {setting}), targets: [(position: (300, 0))])"
        );
        let scenario = Scenario::load(&preset(&text)).unwrap();
        let all = scenario.scans.iter().flat_map(|scan| &scan.targets()[1..]);
        all.map(|child| child.position.x).collect::<Vec<_>>()
    };
    assert!(children("").is_empty());
    // Each lives one scan and has 0.2 children of its own: 0.2 / (1 − 0.2) a scan, with a standard error of 0.01.
    let places = children("scripted: true");
    assert_near(places.len() as f64 / 4000.0, 0.25, 0.04);
    assert_near(places.iter().sum::<f64>() / places.len() as f64, 300.0, 2.0);
}

//! The sentences: those that were once untrue, and that none is ever malformed.

use std::sync::Arc;

use super::super::component::ComponentCard;
use super::super::{detection, story, verdict};
use super::Shown;
use super::numbers::case;
use crate::diagnosis::tests::{ALL, each_verdict};
use crate::engine::filters::AnyFilter;
use crate::engine::numeric::algebra::Point;
use crate::engine::output::Phase;
use crate::figure::palette::Paper;
use crate::preset::Preset;
use crate::run::scenario::Scenario;
use crate::tests::{changed, preset, random_preset};
use crate::ui::widgets::equation::{lay_out, marked};
use crate::ui::widgets::glossary::unexplained;

pub fn each_trace(preset: &Preset, mut visit: impl FnMut(&Shown)) {
    for filter in 0..preset.filters.len() {
        let Ok(mut scenario) = Scenario::load(preset) else { return };
        let mut config = preset.config(filter);
        let mut filter = AnyFilter::new(Arc::new(config.clone()));
        for scan in 0..scenario.scans.len() {
            let Ok(trace) = filter.trace(&scenario.scans[scan].observation) else { break };
            let shown = Shown { scenario, config, trace };
            visit(&shown);
            (scenario, config) = (shown.scenario, shown.config);
        }
    }
}

impl Shown {
    fn says(&self, phase: Phase) -> String {
        let remarks = story::remarks(&self.trace, &self.config, &self.scenario.sensor, phase);
        format!("{} {}", story::sentences(&self.trace, &self.config, &*self.account(), phase), remarks.join(" "))
    }

    fn subject(&self, phase: Phase, index: usize) -> ComponentCard<'_> {
        let Self { scenario, config, trace } = self;
        ComponentCard { trace, config, scenario, phase, index, component: &trace.after(phase).components[index] }
    }
}

#[track_caller]
fn assert_says(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in: {text}");
}

/// What is said of the first target in each scan.
fn on_target(preset: &Preset) -> Vec<String> {
    let (mut all, config) = (Vec::new(), preset.config(0));
    each_verdict(preset, 0, |history, scan, found| {
        if history.id == preset.target_name(0) {
            all.push(format!("{} {}", verdict::past(history, scan), verdict::present(&found, &config, "m")));
        }
    });
    all
}

#[test]
fn a_count_that_is_certain_has_no_spread() {
    for method in ["GmCphd()", "SmcCphd()", "MultiTargetParticle()"] {
        let certain = preset(&format!(
            "(scans: 8, sensor: (detection_probability: 1, clutter_per_scan: 0), targets: [(), (), ()],
            filters: [(method: {method}, birth: Gaussians([(weight: 1, position_std: 20)]))])"
        ));
        let mut said = Vec::new();
        each_trace(&certain, |shown| said.push(shown.says(Phase::Estimate)));
        assert!(!said.is_empty() && said.iter().all(|text| text.contains("with standard deviation 0. ")), "{said:?}");
    }
}

#[test]
fn the_reason_that_nothing_is_kept_for_a_miss_is_the_true_one() {
    for method in ALL.concat() {
        let says = |settings: &[&str]| Shown::new(&case(method, settings), 0).says(Phase::Update);
        assert_says(&says(&["filters[0].assume.detection_probability=1"]), "since the filter's p_D is 1");
        assert_says(&says(&["filters[0].initial=[]", "filters[0].birth=Gaussians([])"]), "since no mass was predicted");
        if !method.starts_with("Multi") {
            assert_says(
                &says(&["filters[0].initial=[]", "filters[0].birth=MeasurementDriven()"]),
                "all the mass is newborn",
            );
        }
    }
    assert_says(&Shown::new(&changed("particle-phd-line", &["scans=5"]), 0).says(Phase::Update), "p_D is 1");
}

#[test]
fn the_reduction_says_whether_it_merged_or_capped() {
    let says = |setting: &str| {
        Shown::new(&case("GmPhd", &["filters[0].mixture.prune_below=0", setting]), 0).says(Phase::Reduce)
    };
    // Three Gaussians, each missed or updated with one of three detections.
    assert_says(&says("filters[0].mixture.merge_within=0"), "left 12, and none were merged. A mass of 0 was lost");
    assert_says(&says("filters[0].mixture.merge_within=1e6"), "left 12, and merging reduced them to 1");
    assert_says(&says("filters[0].mixture.max_components=1"), "capping kept the heaviest 1");
}

#[test]
fn the_words_follow_the_conventions() {
    for method in ["GmPhd", "GmCphd()", "MopPhd()", "Pmb"] {
        let capped = [
            "filters[0].mixture.max_components=1",
            "filters[0].mixture.merge_within=0",
            "filters[0].mixture.renormalise=Cap",
        ];
        let shown = Shown::new(&case(method, &capped), 0);
        assert_says(&shown.says(Phase::Reduce), "with weights scaled up");
        let Shown { trace, config, scenario } = &shown;
        let component = &trace.after(Phase::Reduce).components[0];
        assert_says(
            &ComponentCard { trace, config, scenario, phase: Phase::Reduce, index: 0, component }.origin(),
            "with more weight",
        );

        let by_mass = format!(
            r#"(scans: 1, targets: [(name: "A")], sensor: (detection_probability: 1, clutter_per_scan: 0),
            filters: [(method: {method}, birth: MeasurementDriven(births_per_scan: 2), assume: (clutter_per_scan: 3), mixture: (report: RoundedMass))])"#
        );
        let said = Shown::new(&preset(&by_mass), 0).says(Phase::Estimate) + &on_target(&preset(&by_mass))[0];
        let expected = if method == "GmCphd()" {
            ["most probable count is 0"; 2]
        } else {
            ["weigh 0.4", "rounded mass, which is 0"]
        };
        expected.into_iter().for_each(|words| assert_says(&said, words));
    }
}

#[test]
fn a_confirmation_that_lies_ahead_is_told_as_such() {
    let late = r#"(scans: 8, targets: [(name: "A")], filters: [(assume: (detection_probability: 0.9, clutter_per_scan: 10))],
        sensor: (detection_probability: 1, clutter_per_scan: 0),
        what_if: [RemoveAll(scan: 1), RemoveAll(scan: 7), RemoveAll(scan: 8)])"#;
    let said = on_target(&preset(late));
    assert_says(&said[0], "Not confirmed yet. It will be confirmed at scan ");
    assert_says(&said[0], "the target was not detected. The filter has no track to continue.");
    assert_says(&said[5], "First confirmed at scan ");
    assert_says(
        &said[7],
        "Lost at scan 7, where it was not detected. No estimate in this scan: \
         the target has not been detected for 2 scans.",
    );
}

#[test]
fn a_gate_is_named_with_what_the_detection_would_earn() {
    let gated = r#"(scans: 6, sensor: (measures: Position(std: 10), detection_probability: 1, clutter_per_scan: 0),
        targets: [(name: "A")], what_if: [Move(scan: 6, detection: Target("A"), at: [43, 0])],
        filters: [(birth: Gaussians([]), initial: [(weight: 1, position_std: 10, velocity_std: 1)],
                   mixture: (gate_probability: 0.99), assume: (detection_probability: 0.9, clutter_per_scan: 1))])"#;
    let said = on_target(&preset(gated)).pop().unwrap();
    assert_says(&said, "outside the gate");
    assert_says(&said, "Without the gate it would get a weight of 0.748");
}

#[test]
fn a_placeholder_of_measurement_driven_birth_has_no_weight() {
    for method in ["GmPhd", "GmCphd()", "MopPhd()", "Pmb", "AuxiliaryPhd()"] {
        let shown = Shown::new(
            &case(method, &["filters[0].initial=[]", "filters[0].birth=MeasurementDriven(births_per_scan: 1)"]),
            0,
        );
        let subject = shown.subject(Phase::Birth, 2);
        assert_says(&subject.state(), "No weight yet");
        // B / (κ + B).
        assert_eq!(subject.fate().trim_end_matches('0'), "The update gives it a weight of 0.2");
    }
}

#[test]
fn mass_out_of_view_is_accounted_for() {
    let settings = [
        "what_if=[]",
        "filters[0].birth=Gaussians([])",
        "filters[0].initial=[(weight: 0.8, position: (500, 0)), (weight: 0.6, position_std: 1, velocity_std: 1),
                             (weight: 0.5, position: (0, 50), velocity: (0, 500), position_std: 1)]",
        "sensor.field_of_view=true",
        "sensor.blind_zones=[(radius: 30)]",
    ];
    for method in ["GmPhd", "GmCphd()", "MopPhd()", "Pmb", "SmcPhd", "SmcCphd()"] {
        let shown = Shown::new(&case(method, &settings), 0);
        assert_eq!((shown.row("Left the field of view"), shown.row("Deaths")), (Some(-0.8), Some(-0.11)), "{method}");
        assert_eq!(shown.row("Expected to be seen"), Some(0.0));
        assert_says(&shown.says(Phase::Predict), "had left the field of view");
        for part in ["A mass of 0.45", "outside the field of view", "A mass of 0.54", "is multiplied by 0.9 each scan"]
        {
            assert_says(&shown.says(Phase::Update), part);
        }
    }
}

#[test]
fn kappa_is_that_of_the_place_and_an_unknown_patch_is_named() {
    // The patch adds 1/100π to the even 1/10000, at the first detection only.
    let patch = "sensor.clutter_patches=[(centre: (5, 0), radius: 10, clutter_per_scan: 1)]";
    for (ignores, kappa, remark) in [
        (false, r"\text{ to } 0.00328", "raises κ(z) here from 1e-4 to 0.00328"),
        (true, r"\vphantom{|}1{\cdot}10^{-4}}", "it assumes κ(z) = 1e-4, and the true value is 0.00318"),
    ] {
        let shown =
            Shown::new(&case("GmPhd", &[patch, &format!("filters[0].assume.ignore_clutter_patches={ignores}")]), 0);
        assert_says(&shown.account().equations(Phase::Update)[2], kappa);
        assert_eq!(shown.says(Phase::Update).contains("does not know of the clutter patches"), ignores);
        let at = |x| {
            detection::patch_remark(
                &shown.config.model.sensor,
                &shown.scenario.sensor,
                Point::new(x, 0.0),
                Point::zeros(),
            )
        };
        assert_says(&at(5.0).unwrap(), remark);
        assert_eq!(at(50.0), None);
    }
}

#[test]
fn nothing_that_can_be_said_is_malformed() {
    assert_nothing_is_malformed(0..12);
}

#[test]
#[ignore = "long"]
fn nor_is_it_on_many_more_random_presets() {
    assert_nothing_is_malformed(12..60);
}

fn assert_nothing_is_malformed(seeds: std::ops::Range<u64>) {
    let check = |text: &str| {
        let faults =
            ["NaN", "inf", "-0 ", "  ", "..", " 1 Gaussians", " 1 detections", " 1 particles", "the 0 ", "_components"];
        assert!(faults.iter().all(|fault| !text.trim_end().contains(fault)), "{text}");
    };
    for preset in seeds.map(|seed| random_preset(seed, false)) {
        each_trace(&preset, |shown| {
            for phase in Phase::ALL {
                check(&shown.says(phase));
                for index in 0..shown.trace.after(phase).components.len().min(20) {
                    let subject = shown.subject(phase, index);
                    [subject.state(), subject.origin(), subject.fate()].iter().for_each(|text| check(text));
                }
                for latex in shown.account().equations(phase) {
                    assert!(lay_out(&latex, Paper::Light).is_ok() && !latex.contains("NaN"), "{latex}");
                    assert!(
                        lay_out(&marked(&latex), Paper::Light).is_ok() && unexplained(&latex).is_empty(),
                        "{:?} in {latex}",
                        unexplained(&latex)
                    );
                }
            }
        });
        if Scenario::load(&preset).is_ok() && !preset.targets.is_empty() {
            on_target(&preset).iter().filter(|_| preset.target_name(0).len() < 2).for_each(|text| check(text));
        }
    }
}

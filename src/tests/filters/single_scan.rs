//! A number that the filters assume in one scan only.

use crate::engine::output::Phase;
use crate::preset::Preset;
use crate::tests::{assert_near, changed, traces};

const SETTINGS: &str = r#"single_scan=[(scan: 4, path: "survival_probability", value: 0.5), (scan: 4, path: "sensor.clutter_per_scan", value: 30)]"#;

#[test]
fn it_holds_in_its_own_scan_and_in_no_other() {
    for method in [
        "GmPhd",
        "GmCphd()",
        "SmcPhd",
        "SmcCphd()",
        "AuxiliaryPhd()",
        "MopPhd()",
        "Pmb",
        "Pmbm()",
        "MultiTargetParticle()",
    ] {
        let method = format!("filters[0].method={method}");
        let preset = changed("one-target", &[&method, "scans=5", SETTINGS]);
        let (own, plain) = (traces(&preset, 0), traces(&changed("one-target", &[&method, "scans=5"]), 0));
        assert_eq!(own[..3], plain[..3]);
        // The multi-target particles die at random.
        let tolerance = if method.contains("MultiTarget") { 0.04 } else { 1e-9 };
        for (trace, survival, clutter) in [(&own[3], 0.5, 30.0), (&own[4], 0.95, 3.0)] {
            let balance = &trace.result.balance;
            assert_near(balance.after(Phase::Predict), survival * balance.previous, tolerance);
            assert_near(trace.result.expected_clutter, clutter, 1e-9);
        }
        assert_eq!(Preset::parse(&preset.to_ron(), "saved"), Ok(preset));
    }
}

#[test]
fn a_wrong_one_is_refused() {
    for (setting, fault) in [
        (r#"path: "survival", value: 0.5"#, "there is no `survival`"),
        (r#"path: "survival_probability", value: 2"#, "2 is not allowed"),
        (r#"path: "filters[0].mixture.merge_within", value: 1"#, "the same in all scans"),
    ] {
        let text = format!("(filters: [()], single_scan: [({setting})])");
        let found = Preset::parse(&text, "mine.ron").unwrap_err().to_string();
        assert!(found.contains(fault) && found.contains("single_scan[0]"), "{found}");
    }
}

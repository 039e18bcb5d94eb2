//! Scans that come at their own times, against even scans over the same time.

use crate::engine::output::Phase;
use crate::engine::scan::{Observation, ScanTime};
use crate::tests::*;

const PHD: [&str; 3] = ["GmPhd", "SmcPhd", "AuxiliaryPhd()"];
const COUNTING: [&str; 5] = ["GmCphd()", "SmcCphd()", "MopPhd()", "Pmb", "Pmbm()"];

/// Empty scans after these intervals, or even ones where there is none.
fn last_trace(preset: &Preset, intervals: impl IntoIterator<Item = Option<f64>>) -> Trace {
    let mut filter = AnyFilter::new(Arc::new(preset.config(0)));
    let trace = |(interval, scan): (Option<f64>, usize)| {
        let moment = interval.map(|interval| ScanTime { time: 0.0, interval });
        filter.trace(&Observation { scan, moment, ..Observation::default() }).unwrap()
    };
    intervals.into_iter().zip(1..).map(trace).last().unwrap()
}

/// Nothing is ever detected, so the mass is the prediction alone.
fn unobserved(world: &str, sensor: &str, method: &str) -> Preset {
    let site = "position_std: 5, velocity: (1, 0), velocity_std: 0.5";
    preset(&format!(
        "({world}, motion: ConstantVelocity(noise: Diffusion(intensity: 0.01)), sensor: (detection_probability: 0, {sensor}),
          filters: [(method: {method}, birth: Gaussians([(weight: 0.1, {site})]), initial: [(weight: 0.5, {site})],
                     mixture: (prune_below: 0, max_components: 1000), particles: (per_target: 300, per_birth: 300))])"
    ))
}

#[test]
fn any_intervals_give_the_mass_of_even_scans() {
    const HIDDEN: &str = "field_of_view: true, blind_zones: [(radius: 500)]";
    let all = [&PHD[..], &COUNTING, &["Lmb", "Mbm()", "MultiTargetParticle(sets: 20000)"]].concat();
    let spawning = "survival_probability: 0.9, spawning: (per_target: 0.05, position_std: 1, velocity_std: 0.1)";
    let worlds = [
        ("survival_probability: 0.9", "", &all[..]),
        ("survival_probability: 1", HIDDEN, &all),
        (spawning, "", &PHD),
        (spawning, HIDDEN, &PHD),
    ];
    for (world, sensor, methods) in worlds {
        let expected = last_trace(&unobserved(world, sensor, "GmPhd"), [None; 20]).result.balance.mass();
        let splits: [&[f64]; 3] = [&[20.0], &[0.3, 2.5, 0.0, 17.2], &[0.25; 80]];
        for (method, intervals) in methods.iter().flat_map(|method| splits.map(|intervals| (method, intervals))) {
            let found = last_trace(&unobserved(world, sensor, method), intervals.iter().copied().map(Some));
            // The multi-target filter draws its count, with a standard error of 0.011.
            let tolerance = if method.starts_with("Multi") { 0.05 } else { 1e-6 };
            let mass = found.result.balance.mass();
            assert!((mass - expected).abs() < tolerance, "{world}, {sensor}, {method}: {mass} is not {expected}");
        }
    }
}

#[test]
fn the_births_of_a_pause_have_moved_as_in_even_scans() {
    let preset = unobserved("survival_probability: 0.9", "", "GmPhd");
    let moments = |trace: Trace| {
        let parts = &trace.after(Phase::Reduce).components;
        let moment = |part: &crate::engine::inspect::snapshot::ComponentView| {
            [part.position.x, part.position.x.powi(2) + part.spread.m11]
        };
        [0, 1].map(|order| parts.iter().map(|part| part.weight * moment(part)[order]).sum::<f64>())
    };
    let (expected, found) = (moments(last_trace(&preset, [None; 20])), moments(last_trace(&preset, [Some(20.0)])));
    (0..2).for_each(|order| assert_near(found[order] / expected[order], 1.0, 1e-9));
}

#[test]
fn a_long_pause_leaves_the_steady_mass_and_no_more_than_the_limit() {
    for (survival, expected) in [(0.0, 0.1), (0.75, 0.4), (1.0, 100.5)] {
        let preset = unobserved(&format!("survival_probability: {survival}"), "", "GmPhd");
        assert_near(last_trace(&preset, [Some(1e9)]).result.balance.mass(), expected, 1e-9);
    }
}

#[test]
fn measurement_driven_births_follow_the_interval() {
    for method in PHD.into_iter().chain(COUNTING) {
        let preset = preset(&format!("(filters: [(method: {method})])"));
        assert_near(last_trace(&preset, [Some(100.0)]).result.balance.births, 10.0 * (1.0 - 0.99f64.powi(100)), 1e-9);
    }
}

#[test]
fn bernoulli_births_of_a_pause_are_many_faint_targets() {
    for (method, pause) in ["MopPhd()", "Lmb", "Mbm()"].into_iter().flat_map(|method| [(method, 30.0), (method, 150.0)])
    {
        let preset = preset(&format!("(filters: [(method: {method}, birth: Gaussians([(weight: 0.1)]))])"));
        let result = last_trace(&preset, [Some(pause)]).result;
        // A birth of probability 0.1 that is missed keeps 0.01 / 0.91, and a Poisson one 0.01.
        assert_near(result.balance.mass() / (1.0 - 0.99f64.powf(pause)), 1.1, 0.02);
        assert!(result.warnings.is_empty() && (pause > 30.0 || result.estimates.is_empty()));
    }
}

#[test]
fn a_birth_gaussian_on_the_border_keeps_its_density_in_view() {
    let filter = "(birth: Gaussians([(position: (1000, 0), velocity_std: 1e-6)]), mixture: (merge_within: 0))";
    let world = "survival_probability: 0.9, motion: ConstantVelocity(noise: Acceleration(std: 0)), sensor: (field_of_view: true)";
    for interval in [0.1, 1.0, 7.0] {
        let trace = last_trace(&preset(&format!("({world}, filters: [{filter}])")), [Some(interval)]);
        assert_near(trace.result.balance.births, 0.1 * (1.0 - 0.9f64.powf(interval)) / 0.1, 1e-9);
    }
}

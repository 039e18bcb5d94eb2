//! The log likelihood of the detections, against hand calculations and the exact mixture.

use std::f64::consts::TAU;

use crate::tests::*;

fn total(outcome: &FilterOutcome) -> f64 {
    outcome.scores().map(|scores| scores.get(Quantity::LogLikelihood).unwrap()).sum()
}

const WORLD: &str =
    "sensor: (measures: Position(std: 3, x: (-20, 20), y: (-20, 20)), detection_probability: 0.7, clutter_per_scan: 2)";
const DETECTIONS: &str = "Add(scan: 1, at: [3, 4]), Add(scan: 1, at: [-10, 0])";

#[test]
fn every_method_gives_the_first_scans_likelihood() {
    // 0.6 births of σ 4 under noise of σ 3, and detections 5 and 10 away.
    let density = |distance: f64| 0.6 * 0.7 * (-distance * distance / 50.0).exp() / (TAU * 25.0);
    let (clutter, near, far) = (2.0 / 1600.0, density(5.0), density(10.0));
    let poisson = -2.0 - 0.42 + ((clutter + near) * (clutter + far)).ln();
    // To MOP-PHD there is one target at most.
    let bernoulli = -2.0 + (0.58 * clutter * clutter + clutter * (near + far)).ln();
    for (method, expected, tolerance) in [
        ("GmPhd", poisson, 1e-12),
        ("GmCphd()", poisson, 1e-12),
        ("Pmb", poisson, 1e-12),
        ("AuxiliaryPhd(proposal: FullyAdapted)", poisson, 1e-12),
        ("MopPhd(normaliser: Paper)", bernoulli, 1e-12),
        ("MopPhd(normaliser: Exact)", bernoulli, 1e-12),
        ("SmcPhd", poisson, 0.02),
        ("SmcCphd()", poisson, 0.02),
        ("AuxiliaryPhd(proposal: Prior)", poisson, 0.02),
        ("MultiTargetParticle(sets: 200000)", poisson, 0.02),
    ] {
        let filter = format!(
            "(method: {method}, birth: Gaussians([(weight: 0.6, position_std: 4)]), particles: (total: 100000, per_birth: 100000))"
        );
        assert_near(total(&run(&staged(1, WORLD, DETECTIONS, &filter))[0]), expected, tolerance);
    }
}

#[test]
fn measurement_driven_births_count_as_detected() {
    for method in methods(takes_density) {
        let filter = format!("(method: {method}, birth: MeasurementDriven(births_per_scan: 0.5))");
        let expected = -2.5 + 2.0 * (2.5f64 / 1600.0).ln();
        assert_near(total(&run(&staged(1, WORLD, DETECTIONS, &filter))[0]), expected, 1e-12);
    }
}

#[test]
fn sampled_multi_object_particles_give_the_enumerated_likelihood() {
    let sites: String = (0..12).map(|x| format!("(weight: 0.2, position: ({}, 0), position_std: 4),", x - 6)).collect();
    let [drawn, enumerated] = [2000, 4096].map(|particles| {
        let filter = format!("(method: MopPhd(particles: {particles}), birth: Gaussians([{sites}]))");
        total(&run(&staged(1, WORLD, DETECTIONS, &filter))[0])
    });
    assert_near(drawn, enumerated, 0.05);
}

#[test]
fn particles_follow_the_mixtures_likelihood_over_scans() {
    let filters: String = ["GmPhd", "SmcPhd", "AuxiliaryPhd(proposal: FullyAdapted)", "GmCphd()", "SmcCphd()"]
        .map(|method| {
            format!(
                "(name: \"{method}\", method: {method}, birth: Gaussians([(weight: 0.3, position_std: 6, velocity_std: 2)]),
                  mixture: (prune_below: 1e-9, merge_within: 0, max_components: 20000, gate_probability: 1),
                  particles: (total: 200000, per_birth: 100000)),"
            )
        })
        .concat();
    let outcomes = run(&preset(&format!("(scans: 5, {WORLD}, targets: [(velocity: (2, 1))], filters: [{filters}])")));
    for (particles, mixture) in [(1, 0), (2, 0), (4, 3)] {
        assert_near(total(&outcomes[particles]), total(&outcomes[mixture]), 0.06);
    }
}

#[test]
fn a_detection_that_the_model_rules_out_costs_hundreds_and_not_nothing() {
    for method in methods(|_| true) {
        let filter = format!("(method: {method}, birth: Gaussians([(weight: 0.1)]))");
        let found = total(&run(&staged(1, "sensor: (clutter_per_scan: 0)", "Add(scan: 1, at: [9e3, 0])", &filter))[0]);
        assert!((-800.0..-600.0).contains(&found), "{method}: {found}");
    }
}

#[test]
fn the_likelihood_peaks_near_the_true_birth_rate() {
    let site = "position_std: 20, velocity_std: 10";
    let rates = [0.1, 0.2, 0.4, 0.8, 1.6];
    for method in ["GmPhd", "GmCphd()", "Pmb", "AuxiliaryPhd(proposal: FullyAdapted)"] {
        let filters = rates
            .map(|rate| format!("(name: \"{rate}\", method: {method}, birth: Gaussians([(weight: {rate}, {site})])),"));
        let outcomes = run(&preset(&format!(
            "(scans: 300, survival_probability: 0.85, sensor: (detection_probability: 0.95, clutter_per_scan: 3),
              random_births: [(weight: 0.4, {site})], filters: [{}])",
            filters.concat()
        )));
        let totals: Vec<f64> = outcomes.iter().map(total).collect();
        assert!(totals[..=2].is_sorted() && totals[2..].iter().rev().is_sorted(), "{method}: {totals:?}");
    }
}

#[test]
fn the_cphd_likelihood_is_the_formula_of_the_manual() {
    // With a Poisson prediction of mean μ, ⟨Υ⁰, ρ⟩ = e^(−λ − μ p_D) Σⱼ λ^(m − j) eⱼ(Ξ), where ξ = V · support(z).
    let (lambda, volume) = (2.0f64, 1600.0);
    let xi = [5.0f64, 10.0].map(|distance| volume * 0.42 * (-distance * distance / 50.0).exp() / (TAU * 25.0));
    let upsilon = (-lambda - 0.42).exp() * (lambda * lambda + lambda * (xi[0] + xi[1]) + xi[0] * xi[1]);
    let kappa = lambda / volume;
    let filter = "(method: GmCphd(), birth: Gaussians([(weight: 0.6, position_std: 4)]))";
    assert_near(
        total(&run(&staged(1, WORLD, DETECTIONS, filter))[0]),
        2.0 * (kappa / lambda).ln() + upsilon.ln(),
        1e-12,
    );
}

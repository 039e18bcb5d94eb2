//! The fast GM-PHD, GM-CPHD and SMC-PHD against the reference filters, on random linear scenarios.

use nalgebra::{Matrix2, Matrix2x4, Matrix4, Vector4};
use rand::{RngExt, SeedableRng};

use crate::engine::inspect::snapshot::Snapshot;
use crate::engine::numeric::random::Random;
use crate::engine::output::Phase;
use crate::engine::reference::gm_cphd;
use crate::engine::reference::gm_phd::{self, LinearModel, WeightedGaussian};
use crate::engine::reference::smc_phd::{self, WeightedParticle};
use crate::tests::*;

const MAX_TARGETS: usize = 20;
const PRUNE_BELOW: f64 = 1e-4;
const PER_TARGET: usize = 400;
const PER_BIRTH: usize = 100;

struct LinearScenario {
    preset: Preset,
    model: LinearModel,
    merge_within: f64,
    cap: usize,
}

/// The preset and the matrices are written apart, from the same numbers.
fn linear_scenario(seed: u64) -> LinearScenario {
    let random = &mut Random::seed_from_u64(seed);
    let [t, a, noise, p_s, p_d, clutter, rate, speed, merge_within] =
        [0.5..2.0, 0.1..3.0, 2.0..15.0, 0.7..1.0, 0.5..1.0, 0.5..8.0, 0.02..0.5, 2.0..10.0, 1.0..6.0]
            .map(|range| random.random_range(range));
    let is_driven = seed.is_multiple_of(2);
    // Measurement-driven newborn have equal weights, so a cap among them would be a matter of order.
    let cap = if is_driven { 1000 } else { random.random_range(2..30) };
    let sites = format!(
        "[(weight: {rate}, position: (-60, 0), velocity: (5, 0), velocity_std: {speed}), (position: (40, 30))]"
    );
    let birth = if is_driven {
        format!("MeasurementDriven(births_per_scan: {rate}, velocity_std: {speed})")
    } else {
        format!("Gaussians({sites})")
    };
    let filter = |method: String| {
        format!(
            "(name: \"{method}\", method: {method}, birth: {birth},
              mixture: (prune_below: {PRUNE_BELOW}, merge_within: {merge_within}, max_components: {cap}, gate_probability: 1),
              particles: (per_target: {PER_TARGET}, per_birth: {PER_BIRTH}))"
        )
    };
    let methods = ["GmPhd".to_owned(), format!("GmCphd(max_targets: {MAX_TARGETS})"), "SmcPhd".to_owned()];
    let filters = methods.map(filter).join(",");
    let preset = preset(&format!(
        "(seed: {seed}, scans: 6, scan_period: {t}, survival_probability: {p_s}, motion: ConstantVelocity(noise: Acceleration(std: {a})),
          sensor: (measures: Position(std: {noise}, x: (-500, 500), y: (-400, 400)), detection_probability: {p_d}, clutter_per_scan: {clutter}),
          targets: [(position: (-60, 0), velocity: (5, 0))], random_births: {sites}, filters: [{filters}])"
    ));
    let both_axes =
        |axis: Matrix2<f64>| Matrix4::from_fn(|i, j| if i / 2 == j / 2 { axis[(i % 2, j % 2)] } else { 0.0 });
    let site = |w, m, speed: f64| WeightedGaussian { w, m, p: both_axes(Matrix2::new(900.0, 0.0, 0.0, speed * speed)) };
    let gamma = vec![
        site(rate, Vector4::new(-60.0, 5.0, 0.0, 0.0), speed),
        site(0.1, Vector4::new(40.0, 0.0, 30.0, 0.0), 10.0),
    ];
    let model = LinearModel {
        f: both_axes(Matrix2::new(1.0, t, 0.0, 1.0)),
        q: both_axes(Matrix2::new(t.powi(4) / 4.0, t.powi(3) / 2.0, t.powi(3) / 2.0, t * t) * a * a),
        h: Matrix2x4::new(1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0),
        r: Matrix2::identity() * noise * noise,
        p_s,
        p_d,
        kappa: clutter / 8e5,
        volume: 8e5,
        gamma: if is_driven { Vec::new() } else { gamma },
        w_b: if is_driven { rate } else { 0.0 },
        velocity_variance: speed * speed,
    };
    LinearScenario { preset, model, merge_within, cap }
}

fn assert_same_mixture(trace: &Trace, updated: &[WeightedGaussian], reduced: &[WeightedGaussian]) {
    assert_near(trace.result.balance.mass(), updated.iter().map(|part| part.w).sum(), 1e-9);
    let found = &trace.after(Phase::Reduce).components;
    assert_eq!(found.len(), reduced.len());
    for WeightedGaussian { w, m, p } in reduced {
        let error = |part: &crate::engine::inspect::snapshot::ComponentView| {
            let mean = Vector4::new(part.position.x, part.velocity.x, part.position.y, part.velocity.y);
            let spread = Matrix2::from_fn(|i, j| p[(2 * i, 2 * j)]);
            (part.weight / w - 1.0).abs() + (mean - m).norm() + (part.spread - spread).norm() / spread.norm()
        };
        assert!(found.iter().any(|part| error(part) < 1e-7), "scan {}: none has {w} at {m}", trace.scan);
    }
}

#[test]
fn the_gm_phd_is_the_references() {
    for LinearScenario { preset, model, merge_within, cap } in (0..60).map(linear_scenario) {
        let mut mixture = Vec::new();
        for trace in traces(&preset, 0) {
            let updated = gm_phd::update(&gm_phd::predict(&mixture, &model), &trace.observation.detections, &model);
            mixture = gm_phd::reduce(&updated, PRUNE_BELOW, merge_within, cap);
            assert_same_mixture(&trace, &updated, &mixture);
            let expected = gm_phd::estimates(&mixture);
            assert_eq!(trace.result.estimates.len(), expected.len());
            trace
                .result
                .estimates
                .iter()
                .zip(expected)
                .for_each(|(found, m)| assert_near(found.position.y, m[2], 1e-7));
        }
    }
}

#[test]
fn the_gm_cphd_is_the_references() {
    for LinearScenario { preset, model, merge_within, cap } in (0..40).map(linear_scenario) {
        let (mut mixture, mut rho) = (Vec::new(), Vec::from_iter((0..=MAX_TARGETS).map(|n| f64::from(n == 0))));
        for trace in traces(&preset, 1) {
            let (predicted, predicted_rho) =
                (gm_phd::predict(&mixture, &model), gm_cphd::predict_cardinality(&rho, &model));
            let updated;
            (updated, rho) = gm_cphd::update(&predicted, &predicted_rho, &trace.observation.detections, &model);
            mixture = gm_phd::reduce(&updated, PRUNE_BELOW, merge_within, cap);
            assert_same_mixture(&trace, &updated, &mixture);
            trace
                .result
                .cardinality
                .probabilities()
                .iter()
                .zip(&rho)
                .for_each(|(&found, &p)| assert_near(found, p, 1e-9));
        }
    }
}

/// The scenarios with measurement-driven birth.
fn driven_scenarios(count: u64) -> impl Iterator<Item = LinearScenario> {
    (0..count).map(|index| linear_scenario(2 * index))
}

fn particles_of(snapshot: &Snapshot) -> Vec<WeightedParticle> {
    let particles = snapshot.particles.iter().map(|particle| {
        let position = snapshot.position(particle);
        let [vx, vy] = particle.velocity.map(f64::from);
        WeightedParticle { w: particle.weight.into(), y: Vector4::new(position.x, vx, position.y, vy) }
    });
    particles.collect()
}

#[test]
fn given_its_particles_the_smc_phd_updates_as_the_reference_does() {
    // The fast filter leaves out far pairs that add less than 1e-4 of L(z), and its snapshots have single precision.
    const RELATIVE: f64 = 1e-3;
    let mut estimated = 0;
    for LinearScenario { preset, model, .. } in driven_scenarios(15) {
        for trace in traces(&preset, 2) {
            let prior = particles_of(trace.after(Phase::Birth));
            let (predicted, born) = prior.split_at(trace.after(Phase::Birth).newborn_from);
            let born: Vec<Vec<_>> = born.chunks(PER_BIRTH).map(|at_z| at_z.iter().map(|n| n.y).collect()).collect();
            let updated = smc_phd::update(predicted, &trace.observation.detections, &born, &model);

            let found = particles_of(trace.after(Phase::Update));
            let expected = [&updated.persistent[..], &updated.newborn].concat();
            assert_eq!(found.len(), expected.len());
            for (found, expected) in found.iter().zip(&expected) {
                assert_near(found.w, expected.w, RELATIVE * expected.w + 1e-9);
            }
            let expected = smc_phd::estimates(&updated);
            assert_eq!(trace.result.estimates.len(), expected.len());
            for (found, y) in trace.result.estimates.iter().zip(expected) {
                let state = Vector4::new(found.position.x, found.velocity.x, found.position.y, found.velocity.y);
                assert_near((state - y).norm(), 0.0, 0.01);
                estimated += 1;
            }
            let reduced = smc_phd::reduce(&updated, PER_TARGET, &mut Random::seed_from_u64(1));
            assert!(trace.result.size.abs_diff(reduced.len()) <= 1);
            assert_near(smc_phd::mass(&reduced), trace.result.balance.kept(), RELATIVE);
        }
    }
    assert!(estimated > 30);
}

#[test]
fn with_its_own_random_numbers_the_smc_phd_has_the_references_mass_on_average() {
    const RUNS: u64 = 120;
    for LinearScenario { preset, model, .. } in driven_scenarios(4) {
        let scans = Scenario::load(&preset).unwrap().scans;
        let difference = |seed: u64| {
            let mut fast = AnyFilter::new(Arc::new(Preset { seed, ..preset.clone() }.config(2)));
            let random = &mut Random::seed_from_u64(seed);
            let mut particles = Vec::new();
            let mut difference = 0.0;
            for scan in &scans {
                let detections = &scan.observation.detections;
                let predicted = smc_phd::predict(&particles, &model, random);
                let born: Vec<_> = detections.iter().map(|z| smc_phd::newborn(z, PER_BIRTH, &model, random)).collect();
                particles =
                    smc_phd::reduce(&smc_phd::update(&predicted, detections, &born, &model), PER_TARGET, random);
                fast.step(&scan.observation).unwrap();
                difference += fast.result().balance.mass() - smc_phd::mass(&particles);
            }
            difference / scans.len() as f64
        };
        let differences: Vec<f64> = (0..RUNS).map(difference).collect();
        let mean = differences.iter().sum::<f64>() / RUNS as f64;
        let variance = differences.iter().map(|one| (one - mean).powi(2)).sum::<f64>() / (RUNS - 1) as f64;
        let standard_error = (variance / RUNS as f64).sqrt();
        assert!(standard_error < 0.02, "{standard_error} is too wide to show a fault");
        assert_near(mean, 0.0, 4.0 * standard_error);
    }
}

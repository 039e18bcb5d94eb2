//! The auxiliary filter's vector path, against the Kalman update of one Gaussian for each particle.

use crate::engine::inspect::snapshot::Snapshot;
use crate::engine::model::SpawnModel;
use crate::engine::output::Phase;
use crate::run::components::terms;
use crate::tests::*;

#[test]
fn particles_that_share_their_covariance_give_what_gaussians_give() {
    let driven = "filters.*.birth=MeasurementDriven(births_per_scan: 0.2, velocity_std: 1)";
    let blind = "sensor.blind_zones=[(centre: (36, 36), radius: 2)]";
    let slow = "motion=ConstantVelocity(noise: Acceleration(std: 0.001))";
    let cases: [&[&str]; 5] = [
        &[],
        &["sensor.detection_probability=0.8", driven, slow],
        &["sensor.half_range=80", "sensor.field_of_view=true", blind],
        &["motion=CoordinatedTurn(noise: Acceleration(std: 0.3))", "sensor.clutter_per_scan=0"],
        &["sensor.measures=Line(std: 0.2, x: (0, 100))"],
    ];
    for (settings, filter) in cases.into_iter().flat_map(|settings| [(settings, 1), (settings, 2)]) {
        let preset = changed("auxiliary-phd", &[&["scans=12"], settings].concat());
        // Under spawning every particle is a Gaussian of its own, also if nothing is spawned.
        let mut plain = preset.config(filter);
        plain.model.spawning = Some(SpawnModel { per_target: 0.0, position_std: 0.0, velocity_std: 0.0 });
        let [mut fast, mut plain] = [preset.config(filter), plain].map(|config| AnyFilter::new(Arc::new(config)));
        for scan in &Scenario::load(&preset).unwrap().scans {
            let [fast, plain] = [&mut fast, &mut plain].map(|filter| filter.trace(&scan.observation).unwrap());
            assert_near(fast.expected_missed, plain.expected_missed, 1e-9);
            let (fast, plain) = (fast.result, plain.result);
            assert_near(fast.balance.mass(), plain.balance.mass(), 1e-9);
            assert_near(fast.log_likelihood, plain.log_likelihood, 1e-8);
            assert_eq!(
                (&fast.warnings, fast.estimates.len()),
                (&plain.warnings, plain.estimates.len()),
                "{settings:?}"
            );
            for (fast, plain) in fast.estimates.iter().zip(&plain.estimates) {
                assert_near(
                    (fast.position - plain.position).norm() + (fast.velocity - plain.velocity).norm(),
                    0.0,
                    1e-8,
                );
            }
        }
    }
}

#[test]
fn the_components_before_the_update_are_the_whole_predicted_intensity() {
    // Σ w, Σ w x, and Σ w (P + m mᵀ) for x and for vx.
    let moments = |snapshot: &Snapshot| {
        terms(snapshot).fold([0.0; 4], |[mass, x, xx, vv], term| {
            let second = |axis: usize| term.mean[axis].powi(2) + term.covariance.map_or(0.0, |p| p[(axis, axis)]);
            let weight = term.weight;
            [mass + weight, x + weight * term.mean[0], xx + weight * second(0), vv + weight * second(1)]
        })
    };
    let filter = "(method: AuxiliaryPhd(), assume: (clutter_per_scan: 0.1))";
    let second_scan = traces(&staged(2, "sensor: ()", "Add(scan: 1, at: [0, 0])", filter), 0).remove(1);
    for phase in [Phase::Predict, Phase::Birth] {
        let [mass, _, xx, vv] = moments(second_scan.after(phase));
        assert_near(xx / mass, 200.25, 1e-9);
        assert_near(vv / mass, 101.0, 1e-9);
    }

    // Particles and spawned targets have the moments that the GM-PHD predicts, up to the error of sampling the start.
    let start = "birth: Gaussians([]), initial: [(weight: 1, position: (3, 0), position_std: 1, velocity_std: 1)]";
    let filters = format!("(name: \"A\", method: AuxiliaryPhd(), {start}, particles: (total: 20000)), ({start})");
    for world in
        ["sensor: ()", "sensor: (measures: RangeBearing(), position: (0, -500))", "spawning: (per_target: 0.2)"]
    {
        let world = format!("{world}, motion: ConstantVelocity(noise: Acceleration(std: 10))");
        let preset = staged(1, &world, "", &filters);
        let [found, expected] = [0, 1].map(|filter| moments(traces(&preset, filter)[0].after(Phase::Birth)));
        found.into_iter().zip(expected).for_each(|(found, expected)| assert_near(found, expected, 0.02 * expected));
    }
}

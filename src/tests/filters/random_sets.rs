//! Random sets against the filter's own cardinality, and against the integral of its intensity.

use rand::SeedableRng;

use crate::engine::cardinality::Cardinality;
use crate::engine::inspect::random_set::{SetFamily, SetSampler, SetSource};
use crate::engine::numeric::algebra::{Bounds, Point};
use crate::engine::numeric::random::Random;
use crate::engine::output::Phase;
use crate::tests::{assert_near, changed, traces};

const DRAWS: u32 = 20_000;

#[test]
fn every_method_s_sets_have_its_cardinality_and_its_intensity() {
    let methods = [
        ("GmPhd", SetFamily::Poisson),
        ("SmcPhd", SetFamily::Poisson),
        ("AuxiliaryPhd()", SetFamily::Poisson),
        ("GmCphd()", SetFamily::IidCluster),
        ("SmcCphd()", SetFamily::IidCluster),
        ("MopPhd()", SetFamily::MultiBernoulli),
        ("Pmb", SetFamily::PoissonMultiBernoulli),
        ("Lmb", SetFamily::MultiBernoulli),
        ("Pmbm()", SetFamily::MultiBernoulliMixture),
        ("Mbm()", SetFamily::MultiBernoulliMixture),
        ("MultiTargetParticle()", SetFamily::WholeSets),
    ];
    for (method, family) in methods {
        let settings = [
            &format!("filters[0].method={method}"),
            "scans=2",
            "filters[0].birth[0].weight=0.5",
            "sensor.detection_probability=0.6",
        ];
        let preset = changed("one-target", &settings);
        let trace = traces(&preset, 0).pop().unwrap();
        let (mass, posterior) = (trace.result.balance.mass(), trace.after(Phase::Update));
        // Its edges pass through the middle of the intensity, so that a wrong spread shows.
        let centre = posterior.content(&Bounds::around(Point::zeros(), Point::repeat(1e4))).position;
        let corner = Bounds { low: centre, high: centre + Point::repeat(10.0) };
        for source in [SetSource::Posterior, SetSource::Intensity] {
            let sampler = SetSampler::new(&trace, &preset.config(0).method, source);
            let expected = match (source, family) {
                (SetSource::Intensity, _) => Cardinality::Poisson(mass),
                (_, SetFamily::MultiBernoulli) => sampler.cardinality.clone(),
                _ => trace.result.cardinality.clone(),
            };
            assert_eq!(sampler.family, if source == SetSource::Posterior { family } else { SetFamily::Poisson });
            assert_near(sampler.cardinality.mean(), mass, 1e-4);
            assert_near(sampler.cardinality.variance(), expected.variance(), 1e-4);
            let mut random = Random::seed_from_u64(1);
            let sets = Vec::from_iter((0..DRAWS).map(|_| sampler.draw(&mut random)));
            let within = |variance: f64| 5.0 * (variance.max(1e-4) / f64::from(DRAWS)).sqrt();
            for (count, probability) in expected.probabilities().into_iter().enumerate() {
                let share = sets.iter().filter(|set| set.len() == count).count() as f64 / f64::from(DRAWS);
                assert_near(share, probability, within(probability * (1.0 - probability)));
            }
            let inside = sets.iter().flatten().filter(|&&place| corner.contains(place)).count() as f64;
            let integral = posterior.content(&corner).mass;
            assert!(integral > 0.02, "{method}");
            assert_near(inside / f64::from(DRAWS), integral, within(integral));
        }
    }
}

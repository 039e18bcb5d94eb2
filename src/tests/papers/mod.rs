//! Short seeded forms of the papers' studies. docs/papers.md has them at full length.

use std::ops::RangeInclusive;
use std::sync::Mutex;

use super::*;
use crate::engine::output::Phase;
use crate::experiment::{self, FilterAt, Plan, Shard, Spread, StudyResults};

fn study(name: &str, settings: &[&str]) -> StudyResults {
    let mut study = StudyResults::new(Plan::new(changed(name, settings), Shard::WHOLE).unwrap());
    let (runs, results) = (study.remaining(), Mutex::new(&mut study.results));
    crate::host::finish(experiment::compute(&study.plan, &runs, 0, &Default::default(), async |id, filters| {
        results.lock().unwrap().insert(id, filters);
        Ok(())
    }))
    .unwrap();
    study
}

fn overall(study: &StudyResults, filter: &str, quantity: Quantity) -> f64 {
    study.summaries(0, 0)[study.plan.preset.filter_index(filter).unwrap()].mean(quantity).unwrap().mean
}

fn during(
    study: &StudyResults,
    filter: &str,
    quantity: Quantity,
    scans: RangeInclusive<usize>,
    part: fn(Spread) -> f64,
) -> f64 {
    let at = FilterAt { filter: study.plan.preset.filter_index(filter).unwrap(), point: 0 };
    let curve: Vec<_> = study.values_by_scan(at, quantity).map(Spread::of).collect();
    scans.clone().map(|scan| part(curve[scan - 1].unwrap())).sum::<f64>() / scans.count() as f64
}

#[test]
fn ristic_adaptive_birth() {
    let study = study("adaptive-birth", &["study.runs=10", "scans=135"]);
    let steady = |filter, part| during(&study, filter, Quantity::PersistentMass, 85..=130, part);
    assert_near(steady("PHDF-M", |spread| spread.mean), 10.0, 0.3);
    assert_near(steady("CPHDF-M", |spread| spread.mean), 10.0, 0.3);
    assert!(steady("CPHDF-M", |spread| spread.std) < 0.75 * steady("PHDF-M", |spread| spread.std));
    assert!(steady("PHDF-U", |spread| spread.mean) < 9.0);
    // A target dies after scan 130.
    let after_death = |filter| during(&study, filter, Quantity::PersistentMass, 131..=132, |spread| spread.mean);
    assert!(after_death("PHDF-M") < after_death("CPHDF-M"));
    let distance = |filter| during(&study, filter, Quantity::Bhattacharyya, 85..=130, |spread| spread.mean);
    assert!(distance("PHDF-U") > distance("PHDF-M").max(distance("CPHDF-M")));
}

#[test]
fn beard_partially_uniform_birth() {
    let study = study("partially-uniform-birth", &["study.runs=8"]);
    let ospa = |birth: &str, kind: &str| overall(&study, &format!("{birth}-{kind}"), Quantity::Ospa);
    for kind in ["PHD", "CPHD"] {
        assert!(ospa("GM4", kind) > ospa("GM16", kind) && ospa("GM16", kind) > ospa("GM64", kind));
        assert!(ospa("GM16", kind) > 1.1 * ospa("PUB", kind));
        assert_near(ospa("GM256", kind) / ospa("PUB", kind), 1.0, 0.08);
    }
    assert!(ospa("PUB", "CPHD") < ospa("PUB", "PHD"));
}

#[test]
fn granstrom_mop_phd() {
    let study = study("mop-phd", &["study.runs=10"]);
    assert!(overall(&study, "MOP-PHD", Quantity::Ospa) < 0.75 * overall(&study, "GM-PHD", Quantity::Ospa));
    let spread = |filter| during(&study, filter, Quantity::Mass, 1..=100, |spread| spread.std);
    assert!(spread("MOP-PHD") < spread("GM-PHD"));
}

#[test]
fn granstrom_single_update() {
    let preset = changed("mop-single-update", &[]);
    // The weight that descends from each predicted component: four targets, then two births.
    let [phd, mop] = [0, 1].map(|filter| {
        let trace = traces(&preset, filter).remove(0);
        let children = |parent| {
            trace.after(Phase::Update).components.iter().filter(move |child| child.origin.parent() == Some(parent))
        };
        (
            std::array::from_fn::<f64, 6, _>(|parent| children(parent).map(|child| child.weight).sum()),
            trace.result.cardinality.variance(),
        )
    });
    assert!(
        mop.0[..3].iter().all(|weight| (0.99..=1.0).contains(weight)) && phd.0[..3].iter().all(|&weight| weight > 1.15)
    );
    assert!((0.8..0.97).contains(&mop.0[3]) && phd.0[3] < 0.25);
    assert!((0.15..0.75).contains(&mop.0[4]));
    assert!(mop.0[5] < 0.04);
    assert!(mop.1 < phd.1 / 4.0);
}

#[test]
fn whiteley_auxiliary_phd() {
    let study = study("auxiliary-phd", &["study.runs=20"]);
    assert!(overall(&study, "Auxiliary", Quantity::Ess) > 1.5 * overall(&study, "Bootstrap", Quantity::Ess));
    let error = |filter| overall(&study, filter, Quantity::MassError);
    assert!(error("Auxiliary adapted") < error("Auxiliary").min(error("Bootstrap")));
}

#[test]
fn vo_particle_phd() {
    let clean = study("particle-phd-line-clutter-free", &["study.runs=10"]);
    assert_near(during(&clean, "SMC-PHD", Quantity::EstimatedCount, 1..=50, |spread| spread.mean), 4.0, 0.01);
    assert!(overall(&clean, "SMC-PHD", Quantity::OspaLocalisation) < 2.0);
    let cluttered = study("particle-phd-line", &["study.runs=40"]);
    assert_near(
        overall(&cluttered, "SMC-PHD", Quantity::Mass),
        overall(&cluttered, "SMC-PHD", Quantity::TrueCount),
        0.1,
    );
    assert!(overall(&cluttered, "SMC-PHD", Quantity::ConfirmationDelay) < 1.0);
}

//! The public `Tracker` gives the numbers of `phdlab run`.

use crate::Tracker;
use crate::base::limits;
use crate::tests::*;

#[test]
fn a_tracker_gives_the_masses_of_a_run() {
    let off_the_line = preset(
        "(scans: 5, sensor: (measures: Line(), position: (0, 400), velocity: (0, 9), half_range: 300), targets: [()], filters: [()])",
    );
    assert_trackers_follow_runs((0..20).map(|seed| random_preset(seed, false)).chain([off_the_line]));
}

#[test]
#[ignore = "long"]
fn so_it_does_on_many_more_random_presets() {
    assert_trackers_follow_runs((20..100).map(|seed| random_preset(seed, false)));
}

fn assert_trackers_follow_runs(presets: impl Iterator<Item = crate::preset::Preset>) {
    for preset in presets {
        let public = crate::Preset::from_ron(&preset.to_ron()).unwrap();
        for outcome in run(&preset) {
            let mut tracker = Tracker::new(&public, &outcome.name).unwrap();
            // A tracker refuses numbers beyond the limit, which the wildest presets simulate.
            let is_sane = |scan: &crate::Scan| scan.detections.concat().iter().all(|z| z.abs() <= limits::MAGNITUDE);
            for (scan, record) in public.scans().unwrap().into_iter().take_while(is_sane).zip(&outcome.records) {
                let mass = tracker.step(&scan.detections).unwrap().mass;
                assert_eq!(Some(mass), record.get(Quantity::Mass), "{}", preset.to_ron());
            }
        }
    }
}

#[test]
fn the_components_of_each_phase_weigh_what_the_mass_balance_says() {
    use crate::Phase::{Birth, Predict, Reduce, Update};
    for method in methods(|_| true) {
        for birth in ["Gaussians([(weight: 0.2)])", "MeasurementDriven()"] {
            let ron = format!("(scans: 3, targets: [()], filters: [(method: {method}, birth: {birth})])");
            // Some methods take no birth density.
            let Ok(public) = crate::Preset::from_ron(&ron) else { continue };
            let mut tracker = Tracker::new(&public, "Filter").unwrap();
            for (scan, trace) in public.scans().unwrap().iter().zip(traces(&preset(&ron), 0)) {
                let (posterior, components) = tracker.step_with_components(&scan.detections).unwrap();
                let balance = trace.result.balance;
                assert_eq!(posterior.mass, balance.mass());
                let born = if birth.starts_with("Gaussians") { balance.predicted() } else { balance.persistent() };
                for (phase, mass) in
                    [(Predict, balance.persistent()), (Birth, born), (Update, balance.mass()), (Reduce, balance.kept())]
                {
                    let found: f64 = components.iter().filter(|one| one.phase == phase).map(|one| one.weight).sum();
                    assert!((found - mass).abs() < 1e-6, "{method}, {birth}, {phase:?}: {found} for {mass}");
                }
            }
        }
    }
}

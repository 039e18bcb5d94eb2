//! Another tracker's estimates, dropped on the window.

use std::fs;
use std::path::Path;

use egui_kittest::kittest::Queryable;

use super::Window;
use crate::engine::metric::Quantity;
use crate::engine::output::Phase;
use crate::host::Arrival;
use crate::preset::Preset;
use crate::tests::{changed, run};
use crate::ui::shell::opening::receive;
use crate::ui::state::action::Action;

impl Window {
    fn drop_file(&mut self, path: &Path) {
        let ctx = self.0.ctx.clone();
        receive(self.app(), Arrival::Files(vec![path.to_owned()]), &ctx);
        self.until_read();
    }

    fn until_read(&mut self) {
        self.settle();
        self.until(|window| !window.shows("Reading…"));
        // The dialog has grown, and moves.
        self.settle();
    }
}

/// The first filter's estimates, but for those of one scan.
fn write_estimates(path: &Path, preset: &Preset, lost: usize) {
    let mut file = "scan,x,y\n".to_owned();
    for (scan, record) in (1..).zip(&run(preset)[0].records).filter(|(scan, _)| *scan != lost) {
        file.extend(record.estimates.iter().map(|one| format!("{scan},{},{}\n", one.position.x, one.position.y)));
    }
    fs::write(path, file).unwrap();
}

#[test]
fn a_dropped_file_joins_the_scenario_and_the_inspector_leads_to_where_it_parts() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut preset) = (folder.path().join("mine.csv"), changed("four-sites", &["scans=20"]));
    preset.keep_filters(&["GM-PHD".to_owned()]).unwrap();
    write_estimates(&path, &preset, 7);
    let mut window = Window::new(preset.clone());
    window.drop_file(&path);
    assert!(window.shows("since it follows the targets on view"));
    window.click("Import");
    assert!(window.preset().targets == preset.targets && window.shows("mine differs from GM-PHD at scan 7: it has 0"));
    assert!(!window.shows("Trying other conventions"), "a settled window has its review");
    assert!(window.shows("GM-PHD: wrong. Checked: the estimates, in 7 of 20 scans."));
    window.click("Go to scan 7");
    assert!(window.app().bench.scan == 7 && window.shows("Scene of mine, scan 7, estimate: 0 estimates"));
    let counts = |slot: usize| {
        let records = window.0.state().bench.stepper.slots[slot].records();
        records.iter().map(|record| record.get(Quantity::EstimatedCount).unwrap()).collect::<Vec<_>>()
    };
    assert!(counts(0)[7..] == counts(1)[7..] && counts(0)[6] > 0.0);
    window.assert_equals_headless(window.preset());
    for phase in Phase::ALL {
        window.app().bench.phase = phase;
        window.settle();
        assert!(window.shows("Scene of mine") && !window.shows("Mass ledger"));
    }

    // The student mends the filter and drops the file again.
    write_estimates(&path, &preset, 0);
    window.drop_file(&path);
    window.click("Import");
    assert!(window.preset().filters.len() == 2 && window.shows("mine agrees with GM-PHD in all 20 scans"));
    assert!(window.shows("GM-PHD: correct."));
    window.act(Action::Undo);
    assert_eq!(*window.preset(), preset);
}

#[test]
fn a_wrong_guess_is_corrected_and_a_lost_file_spoils_only_its_own_panel() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.csv");
    fs::write(&path, "scan,x,y\n1,9000,0\n2,9001,0\n").unwrap();
    let mut window = Window::new(changed("one-target", &[]));
    window.drop_file(&path);
    assert!(window.shows("Detections columns"));
    window.click("estimates");
    window.until_read();
    assert!(window.shows("2 estimates join it") && !window.shows("Detections columns"));
    window.click("Import");
    assert!(window.preset().recording.is_none() && window.preset().filters.len() == 2);

    fs::remove_file(&path).unwrap();
    window.act(Action::NewSeed);
    assert!(window.shows("Cannot read") && !window.app().bench.stepper.slots[0].records().is_empty());
}

#[test]
fn exported_components_and_other_conventions_are_checked_in_the_inspector() {
    let (folder, mut preset) = (tempfile::tempdir().unwrap(), changed("four-sites", &["scans=8", "view.scan=1"]));
    preset.keep_filters(&["GM-PHD".to_owned()]).unwrap();
    let with = |setting: &str| crate::diagnosis::tests::with(preset.clone(), &[setting]);
    let path = folder.path().join("mine.csv");
    let mut window = Window::new(with("filters[0].assume.survival_probability=1"));
    window.click("File");
    window.0.get_by_label_contains("Export the components").click();
    window.settle();
    window.enter(egui::Role::SpinButton, "to scan", "3");
    window.click("Export…");
    window.enter_path(&path);
    window.until(|window| window.shows("Saved"));
    assert!(fs::read_to_string(&path).unwrap().lines().last().unwrap().starts_with("GM-PHD,3,reduce,"));

    let mut window = Window::new(preset.clone());
    window.drop_file(&path);
    window.click("Import");
    window.until(|window| window.shows("differs from GM-PHD at scan 2, in the predict phase"));
    assert!(window.shows("no survival probability p_S") && window.shows("right in birth, update and reduce"));
    assert!(window.shows("The predicted weight is p_S w:") && window.shows("weight = 0.99 × 0.561883 = 0.556264"));
    window.click("Go to scan 2");
    assert_eq!((window.app().bench.scan, window.app().bench.phase), (2, Phase::Predict));

    write_estimates(&path, &with("filters[0].mixture.merge_spread=false"), 0);
    let mut window = Window::new(preset.clone());
    window.drop_file(&path);
    window.click("Import");
    window.until(|window| window.shows("in all 8 scans, with the mixture settings merge_spread=false"));
}

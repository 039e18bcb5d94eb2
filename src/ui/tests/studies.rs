//! The Experiment view.

use super::Window;
use crate::engine::metric::Quantity;
use crate::tests::changed;
use crate::ui::state::action::Action;
use crate::ui::state::pane::Mode;
use egui_kittest::kittest::Queryable;

#[test]
fn a_study_is_run_swept_saved_and_reopened_and_its_worst_run_opens() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new(changed("mop-crossing", &["study.runs=6"]));
    window.click("Experiment");
    window.click("Add a sweep");
    window.click("Run the study");
    let study = window.app().experiment.study().unwrap().clone();
    assert!(study.results.len() == 18 && window.shows("All 18 runs are done"));
    window.click("Export the study's plot as SVG…");
    window.enter_path(&folder.path().join("plot"));
    assert!(std::fs::read_to_string(folder.path().join("plot.svg")).unwrap().contains("Detection probability p_D"));
    window.click("Save the study and its report…");
    window.enter_path(&folder.path().join("study"));

    let mut window = Window::new(changed("one-target", &[]));
    window.act(Action::Open(folder.path().join("study")));
    assert_eq!(window.app().experiment.study().unwrap().results, study.results);
    window.0.get_all_by_label_contains(": OSPA").next().unwrap().click();
    window.settle();
    let ospa = |runs: &[crate::experiment::FilterRun]| runs[0].means.get(Quantity::Ospa).unwrap();
    let (_, worst) = study.runs_at(0).max_by(|a, b| ospa(a.1).total_cmp(&ospa(b.1))).unwrap();
    assert!(
        window.app().mode == Mode::Step
            && window.app().bench.stepper.slots[0]
                .records()
                .iter()
                .map(|record| &record.assessment.scores)
                .eq(&worst[0].scans)
    );
}

#[test]
fn cancelling_a_study_keeps_its_finished_runs() {
    let mut window = Window::new(changed("four-sites", &["study.runs=20000", "scans=50"]));
    window.app().bench.requests.push(Action::RunStudy);
    window.until(|window| window.0.state().experiment.study().is_some());
    window.0.step();
    window.click("Cancel");
    let done = window.app().experiment.study().unwrap().results.len();
    assert!(window.shows(&format!("Resume at {done} of 20000 runs")));
}

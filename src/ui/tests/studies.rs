//! The Experiment view.

use egui::Role;
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::engine::metric::Quantity;
use crate::preset::Preset;
use crate::tests::changed;
use crate::ui::state::action::Action;
use crate::ui::state::pane::Mode;
use crate::ui::state::purpose::Purpose;
use crate::ui::state::subject::Subject;

#[test]
fn a_study_is_run_swept_saved_and_reopened_and_its_worst_run_opens() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new(changed("mop-crossing", &["study.runs=6"]));
    window.click("Experiment");
    window.click("Add a sweep");
    window.click("Run the study");
    let study = window.app().bench.study.results().unwrap().clone();
    assert!(study.results.len() == 18 && window.shows("All 18 runs are done"));
    window.click("Export a figure…");
    window.click("Export…");
    window.enter_path(&folder.path().join("plot"));
    assert!(std::fs::read_to_string(folder.path().join("plot.svg")).unwrap().contains(">Detection probability<"));
    window.click("Save the study and its report…");
    window.enter_path(&folder.path().join("study.pdf"));
    assert!(window.shows("looks like a file") && !folder.path().join("study.pdf").exists());
    window.enter_path(&folder.path().join("study"));

    let mut window = Window::new(changed("one-target", &[]));
    window.act(Action::Open(folder.path().join("study")));
    assert_eq!(window.app().bench.study.results().unwrap().results, study.results);
    window.0.get_all_by_label_contains(": OSPA").next().unwrap().click();
    window.settle();
    let ospa = |runs: &[crate::experiment::FilterRun]| runs[0].means.get(Quantity::Ospa).unwrap();
    let (id, worst) = study.runs_at(0).max_by(|a, b| ospa(a.1).total_cmp(&ospa(b.1))).unwrap();
    assert!(
        window.app().mode == Mode::Step
            && window.app().bench.stepper.slots[0]
                .records()
                .iter()
                .map(|record| &record.assessment.scores)
                .eq(&worst[0].scans)
    );
    window.act(Action::AskPath(Purpose::Figure(Subject::Scene)));
    window.click("Export…");
    window.enter_path(&folder.path().join("scene.svg"));
    let title = format!(">Run {} of the study, at Detection probability", id.run);
    assert!(std::fs::read_to_string(folder.path().join("scene.svg")).unwrap().contains(&title));
}

#[test]
fn a_study_that_asks_only_for_gospa_ranks_its_runs_by_it() {
    let mut window = Window::new(changed("four-sites", &["study.runs=6", "scans=30", "study.metrics=[Gospa]"]));
    window.act(Action::RunStudy);
    let study = window.app().bench.study.results().unwrap().clone();
    let filter = study.plan.preset.reference_filter();
    let mean_of = |runs: &[crate::experiment::FilterRun]| {
        runs[filter].scans.iter().map(|scores| scores.get(Quantity::Gospa).unwrap()).sum::<f64>() / 30.0
    };
    let (id, worst) = study.runs_at(0).max_by(|a, b| mean_of(a.1).total_cmp(&mean_of(b.1))).unwrap();
    let (first, _) = window.painted().into_iter().find(|(text, _)| text.contains(": GOSPA")).unwrap();
    assert_eq!(first, format!("Run {}: GOSPA {}", id.run, crate::base::words::rounded(mean_of(worst))));
    assert!(!window.shows(": OSPA"));
}

#[test]
fn cancelling_a_study_keeps_its_finished_runs() {
    let mut window = Window::new(changed("four-sites", &["study.runs=20000", "scans=50"]));
    window.app().bench.requests.push(Action::RunStudy);
    window.until(|window| window.0.state().bench.study.results().is_some());
    window.0.step();
    window.click("Cancel");
    let done = window.app().bench.study.results().unwrap().results.len();
    assert!(window.shows(&format!("Resume at {done} of 20000 runs")));
}

fn with_study(settings: &[&str]) -> Window {
    let mut window = Window::new(changed("one-target", &[&["study.runs=3"], settings].concat()));
    window.act(Action::RunStudy);
    window
}

fn finished(window: &Window) -> usize {
    window.0.state().bench.study.results().map_or(0, |study| study.results.len())
}

#[test]
fn nothing_drops_finished_runs_without_asking() {
    let mut window = with_study(&[]);
    for action in [Action::Quit, Action::New, Action::OpenBuiltIn("spawning"), Action::OpenLesson("intensity")] {
        window.act(action);
        assert!(window.shows("drops 3 finished runs"));
        window.click("Cancel");
    }
    window.enter(Role::SpinButton, "Runs", "5");
    window.click("Resume at 3 of 5 runs");
    window.enter(Role::SpinButton, "Runs", "4");
    window.click("Run the study");
    assert!(window.shows("drops 1 finished run that"));
    window.click("Cancel");
    window.act(Action::NewSeed);
    window.click("Run the study");
    assert!(window.shows("drops 5 finished runs") && finished(&window) == 5);
    window.click("Drop the runs");
    assert_eq!(finished(&window), 4);

    window.act(Action::Quit);
    window.click("Drop the runs");
    window.click("Cancel");
    assert!(finished(&window) == 4 && !window.app().may_close, "the second question was about the document");
}

#[test]
fn a_sweep_is_saved_with_the_preset_and_its_runs_on_the_way_out() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new(changed("one-target", &["study.runs=2"]));
    window.click("Experiment");
    window.click("Add a sweep");
    window.choose("Swept field", "Clutter λ (a scan)");
    window.enter(Role::TextInput, "Swept values", "1, x");
    assert!(window.shows("`x` is not a number"));
    window.enter(Role::TextInput, "Swept values", "1, 30");
    window.click("Run the study");
    window.choose("Statistic", "By scan: median, 10th and 90th percentiles");
    window.choose("Setting of the plot", "Clutter λ = 30 a scan");
    assert!(window.app().experiment.figure().unwrap().to_svg().contains("Clutter λ = 30 a scan"));

    window.act(Action::Quit);
    window.click("Save the study…");
    window.enter_path(&folder.path().join("study"));
    window.click("Save");
    window.enter_path(&folder.path().join("mine.ron"));
    assert!(window.app().may_close);
    let saved = Preset::load(&folder.path().join("mine.ron")).unwrap().preset;
    assert_eq!(saved.study.sweeps, ["sensor.clutter_per_scan=1,30".parse().unwrap()]);

    let mut window = Window::new(changed("one-target", &[]));
    window.act(Action::Open(folder.path().join("study")));
    assert!(finished(&window) == 4 && window.shows("All finished runs are saved"));
    window.act(Action::New);
    assert_eq!(window.preset().title, "New scenario");
}

#[test]
fn a_sweep_stays_with_its_gaussian_or_goes_with_a_notice() {
    use crate::ui::state::handle::Handle;
    use crate::ui::state::selection::Selection;
    let original = Preset::parse(include_str!("../../../tests/inputs/window/swept-gaussian.ron"), "test").unwrap();
    let mut window = Window::new(original.clone());
    let remove_first = |window: &mut Window| {
        window.app().bench.selection = Some(Selection::Handle(Handle::Site { filter: 0, site: 0 }));
        window.act(Action::Delete);
    };
    remove_first(&mut window);
    assert_eq!(window.preset().study.sweeps[0].path, "filters[A].birth[0].weight");
    remove_first(&mut window);
    assert!(window.preset().study.sweeps.is_empty());
    assert!(window.announced("This also removed the sweep of A › Birth Gaussian 1 › Weight w"));
    window.act(Action::Undo);
    window.act(Action::Undo);
    assert_eq!(*window.preset(), original);
}

#[test]
fn a_study_of_release_0_1_0_opens_with_its_sweep_and_says_whose_numbers_it_has() {
    let mut window = Window::new(changed("one-target", &[]));
    window.act(Action::Open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/1/study").into()));
    assert!(window.shows("All 4 runs are done") && window.shows("4 of the 4 runs were computed by phdlab 0.1.0"));
    assert!(window.preset().study.sweeps.len() == 1 && !window.shows("modified"));
    window.enter(Role::SpinButton, "Runs", "3");
    window.click("Resume at 4 of 6 runs");
    assert!(window.shows("mixes versions: 4 of the 6 runs"));
    assert!(window.shows("Not saved: 2 runs"), "the folder of another version is left as it is");
}

#[test]
fn the_view_names_what_if_edits_and_leaves_them_out_when_asked() {
    let mut window = with_study(&["what_if=[RemoveAll(scan: 8)]"]);
    assert_eq!(
        window.0.query_all_by_label_contains("what-if edits of scan 8").count(),
        2,
        "by the controls and the plot"
    );
    window.click("Leave the what-if edits out");
    window.click("Run the study");
    window.click("Drop the runs");
    assert!(!window.shows("edits of scan 8") && window.preset().what_if.len() == 1);
    let scans = |window: &Window| {
        window
            .0
            .state()
            .bench
            .study
            .results()
            .unwrap()
            .runs_at(0)
            .map(|(_, run)| run[0].scans.clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(scans(&window), scans(&with_study(&[])));
}

#[test]
fn looking_at_a_run_and_editing_it_leave_the_document_and_its_file_alone() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = with_study(&["study.sweeps=[(path: \"sensor.detection_probability\", values: [0.5])]"]);
    let (own, scan) = (window.preset().clone(), window.app().bench.scan);
    let visit = |window: &mut Window| {
        window.0.get_by_label_contains("Run 2: OSPA").click();
        window.settle();
    };
    visit(&mut window);
    assert!(window.shows("Run 2 of the study, at Detection probability p_D = 0.5") && !window.shows("modified"));
    assert_eq!((window.preset().run, window.preset().sensor.detection_probability), (2, 0.5));
    window.act(Action::NewSeed);
    window.act(Action::NextScan);
    window.act(Action::Save);
    window.enter_path(&folder.path().join("mine.ron"));
    assert_eq!(Preset::load(&folder.path().join("mine.ron")).unwrap().preset, own);
    window.click("Back to the study");
    assert!(*window.preset() == own && window.app().bench.scan == scan && window.shows("All 3 runs are done"));

    visit(&mut window);
    window.click("Step through my scenario");
    window.assert_equals_headless(&own);

    window.click("Experiment");
    visit(&mut window);
    window.act(Action::NewSeed);
    window.click("Make it my scenario");
    assert!(window.preset().run == 2 && window.shows("modified") && !window.shows("Back to the study"));
    window.act(Action::Undo);
    assert_eq!(*window.preset(), own);
}

#[test]
fn a_sweep_of_the_likelihood_opens_on_its_paired_differences() {
    let mut preset = Preset::parse(include_str!("../../../tests/inputs/figure/likelihood-sweep.ron"), "test").unwrap();
    preset.study.sweeps = vec!["filters[0].birth[0].weight=0.01,0.03,0.1,0.3,1".parse().unwrap()];
    let mut window = Window::new(preset);
    window.act(Action::RunStudy);
    assert!(window.shows("paired by run") && window.shows("its highest mean") && window.paints("0.01"));
    let curve = window.app().experiment.figure().unwrap().series[0].clone();
    // Position, mean and margin. The last two are from runs.csv, worked out by another program.
    for (index, expected) in [(1, [-1.523, -0.061, 0.031]), (2, [-1.0, 0.0, 0.0]), (4, [0.0, -0.666, 0.059])] {
        let [x, y] = curve.points[index];
        let found = [x, y, curve.band[index].high - y];
        assert!(found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-3), "{found:?}");
    }
    window.choose("Paired difference", "No difference taken");
    assert!(window.shows("mean over scans and runs"));
}

//! A window that is hidden, closed without a question, or killed.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use egui::{RawInput, Role, ViewportCommand, ViewportEvent, ViewportId};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::experiment::StudyResults;
use crate::host::finish;
use crate::host::picker::{Picked, Picker};
use crate::preset::{Loaded, Preset};
use crate::results::read_study;
use crate::tests::changed;
use crate::ui::Start;
use crate::ui::shell::logic::logic;
use crate::ui::shell::pending::Pending;
use crate::ui::state::action::Action;

fn open(state: &Path) -> Window {
    Window::start(Start::new(Loaded::without_file(changed("one-target", &["study.runs=3"]))), Some(state))
}

impl Window {
    /// What eframe does in place of a frame while the window is minimised.
    fn step_minimised(&mut self, event: Option<ViewportEvent>) -> Vec<ViewportCommand> {
        let (ctx, mut input) = (self.0.ctx.clone(), RawInput::default());
        let viewport = input.viewports.entry(ViewportId::ROOT).or_default();
        (viewport.minimized, viewport.events) = (Some(true), Vec::from_iter(event));
        ctx.run_logic(&input, |ctx| logic(self.app(), ctx)).viewport_commands.into_values().flatten().collect()
    }

    fn study(&self) -> StudyResults {
        self.0.state().bench.study.results().unwrap().clone()
    }

    fn finished_runs(&self) -> usize {
        self.0.state().bench.study.results().map_or(0, |study| study.results.len())
    }

    /// Starts a study that does not end within the test.
    fn start_long_study(&mut self) {
        self.app().bench.document.edit(|preset| preset.study.runs = 20_000);
        self.app().bench.requests.push(Action::RunStudy);
        self.until(|window| window.finished_runs() > 0);
    }

    /// As Cmd+Q does on macOS.
    fn exit_unasked(mut self) {
        eframe::App::on_exit(self.app(), None);
    }
}

#[test]
fn a_minimised_window_comes_back_to_ask_before_it_closes() {
    let state = tempfile::tempdir().unwrap();
    let commands = open(state.path()).step_minimised(Some(ViewportEvent::Close));
    assert!(!commands.contains(&ViewportCommand::CancelClose), "there is nothing to ask about");

    let mut window = open(state.path());
    window.act(Action::NewSeed);
    let commands = window.step_minimised(Some(ViewportEvent::Close));
    assert!(commands.contains(&ViewportCommand::CancelClose) && commands.contains(&ViewportCommand::Minimized(false)));
    window.settle();
    assert!(window.shows("Save your changes?"));
}

#[test]
fn an_exit_without_a_question_keeps_the_last_edit() {
    let state = tempfile::tempdir().unwrap();
    let mut window = open(state.path());
    window.app().bench.document.edit(|preset| preset.seed = 77);
    window.exit_unasked();
    let mut window = open(state.path());
    window.click("Recover");
    assert_eq!(window.preset().seed, 77);
}

#[test]
fn saving_recovered_work_asks_only_if_an_editor_has_changed_its_file() {
    for is_changed in [false, true] {
        let state = tempfile::tempdir().unwrap();
        let path = state.path().join("mine.ron");
        fs::write(&path, "(scans: 5, targets: [()], filters: [()])").unwrap();
        let mut window = Window::start(Start::new(Preset::load(&path).unwrap()), Some(state.path()));
        window.act(Action::NewSeed);
        drop(window);
        if is_changed {
            fs::write(&path, "(scans: 7, targets: [()], filters: [()])").unwrap();
        }
        // The change is still known after a second crash.
        open(state.path()).click("Recover");
        let mut window = open(state.path());
        window.click("Recover");
        assert_eq!(window.shows("mine.ron has been changed by another program."), is_changed);
        window.act(Action::Save);
        assert_eq!(window.shows("Replace the other changes?"), is_changed);
        let on_disk = Preset::load(&path).unwrap().preset;
        assert_eq!((on_disk.scans, on_disk.seed), if is_changed { (Some(7), 1) } else { (Some(5), 2) });
    }
}

#[test]
fn a_download_that_may_be_blocked_counts_as_saved_only_once_it_has_arrived() {
    let state = tempfile::tempdir().unwrap();
    let mut window = open(state.path());
    window.app().may_block_downloads = true;
    window.act(Action::NewSeed);
    window.act(Action::New);
    window.click("Save");
    window.enter_path(&state.path().join("mine.ron"));
    window.click("No");
    assert!(window.shows("allow-downloads") && window.shows("modified") && window.preset().seed == 2);
    drop(window);

    let mut window = open(state.path());
    window.app().may_block_downloads = true;
    window.click("Recover");
    window.act(Action::Save);
    window.click("Yes");
    assert!(!window.shows("modified") && window.preset().seed == 2);
    window.act(Action::NewSeed);
    window.act(Action::Save);
    assert!(!window.shows("modified") && !window.shows("Did the download arrive?"), "it asks only once");
}

fn is_empty(state: &Path) -> bool {
    fs::read_dir(state.join("recovery")).unwrap().next().is_none()
}

/// As the tables have it.
fn runs_reported(folder: &Path) -> usize {
    let table = fs::read_to_string(folder.join("runs.csv")).unwrap();
    table.lines().last().unwrap().split(',').nth(1).unwrap().parse().unwrap()
}

#[test]
fn a_study_that_was_never_saved_comes_back_after_a_kill_until_it_is_dropped() {
    let state = tempfile::tempdir().unwrap();
    let mut window = open(state.path());
    window.act(Action::RunStudy);
    let before = window.study();
    drop(window);

    let mut window = open(state.path());
    assert!(window.shows("had a study with 3 finished runs."));
    window.click("Recover");
    assert!(window.study().results == before.results && window.shows("Not saved: 3 runs") && !window.shows("modified"));
    window.enter(Role::SpinButton, "Runs", "5");
    window.click("Resume at 3 of 5 runs");
    drop(window);

    let mut window = open(state.path());
    assert!(window.shows("had unsaved changes, and a study with 5 finished runs."));
    window.click("Recover");
    window.act(Action::NewSeed);
    window.act(Action::RunStudy);
    window.click("Drop the runs");
    let other = window.study();
    drop(window);

    let mut window = open(state.path());
    window.click("Recover");
    assert_eq!(window.study().results, other.results);
    window.act(Action::Quit);
    window.click("Drop the runs");
    window.click("Discard");
    assert!(is_empty(state.path()));
}

#[test]
fn a_study_that_runs_while_the_window_is_minimised_is_asked_about_and_kept() {
    let state = tempfile::tempdir().unwrap();
    let mut window = open(state.path());
    let ctx = window.0.ctx.clone();
    window.app().request(Pending::Rerun, &ctx);
    let deadline = Instant::now() + Duration::from_secs(120);
    while window.app().bench.study.is_running() {
        assert!(Instant::now() < deadline);
        std::thread::sleep(Duration::from_millis(1));
        window.step_minimised(None);
    }
    assert!(window.step_minimised(Some(ViewportEvent::Close)).contains(&ViewportCommand::CancelClose));
    drop(window);
    let mut window = open(state.path());
    assert!(window.shows("a study with 3 finished runs"));
    window.click("Discard");
    assert!(is_empty(state.path()));
}

#[test]
fn a_study_that_is_saved_while_it_runs_goes_on_in_its_folder() {
    let state = tempfile::tempdir().unwrap();
    let folder = state.path().join("mine");
    let mut window = open(state.path());
    window.start_long_study();
    window.app().picker = Picker::Scripted(Picked::Path(folder.clone()));
    window.0.step();
    window.0.get_by_label("Save the study and its report…").click();
    window.until(|window| window.0.state().bench.study.folder().is_some() && window.0.state().tasks.is_empty());
    let saved = window.finished_runs();
    window.until(|window| window.finished_runs() > saved + 5);
    let (seen, held) = (window.study(), finish(read_study(&folder)).unwrap());
    assert!(seen.results.iter().all(|(id, run)| held.results.get(id) == Some(run)), "each run on view is on the disk");
    assert_eq!(window.app().bench.study.unsaved_runs(), 0);
    window.exit_unasked();

    let held = finish(read_study(&folder)).unwrap();
    assert_eq!(runs_reported(&folder), held.results.keys().last().unwrap().run);
    // After a kill, the tables would be those of the save.
    fs::remove_file(folder.join("runs.csv")).unwrap();
    let mut window = open(state.path());
    window.click("Recover");
    assert!(window.study().results == held.results && window.shows("All finished runs are saved in mine."));
    assert_eq!(runs_reported(&folder), held.results.keys().last().unwrap().run);
}

#[test]
fn an_opened_folder_takes_further_runs_but_no_smaller_or_other_study() {
    let state = tempfile::tempdir().unwrap();
    let folder = state.path().join("mine");
    let mut window = open(state.path());
    window.act(Action::RunStudy);
    window.click("Save the study and its report…");
    window.enter_path(&folder);
    drop(window);

    let mut window = open(state.path());
    assert!(!window.shows("Recover") && is_empty(state.path()));
    window.act(Action::Open(folder.clone()));
    window.enter(Role::SpinButton, "Runs", "5");
    window.click("Resume at 3 of 5 runs");
    let five = window.study();
    assert!(runs_reported(&folder) == 5 && window.shows("All finished runs are saved"));
    window.enter(Role::SpinButton, "Runs", "4");
    window.click("Run the study");
    window.act(Action::NewSeed);
    window.click("Run the study");
    assert!(window.shows("Not saved: 4 runs"));
    assert!(runs_reported(&folder) == 5 && finish(read_study(&folder)).unwrap().results == five.results);
}

#[test]
fn a_study_whose_folder_cannot_be_written_says_so_and_is_kept_for_recovery() {
    let state = tempfile::tempdir().unwrap();
    let folder = state.path().join("mine");
    let mut window = open(state.path());
    window.act(Action::RunStudy);
    window.click("Save the study and its report…");
    window.enter_path(&folder);
    fs::write(folder.join("summary.csv"), "my notes").unwrap();
    window.enter(Role::SpinButton, "Runs", "5");
    window.click("Resume at 3 of 5 runs");
    assert!(window.shows("summary.csv has been changed") && window.shows("Not saved: 2 runs"));
    assert_eq!(fs::read_to_string(folder.join("summary.csv")).unwrap(), "my notes");
    drop(window);
    assert!(open(state.path()).shows("a study with 5 finished runs"));
}

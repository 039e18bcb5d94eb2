//! Doing a lesson, and presenting one.

use std::path::Path;

use egui::{Key, Role, Shape, vec2};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::lesson::Lesson;
use crate::preset::Loaded;
use crate::tests::changed;
use crate::ui::Start;
use crate::ui::state::action::Action;
use crate::ui::state::pane::Mode;

/// In the first scan the mass after the birth phase is the birth weight, so every number is known beforehand.
const LESSON: &str = r#"(title: "Mine", steps: [
    (
        title: "Slide",
        show: (preset: "one-target", scan: 1, phase: Birth),
        text: "A weight of @weight gives a mass of @born, as the sensor is @quiet or not.",
        controls: {
            "weight": Slider(path: "filters[GM-PHD].birth[0].weight", from: 0.1, to: 0.9),
            "quiet": Switch(label: "quiet", on: ["seed=7"], off: ["seed=1"]),
        },
        values: {"born": Mass(phase: Birth)},
    ),
    (
        title: "Guess",
        show: (select: Target("A")),
        question: (ask: "How much?", choices: ["Little", "Much"], answer: 1, result: "It is @born."),
        values: {"born": Mass(phase: Birth)},
    ),
    (
        title: "Do",
        beside: [First, Cardinality],
        show: (select: Nothing),
        task: (
            ask: "Raise it.", hint: "Try the weight.", goals: [(text: "Over 0.5 (now @born)", holds: "born > 0.5")],
            solution: ["filters[0].birth[0].weight=0.75"], result: "That was all.",
        ),
        values: {"born": Mass(phase: Birth)},
    ),
])"#;

fn open(folder: &Path) -> Window {
    std::fs::write(folder.join("mine.ron"), LESSON).unwrap();
    let lesson = Some(Lesson::load(&folder.join("mine.ron")).unwrap());
    Window::start(Start { lesson, ..Start::new(Loaded::without_file(changed("blank", &[]))) }, Some(folder))
}

impl Window {
    fn set(&mut self, setting: &str) {
        self.app().bench.document.edit(|preset| preset.assign_all(&[setting.to_owned()]).unwrap());
        self.settle();
    }

    fn solved(&mut self) -> Vec<usize> {
        self.app().preferences.lessons.values().flat_map(|progress| progress.solved.clone()).collect()
    }
}

#[test]
fn a_control_in_the_sentence_moves_the_filter_and_the_numbers() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = open(folder.path());
    assert!(window.shows("gives a mass of 0.1,"));
    let rail = window.0.get_by_role_and_label(Role::Slider, "Weight w").rect();
    assert!(rail.width() > 200.0);
    window.drag(rail.left_center() + vec2(6.0, 0.0), rail.right_center() + vec2(30.0, 0.0));
    window.click("quiet");
    assert!(window.shows("gives a mass of 0.9,") && window.shows("birth: mass 0.9") && !window.shows("modified"));
    window.assert_equals_headless(&changed("one-target", &["filters[0].birth[0].weight=0.9", "seed=7"]));
    window.click("↩ Reset this step");
    assert!(window.shows("gives a mass of 0.1,"));
}

#[test]
fn nothing_gives_the_answer_away_while_a_question_is_open() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = open(folder.path());
    window.click("Next");
    window.click("Workbench");
    let telling = ["Plot of", "Mass ledger", "mass 0.1", "Born at scan", "It is 0.1."];
    assert!(!telling.iter().chain(&["Answer the question first"]).any(|text| window.shows(text)));
    window.click("Much");
    assert!(telling.iter().chain(&["✘ Much", "✔ Little"]).all(|text| window.shows(text)));
}

#[test]
fn a_task_is_checked_live_and_fairly_and_progress_is_remembered() {
    let folder = tempfile::tempdir().unwrap();
    let mut first = open(folder.path());
    first.click("Next");
    drop(first);
    let mut window = open(folder.path());
    assert!(window.shows("step 2 of 3"));
    (0..2).for_each(|_| window.key(Key::PageDown));
    assert!(window.shows("○ Over 0.5 (now 0.1)") && !window.shows("Try the weight"));
    window.click("Hint");
    assert!(window.shows("Try the weight"));
    window.set("sensor.clutter_per_scan=0");
    window.set("filters[0].birth[0].weight=0.6");
    assert!(
        window.shows("holds fixed: Clutter λ") && window.shows("○ Over 0.5 (now 0.6)") && window.solved().is_empty()
    );
    window.click("↩ Reset this step");
    window.set("filters[0].birth[0].weight=0.6");
    assert!(window.shows("Solved.") && window.shows("That was all.") && window.solved() == [2]);
    assert!(!window.app().bench.document.is_modified());
    window.set("filters[0].birth[0].weight=0.2");
    assert!(window.shows("○ Over 0.5 (now 0.2)") && window.shows("Solved earlier") && window.shows("That was all."));
    window.act(Action::RestartLesson);
    assert!(window.shows("step 1 of 3") && window.solved() == [2]);
}

#[test]
fn windows_that_are_open_together_keep_each_others_progress() {
    let folder = tempfile::tempdir().unwrap();
    let (mut first, mut second) = (open(folder.path()), open(folder.path()));
    (0..3).for_each(|_| first.key(Key::PageDown));
    first.set("filters[0].birth[0].weight=0.6");
    first.act(Action::ZoomIn);
    assert_eq!(first.solved(), [2]);
    second.click("Next");
    second.act(Action::Theme(egui::ThemePreference::Light));

    let mut third = open(folder.path());
    assert!(third.solved() == [2] && third.shows("step 2 of 3"));
    assert!(third.app().preferences.zoom > 1.0 && third.app().preferences.theme == egui::ThemePreference::Light);
    second.act(Action::Open(folder.path().join("mine.ron")));
    assert_eq!(second.solved(), [2], "a lesson opens with what other windows have solved");
}

#[test]
fn a_lesson_is_presented_with_a_clicker_a_card_and_a_plot() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = open(folder.path());
    window.key(Key::F5);
    window.click("quiet");
    assert!(window.preset().seed == 7 && !window.shows("Mass ledger") && !window.shows("Plot of"));
    window.key(Key::PageDown);
    assert!(window.shows("How much?") && !window.shows("It is 0.1.") && !window.shows("Born at scan"));
    window.key(Key::PageDown);
    assert!(window.shows("It is 0.1.") && window.shows("step 2 of 3") && window.shows("Born at scan"));
    window.click("Show");
    window.click("OSPA beside the scene");
    assert!(window.shows("Plot of OSPA") && window.shows("Scene of"));
    window.key(Key::PageUp);
    assert!(window.shows("step 1 of 3") && !window.shows("Plot of OSPA"));
    (0..2).for_each(|_| window.key(Key::PageDown));
    assert!(window.shows("Plot of Mass") && window.shows("Cardinality") && !window.shows("Plot of OSPA"));
    window.key(Key::PageUp);
    assert!(window.shows("step 2 of 3") && !window.shows("Plot of"));

    window.act(Action::CloseLesson);
    window.set("study.runs=3");
    window.act(Action::RunStudy);
    assert!(window.app().presenting && window.app().mode == Mode::Experiment && window.shows("Summary"));
    window.click("Leave");
    assert!(window.shows("All 3 runs are done"));
}

#[test]
fn a_presented_step_of_one_line_shows_its_title_and_buttons() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("short.ron");
    let step = r#"(title: "Briefly", show: (preset: "one-target"), text: "One line.")"#;
    std::fs::write(&path, format!(r#"(title: "Mine", steps: [{step}])"#)).unwrap();
    let lesson = Some(Lesson::load(&path).unwrap());
    let mut window = Window::start(Start { lesson, ..Start::new(Loaded::without_file(changed("blank", &[]))) }, None);
    window.key(Key::F5);
    window.0.run_steps(5);
    for words in ["Briefly", "One line.", "Back", "Finish"] {
        let (_, place) = window.painted().into_iter().rfind(|(text, _)| text.contains(words)).unwrap();
        // What is painted later covers it.
        let later = window.0.output().shapes.iter().rev().map(|clipped| &clipped.shape);
        let mut later =
            later.take_while(|shape| !matches!(shape, Shape::Text(text) if text.galley.text().contains(words)));
        assert!(!later.any(|shape| matches!(shape, Shape::Rect(cover) if cover.rect.intersects(place))), "{words}");
    }
    window.click("Finish");
    assert!(window.app().panes.lesson.is_none());
}

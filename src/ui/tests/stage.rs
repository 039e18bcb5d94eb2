//! A lesson's stage: what is on it, at each size, by touch and by keyboard.

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Role, Vec2, vec2};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::lesson::Lesson;
use crate::preset::{Loaded, WhatIf};
use crate::tests::changed;
use crate::ui::Start;
use crate::ui::state::action::Action;
use crate::ui::state::selection::Selection;
use crate::ui::state::tool::Tool;

pub(super) const PHONE: Vec2 = vec2(390.0, 844.0);

const LESSON: &str = r#"(title: "Mine", steps: [
    (
        title: "Bare",
        show: (preset: "one-target", scan: 11, phase: Reduce, layers: [Truth, HeatMap], select: Box(x: (-30, 90), y: (-30, 70))),
        text: "Clutter is absent here, and so is all else but the intensity.",
    ),
    (
        title: "Guess",
        show: (select: Nothing, layers: [Truth, Gaussians], zoom: (x: (-40, 140), y: (-25, 85))),
        with: [Phases],
        beside: [First],
        question: (ask: "How much?", choices: ["Little", "Much"], answer: 1, show: (scan: 12, phase: Update), result: "Try @weight."),
        controls: {"weight": Slider(path: "filters[GM-PHD].birth[0].weight", from: 0.1, to: 0.9)},
    ),
    (
        title: "Do",
        show: (scan: 1, phase: Birth, layers: [BirthModel], zoom: (x: (-200, 200), y: (-150, 150))),
        task: (
            ask: "Move it.", hint: "", tool: Births, goals: [(text: "Right of 0", holds: "x > 0")],
            solution: ["filters[0].birth[0].position=(50, 0)"],
        ),
        values: {"x": Setting("filters[GM-PHD].birth[0].position[0]")},
    ),
])"#;

pub(super) fn start(lesson: Lesson, step: usize) -> Window {
    let start = Start::new(Loaded::without_file(changed("blank", &[])));
    Window::start(Start { lesson: Some(lesson), step: Some(step), ..start }, None)
}

fn open(step: usize) -> Window {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("mine.ron"), LESSON).unwrap();
    start(Lesson::load(&folder.path().join("mine.ron")).unwrap(), step)
}

impl Window {
    fn tab_to(&mut self, label: &str) {
        for _ in 0..20 {
            self.key(Key::Tab);
            if self.0.get_all_by_label_contains(label).any(|node| node.is_focused()) {
                return;
            }
        }
        panic!("Tab does not reach {label}");
    }

    fn drag_by_keys(&mut self, arrow: Key, presses: usize) {
        self.key(Key::Space);
        (0..presses).for_each(|_| self.0.key_press(arrow));
        self.key(Key::Space);
    }

    pub(super) fn resize(&mut self, size: Vec2) {
        self.0.set_size(size);
        self.settle();
    }

    pub(super) fn place_of(&self, text: &str) -> Rect {
        self.0.get_all_by_label_contains(text).next().unwrap().rect()
    }

    /// A finger comes and goes, and leaves no pointer behind.
    fn tap(&mut self, pos: Pos2) {
        let button =
            |pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE };
        for events in [[Event::PointerMoved(pos), button(true)], [button(false), Event::PointerGone]] {
            self.0.input_mut().events.extend(events);
            self.0.step();
        }
        self.settle();
    }
}

#[test]
fn a_step_shows_only_what_it_asks_for_and_introduces_it_once() {
    let mut window = open(1);
    assert!(window.place_of("Scene of").area() > 0.5 * 1280.0 * 720.0);
    let absent =
        ["Plot of", "Inspect", "Next scan", "predict", "Gaussians", "Mass ledger", "Expected targets in the box"];
    assert_eq!(absent.iter().find(|text| window.shows(text)), None);
    assert!(window.shows("New: Truth") && !window.shows("New: Intensity"), "the text names the intensity itself");
    window.click("Next");
    assert!(window.shows("New: Gaussians") && !window.shows("New: Truth") && !window.shows("predict"));
    window.click("Little");
    assert!(["New: Phase bar", "New: Mass plot", "predict", "Plot of Mass"].iter().all(|text| window.shows(text)));
    window.click("Next");
    assert!(!window.shows("predict") && !window.shows("Plot of"));
}

#[test]
fn the_tooltip_on_a_gaussians_peak_reads_that_gaussian() {
    let mut window = start(Lesson::load("the-recursion".as_ref()).unwrap(), 10);
    let figure = crate::ui::panes::scene::curve::figure(&window.app().bench).unwrap();
    // The weight of each Gaussian is written over its peak, which is marked with a dot.
    let dots = window.0.output().shapes.iter().filter_map(|clipped| match clipped.shape {
        egui::Shape::Circle(dot) if dot.radius == 2.5 => Some(dot.center),
        _ => None,
    });
    let peaks = Vec::from_iter(dots.zip(&figure.labels).filter(|(_, label)| label.point[1] > 0.01));
    assert!(peaks.len() > 1);
    for (dot, label) in peaks {
        window.0.hover_at(dot);
        window.0.run_steps(5);
        let read = |(text, _): (String, Rect)| text.rsplit_once(": ")?.1.parse::<f64>().ok();
        let values = Vec::from_iter(window.painted().into_iter().filter_map(read));
        let height = label.point[1];
        assert!(values.iter().any(|value| (value / height - 1.0).abs() < 0.02), "{height}: {values:?}");
    }
}

#[test]
fn the_workbench_opens_at_the_same_moment_and_leaves_no_trace_in_the_next_step() {
    let mut window = open(1);
    let opening = window.app().bookmark();
    window.click("Workbench");
    assert!(window.app().bookmark() == opening && window.shows("Mass ledger") && window.shows("Bare"));
    for action in [Action::Use(Tool::Target), Action::PlayByPhase, Action::NewSeed, Action::NextScan, Action::NextStep]
    {
        window.act(action);
    }
    window.click("Back to the lesson");
    window.click("Back");
    assert!(window.app().bookmark() == opening && !window.app().bench.player.by_phase && !window.shows("Inspect"));
}

#[test]
fn a_lesson_of_the_first_release_fits_every_size() {
    let lesson = Lesson::load("tests/formats/1/lesson.ron".as_ref()).unwrap();
    let mut window = start(lesson.clone(), 1);
    for size in [PHONE, vec2(640.0, 360.0), vec2(800.0, 500.0)] {
        window.resize(size);
        window.act(Action::RestartLesson);
        for step in &lesson.steps {
            if step.question.is_some() {
                window.click("Show the answer");
            }
            let (screen, scene) = (Rect::from_min_size(Pos2::ZERO, size), window.place_of("Scene of"));
            let text = window.place_of(" · step ");
            assert!(screen.contains_rect(scene) && scene.area() > 0.25 * screen.area(), "{} at {size}", step.title);
            assert!(["Back", "Workbench"].iter().all(|button| screen.contains_rect(window.place_of(button))));
            assert!(if size == PHONE { text.top() > scene.bottom() } else { text.right() < scene.left() });
            window.key(Key::PageDown);
        }
    }
}

#[test]
fn on_a_phone_the_menus_fold_the_plots_take_turns_and_a_tap_explains_a_term() {
    let mut window = open(1);
    window.resize(PHONE);
    let word = window.place_of("Clutter is absent").left_top() + vec2(15.0, 9.0);
    window.tap(word);
    assert!(window.shows("Clutter κ(z)") && !window.shows("Presets"));
    window.tap(window.place_of(" · step ").center());
    assert!(!window.shows("Clutter κ(z)"));
    for label in ["Menu", "Lessons", "Next lesson step"] {
        window.0.get_all_by_label_contains(label).next_back().unwrap().click_accesskit();
        window.0.run_steps(5);
    }
    window.click("Little");
    window.click("Mass plot");
    assert!(window.shows("Plot of Mass") && !window.shows("Scene of"));
}

#[test]
fn the_first_answer_is_one_tab_away_and_a_focused_slider_takes_the_arrows() {
    let mut window = open(2);
    window.key(Key::Tab);
    window.key(Key::Space);
    assert!(window.shows("✔ Little") && !window.shows("✘"));
    window.key(Key::Tab);
    assert!(window.0.get_by_role(Role::Slider).is_focused());
    let weight = |window: &Window| window.preset().config(0).model.birth.per_scan();
    let before = weight(&window);
    window.key(Key::ArrowRight);
    assert!((weight(&window) - before - 0.8 / 40.0).abs() < 1e-12 && window.app().bench.scan == 12);
    window.key(Key::Tab);
    window.key(Key::ArrowRight);
    assert_eq!(window.app().bench.scan, 13);
}

#[test]
fn a_box_a_birth_gaussian_and_a_detection_are_dragged_with_the_keyboard() {
    let mut window = open(1);
    window.tab_to("Scene of");
    window.drag_by_keys(Key::ArrowLeft, 30);
    assert!(window.paints("mass in the box 0.0") && window.app().bench.scan == 11);

    let mut window = open(3);
    window.tab_to("Scene of");
    window.drag_by_keys(Key::ArrowRight, 40);
    assert!(window.shows("Solved."));

    let mut window = start(Lesson::load("intensity".as_ref()).unwrap(), 6);
    window.tab_to("Scene of");
    window.drag_by_keys(Key::ArrowUp, 5);
    assert!(matches!(window.preset().what_if[..], [WhatIf::Move(_)]));
}

#[test]
fn on_a_phone_the_reply_to_an_answer_is_scrolled_into_view() {
    let mut window = start(Lesson::load("the-recursion".as_ref()).unwrap(), 7);
    window.resize(PHONE);
    let is_on_view = |window: &mut Window, text: &str| {
        window.0.run_steps(30);
        window.place_of(text).bottom() < window.place_of("Back").top()
    };
    window.enter(Role::TextInput, "Your answer", "7");
    assert!(is_on_view(&mut window, "It is not 7"));
    // The wrong number is selected, so that typing replaces it.
    window.0.event(Event::Text("8".to_owned()));
    window.key(Key::Enter);
    assert!(is_on_view(&mut window, "It is not 8."));
}

#[test]
fn the_box_is_dragged_and_reads_its_mass_while_the_picture_holds_still() {
    let mut window = open(1);
    let scene = window.place_of("Scene of");
    assert!(window.paints("mass in the box 1.03"));
    window.drag(window.at(70.0, -10.0), window.at(170.0, -10.0));
    let Some(Selection::Region(moved)) = window.app().bench.selection else { panic!("the box is gone") };
    assert!((moved.low.x - 70.0).abs() < 2.0 && (moved.size().x - 120.0).abs() < 1e-9);
    assert!(window.paints("mass in the box 0.00"));
    window.click_at(window.at(30.0, 20.0));
    assert!(window.shows("Target A") && window.place_of("Scene of") == scene);
}

#[test]
fn the_weights_of_nested_ellipses_stand_each_on_its_own() {
    let mut window = open(2);
    window.click("Little");
    let centre = window.at(46.0, 30.0);
    let distance =
        |label| window.painted().iter().find(|(text, _)| text.starts_with(label)).unwrap().1.center().distance(centre);
    assert!(distance("w 0.09") > 1.4 * distance("w 0.96"));
}

#[test]
fn a_task_keeps_its_tool_names_a_stray_change_and_does_not_ask_to_save_its_own_drag() {
    let mut window = open(3);
    window.click("Inspect");
    window.click("Births");
    window.click_at(window.at(100.0, 100.0));
    assert!(window.shows("You added: GM-PHD") && window.app().bench.document.is_modified());
    window.click("Undo");
    window.drag(window.at(-130.0, -60.0), window.at(50.0, 0.0));
    assert!(window.shows("Solved.") && !window.shows("You added"));
    window.act(Action::OpenBuiltIn("blank"));
    assert!(window.app().dialog.is_none() && window.app().panes.lesson.is_none());
}

#[test]
fn the_workbench_keeps_a_large_scene_and_all_its_tools_in_a_small_window() {
    let mut window = Window::new(changed("one-target", &[]));
    window.resize(vec2(800.0, 500.0));
    window.click("Edit targets");
    let scene = window.place_of("Scene of");
    let buttons = ["Inspect", "Blind zones", "Clutter", "Filters 1/1"].map(|label| {
        window
            .0
            .get_all_by_label(label)
            .map(|button| button.rect())
            .find(|button| button.bottom() < scene.top())
            .unwrap()
    });
    assert!(scene.area() > 0.25 * 800.0 * 500.0 && !buttons[2].intersects(buttons[3]));
    assert!(buttons.iter().all(|button| button.right() < scene.right() + 8.0));
}

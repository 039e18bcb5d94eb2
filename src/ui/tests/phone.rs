//! The views and dialogs on a phone.

use egui::{Event, Modifiers, PointerButton, Pos2, Rect, Role, TouchDeviceId, TouchId, TouchPhase, Vec2, vec2};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::lesson::Lesson;
use crate::preset::Loaded;
use crate::tests::changed;
use crate::ui::Start;
use crate::ui::state::action::Action;
use crate::ui::state::selection::Selection;
use crate::ui::state::tool::Tool;

/// What a browser leaves of a screen of 390 by 844 points.
const PHONE: Vec2 = vec2(390.0, 660.0);

fn phone(settings: &[&str]) -> Window {
    let mut window = Window::new(changed("one-target", settings));
    window.0.set_size(PHONE);
    window.settle();
    window
}

fn lesson_on_phone(name: &str, step: usize) -> Window {
    let lesson = Some(Lesson::load(name.as_ref()).unwrap());
    let blank = Start::new(Loaded::without_file(changed("blank", &[])));
    let mut window = Window::start(Start { lesson, step: Some(step), ..blank }, None);
    window.0.set_size(PHONE);
    window.settle();
    window
}

impl Window {
    /// A finger that is at each of these places for one frame, with the events in the order of a browser.
    fn touch(&mut self, path: &[Pos2]) {
        let finger = |phase, pos| Event::Touch { device_id: TouchDeviceId(0), id: TouchId(0), phase, pos, force: None };
        let button = |pressed, pos| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        let first = path[0];
        let last = path[path.len() - 1];
        let mut frames = vec![vec![button(true, first)], vec![finger(TouchPhase::Start, first)]];
        frames.extend(path[1..].iter().map(|&pos| vec![Event::PointerMoved(pos), finger(TouchPhase::Move, pos)]));
        frames.push(vec![button(false, last)]);
        frames.push(vec![Event::PointerGone, finger(TouchPhase::End, last)]);
        for events in frames {
            self.0.input_mut().events.extend(events);
            self.0.step();
        }
        self.settle();
    }

    /// Scrolls to the last widget with this in its label, which must then be whole on the screen.
    fn reach(&mut self, label: &str) -> Rect {
        self.0.get_all_by_label_contains(label).next_back().unwrap().scroll_to_me();
        self.0.run_steps(10);
        let place = self.0.get_all_by_label_contains(label).next_back().unwrap().rect();
        assert!(Rect::from_min_size(Default::default(), PHONE).contains_rect(place), "{label} is at {place}");
        place
    }
}

#[test]
fn a_study_is_run_and_read_on_a_phone() {
    let mut window = phone(&[
        "study.runs=3",
        r#"study.sweeps=[(path: "filters[0].assume.detection_probability", values: [0.8, 0.9])]"#,
    ]);
    window.click("Experiment");
    window.reach("Run the study");
    window.click("Run the study");
    let plot = window.reach("Plot of");
    assert!(plot.width() > 280.0 && plot.height() > 150.0, "{plot}");
    for label in ["Quantity", "Statistic", "Reference filter", "Setting of the summary", "Ranked filter", "Run 2: OSPA"]
    {
        window.reach(label);
    }
    window.click("Settings");
    window.reach("Save the study");
}

#[test]
fn a_birth_map_fills_a_phone_and_has_its_settings_in_a_tab() {
    let mut window = phone(&["birth_map.runs=1", "birth_map.cells=16"]);
    window.click("Birth map");
    assert!(window.reach("Birth map of").width() > 280.0);
    window.click("Settings");
    window.enter(Role::SpinButton, "Runs", "2");
    assert!(window.app().bench.birth_maps.is_finished() && window.preset().birth_map.runs == 2);
    window.reach("Map GM-PHD");
}

#[test]
fn a_recording_is_imported_and_fitted_on_a_phone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("radar.csv");
    let rows = (1..=30).map(|scan| format!("{scan},{scan}.5,{}\n", 2 * scan));
    std::fs::write(&path, format!("scan,x,y\n{}", String::from_iter(rows))).unwrap();
    let mut window = phone(&[]);
    window.act(Action::Open(path));
    window.until(|window| window.shows("30 scans"));
    let controls = ["Browse for the truth", "estimates", "Meaning of column y", "Decimal mark", "Then fit", "30 scans"];
    for label in controls.into_iter().chain(["Cancel"]) {
        window.reach(label);
    }
    window.click("Import");
    window.reach("Hold Clutter");
    window.reach("Use these values");
    window.click("Use these values");
    assert_eq!(window.app().bench.scans(), 30);
}

#[test]
fn the_menu_closes_when_a_lesson_is_chosen() {
    let mut window = phone(&[]);
    window.click("Menu");
    window.click("Lessons");
    window.0.get_all_by_label_contains("2. ").next().unwrap().click();
    window.settle();
    assert!(window.shows("step 1 of") && !window.shows("Presets"));
}

#[test]
fn a_swipe_over_a_slider_scrolls_and_a_tap_or_a_drag_along_it_moves_it() {
    let mut window = lesson_on_phone("measurement-driven-birth", 4);
    let rail = |window: &Window| window.0.get_by_role(Role::Slider).rect();
    window.0.get_by_role(Role::Slider).scroll_to_me();
    window.0.run_steps(10);
    let opening = window.preset().clone();
    let before = rail(&window);
    window.touch(&[0.0, 15.0, 30.0, 45.0].map(|up| before.center() + vec2(0.3 * up, -up)));
    assert!(*window.preset() == opening);
    assert!(rail(&window).top() < before.top() - 25.0, "{before} and {}", rail(&window));

    let middle = rail(&window).center();
    window.touch(&[middle]);
    let tapped = window.preset().clone();
    assert!(tapped != opening);
    window.0.get_by_role(Role::Slider).scroll_to_me();
    window.0.run_steps(10);
    let middle = rail(&window).center();
    window.touch(&[0.0, 40.0, 80.0].map(|right| middle + vec2(right, 0.1 * right)));
    assert!(*window.preset() != tapped);
}

#[test]
fn a_finger_that_rests_on_a_detection_selects_it_and_deletes_nothing() {
    let mut window = phone(&["view.scan=3", "sensor.detection_probability=1", "sensor.clutter_per_scan=0"]);
    window.act(Action::Use(Tool::WhatIf));
    let detection = window.app().bench.current_scan().unwrap().observation.detections[0];
    window.touch(&[window.at(detection[0], detection[1]); 8]);
    assert!(window.preset().what_if.is_empty());
    assert!(matches!(window.app().bench.selection, Some(Selection::Detection { .. })));
}

#[test]
fn a_lessons_birth_map_can_be_read_on_a_phone() {
    let map = lesson_on_phone("birth-map", 4).reach("Birth map of");
    assert!(map.height() > 150.0, "{map}");
}

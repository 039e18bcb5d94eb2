//! Moving through scans, and selecting.

use egui::{Key, Modifiers, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::engine::output::Phase;
use crate::tests::changed;
use crate::ui::state::action::Action;
use crate::ui::state::selection::Selection;
use crate::ui::state::tool::Tool;

#[test]
fn keys_buttons_and_plots_move_through_scans_and_phases() {
    let mut window = Window::new(changed("one-target", &[]));
    let moment = |window: &mut Window| (window.app().bench.scan, window.app().bench.phase);
    window.key(Key::ArrowDown);
    assert!(moment(&mut window) == (9, Phase::Predict) && window.shows("Scan 9: predict"));
    window.key(Key::ArrowUp);
    window.key(Key::ArrowLeft);
    window.click("update");
    assert_eq!(moment(&mut window), (7, Phase::Update));
    let plot = window.0.get_by_label("Plot of OSPA by scan").rect();
    window.click_at(plot.lerp_inside(vec2(14.5 / 20.0, 0.5)));
    assert_eq!(moment(&mut window).0, 15);
    window.click("Restart");
    window.key(Key::ArrowLeft);
    assert_eq!(moment(&mut window).0, 1);
    window.key(Key::Space);
    window.until(|window| window.0.state().bench.player.due.is_none());
    assert_eq!(moment(&mut window).0, 20);
    window.key(Key::R);
    window.assert_equals_headless(&changed("one-target", &["seed=2"]));
}

#[test]
fn escape_closes_a_menu_and_leaves_what_is_behind_it() {
    let mut window = Window::new(changed("one-target", &[]));
    window.act(Action::Use(Tool::Target));
    window.click("File");
    assert!(window.shows("Import data"));
    window.key(Key::Escape);
    assert!(!window.shows("Import data") && window.app().bench.tool == Tool::Target);
}

#[test]
fn a_tap_within_one_frame_moves_the_scrubber() {
    let mut window = Window::new(changed("one-target", &["scans=21", "view.scan=1"]));
    let pos = window.0.get_by_role_and_label(Role::Slider, "Scan").rect().center();
    window.0.hover_at(pos);
    window.settle();
    let (button, modifiers) = (egui::PointerButton::Primary, Modifiers::NONE);
    let tap = [true, false].map(|pressed| egui::Event::PointerButton { pos, button, pressed, modifiers });
    window.0.input_mut().events.extend(tap);
    window.settle();
    assert_eq!(window.app().bench.scan, 11);
}

#[test]
fn a_target_and_its_detection_lead_to_each_other() {
    let mut window = Window::new(changed("one-target", &["sensor.detection_probability=1"]));
    let id = window.app().bench.current_scan().unwrap().targets()[0].id.clone();
    window.app().bench.selection = Some(Selection::Target(id.clone()));
    window.settle();
    window.click("Explain its detection instead");
    window.click(&format!("Explain target {id} instead"));
    assert!(window.shows("Born at scan"));
}

#[test]
fn results_from_before_an_edit_are_marked_until_the_new_ones_come() {
    let mut window = Window::new(changed("one-target", &["scans=1000", "view.scan=1000"]));
    let marks = |window: &Window| [window.shows(", outdated"), window.shows("The numbers below are outdated")];
    assert_eq!(marks(&window), [false; 2]);
    // This filter would take a minute or more to reach the scan on view.
    let slow = ["filters[0].method=SmcPhd", "filters[0].particles.total=1000000"].map(String::from);
    window.app().bench.document.edit(|preset| preset.assign_all(&slow).unwrap());
    window.until(|window| marks(window) == [true; 2]);
    assert!(!window.shows("scan 1000, estimate: mass"));
    window.act(Action::Undo);
    assert_eq!(marks(&window), [false; 2]);
}

//! The views and dialogs on a phone.

use egui::{Rect, Vec2, vec2};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::tests::changed;
use crate::ui::state::action::Action;

/// What a browser leaves of a screen of 390 by 844 points.
const PHONE: Vec2 = vec2(390.0, 660.0);

fn phone(settings: &[&str]) -> Window {
    let mut window = Window::new(changed("one-target", settings));
    window.0.set_size(PHONE);
    window.settle();
    window
}

impl Window {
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
    window.enter(egui::Role::SpinButton, "Runs", "2");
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

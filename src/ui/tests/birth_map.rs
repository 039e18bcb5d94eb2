//! The Birth map view.

use egui::{Key, Modifiers, Pos2};

use super::Window;
use crate::birth_map::{Map, Survey, measure};
use crate::engine::numeric::algebra::Point;
use crate::host::finish;
use crate::tests::{changed, random_preset};
use crate::ui::state::action::Action;
use crate::ui::state::pane::Mode;

fn with_map() -> Window {
    let settings = [
        "scans=12",
        "filters[0].birth=Gaussians([(position: (-250, 250))])",
        "birth_map=(cells: 16, runs: 3, wait: 5, speed: 5)",
    ];
    let mut window = Window::new(changed("blank", &settings));
    window.keys(Modifiers::COMMAND, Key::Num3);
    window
}

fn at(window: &Window, x: f64, y: f64) -> Pos2 {
    window.0.state().birth_map.on_screen(0, Point::new(x, y))
}

fn map(window: &Window, chart: usize) -> &Map {
    &window.0.state().bench.birth_maps.charts[chart].sheet().unwrap().map
}

fn found(window: &Window, x: f64, y: f64) -> usize {
    let map = map(window, 0);
    map.tally(map.grid.cell_at(Point::new(x, y)).unwrap()).found
}

#[test]
fn the_lit_patch_follows_a_dragged_gaussian_and_the_other_map_is_kept() {
    let mut window = with_map();
    assert!(found(&window, -240.0, 240.0) > 0 && found(&window, 240.0, -240.0) == 0);
    // Its time would differ if it were measured again.
    let other = map(&window, 1).clone();
    window.drag(at(&window, -250.0, 250.0), at(&window, 250.0, -250.0));
    assert!(found(&window, -240.0, 240.0) == 0 && found(&window, 240.0, -240.0) > 0 && *map(&window, 1) == other);

    let headless = finish(measure(&Survey::new(window.preset()).unwrap(), || ())).unwrap();
    for (chart, headless) in headless.iter().enumerate() {
        assert!(headless.grid.cells().all(|cell| headless.tally(cell) == map(&window, chart).tally(cell)));
    }
    let percent = 100.0 * headless[0].total.found as f64 / (3.0 * 256.0);
    assert!(window.shows(&format!("Birth map of GM-PHD. Found {percent:.1} %")) && window.shows("false tracks"));
    window.act(Action::Undo);
    assert!(found(&window, -240.0, 240.0) > 0 && !window.shows("modified"));
}

#[test]
fn a_click_opens_that_probe_in_the_stepper_and_leaves_the_document_alone() {
    let mut window = with_map();
    let own = window.preset().clone();
    for ((x, y), is_found) in [((-218.75, 218.75), true), ((218.75, 218.75), false)] {
        window.click_at(at(&window, x, y));
        assert!(window.app().mode == Mode::Step && !window.shows("modified"));
        assert!(window.shows(if is_found { "GM-PHD finds it" } else { "GM-PHD does not find it within 5 scans" }));
        assert_eq!(window.preset().targets[0].position, (x, y));
        let bench = &window.0.state().bench;
        let first =
            bench.stepper.slots[0].records()[..14].iter().position(|record| !record.assessment.pairs.is_empty());
        assert_eq!(first.map(|index| index + 1), is_found.then_some(bench.scan));
        window.click("Back to the birth map");
        assert_eq!(*window.preset(), own);
    }
}

#[test]
fn a_map_goes_on_after_a_look_elsewhere_and_is_saved_as_the_command_saves_it() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), with_map());
    window.app().bench.document.edit(|preset| preset.birth_map.runs = 12);
    for mode in [Mode::Step, Mode::BirthMap].repeat(4) {
        window.0.step();
        window.app().mode = mode;
    }
    window.settle();
    assert_eq!(map(&window, 0).total.tried, 12 * 256);
    window.click("Save the birth map…");
    window.enter_path(&folder.path().join("map"));
    assert_eq!(std::fs::read_to_string(folder.path().join("map/birth-map.csv")).unwrap().lines().count(), 1 + 2 * 256);
}

#[test]
fn no_preset_however_odd_leaves_the_view_unexplained() {
    let mut window = with_map();
    for (setting, expected_text) in [
        ("sensor.measures=Line()", "Birth map of GM-PHD. Found"),
        ("filters[0].birth=Ring()", "needs a 2-D scenario"),
        ("sensor.measures=Position(x: (1, -1))", "reversed or empty"),
        ("sensor.measures=RangeBearing()", "Birth map of GM-PHD. Found"),
        ("filters=[]", "no filter to map"),
    ] {
        window.app().bench.document.edit(|preset| preset.assign_all(&[setting.to_owned()]).unwrap());
        window.settle();
        assert!(window.shows(expected_text), "{setting}");
    }
    for seed in 0..20 {
        let mut preset = random_preset(seed, false);
        (preset.birth_map.cells, preset.birth_map.runs, preset.birth_map.wait) = (16, 1, 2);
        window.app().bench.document.edit(|current| *current = preset);
        window.app().bench.go_to_opening_view();
        window.settle();
        assert!(!window.shows("NaN") && !window.shows("bug of phdlab"), "{}", window.preset().to_ron());
    }
}

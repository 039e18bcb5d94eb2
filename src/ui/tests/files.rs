//! Opening, saving and recovering.

use egui::{Key, Modifiers, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::engine::numeric::algebra::Point;
use crate::fit::Fit;
use crate::host::finish;
use crate::preset::{Fittable, Preset};
use crate::tests::changed;
use crate::ui::Start;
use crate::ui::state::action::Action;
use crate::ui::state::pane::Mode;
use crate::ui::state::tool::Tool;

#[test]
fn nothing_is_lost_to_a_bad_file_a_failed_save_or_an_outside_change() {
    let folder = tempfile::tempdir().unwrap();
    let (good, bad) = (folder.path().join("good.ron"), folder.path().join("bad.ron"));
    std::fs::write(&good, "// My notes\n(scans: 5, targets: [()], filters: [()])").unwrap();
    std::fs::write(&bad, "(\nscan_period: -1)").unwrap();
    let mut window = Window::start(Start::new(Preset::load(&good).unwrap()), None);
    window.key(Key::R);
    let edited = window.preset().clone();

    window.act(Action::Open(bad));
    assert!(window.shows("bad.ron:2: scan_period"));
    window.click("OK");
    window.keys(Modifiers::COMMAND, Key::N);
    window.click("Cancel");
    window.keys(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    window.enter_path(&folder.path().join("no/such/folder.ron"));
    assert!(window.shows("Your work is still open"));
    window.click("OK");
    assert!(*window.preset() == edited && window.shows("modified"));

    window.keys(Modifiers::COMMAND, Key::S);
    assert!(window.shows("has comments") && std::fs::read_to_string(&good).unwrap().contains("My notes"));
    window.click("Save anyway");
    assert_eq!(Preset::load(&good).unwrap().preset, edited);
    std::fs::write(&good, "(scans: 7, targets: [()])").unwrap();
    window.until(|window| window.shows("changed by another program"));
    window.click("Reload");
    assert_eq!(window.preset().scans, Some(7));
}

#[test]
fn a_crash_keeps_unsaved_work_and_preferences() {
    let state = tempfile::tempdir().unwrap();
    let open = || Window::start(Start::new(Preset::load("one-target".as_ref()).unwrap()), Some(state.path()));
    let mut first = open();
    first.click("Not now");
    first.act(Action::Theme(egui::ThemePreference::Light));
    first.act(Action::ZoomIn);
    let edge = first.0.get_by_label("Plot of OSPA by scan").rect().right_top() + vec2(14.0, -100.0);
    first.drag(edge, edge - vec2(100.0, 0.0));
    first.key(Key::R);
    let (work, preferences) = (first.preset().clone(), first.app().preferences.clone());
    assert!(preferences.tiles.is_some() && !open().shows("Recover"), "a running window's work is its own");
    drop(first);

    let mut second = open();
    assert!(second.app().preferences == preferences && !second.shows("Start the first lesson"));
    second.click("Recover");
    assert!(*second.preset() == work && second.shows("modified"));
    second.act(Action::Quit);
    second.click("Discard");
    drop(second);
    assert!(!open().shows("Recover"));
}

#[test]
fn a_recording_is_imported_once_its_columns_are_corrected() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("radar.csv");
    std::fs::write(
        &path,
        "scan;x;hoch\n".to_owned()
            + &(1..=30).map(|scan| format!("{scan};{scan},5;{}\n", 2 * scan)).collect::<String>(),
    )
    .unwrap();
    let mut window = Window::new(changed("one-target", &[]));
    window.act(Action::NewSeed);
    window.act(Action::Use(Tool::Target));
    window.act(Action::Show(Mode::Experiment));
    window.act(Action::Open(path));
    window.until(|window| window.shows("30 scans"));
    window.click("Meaning of column hoch");
    window.click("y");
    window.until(|window| window.shows("`hoch` as y"));
    window.click("Import");
    window.click("Discard");
    window.until(|window| window.shows("Use these values"));
    window.click("Use these values");
    assert!(window.app().mode == Mode::Step && window.app().bench.tool == Tool::Inspect);
    assert!(window.app().bench.document.is_modified());
    assert_eq!(window.app().bench.current_scan().unwrap().observation.detections, [Point::new(20.5, 40.0)]);
    window.assert_equals_headless(&Preset::parse(&window.preset().to_ron(), "saved").unwrap());
    assert!(window.shows("needs ground truth"));
    window.click("Plot the log likelihood");
    assert!(!window.shows("needs ground truth") && window.shows("Plot of Log likelihood"));
}

#[test]
fn a_second_recording_is_fitted_as_the_first_was() {
    let folder = tempfile::tempdir().unwrap();
    let import = |window: &mut Window, name: &str, east: usize| {
        let rows = (1..=30).map(|scan| format!("{scan},{}.{},{}\n", east + scan, scan * 7 % 10, 2 * scan));
        std::fs::write(folder.path().join(name), format!("scan,x,y\n{}", String::from_iter(rows))).unwrap();
        window.act(Action::Open(folder.path().join(name)));
        window.until(|window| window.shows("30 scans"));
        window.click("Import");
        window.click("Use these values");
    };
    let mut window = Window::new(changed("one-target", &[]));
    import(&mut window, "first.csv", 0);
    import(&mut window, "second.csv", 5000);
    let region = window.preset().sensor_model().region;
    assert!(region.low.x > 4900.0 && region.low.x <= 5002.0 && region.high.x >= 5030.0, "{region:?}");
    for slot in &window.app().bench.stepper.slots {
        assert_eq!(slot.newest_trace().unwrap().result.estimates.len(), 1, "{}", slot.name);
    }

    window.act(Action::Import);
    window.until(|window| window.shows("30 scans"));
    window.click("Import");
    assert!(window.app().dialog.is_none(), "the same recording is not fitted again");
}

#[test]
fn the_import_dialog_sets_objects_classes_and_scans() {
    let folder = tempfile::tempdir().unwrap();
    let open = |name: &str, text: &str, shown: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        let mut window = Window::new(changed("one-target", &[]));
        window.act(Action::Open(folder.path().join(name)));
        window.until(|window| window.shows(shown));
        window
    };
    let mut window = open("wide.csv", "frame,cat_x,cat_y,dog_x,dog_y\n1,1,2,3,4\n2,2,2,4,4\n", "2 scans, 4 detections");
    assert!(!window.shows("MOTChallenge classes"));
    window.click("Objects in a row (0)");
    window.click("Add to Objects in a row");
    window.enter(Role::TextInput, "Objects in a row", "dog");
    window.until(|window| window.shows("2 scans, 2 detections") && window.shows("`dog_x` as x"));

    let mut window = open("gt.txt", "1,1,0,0,9,9,1,3,1\n2,1,1,0,9,9,1,3,1\n", "no true target is left");
    window.click("MOTChallenge classes (0)");
    window.click("Add to MOTChallenge classes");
    window.enter(Role::SpinButton, "MOTChallenge classes", "3");
    window.until(|window| window.shows("up to 1 true targets"));

    let mut window = open("stray.csv", "scan,x,y\n1,1,5\n2,2,5\n3,3,5\n9999,4,5\n", "set scans to 9999");
    window.click("Set Scans");
    window.until(|window| window.shows("scans, 3 detections"));
}

#[test]
fn estimates_that_are_dropped_again_keep_their_offset() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("estimates.csv");
    std::fs::write(&path, "scan,x,y\n1,1,5\n2,2,5\n").unwrap();
    let mut window = Window::new(changed("one-target", &[]));
    for is_first in [true, false] {
        window.act(Action::Open(path.clone()));
        if is_first {
            window.enter(Role::SpinButton, "Offset", "2");
        }
        window.until(|window| window.shows("2 estimates join") && window.shows("The offset 2 is added"));
        window.click("Import");
        assert_eq!(window.preset().filters.last().unwrap().imported.as_ref().unwrap().format.offset, 2.0);
    }
}

#[test]
fn a_fit_can_be_cancelled_holds_what_was_set_and_is_one_undo_step() {
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/inputs/fit/static-and-walker.csv");
    let mut preset = changed("pedestrians", &[]);
    preset.use_files(Some(&path), None);
    let mut window = Window::new(preset.clone());
    window.act(Action::Fit);
    window.click("Cancel");
    assert!(*window.preset() == preset && !window.app().bench.document.can_undo());

    window.act(Action::Fit);
    window.until(|window| window.shows("Use these values"));
    assert!(window.shows("Most detections show less noise") && !window.shows("held as set"));
    window.click("Hold Clutter λ");
    window.until(|window| window.shows("held as set"));
    window.click("Use these values");
    let headless = Preset { recording: window.preset().recording.clone(), ..preset.clone() };
    assert_eq!(*window.preset(), finish(Fit::of(headless, |_| true)).unwrap().preset);
    assert!(window.preset().sensor.clutter_per_scan == 0.2 && window.preset().number(Fittable::Noise) < Some(0.1));
    window.act(Action::Undo);
    assert_eq!(*window.preset(), preset);
}

#[test]
fn the_import_dialog_offers_each_way_to_read_a_file() {
    let mut window = Window::new(Preset::built_in("one-target").unwrap());
    window.act(Action::Import);
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/inputs/reading/image-number.csv");
    window.enter(Role::TextInput, "Detections file", file);
    assert!(window.shows("Which is right?") && window.shows("Each row is a scan"));
    window.click("“imageNumber” counts the scans");
    window.click("“head” is the target's position");
    assert!(window.shows("40 scans, 160 detections"));
}

//! Flows through the real app, without a display.

use std::path::Path;
use std::time::{Duration, Instant};

use egui::{Key, Modifiers, Pos2, Role, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use crate::engine::algebra::{Bounds, Point};
use crate::engine::metric::Quantity;
use crate::engine::snapshot::Phase;
use crate::lesson::{self, Lesson, Space};
use crate::preset::{self, Loaded, Preset};
use crate::report::palette::Paper;
use crate::tests::{changed, random_preset, run};
use crate::ui::Start;
use crate::ui::shell::app::App;
use crate::ui::shell::dialogs::Dialog;
use crate::ui::shell::menu::{Entry, MENUS, entries};
use crate::ui::state::action::{Action, KEYS};
use crate::ui::state::pane::Mode;
use crate::ui::state::selection::Selection;
use crate::ui::state::tool::Tool;

struct Window(Harness<'static, App>);

impl Window {
    fn start(start: Start, state: Option<&Path>) -> Self {
        let state = state.map(Path::to_owned);
        let mut window = Self(
            Harness::builder()
                .with_size(vec2(1280.0, 720.0))
                .build_eframe(|creation| App::new(&creation.egui_ctx, start, state, None)),
        );
        window.settle();
        window
    }

    fn new(preset: Preset) -> Self {
        Self::start(Start::new(Loaded { preset, path: None, notes: Vec::new() }), None)
    }

    fn app(&mut self) -> &mut App {
        self.0.state_mut()
    }

    fn preset(&self) -> &Preset {
        self.0.state().bench.preset()
    }

    /// The deadline only turns a hang into a failure.
    fn until(&mut self, done: impl Fn(&Self) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while !done(self) {
            assert!(Instant::now() < deadline, "the window never got there");
            std::thread::sleep(Duration::from_millis(1));
            self.0.step();
        }
    }

    fn settle(&mut self) {
        for _ in 0..2 {
            self.0.run_steps(2);
            self.until(|window| window.0.state().is_settled());
        }
    }

    fn act(&mut self, action: Action) {
        self.app().bench.requests.push(action);
        self.settle();
    }

    /// The last, since a menu or a dialog is drawn over the rest.
    fn click(&mut self, label: &str) {
        self.0.get_all_by_label(label).next_back().unwrap().click();
        self.settle();
    }

    fn keys(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn key(&mut self, key: Key) {
        self.keys(Modifiers::NONE, key);
    }

    fn enter(&mut self, role: Role, label: &str, text: &str) {
        self.0.get_by_role_and_label(role, label).focus();
        self.0.run_steps(2);
        self.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.0.event(egui::Event::Text(text.to_owned()));
        self.key(Key::Enter);
    }

    fn enter_path(&mut self, path: &Path) {
        self.enter(Role::TextInput, "Path", &path.display().to_string());
    }

    fn shows(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }

    fn at(&self, x: f64, y: f64) -> Pos2 {
        self.0.state().panes.scene.on_screen(Point::new(x, y))
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.0.hover_at(from);
        self.0.drag_at(from);
        (1..=3).filter(|_| from != to).for_each(|step| self.0.hover_at(from.lerp(to, step as f32 / 3.0)));
        self.0.drop_at(to);
        self.settle();
    }

    fn click_at(&mut self, position: Pos2) {
        self.drag(position, position);
    }

    fn assert_equals_headless(&self, preset: &Preset) {
        let (outcomes, slots) = (run(preset), &self.0.state().bench.stepper.slots);
        assert!(!slots.is_empty());
        for slot in slots {
            assert!(slot.records().iter().map(|record| &record.assessment.scores).eq(outcomes[slot.filter].scores()));
        }
    }
}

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
fn a_scenario_is_built_from_nothing_edited_undone_saved_and_reopened() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new(changed("one-target", &[]));
    window.keys(Modifiers::COMMAND, Key::N);
    window.click_at(window.at(-300.0, 300.0));
    window.click_at(window.at(-300.0, -300.0));
    let two_targets = window.preset().clone();
    assert_eq!(two_targets.targets.len(), 2);

    window.drag(window.at(-300.0, 300.0), window.at(-400.0, 100.0));
    let (x, y) = window.preset().targets[0].position;
    assert!((x + 400.0).abs() < 5.0 && (y - 100.0).abs() < 5.0);
    window.keys(Modifiers::COMMAND, Key::Z);
    assert_eq!(*window.preset(), two_targets, "a whole drag is one step");
    window.keys(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(window.preset().targets[0].position, (x, y));

    let end = window.0.get_by_label("Last scan of target 2").rect().center();
    window.drag(end, end - vec2(80.0, 0.0));
    assert!(window.preset().targets[1].last_scan.is_some_and(|last| (30..50).contains(&last)));
    for (tool, place) in [("Waypoints", (100.0, 400.0)), ("Births", (-300.0, -200.0)), ("Blind zones", (300.0, 0.0))] {
        window.click(tool);
        window.click_at(window.at(place.0, place.1));
    }
    let preset = window.preset();
    assert!(
        preset.targets[0].waypoints.len() == 1
            && preset.sensor.blind_zones.len() == 1
            && matches!(preset.filters[0].birth, preset::Birth::Gaussians(_))
    );
    window.enter(Role::SpinButton, "Clutter λ", "17");
    assert!(window.preset().sensor.clutter_per_scan == 17.0 && window.shows("modified"));

    window.keys(Modifiers::COMMAND, Key::S);
    window.enter_path(&folder.path().join("mine"));
    let (path, built) = (folder.path().join("mine.ron"), window.preset().clone());
    assert!(!window.shows("modified"));
    window.assert_equals_headless(&Preset::load(&path).unwrap().preset);
    window.act(Action::OpenBuiltIn("spawning"));
    window.keys(Modifiers::COMMAND, Key::O);
    window.enter_path(&path);
    assert_eq!(*window.preset(), built);
}

#[test]
fn filters_are_duplicated_switched_and_removed() {
    let mut window = Window::new(changed("mop-crossing", &[]));
    window.click("Setup");
    window.click("Sensor");
    window.click("Duplicate GM-PHD");
    assert_eq!((window.app().bench.shown.clone(), &*window.preset().filters[2].name), (vec![0, 1, 2], "GM-PHD 2"));
    window.click("Remove GM-PHD");
    assert!(window.preset().validate().is_ok() && window.app().bench.shown == [0, 1]);
    window.0.get_all_by_label("MOP-PHD").next_back().unwrap().click();
    window.0.run_steps(20);
    window.enter(Role::TextInput, "Name", "Mine");
    window.0.get_by_role_and_label(Role::ComboBox, "Method").click();
    window.settle();
    window.click("SMC-CPHD");
    assert!(
        matches!(&window.preset().filters[0], preset::Filter { name, method: preset::Method::SmcCphd(_), birth: preset::Birth::Gaussians(_), .. } if name == "Mine")
    );
    window.assert_equals_headless(&window.preset().clone());
}

#[test]
fn a_what_if_edit_leaves_ghosts_and_is_honoured_by_run() {
    let mut window = Window::new(changed(
        "one-target",
        &["sensor.detection_probability=1", "filters[0].assume.detection_probability=0.9"],
    ));
    let (original, z) = (window.preset().clone(), window.app().bench.current_scan().unwrap().observation.detections[0]);
    window.click_at(window.at(z.x, z.y));
    assert!(window.shows("From target A") && window.shows("existing 0.9"));
    window.click("What if it had been missed?");
    let bench = &window.0.state().bench;
    let count =
        |stepper: &crate::stepper::Stepper| stepper.slots[0].records()[7].get(Quantity::EstimatedCount).unwrap();
    assert_eq!(count(bench.unedited.as_ref().unwrap()) - count(&bench.stepper), 1.0);

    window.key(Key::W);
    window.click_at(window.at(150.0, -100.0));
    window.drag(window.at(150.0, -100.0), window.at(z.x, z.y));
    assert!(window.preset().what_if.len() == 2 && (window.preset().what_if[1].reading().unwrap()[0] - z.x).abs() < 2.0);
    window.assert_equals_headless(&Preset::parse(&window.preset().to_ron(), "saved").unwrap());
    window.click("Setup");
    window.click("Remove this edit");
    window.click("Remove this edit");
    assert_eq!(*window.preset(), original);
}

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
    assert!(std::fs::read_to_string(folder.path().join("plot.svg")).unwrap().contains("sensor.detection_probability"));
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

#[test]
fn escape_closes_a_menu_and_leaves_what_is_behind_it() {
    let mut window = Window::new(changed("one-target", &[]));
    window.act(Action::Use(Tool::Target));
    window.click("File");
    assert!(window.shows("Import recording"));
    window.key(Key::Escape);
    assert!(!window.shows("Import recording") && window.app().bench.tool == Tool::Target);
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
    window.until(|window| window.shows("y from"));
    window.click("Import");
    window.click("Discard");
    assert!(window.app().mode == Mode::Step && window.app().bench.tool == Tool::Inspect);
    assert!(window.app().bench.document.is_modified());
    assert_eq!(window.app().bench.current_scan().unwrap().observation.detections, [Point::new(20.5, 40.0)]);
    window.assert_equals_headless(&Preset::parse(&window.preset().to_ron(), "saved").unwrap());
    assert!(window.shows("needs ground truth"));
}

#[test]
fn every_lesson_is_walked_through_and_returned_to() {
    for built_in in lesson::BUILT_IN {
        let lesson = Lesson::load(built_in.name.as_ref()).unwrap();
        let mut window = Window::start(
            Start { lesson: Some(lesson.clone()), ..Start::new(Preset::load("blank".as_ref()).unwrap()) },
            None,
        );
        for (index, step) in lesson.steps.iter().enumerate() {
            assert!(
                window.shows(&step.title) && !window.shows("cannot be typeset") && !window.shows("@"),
                "{}",
                step.title
            );
            assert_eq!(window.app().bench.horizon.is_some(), step.question.is_some());
            if step.question.is_some() {
                window.click("Show the answer");
                assert!(window.shows("✔"));
            }
            let selects = !matches!(lesson.stage(index, true).select, None | Some(lesson::Select::Nothing));
            assert_eq!(window.app().bench.selection.is_some(), selects, "{}", step.title);
            if index == 0 {
                window.key(Key::ArrowRight);
                window.click("↩ Return to this step");
                assert_eq!(window.0.state().bench.scan, window.preset().view.scan);
            }
            window.key(Key::PageDown);
        }
    }
}

/// Draws each phase with each kind of selection, with the handles, and in measurement space.
fn tour(window: &mut Window) {
    let bench = &window.0.state().bench;
    let (scan, filter) = (bench.current_scan().cloned().unwrap_or_default(), bench.focus);
    for phase in Phase::ALL {
        let detection = scan
            .provenance
            .first()
            .map(|provenance| Selection::Detection { scan: scan.observation.scan, provenance: provenance.clone() });
        let component = Selection::Component { filter, scan: scan.observation.scan, phase, index: 0 };
        let target = scan.targets().first().map(|target| Selection::Target(target.id.clone()));
        for selection in [
            detection,
            Some(component),
            target,
            Some(Selection::Region(Bounds::around(Point::zeros(), Point::repeat(300.0)))),
        ] {
            (window.app().bench.phase, window.app().bench.selection) = (phase, selection);
            window.0.step();
            assert!(
                !window.shows("cannot be typeset") && !window.shows("NaN") && !window.shows("bug of phdlab"),
                "{}",
                window.preset().to_ron()
            );
        }
    }
    window.app().bench.space = Space::Measurement;
    window.settle();
    window.act(Action::Use(Tool::Target));
    window.act(Action::Escape);
    window.app().layout.reveal(crate::ui::state::pane::Pane::Inspector);
}

#[test]
fn every_preset_is_drawn_and_explained_in_every_phase() {
    for built_in in preset::BUILT_IN {
        let mut window = Window::new(changed(built_in.name, &["scans=4"]));
        tour(&mut window);
        assert!(window.shows("Scene of") || window.shows("needs data that you bring"), "{}", built_in.name);
    }
}

#[test]
fn no_preset_however_odd_panics_or_leaves_a_view_unexplained() {
    let mut window = Window::new(changed("one-target", &[]));
    for (setting, explanation) in [
        ("targets=[]", "Scene of GM-PHD"),
        ("scans=1", "Scan 1 / 1"),
        ("sensor.detection_probability=0", "Scene of GM-PHD"),
        ("sensor.measures=Line()", "Scene of GM-PHD"),
        ("filters[0].birth=Ring()", "needs the plane"),
        ("sensor.measures=Position(x: (1, -1))", "reversed or empty"),
        ("sensor.measures=Bearing()", "Scene of GM-PHD"),
        ("filters=[]", "There is no filter yet"),
    ] {
        window.app().bench.document.edit(|preset| preset.assign_all(&[setting.to_owned()]).unwrap());
        window.settle();
        tour(&mut window);
        assert!(window.shows(explanation), "{setting}");
    }
    for seed in 0..40 {
        window.app().bench.document.edit(|preset| *preset = random_preset(seed, false));
        window.app().bench.go_to_opening_view();
        window.settle();
        tour(&mut window);
    }
}

#[test]
fn every_key_has_a_menu_entry_and_every_entry_works() {
    fn actions(entries: Vec<Entry>) -> Vec<Action> {
        let of_entry = |entry| match entry {
            Entry::Do(action) | Entry::Titled(action, _) => vec![action],
            Entry::Menu(_, inner) => actions(inner),
            Entry::Gap => Vec::new(),
        };
        entries.into_iter().flat_map(of_entry).collect()
    }
    let mut window = Window::new(changed("one-target", &["study.runs=2"]));
    let all: Vec<Action> = MENUS.into_iter().flat_map(|menu| actions(entries(window.0.state(), menu))).collect();
    assert!(KEYS.iter().all(|(action, ..)| all.contains(action)));
    for menu in MENUS {
        window.click(menu);
        window.key(Key::Escape);
    }
    for action in all.into_iter().filter(|action| {
        !matches!(action, Action::OpenBuiltIn(_) | Action::OpenLesson(_) | Action::Quit | Action::HoldComputing)
    }) {
        window.act(action.clone());
        assert!(!matches!(window.app().dialog.take(), Some(Dialog::Error(_))), "{action:?}");
    }
}

#[test]
fn coloured_terms_and_powers_of_ten_are_typeset() {
    let latex = format!(r"\newborn{{{}}}", crate::ui::widgets::equation::number(1.5e-7));
    let list = crate::ui::widgets::equation::lay_out(&latex, Paper::Dark).unwrap();
    let glyphs: String = list
        .items
        .iter()
        .filter_map(|item| {
            if let ratex_types::display_item::DisplayItem::GlyphPath { char_code, color, .. } = item {
                char::from_u32(*char_code).filter(|_| color.r > 0.9)
            } else {
                None
            }
        })
        .collect();
    assert_eq!(glyphs, "1.5⋅10−7");
}

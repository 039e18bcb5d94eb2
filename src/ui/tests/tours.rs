//! Every lesson, preset and menu entry, once.

use egui::Key;

use super::Window;
use crate::engine::numeric::algebra::{Bounds, Point};
use crate::engine::output::Phase;
use crate::figure::palette::Paper;
use crate::lesson::{self, Lesson, Space};
use crate::preset::{self, Preset};
use crate::tests::{changed, random_preset};
use crate::ui::Start;
use crate::ui::shell::dialogs::Dialog;
use crate::ui::shell::menu::{MENUS, MenuEntry, entries};
use crate::ui::state::action::{Action, KEYS};
use crate::ui::state::selection::Selection;
use crate::ui::state::tool::Tool;

#[test]
fn every_lesson_is_walked_through_and_returned_to() {
    for built_in in lesson::BUILT_IN {
        let lesson = Lesson::load(built_in.name.as_ref()).unwrap();
        let mut window = Window::start(
            Start { lesson: Some(lesson.clone()), ..Start::new(Preset::load("blank".as_ref()).unwrap()) },
            None,
        );
        assert_eq!(window.0.state().status, None, "{}", built_in.name);
        for (index, step) in lesson.steps.iter().enumerate() {
            assert!(
                window.shows(&step.title) && !window.shows("cannot be typeset") && !window.shows("@"),
                "{}",
                step.title
            );
            assert_eq!(window.app().bench.is_question_open, step.question.is_some());
            if step.question.is_some() {
                window.click("Show the answer");
                assert!(window.shows("✔"));
            }
            let selects = !matches!(lesson.stage(index, true).select, None | Some(lesson::Select::Nothing));
            assert_eq!(window.app().bench.selection.is_some(), selects, "{}", step.title);
            if index == 0 {
                let is_first = window.0.state().bench.scan == 1;
                window.key(if is_first { Key::ArrowRight } else { Key::ArrowLeft });
                if window.0.state().bench.scans() == 1 {
                    window.app().bench.document.edit(|preset| preset.seed += 1);
                    window.settle();
                }
                window.click("↩ Reset this step");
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
        assert!(window.shows("Scene of") || window.shows("needs your own data files"), "{}", built_in.name);
    }
}

#[test]
fn no_preset_however_odd_panics_or_leaves_a_view_unexplained() {
    let mut window = Window::new(changed("one-target", &[]));
    for (setting, expected_text) in [
        ("targets=[]", "Scene of GM-PHD"),
        ("scans=1", "Scan 1 / 1"),
        ("sensor.detection_probability=0", "Scene of GM-PHD"),
        ("sensor.measures=Line()", "Scene of GM-PHD"),
        ("filters[0].birth=Ring()", "needs a 2-D scenario"),
        ("sensor.measures=Position(x: (1, -1))", "reversed or empty"),
        ("sensor.measures=Bearing()", "Scene of GM-PHD"),
        ("filters=[]", "There is no filter yet"),
    ] {
        window.app().bench.document.edit(|preset| preset.assign_all(&[setting.to_owned()]).unwrap());
        window.settle();
        tour(&mut window);
        assert!(window.shows(expected_text), "{setting}");
    }
    tour_random_presets(&mut window, 0..6);
}

#[test]
#[ignore = "long"]
fn nor_do_many_more_random_presets() {
    tour_random_presets(&mut Window::new(changed("one-target", &[])), 6..40);
}

fn tour_random_presets(window: &mut Window, seeds: std::ops::Range<u64>) {
    for seed in seeds {
        window.app().bench.document.edit(|preset| *preset = random_preset(seed, false));
        window.app().bench.go_to_opening_view();
        window.settle();
        tour(window);
    }
}

#[test]
fn every_key_has_a_menu_entry_and_no_entry_opens_an_error_dialog() {
    fn actions(entries: Vec<MenuEntry>) -> Vec<Action> {
        let of_entry = |entry| match entry {
            MenuEntry::Do(action) | MenuEntry::Titled(action, _) => vec![action],
            MenuEntry::Menu(_, inner) => actions(inner),
            MenuEntry::Gap => Vec::new(),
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

//! The pictures and lists in which a student follows the update and the hypotheses.

use egui::{Key, vec2};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::engine::output::Phase;
use crate::lesson::Lesson;
use crate::preset::Loaded;
use crate::tests::changed;
use crate::ui::Start;

const SHARES_PLOT: &str = "Plot of the shares of the detections";

impl Window {
    /// Pages through a built-in lesson to the step with this title.
    pub(super) fn at_step_titled(lesson: &str, title: &str) -> Self {
        let lesson = Some(Lesson::load(lesson.as_ref()).unwrap());
        let mut window = Self::start(Start { lesson, ..Start::new(Loaded::without_file(changed("blank", &[]))) }, None);
        while window.app().panes.lesson.as_ref().is_some_and(|course| course.step().title != title) {
            assert!(!window.app().panes.lesson.as_ref().unwrap().is_at_last_step(), "there is no step `{title}`");
            window.key(Key::PageDown);
        }
        window
    }

    fn only_detection(&mut self) -> f64 {
        let [z] = self.app().bench.current_scan().unwrap().observation.detections[..] else { panic!("one detection") };
        z.x
    }
}

#[test]
fn the_bars_of_the_cells_carry_their_counts_and_then_their_masses() {
    let mut window = Window::at_step_titled("why-the-update", "A sensor with noise");
    let labels = |window: &Window| Vec::from_iter(window.painted().into_iter().map(|(text, _)| text));
    // Three quarters of the right cell's 20 detections stay there, and each cell has 15 false alarms.
    assert!(labels(&window).iter().filter(|text| *text == "15").count() >= 3);
    assert!(window.paints("Detections of right targets") && !window.paints("Shares of detections"));
    window.key(Key::PageDown);
    for mass in ["0.05", "0.15", "0.7"] {
        assert!(labels(&window).iter().any(|text| text == mass), "{mass}");
    }
}

#[test]
fn a_detection_is_dragged_along_the_line_and_its_shares_follow() {
    let mut window = Window::at_step_titled("why-the-update", "From cells to a line");
    assert!(window.paints("share of targets 0.610") && window.paints("share of clutter 0.390"));
    let plot = window.0.get_by_label(SHARES_PLOT).rect();
    // The plot shows 40 m, with 0 in its middle.
    window.drag(plot.center(), plot.center() + vec2(plot.width() * 6.6 / 40.0, 0.0));
    let z = window.only_detection();
    assert!((z - 6.6).abs() < 0.11, "{z}");
    let support = 0.8 * 0.5 * (-z * z / 50.0).exp() / (50.0 * std::f64::consts::PI).sqrt();
    assert!(window.paints(&format!("share of targets {:.3}", support / (0.02 + support))));
    assert!(window.shows("Solved"));
}

#[test]
fn the_keyboard_moves_the_detection_too() {
    let mut window = Window::at_step_titled("why-the-update", "From cells to a line");
    window.0.get_by_label(SHARES_PLOT).focus();
    window.settle();
    for key in [Key::ArrowLeft, Key::ArrowLeft, Key::ArrowLeft, Key::Enter] {
        window.key(key);
    }
    assert!(window.only_detection() < -0.5);
}

#[test]
fn a_step_lists_the_hypotheses_after_its_question_and_selects_one() {
    let mut window = Window::at_step_titled("bernoulli-births", "A later scan decides");
    assert!(!window.shows("Hypothesis 1: "));
    window.key(Key::PageDown);
    assert!(window.shows("Hypothesis 1 has these tracks"));
    window.click("Hypothesis 1: 0.400  the heaviest");
    assert!(window.shows("The last scan's hypothesis 2 had a weight of 0.202, and its children now have"));
    let trace = window.app().bench.focused_slot().unwrap().newest_trace().unwrap().clone();
    assert_eq!(trace.descents(Phase::Update, 0)[0].parent, 1);
}

#[test]
fn placed_detections_are_not_marked_as_edits_and_can_still_be_dragged() {
    let mut window = Window::at_step_titled("bernoulli-births", "Win it back");
    assert!(window.paints("p 0.12") && !window.paints("moved"));
    window.drag(window.at(-11.0, -2.0), window.at(11.0, -2.0));
    assert!(window.shows("Solved"));
}

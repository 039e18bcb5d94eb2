//! The dots under a term of a lesson.

use egui::Shape;

use super::Window;
use super::stage::start;
use crate::lesson::Lesson;

impl Window {
    /// Whether there are dots under any word of the paragraph that has this text.
    fn marks_a_term_in(&self, text: &str) -> bool {
        let paragraph = self.place_of(text);
        let is_dot = |shape: &Shape| matches!(shape, Shape::Circle(dot) if paragraph.contains(dot.center));
        self.0.output().shapes.iter().any(|clipped| is_dot(&clipped.shape))
    }
}

#[test]
fn a_term_is_marked_only_where_it_is_new() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.ron");
    let steps = r#"(show: (preset: "one-target"), text: "First clutter.\n\nAgain clutter."),
        (text: "Later clutter.\n\nA new gate.")"#;
    std::fs::write(&path, format!("(steps: [{steps}])")).unwrap();
    let mut window = start(Lesson::load(&path).unwrap(), 1);
    assert!(window.marks_a_term_in("First clutter") && !window.marks_a_term_in("Again clutter"));
    window.click("Next");
    assert!(!window.marks_a_term_in("Later clutter") && window.marks_a_term_in("A new gate"));
    window.click("Back");
    assert!(window.marks_a_term_in("First clutter"));
}

#[test]
fn a_term_of_an_earlier_lesson_is_not_marked_again() {
    let window = start(Lesson::load("choosing-births".as_ref()).unwrap(), 8);
    assert!(!window.marks_a_term_in("one false alarm in ten scans"));
}

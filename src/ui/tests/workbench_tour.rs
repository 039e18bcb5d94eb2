//! The last lesson names parts of the window and papers. Each must be there.

use super::Window;
use crate::lesson::{Lesson, paragraphs};

const BIBLIOGRAPHY: &str = include_str!("../../../docs/bibliography.md");

/// The texts of the steps with references, or of the others.
fn texts(has_references: bool) -> Vec<String> {
    let steps = Lesson::load("workbench".as_ref()).unwrap().steps;
    let chosen = steps.iter().filter(|step| step.title.starts_with("Read on") == has_references);
    chosen.flat_map(|step| paragraphs(&step.text)).collect()
}

/// Each quotation, with the words that follow it.
fn quotations(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split('“').filter_map(|part| part.split_once('”'))
}

#[test]
fn every_part_that_the_tour_names_is_in_the_window() {
    let mut window = Window::at_step_titled("workbench", "Open the workbench");
    window.click("Workbench");
    let tour = texts(false).join(" ");
    let names = Vec::from_iter(quotations(&tour).map(|(name, _)| name).filter(|&name| name != "Workbench"));
    assert!(names.len() >= 10);
    let painted = window.painted();
    for name in names {
        assert!(painted.iter().any(|(text, _)| text == name), "{name}");
    }
}

#[test]
fn every_reference_has_the_title_and_the_year_of_the_bibliography() {
    let entries = BIBLIOGRAPHY.split("\n|").flat_map(|part| part.split("\n- "));
    let entries = Vec::from_iter(entries.map(|entry| paragraphs(entry).join(" ")));
    let references = texts(true).join(" ");
    assert!(quotations(&references).count() >= 10);
    for (title, after) in quotations(&references) {
        let entry = entries.iter().find(|entry| entry.contains(&format!("\"{title}"))).expect(title);
        let year = after.strip_prefix(", ").map_or("†", |rest| &rest[..4]);
        assert!(entry.contains(year), "{title}: {year}");
    }
}

//! What is said under a step's text: the elements that are new in it, and the meaning of its terms.

use egui::{CollapsingHeader, RichText, Ui};

use super::course::Course;
use crate::lesson::{Element, StagePart};
use crate::ui::state::layer::{layer_help, layer_name};
use crate::ui::widgets::{glossary, theme};

fn name_and_meaning(element: Element) -> (String, &'static str) {
    let (name, meaning) = match element {
        Element::Plot(quantity) => return (format!("{} plot", quantity.label()), quantity.help()),
        Element::Layer(layer) => (layer_name(layer), layer_help(layer)),
        Element::Colours => ("Colours", "Blue is persistent, from earlier scans. Orange is newborn in this scan"),
        Element::Cardinality => ("Cardinality plot", "The probability of each number of targets"),
        Element::Part(StagePart::Card) => ("Card", "The card under this text explains what is selected in the picture"),
        Element::Part(StagePart::Hypotheses) => {
            ("Global hypotheses", "The list under this text has the heaviest ways to explain the detections")
        }
        Element::Part(StagePart::Phases) => {
            ("Phase bar", "The buttons under the picture go to each phase of this scan")
        }
        Element::Part(StagePart::Transport) => {
            ("Play button", "The bar under the picture plays the scans, or steps through them")
        }
        Element::Part(StagePart::MeasurementSpace) => {
            ("Measurement space", "This view draws the scene in the sensor's coordinates")
        }
        Element::Part(StagePart::Box) => ("Box tool", "It gives the expected number of targets in a box that you drag"),
        Element::Part(StagePart::Line) => ("Line tool", "It plots the intensity along a line that you drag"),
        Element::Part(StagePart::WhatIf) => ("What if tool", "It adds, moves and removes the detections of this scan"),
        Element::Part(StagePart::RandomSets) => {
            ("Random sets", "This tool draws random sets of targets from the filter's posterior")
        }
        Element::Part(StagePart::Targets) => ("Targets tool", "It adds and moves the true targets"),
        Element::Part(StagePart::Births) => ("Births tool", "It adds and moves the filter's birth Gaussians"),
    };
    (name.to_owned(), meaning)
}

/// The step's words that are on view.
fn words(course: &Course) -> String {
    let step = course.step();
    let question = step.question.iter().flat_map(|question| {
        [&question.ask].into_iter().chain([&question.result].into_iter().filter(|_| !course.is_asking()))
    });
    let task = step.task.iter().filter(|_| !course.is_asking()).map(|task| &task.ask);
    let texts = [&step.text].into_iter().chain(question).chain(task);
    Vec::from_iter(texts.flat_map(|text| text.split_whitespace())).join(" ")
}

/// A line for each new element that the step's own words do not name.
pub fn new_elements(ui: &mut Ui, course: &Course) {
    let words = words(course).to_lowercase();
    for element in course.lesson.new_elements(course.progress.step, !course.is_asking(), &course.known) {
        let (name, meaning) = name_and_meaning(element);
        if !words.contains(name.to_lowercase().trim_end_matches('s')) {
            theme::note(ui, format!("New: {name}. {}", theme::sentence(meaning)));
        }
    }
}

/// The glossary for a reader who has only a keyboard.
pub fn terms(ui: &mut Ui, course: &Course) {
    let symbols = course.step().equations.iter().flat_map(|latex| glossary::symbols_in(latex));
    let mentions = glossary::words_in(&words(course)).into_iter().chain(symbols);
    let mut entries = Vec::from_iter(mentions.map(|mention| mention.entry));
    entries.sort_by_key(|entry| entry.name);
    entries.dedup_by_key(|entry| entry.name);
    if !entries.is_empty() {
        CollapsingHeader::new(RichText::new("Terms in this step").small())
            // Without a background, it would not show that it has the focus.
            .show_background(true)
            .show_unindented(ui, |ui| entries.into_iter().for_each(|entry| glossary::definition(ui, entry)));
    }
}

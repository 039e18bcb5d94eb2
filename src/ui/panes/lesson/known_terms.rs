//! The terms that the course has used before a step. Only the other terms are marked in its text.

use std::sync::Arc;

use egui::{Context, Id};

use crate::lesson::{Lesson, ProseSpan, Step, paragraphs, spans};
use crate::ui::widgets::glossary::{self, KnownTerms};

/// Searching the whole course is too slow for every frame, so this is kept while the lesson is open.
#[derive(Clone)]
struct TermsByStep {
    lesson: Arc<Lesson>,
    known_before: Arc<[KnownTerms]>,
}

/// Only the texts that every student reads count, so hints and replies do not.
fn learn_from(step: &Step, known: &mut KnownTerms) {
    let question = step.question.iter().flat_map(|question| [&question.ask, &question.result]);
    let task = step.task.iter().map(|task| &task.ask);
    let texts = [&step.text].into_iter().chain(question).chain(task);
    for span in texts.flat_map(|text| paragraphs(text)).flat_map(|paragraph| spans(&paragraph)) {
        if let ProseSpan::Words(words) = span {
            for mention in glossary::words_in(&words) {
                known.learn(mention.entry);
            }
        }
    }
}

impl TermsByStep {
    fn new(lesson: &Arc<Lesson>) -> Self {
        let mut known = KnownTerms::default();
        for step in lesson.earlier_lessons().flat_map(|earlier| earlier.steps) {
            learn_from(&step, &mut known);
        }
        let mut known_before = Vec::new();
        for step in &lesson.steps {
            known_before.push(known.clone());
            learn_from(step, &mut known);
        }
        Self { lesson: lesson.clone(), known_before: known_before.into() }
    }
}

/// `step` counts from 0.
pub fn before(ctx: &Context, lesson: &Arc<Lesson>, step: usize) -> KnownTerms {
    let id = Id::unique("terms by step");
    let kept = ctx.data(|data| data.get_temp::<TermsByStep>(id));
    let terms = kept.filter(|terms| Arc::ptr_eq(&terms.lesson, lesson)).unwrap_or_else(|| TermsByStep::new(lesson));
    let known = terms.known_before[step].clone();
    ctx.data_mut(|data| data.insert_temp(id, terms));
    known
}

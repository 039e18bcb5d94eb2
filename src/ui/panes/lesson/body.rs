//! What a step says: its text, its equations, what it asks for, and the lesson's summary.

use std::sync::Arc;

use egui::{Rangef, Rect, Ui};

use super::course::Course;
use super::prose::Prose;
use super::request::{LessonRequest, grant};
use super::{known_terms, question, task, trace};
use crate::lesson::Values;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::{equation, theme};

/// Returns the place of what answers the student: the reply to a question, or the goals and the result of a task.
pub fn ui(ui: &mut Ui, course: &mut Course, bench: &mut Workbench) -> Rect {
    let before = bench.document.preset().clone();
    let mut page = StepFrame::new(course, bench);
    page.text(ui);
    page.equations(ui);
    let wish = page.exercise(ui);
    let reply = page.reply;
    if !Arc::ptr_eq(&before, bench.document.preset()) {
        course.note_controls_moved(&before, bench);
    }
    grant(wish, course, bench);
    Rect::from_x_y_ranges(ui.max_rect().x_range(), reply)
}

/// One frame of a step.
struct StepFrame<'a> {
    course: &'a Course,
    values: Values,
    bench: &'a mut Workbench,
    reply: Rangef,
}

impl<'a> StepFrame<'a> {
    fn new(course: &'a Course, bench: &'a mut Workbench) -> Self {
        Self { course, values: course.values(), bench, reply: Rangef::point(0.0) }
    }

    fn prose(&mut self) -> Prose<'_> {
        Prose { values: &self.values, controls: &self.course.step().controls, document: &mut self.bench.document }
    }

    fn text(&mut self, ui: &mut Ui) {
        let step = self.course.step();
        known_terms::before(ui.ctx(), &self.course.lesson, self.course.progress.step).leave_unmarked(ui.ctx());
        if step.question.is_some() {
            self.prose().plain(ui, &step.text)
        } else {
            self.prose().body(ui, &step.text)
        }
        let fault = self.course.measured().and_then(|measured| match &measured.values {
            // An edit may rightly leave a value without meaning. In any other step that is the author's mistake.
            Ok(values) => values.lacking().next().cloned().filter(|_| !step.is_live()),
            Err(error) => Some(error.clone()),
        });
        fault.into_iter().for_each(|fault| theme::error(ui, fault));
    }

    fn equations(&self, ui: &mut Ui) {
        self.course
            .step()
            .equations
            .iter()
            .for_each(|latex| equation::ui(ui, &self.values.fill(latex, equation::number)));
    }

    /// All that follows the text and the equations.
    fn exercise(&mut self, ui: &mut Ui) -> Option<LessonRequest> {
        let (course, step) = (self.course, self.course.step());
        self.reply.min = ui.cursor().top();
        let mut wish = step.question.as_ref().and_then(|asked| question::ui(ui, asked, course, &mut self.prose()));
        if let Some(set) = step.task.as_ref().filter(|_| !course.is_asking()) {
            ui.add_space(4.0);
            self.prose().bold(ui, &set.ask);
            if step.question.is_none() {
                self.reply.min = ui.cursor().top();
            }
            self.replies_to_options(ui);
            wish = wish.or(task::ui(ui, set, course, &mut self.prose()));
        } else if !course.is_asking() {
            self.replies_to_options(ui);
        }
        self.reply.max = ui.cursor().top();
        if course.is_asking() {
            return wish;
        }
        if step.is_slow() && step.is_live() {
            // The line is kept, so that nothing below it moves.
            theme::note(ui, if course.is_measuring() { "Computing the figures of many runs…" } else { " " });
        }
        step.trace.iter().for_each(|spec| trace::ui(ui, spec, course, self.bench.preset()));
        if course.can_replay() && ui.horizontal(|ui| ui.button("Replay")).inner.clicked() {
            wish = Some(LessonRequest::Replay);
        }
        // It might give a task away.
        let is_done = step.task.is_none() || course.has_met_the_solution();
        if course.is_at_last_step() && is_done && !course.lesson.summary.is_empty() {
            self.summary(ui);
            self.reply.max = ui.cursor().top();
        }
        wish
    }

    fn replies_to_options(&mut self, ui: &mut Ui) {
        for control in self.course.step().controls.values() {
            if let Some(number) = control.chosen(self.bench.preset()) {
                self.prose().plain(ui, &control.options()[number - 1].reply);
            }
        }
    }

    fn summary(&mut self, ui: &mut Ui) {
        ui.separator();
        self.prose().bold(ui, "What this lesson showed");
        let colour = ui.visuals().text_color();
        self.course.lesson.summary.iter().for_each(|line| self.prose().marked(ui, '•', line, colour));
    }
}

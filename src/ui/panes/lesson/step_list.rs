//! The line above a step's title. It opens the list of all steps, which shows what is still open.

use egui::{Button, Popup, RichText, ScrollArea, TextWrapMode, Ui};

use super::course::Course;
use crate::figure::palette::Ink;
use crate::homework::{Completion, ExerciseKind, ExerciseMark, LessonExercise, Progress};
use crate::ui::widgets::theme;

/// The list's width in points. It fits a phone that is 360 points wide.
const WIDTH: f32 = 320.0;
/// Large enough for a finger.
const ROW_HEIGHT: f32 = 26.0;
/// The share of the window's height above which the list scrolls.
const MOST_HEIGHT: f32 = 0.7;

/// Returns the step that the student wants to go to.
pub fn ui(ui: &mut Ui, course: &Course) -> Option<usize> {
    let place = format!("{} · step {} of {}", course.lesson.title, course.progress.step + 1, course.lesson.steps.len());
    if course.is_alone {
        theme::note(ui, place);
        return None;
    }
    let button = ui.add(Button::new(RichText::new(format!("{place} ▾")).small()).wrap());
    let button = button.on_hover_text("All steps, and what is still open");
    Popup::menu(&button).width(WIDTH).show(|ui| list(ui, course))?.inner
}

fn list(ui: &mut Ui, course: &Course) -> Option<usize> {
    ui.set_width(WIDTH);
    ui.style_mut().wrap_mode = Some(TextWrapMode::Wrap);
    ui.spacing_mut().interact_size.y = ROW_HEIGHT;
    ui.spacing_mut().item_spacing.y = 0.0;
    let Completion { done, shown, open } = course.progress.completion(&course.lesson);
    if done + shown + open > 0 {
        theme::note(ui, format!("Questions and tasks: {done} done, {shown} shown, {open} open"));
        ui.separator();
    }
    let height = MOST_HEIGHT * ui.ctx().content_rect().height();
    let mut wanted = None;
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
        for (index, step) in course.lesson.steps.iter().enumerate() {
            let row = Button::new(format!("{}. {}", index + 1, step.title)).right_text(status(ui, course, index));
            if ui.add(row.selected(index == course.progress.step)).clicked() {
                wanted = Some(index);
            }
        }
    });
    wanted
}

/// How a step's question and task stand. What is open is in bold.
fn status(ui: &Ui, course: &Course, index: usize) -> RichText {
    let progress = &course.progress;
    let exercises = Vec::from_iter(LessonExercise::all_in(&course.lesson).filter(|exercise| exercise.index == index));
    let words = Vec::from_iter(exercises.iter().map(|&exercise| in_words(progress, exercise))).join("\n");
    if exercises.is_empty() {
        RichText::new(if progress.has_seen(index) { "" } else { "not seen" }).small().weak()
    } else if exercises.iter().any(|&exercise| progress.is_open(exercise)) {
        theme::bold(words).size(theme::SMALL)
    } else if exercises.iter().all(|&exercise| progress.mark(exercise) == ExerciseMark::Right) {
        RichText::new(words).small().color(theme::colour(ui, Ink::Estimate))
    } else {
        RichText::new(words).small().weak()
    }
}

fn in_words(progress: &Progress, exercise: LessonExercise<'_>) -> &'static str {
    let mark = if progress.is_open(exercise) { ExerciseMark::Open } else { progress.mark(exercise) };
    match (exercise.kind, mark) {
        (ExerciseKind::Question(_), ExerciseMark::Open) => "○ open question",
        (ExerciseKind::Question(_), ExerciseMark::Right) => "✔ right",
        (ExerciseKind::Question(_), ExerciseMark::Shown) => "answer shown",
        (ExerciseKind::Task, ExerciseMark::Open) => "○ open task",
        (ExerciseKind::Task, ExerciseMark::Right) => "✔ solved",
        (ExerciseKind::Task, ExerciseMark::Shown) => "solution shown",
        (_, ExerciseMark::Wrong) => "wrong at first",
    }
}

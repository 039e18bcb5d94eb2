//! A step's task: its goals as they stand, and its result or its help.

use egui::Ui;

use super::course::{Course, Help};
use super::prose::Prose;
use super::request::LessonRequest;
use crate::figure::palette::Ink;
use crate::homework::TaskMiss;
use crate::lesson::{Standing, Task};
use crate::ui::widgets::theme;

pub fn ui(ui: &mut Ui, task: &Task, course: &Course, prose: &mut Prose<'_>) -> Option<LessonRequest> {
    let (standing, green) = (course.standing(), theme::colour(ui, Ink::Estimate));
    let step = course.progress.step;
    let is_open = course.progress.miss(step).is_none() && !course.progress.solved.contains(&step);
    if is_open && course.step().deciding_choice().is_some() {
        theme::note(ui, "Your first choice counts as your answer.");
    }
    for goal in &task.goals {
        let counts = matches!(standing, Some(Standing::Unsolved | Standing::Solved));
        let is_met = counts && prose.values.refutation(&goal.holds).is_none();
        let (mark, colour) = if is_met { ('✔', green) } else { ('○', ui.visuals().text_color()) };
        prose.marked(ui, mark, &goal.with_value(prose.values), colour);
    }
    // The result may invite more changes, so it stays, with the numbers of the solution.
    if let Some(values) = &course.solved_with {
        let miss = course.progress.miss(step);
        let is_own = miss.is_none() && course.help != Help::Solution;
        let words = match standing {
            Some(Standing::Solved) if is_own => "Solved.",
            Some(Standing::Solved) => "This is one solution.",
            _ if is_own => "Solved earlier. At that solution:",
            _ => "At the solution that you saw:",
        };
        ui.label(theme::bold(words).color(green));
        if let Some(miss) = miss {
            theme::note(ui, why_not_solved(miss));
        }
        Prose { values, controls: prose.controls, document: prose.document }.plain(ui, &task.result);
        return None;
    }
    if course.progress.solved.contains(&step) {
        ui.label(theme::bold("You have solved this task before.").color(green));
    }
    if let Some(Standing::OutOfBounds { changed }) = standing {
        theme::warning(
            ui,
            format!("you have changed something that this task holds fixed: {changed}. Undo it, or reset this step"),
        );
    }
    if course.help == Help::None {
        return ui.horizontal(|ui| ui.button("Hint")).inner.clicked().then_some(LessonRequest::Hint);
    }
    prose.plain(ui, &task.hint);
    let show = ui.horizontal(|ui| ui.button("Show a solution")).inner;
    if is_open {
        theme::note(ui, "After a shown solution, the task no longer counts as solved.");
    }
    show.clicked().then_some(LessonRequest::Solution)
}

fn why_not_solved(miss: TaskMiss) -> &'static str {
    match miss {
        TaskMiss::SolutionShown => "The task does not count as solved, because a solution was shown to you.",
        TaskMiss::WrongOption(_) => "The task does not count as solved, because your first choice was another one.",
    }
}

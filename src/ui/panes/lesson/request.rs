//! What a click in a step asks for, carried out once the step is drawn.

use super::course::{Course, Help};
use crate::homework::FirstAnswer;
use crate::ui::state::workbench::Workbench;

pub enum LessonRequest {
    Answer(FirstAnswer),
    Hint,
    Solution,
    Replay,
}

pub fn grant(wish: Option<LessonRequest>, course: &mut Course, bench: &mut Workbench) {
    match wish {
        Some(LessonRequest::Answer(answer)) => course.take_answer(answer, bench),
        Some(LessonRequest::Hint) => course.help = Help::Hint,
        Some(LessonRequest::Solution) => course.show_solution(bench),
        Some(LessonRequest::Replay) => course.play(bench),
        None => {}
    }
}

//! The questions and tasks of a lesson, in one list.

use crate::lesson::{Lesson, Question, Step};

#[derive(Clone, Copy)]
pub enum ExerciseKind<'a> {
    Question(&'a Question),
    Task,
}

/// A question or a task. A step may have both.
#[derive(Clone, Copy)]
pub struct LessonExercise<'a> {
    /// The place of its step, from 0.
    pub index: usize,
    pub step: &'a Step,
    pub kind: ExerciseKind<'a>,
}

impl<'a> LessonExercise<'a> {
    pub fn all_in(lesson: &'a Lesson) -> impl Iterator<Item = Self> {
        lesson.steps.iter().enumerate().flat_map(|(index, step)| {
            let question = step.question.iter().map(ExerciseKind::Question);
            let task = step.task.iter().map(|_| ExerciseKind::Task);
            question.chain(task).map(move |kind| Self { index, step, kind })
        })
    }

    pub fn noun(&self) -> &'static str {
        match self.kind {
            ExerciseKind::Question(_) => "question",
            ExerciseKind::Task => "task",
        }
    }
}

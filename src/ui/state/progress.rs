//! How far a student has come in a lesson.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::lesson::Lesson;

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub struct Progress {
    /// The one on view, from 0.
    pub step: usize,
    /// The steps whose task was solved without being shown the solution.
    pub solved: BTreeSet<usize>,
    pub is_finished: bool,
}

impl Progress {
    /// For the menu. Empty for a lesson that was never begun.
    pub fn summary(&self, lesson: &Lesson) -> String {
        let tasks = || lesson.steps.iter().enumerate().filter(|(_, step)| step.task.is_some());
        let (all, solved) = (tasks().count(), tasks().filter(|(index, _)| self.solved.contains(index)).count());
        match self.step {
            _ if self.is_finished && solved == all => "✔".to_owned(),
            _ if self.is_finished => format!("{solved} of {all} solved"),
            0 => String::new(),
            step => format!("step {} of {}", (step + 1).min(lesson.steps.len()), lesson.steps.len()),
        }
    }
}

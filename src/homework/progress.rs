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
    /// Repeats here what another copy went through from `before` to `after`, and keeps the rest.
    pub fn apply_change(&mut self, before: &Self, after: &Self) {
        if after.step != before.step {
            self.step = after.step;
        }
        if after.is_finished != before.is_finished {
            self.is_finished = after.is_finished;
        }
        // Starting a lesson again takes solved steps away.
        self.solved = &(&self.solved - &(&before.solved - &after.solved)) | &(&after.solved - &before.solved);
    }

    /// Keeps the further of the two. The other may come from anyone.
    pub fn merge(&mut self, other: &Self) {
        self.step = self.step.max(other.step.min(u16::MAX.into()));
        self.solved.extend(&other.solved);
        self.is_finished |= other.is_finished;
    }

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

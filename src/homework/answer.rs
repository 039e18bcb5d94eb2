//! What a student did with a question or a task, and how that is marked.

use serde::{Deserialize, Serialize};

/// How a step's question stands. Links hold this, so a variant is never renamed.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub enum Answer {
    Open,
    /// The number of the choice, from 1.
    Chosen(usize),
    Skipped,
    /// The right number was given.
    Calculated,
}

impl Answer {
    pub fn is_students_own(self) -> bool {
        matches!(self, Self::Chosen(_) | Self::Calculated)
    }
}

/// The first thing that a student did with a question. Nothing later changes it.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub enum FirstAnswer {
    /// The number of the choice, from 1.
    Choice(usize),
    RightNumber(f64),
    WrongNumber(f64),
    /// The answer was shown before the student gave one.
    Shown,
}

/// Why a task can no longer count as solved.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub enum TaskMiss {
    SolutionShown,
    /// The task is to choose an option, and this one, from 1, was the first choice.
    WrongOption(usize),
}

/// The mark of one question or task.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ExerciseMark {
    /// The first answer was right, or the task was solved.
    Right,
    Wrong,
    Shown,
    Open,
}

impl ExerciseMark {
    pub const ALL: [Self; 4] = [Self::Right, Self::Wrong, Self::Shown, Self::Open];

    /// As the tables of a class have it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Right => "right",
            Self::Wrong => "wrong",
            Self::Shown => "shown",
            Self::Open => "open",
        }
    }
}

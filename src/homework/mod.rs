//! What a student has done in the lessons, and how it is handed in.

mod answer;
pub mod earlier_releases;
mod exercise;
mod progress;
mod saved_progress;

pub use answer::{Answer, ExerciseMark, FirstAnswer, TaskMiss};
pub use exercise::{ExerciseKind, LessonExercise};
pub use progress::{Completion, Progress};
pub use saved_progress::SavedProgress;

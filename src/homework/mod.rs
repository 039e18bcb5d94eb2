//! What a student has done in the lessons, and how it is handed in.

mod answer;
mod class;
mod class_tables;
pub mod earlier_releases;
mod exercise;
mod progress;
mod saved_progress;
mod submission;

pub use answer::{Answer, ExerciseMark, FirstAnswer, TaskMiss};
pub use class::ClassWork;
pub use exercise::{ExerciseKind, LessonExercise};
pub use progress::{Completion, Progress};
pub use saved_progress::SavedProgress;
pub use submission::Submission;

//! What a student has done in the lessons, and how it is handed in.

pub mod earlier_releases;
mod progress;
mod saved_progress;

pub use progress::Progress;
pub use saved_progress::SavedProgress;

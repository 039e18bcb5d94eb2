//! The public interface. It wraps the internal types, so that they stay free to change.

mod code;
mod distance;
mod outcome;
mod preset;
mod run;
mod schedule;
mod study;
mod tracker;

pub use code::OwnCode;
pub use distance::{gospa, ospa};
pub use outcome::{PublicOutcome, PublicProgress};
pub use preset::{PublicPreset, Scan};
pub use study::PublicStudy;
pub use tracker::{StepOptions, Tracker};

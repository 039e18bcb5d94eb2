//! From a preset to its scans, and from those to one filter's results.

pub mod diagnosis;
pub mod fit;
pub mod guess;
pub mod parting;
mod runner;
pub mod scenario;
pub mod source;

pub use runner::{Outcome, Record, Runner, Stopped, replay};

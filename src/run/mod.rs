//! From a preset to its scans, and from those to one filter's results.

pub mod components;
pub mod file_kind;
pub mod first_mismatch;
pub mod nearest_neighbour;
pub mod own_code;
pub mod own_tracker;
pub mod posterior;
pub mod rule;
mod runner;
pub mod scenario;

pub use runner::{FilterOutcome, Record, Runner, Stopped, replay};

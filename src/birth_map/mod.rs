//! The birth map: if a target appeared here, would the filter find it, and how soon?
//!
//! It is measured. For each cell and run, a probe target joins the scenario, and the real filter goes on from a
//! checkpoint just before the probe's birth.

mod grid;
mod map;
mod measure;
mod survey;
#[cfg(test)]
mod tests;

pub use grid::{Cell, Grid};
pub use map::{Map, MapResult, Trial, Trials};
pub use measure::{measure, measure_run, measure_with};
pub use survey::{Survey, usual_speed};

//! From rows to scans.
//!
//! [`frame`] puts files on one map and one [`timeline`], which [`cadence`] can choose from the data.

pub mod cadence;
pub mod earth;
pub mod frame;
mod interpolate;
pub mod recorded_clock;
pub mod timeline;

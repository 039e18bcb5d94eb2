//! A workbench for PHD and CPHD multi-target filters.
//!
//! The library is the program behind the `phdlab` command. Its public part is small: open a [`Preset`], get its
//! [`Scan`]s or bring your own detections, and step a [`Tracker`] over them. With [`OwnCode`], a [`BirthRule`] or an
//! [`OwnTracker`] joins [a run](Preset::run), a [`Study`] or [a birth map](Preset::birth_map). The Python package uses
//! only this interface.
//!
//! ```
//! use phdlab::{Preset, Tracker};
//!
//! let mut preset = Preset::open("four-sites")?;
//! preset.set("sensor.clutter_per_scan", "20")?;
//! let mut tracker = Tracker::new(&preset, "GM-CPHD")?;
//! for scan in preset.scans()? {
//!     let posterior = tracker.step(&scan.detections)?;
//!     println!("{:.2} targets expected, {} reported", posterior.mass, posterior.estimates.len());
//!     assert!((posterior.cardinality.iter().sum::<f64>() - 1.0).abs() < 1e-9);
//! }
//! # Ok::<(), phdlab::Error>(())
//! ```

#![deny(unsafe_code)]
#![warn(missing_docs)]
// Much of the engine's detail is read only by the window.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]
// A test's own calculation may use the C library, and so may drawing: no result depends on either.
#![cfg_attr(test, allow(clippy::disallowed_methods))]

mod api;
mod base;
mod birth_map;
mod checker;
mod cli;
mod diagnosis;
mod experiment;
mod figure;
mod fit;
mod homework;
mod host;
mod lesson;
mod load;
mod preset;
mod recording;
mod results;
mod run;
mod stepper;
#[cfg(test)]
mod tests;
#[cfg(feature = "gui")]
#[allow(clippy::disallowed_methods)]
mod ui;

use phdlab_engine as engine;

pub use api::{
    OwnCode, PublicOutcome as Outcome, PublicPreset as Preset, PublicProgress as Progress, PublicStudy as Study, Scan,
    StepOptions, Tracker, gospa, ospa,
};
pub use base::error::Error;
pub use cli::{main, main_with};
pub use preset::FieldValue;
pub use run::own_tracker::{OwnTracker, Reported};
pub use run::posterior::{Estimate, Posterior, PublicComponent as Component, PublicPhase as Phase};
pub use run::rule::{CodeResult, PublicBirthRule as BirthRule, PublicGaussian as Gaussian};
#[cfg(feature = "window-bench")]
#[doc(hidden)]
pub use ui::Offscreen;
#[cfg(all(fuzzing, feature = "gui"))]
#[doc(hidden)]
pub use ui::copy_link;

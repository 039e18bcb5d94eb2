//! egui_kittest, but only with the feature `gui`. So the tests of the core compile no part of the window.

#[cfg(feature = "gui")]
pub use egui_kittest::*;

//! The parts of the Gaussian filters.

pub mod components;
mod existence;
pub mod jpda;
pub mod kalman;
pub mod likelihoods;
pub mod reduce;

pub use components::{Component, Components};
pub use kalman::{Correction, Innovation};
pub use likelihoods::{Gate, GatedLikelihoods};

//! The intensity as a mixture of Gaussians.

mod blend;
mod components;
mod kalman;
mod mixture;
mod mop;
mod pairing;
mod pmb;
mod ranking;
mod reduce;
mod shadow;
mod subsets;

pub use components::{Component, Components};
pub use kalman::{Correction, Innovation};
pub use mixture::Mixture;
pub use mop::Mop;
pub use pairing::{Gate, Pairing};
pub use pmb::Pmb;

//! The number of targets: how each count model turns the support of the detections into the gains a and b(z).

mod cardinalised;
#[cfg(test)]
mod full;
mod poisson;
mod prediction;
mod tree;

pub use cardinalised::Cardinalised;
pub use poisson::poisson_update;

pub use super::cardinality::{Cardinality, convolve, most_probable};

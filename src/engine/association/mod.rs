//! Which detection belongs to which target: the near pairs, their clusters and their probabilities.

pub mod children;
pub mod clusters;
pub mod grid;
pub mod marginals;
pub mod murty;

//! What every other module builds on.

pub mod embedded;
pub mod error;
pub mod limits;
pub mod packed;
pub mod quantile;
pub mod rounding;
pub mod text;
pub mod words;

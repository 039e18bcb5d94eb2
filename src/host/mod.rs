//! All that depends on the platform.

mod background;
pub mod files;

pub use background::{Background, Wake};

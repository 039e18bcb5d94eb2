//! Presets: their format, what the built-in ones show, and their pinned results.

mod births;
mod format;
pub mod own_code;
mod same_bits;
mod tracker;
mod unused;

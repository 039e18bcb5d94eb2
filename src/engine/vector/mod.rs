//! Arithmetic on several numbers at once, for the loops that take the time.

pub mod elementary;
pub mod lanes;

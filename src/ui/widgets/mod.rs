//! Pieces that draw, and know nothing of the state.

pub mod describe;
pub mod equation;
pub mod figure;
pub mod form;
pub mod glossary;
pub mod print;
pub mod refusal;
pub mod theme;

//! Pieces that draw, and know nothing of the state.

pub mod canvas;
pub mod describe;
pub mod equation;
pub mod figure;
pub mod form;
mod formula;
pub mod glossary;
pub mod keyboard_pointer;
pub mod labels;
pub mod outdated;
pub mod print;
mod reading;
pub mod refusal;
pub mod side;
pub mod swipe;
pub mod theme;

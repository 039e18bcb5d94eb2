//! The steps of a scan.

use serde::Deserialize;

/// The five steps of a scan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub enum Phase {
    Predict,
    Birth,
    Update,
    Reduce,
    #[default]
    Estimate,
}

impl Phase {
    pub const ALL: [Self; 5] = [Self::Predict, Self::Birth, Self::Update, Self::Reduce, Self::Estimate];

    pub fn name(self) -> &'static str {
        ["predict", "birth", "update", "reduce", "estimate"][self as usize]
    }
}

//! The model for a scan that does not come one period after the last.
//!
//! Targets die, spawn and are born as they would in even scans over the same time. Detections and clutter belong to a
//! scan, however soon it comes.

use super::motion::{SpawnModel, Survival};
use crate::numeric::elementary::{ln, pow};
use crate::output::Unseen;

/// Targets that never die, or that multiply, would fill a long pause without bound. At most this many periods' births
/// and spawns are added in one scan.
const MOST_PERIODS: f64 = 1000.0;
const MOST_AGES: f64 = 32.0;

/// The births of one interval that are still there at its end, counted in births of one period.
#[derive(Clone, Debug, PartialEq)]
pub struct BirthInterval {
    /// For births in view, and with what they spawned.
    pub periods: f64,
    /// The same births by their age. Their `in_view` parts sum to `periods`.
    pub ages: Vec<AgeGroup>,
}

/// The births of one part of the interval, by where they were born.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AgeGroup {
    /// How long they have moved, on average.
    pub seconds: f64,
    pub in_view: f64,
    blind: f64,
    outside: f64,
}

impl AgeGroup {
    /// The factor on a birth Gaussian's weight. It is right for the part inside the region, if there is one.
    pub fn periods(&self, unseen: Unseen) -> f64 {
        let inside = unseen.in_view() + unseen.blind;
        if inside > 0.0 { (unseen.in_view() * self.in_view + unseen.blind * self.blind) / inside } else { self.outside }
    }
}

/// 1 + g + g² + … with `terms` terms, which need not be a whole number.
fn geometric_sum(ratio: f64, terms: f64) -> f64 {
    let sum =
        if ratio == 1.0 || terms == 0.0 { terms } else { libm::expm1(terms * ln(ratio)) / libm::expm1(ln(ratio)) };
    sum.min(MOST_PERIODS)
}

impl BirthInterval {
    /// `survival` and `spawning` are for one period.
    pub fn new(seconds: f64, period: f64, survival: &Survival, spawning: Option<SpawnModel>) -> Self {
        let (periods, growth) = (seconds / period, survival.probability + spawning.map_or(0.0, |own| own.per_target));
        // The oldest group takes the few that are older than this.
        let span = periods.min(5.0 * survival.mean_life());
        let groups = span.round().clamp(1.0, MOST_AGES);
        let group = |index: f64| {
            let (from, to) = (span * index / groups, span * (index + 1.0) / groups);
            let end = if index + 1.0 < groups { to } else { periods };
            let left = |ratio: f64| geometric_sum(ratio, end) - geometric_sum(ratio, from);
            // The youngest are born at the scan itself, and have not moved.
            let seconds = period * ((from + to - 1.0) / 2.0).max(0.0);
            AgeGroup {
                seconds,
                in_view: left(growth),
                blind: left(survival.while_blind),
                outside: end.min(1.0) - from.min(1.0),
            }
        };
        Self { periods: geometric_sum(growth, periods), ages: (0..groups as u32).map(f64::from).map(group).collect() }
    }
}

impl Survival {
    pub(super) fn over(self, periods: f64) -> Self {
        if periods == 0.0 {
            return Self { probability: 1.0, while_blind: 1.0, while_outside: 1.0, boundary: None };
        }
        Self { probability: pow(self.probability, periods), while_blind: pow(self.while_blind, periods), ..self }
    }
}

impl SpawnModel {
    /// A target and its descendants grow by p_S plus the spawns in each period.
    pub(super) fn over(self, periods: f64, survival: f64) -> Self {
        let descendants = pow(survival + self.per_target, periods) - pow(survival, periods);
        Self { per_target: descendants.clamp(0.0, MOST_PERIODS * self.per_target), ..self }
    }
}

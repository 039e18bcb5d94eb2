//! Where the mass went in one scan.

use super::phase::Phase;

/// Where the mass, the expected number of targets, went in one scan.
///
/// `previous − deaths + spawns + births = predicted`, and `missed + detected − pruned` is handed to the next scan.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MassBalance {
    pub previous: f64,
    pub deaths: f64,
    pub spawns: f64,
    pub births: f64,
    /// Posterior mass that no detection accounts for.
    pub missed: f64,
    /// Posterior mass that the detections account for.
    pub detected: f64,
    pub pruned: f64,
    /// The part of the posterior that comes from this scan's births.
    pub newborn: f64,
}

impl MassBalance {
    pub fn persistent(&self) -> f64 {
        self.previous - self.deaths + self.spawns
    }

    pub fn predicted(&self) -> f64 {
        self.persistent() + self.births
    }

    /// After the update and before reduction.
    pub fn mass(&self) -> f64 {
        self.missed + self.detected
    }

    /// Books the rest as pruned, unless it is only the rounding of the two sums.
    pub fn keep(&mut self, kept: f64) {
        let rest = self.mass() - kept;
        self.pruned = if rest.abs() > 1e-13 * kept { rest } else { 0.0 };
    }

    pub fn kept(&self) -> f64 {
        self.mass() - self.pruned
    }

    pub fn after(&self, phase: Phase) -> f64 {
        match phase {
            Phase::Predict => self.persistent(),
            Phase::Birth => self.predicted(),
            Phase::Update => self.mass(),
            Phase::Reduce | Phase::Estimate => self.kept(),
        }
    }
}

/// The part of a PMB's or PMBM's [`MassBalance`] that is targets never yet detected. The rest is its tracks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Undetected {
    pub previous: f64,
    pub survived: f64,
    /// With this scan's births.
    pub predicted: f64,
    pub missed: f64,
    pub kept: f64,
}

impl Undetected {
    pub fn after(&self, phase: Phase) -> f64 {
        match phase {
            Phase::Predict => self.survived,
            Phase::Birth => self.predicted,
            Phase::Update => self.missed,
            Phase::Reduce | Phase::Estimate => self.kept,
        }
    }
}

/// What became of the mass out of the field of view.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct OutOfView {
    /// What lay outside the region after the last scan. It is part of this scan's deaths.
    pub dropped: f64,
    /// After reduction. The next prediction drops what is outside, and what is in a blind zone coasts.
    pub kept: Unseen,
}

/// The mass that the sensor cannot see, or the same as parts of one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Unseen {
    pub outside: f64,
    /// Inside the region, in a blind zone.
    pub blind: f64,
}

impl Unseen {
    /// What is left of one.
    pub fn in_view(self) -> f64 {
        (1.0 - self.outside - self.blind).max(0.0)
    }

    pub fn total(parts: impl Iterator<Item = (f64, Self)>) -> Self {
        parts.fold(Self::default(), |sum, (weight, part)| Self {
            outside: sum.outside + weight * part.outside,
            blind: sum.blind + weight * part.blind,
        })
    }
}

/// ⟨1 − p_D, D⟩ of the prediction, and the part of it that was born in this scan.
#[derive(Clone, Copy, Default)]
pub struct MissedMass {
    pub total: f64,
    pub newborn: f64,
}

impl MissedMass {
    pub fn add(&mut self, mass: f64, newborn: bool) {
        self.total += mass;
        self.newborn += if newborn { mass } else { 0.0 };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_is_not_booked_as_pruned() {
        let mut balance = MassBalance { missed: 0.1, detected: 0.2, ..MassBalance::default() };
        balance.keep(0.3);
        assert_eq!(balance.pruned, 0.0);
        balance.keep(0.25);
        assert!((balance.pruned - 0.05).abs() < 1e-15);
    }
}

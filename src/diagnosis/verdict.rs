//! What can be said about one true target in one scan.

use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Tracked {
        label: u32,
        error: f64,
        /// The effective number of particles behind its detection, if that is only a handful.
        few_particles: Option<f64>,
        widened: Option<MergedBirth>,
    },
    Unreported(Diagnosis),
}

/// Why a target has no estimate. At least one part is there.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnosis {
    pub miss: Option<Miss>,
    /// `None` if its detection earned enough, or if the miss alone is to blame.
    pub cause: Option<Cause>,
    pub end: Option<WeightFate>,
}

/// A scan in which the missed copy of a wide birth Gaussian was merged into the target's track.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MergedBirth {
    pub scan: usize,
    /// How many times as wide that made the track.
    pub factor: f64,
}

/// The target gave no detection in this scan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Miss {
    /// In a row, this one included.
    pub scans: usize,
    /// Why the sensor could not have detected it, if it could not.
    pub hidden: Option<Hidden>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hidden {
    BlindZone,
    OutsideView,
    NeverDetects,
}

/// Why the target's detection earns little, or would have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    NoBirths,
    /// From the nearest birth Gaussian, in deviations of the detections that it expects.
    FarFromBirth {
        deviations: f64,
    },
    /// It is this near to a birth Gaussian, but the Kalman update cannot linearise the sensor over that Gaussian.
    Linearisation {
        deviations: f64,
    },
    /// MOP-PHD blends this many detections into its birth Gaussian, which therefore stays wide.
    Blended {
        detections: usize,
    },
    OutsideBirthRegion,
    /// Births sit at the last scan's detections, and it had none.
    BirthComesLate,
    /// The birth model gives its place next to nothing, by a formula or by what it has learned.
    LittleBirth {
        /// Relative to births that are spread evenly.
        ratio: f64,
    },
    /// A newborn was started for it, and expects its next detection elsewhere.
    TooFast {
        /// Of its velocity from the mean of the newborn's, in deviations of that prior.
        deviations: f64,
    },
    /// Its track is too wide to earn much from a detection.
    Widened(MergedBirth),
    /// The birth intensity is there, but its particles are not.
    NoBirthParticle,
    /// Nothing but the birth model supports it.
    Newborn {
        support: f64,
        clutter: f64,
    },
    /// The persistent mass near it is still, or again, too light against the clutter.
    Faint {
        support: f64,
        clutter: f64,
    },
    OutsideGate {
        deviations: f64,
        gate: f64,
        /// Otherwise the gate is that of a birth Gaussian, or of mass that is no track.
        of_track: bool,
        /// What the PHD update would give the detection without the gate.
        ungated: f64,
    },
    /// The detection lies this many deviations from where the track expected it.
    Strayed {
        deviations: f64,
        /// Its distance from the target, in deviations of the noise, if that is unusual too.
        error: Option<f64>,
    },
    /// Its detection earned enough, but for several Gaussians that stay apart.
    Split {
        share: f64,
    },
    /// None of the few sets that explain the other targets holds this one.
    FewSets {
        effective: f64,
    },
    FewParticles {
        effective: f64,
    },
    /// No particle of the auxiliary filter picked the detection, which was due this weight.
    NoDraw {
        expected: f64,
    },
    /// The PHD update would give it this much, but the filter weighs all detections together.
    Contested {
        alone: f64,
    },
    /// A Bernoulli birth gives at most one target, and with this probability it gave another detection.
    BirthTaken {
        probability: f64,
    },
    /// The update dropped the global hypotheses, of this probability, in which a track gave the detection.
    HypothesisDropped {
        probability: f64,
    },
    /// The filter's p_S was 0 where the target last was.
    ThoughtDead,
    /// The filter's p_D is 0 where it expects the target.
    ThoughtUnseen,
}

/// What became of the weight that stands for the target.
#[derive(Clone, Debug, PartialEq)]
pub enum WeightFate {
    /// The filter's p_D is 1, so a miss leaves nothing.
    NothingKept,
    /// Mass outside the field of view does not live to the next scan.
    GivenUp,
    /// The particle PHD filters report detections only.
    NeedsDetection,
    /// It would have an estimate, if mass that has never been in view were reported.
    NeverSeen,
    Pruned {
        weight: f64,
        threshold: f64,
    },
    Capped {
        weight: f64,
        limit: usize,
    },
    UnderThreshold {
        weight: f64,
    },
    /// The global hypotheses that have it weigh `weight` together, and the heaviest is not among them.
    NotHeaviest {
        weight: f64,
        heaviest: f64,
    },
    /// The mass rounds to `count`, and that many others are heavier.
    BeyondRoundedMass {
        weight: f64,
        count: usize,
    },
    /// The filter reports its `count` heaviest. A missed target has no weight of its own among particles.
    OutRanked {
        weight: Option<f64>,
        count: usize,
    },
    /// The same, where the count can go no higher.
    CountAtLimit {
        count: usize,
    },
    /// It shares one Gaussian with a neighbour, who got the estimate.
    Merged {
        weight: f64,
        neighbour: Arc<str>,
        copies: Copies,
    },
    BeyondCutoff {
        distance: f64,
    },
    GivenTo {
        neighbour: Arc<str>,
    },
}

/// Why a merged Gaussian gave no more estimates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Copies {
    /// The textbook CPHD rule, although it weighs enough for more.
    OneEach,
    /// Reporting by the rounded mass, which never gives two.
    RoundedMass,
    /// Reporting each Gaussian above the threshold once.
    OnceAboveThreshold,
    /// Its weight, or the count, is enough for only this many.
    Enough(usize),
}

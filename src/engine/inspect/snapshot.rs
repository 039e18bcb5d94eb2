//! A filter's intensity after one phase, as plain data that knows nothing of the filter's type.

use std::borrow::Cow;
use std::sync::Arc;

use nalgebra::Matrix2;

use super::predicted_measurement::PredictedMeasurement;
use crate::association::clusters::Link;
use crate::config::FilterConfig;
use crate::model::birth::{BirthContext, BirthModel};
use crate::model::{Model, SensorModel};
use crate::numeric::algebra::{Covariance, Gaussian, Point};
use crate::output::{Phase, ScanResult, Tag};
use crate::scan::Observation;

/// How a Gaussian came to be. A parent is an index into the snapshot before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    Survived,
    Spawned,
    Born,
    Missed {
        parent: u32,
    },
    Detected {
        parent: u32,
        detection: u32,
    },
    /// The JPDA update of MOP-PHD, the PMB or the LMB, which merges a parent's missed and detected forms, with its likeliest detection.
    Associated {
        parent: u32,
        detection: Option<u32>,
    },
    /// Measurement-driven birth.
    BornAt {
        detection: u32,
    },
    /// A track that a detection started, from the undetected targets or from measurement-driven birth.
    Started {
        detection: u32,
    },
    Merged {
        members: u32,
    },
}

impl Origin {
    pub fn detection(self) -> Option<usize> {
        match self {
            Self::Detected { detection, .. } | Self::BornAt { detection } | Self::Started { detection } => {
                Some(detection as usize)
            }
            Self::Associated { detection, .. } => detection.map(|detection| detection as usize),
            _ => None,
        }
    }

    pub fn parent(self) -> Option<usize> {
        match self {
            Self::Missed { parent } | Self::Detected { parent, .. } | Self::Associated { parent, .. } => {
                Some(parent as usize)
            }
            _ => None,
        }
    }
}

/// What a Gaussian stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// A part of the one intensity that a method without tracks keeps.
    Intensity,
    /// A part of the intensity of targets that were never detected.
    Undetected,
    /// One possible target, whose weight is its probability of existence. It has a label once reported.
    Track { label: Option<u32> },
    /// What some global hypotheses say of one track. Its weight is their total weight times `existence`.
    LocalHypothesis { label: Option<u32>, existence: f64 },
}

impl Role {
    pub fn is_track(self) -> bool {
        matches!(self, Self::Track { .. } | Self::LocalHypothesis { .. })
    }

    pub fn label(self) -> Option<u32> {
        match self {
            Self::Track { label } | Self::LocalHypothesis { label, .. } => label,
            Self::Intensity | Self::Undetected => None,
        }
    }
}

/// A pairing of a track with a detection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AssociationView {
    /// An index into the snapshot after birth. Of a track's local hypotheses, it is the likeliest to give the detection.
    pub track: u32,
    pub detection: u32,
    /// r p_D N(z; ẑ, S) / ((1 − r p_D)(κ + e(z))).
    pub odds: f64,
    /// p(i, z).
    pub probability: f64,
    /// The probability of the global hypotheses with this pairing that the update dropped.
    pub dropped: f64,
}

impl AssociationView {
    /// The link holds the odds.
    pub fn new(link: &Link, probability: f64) -> Self {
        Self { track: link.row as u32, detection: link.column as u32, odds: link.value, probability, dropped: 0.0 }
    }
}

/// One way to explain all detections so far.
#[derive(Clone, Debug, PartialEq)]
pub struct GlobalHypothesis {
    pub weight: f64,
    /// Its Bernoullis, as indices of Gaussians in rising order. Those that the birth model has added since the last
    /// update are in every hypothesis, and are not listed.
    pub members: Vec<u32>,
    /// After the update, the index of its parent. After the reduction, those of the children that became equal.
    pub sources: Vec<u32>,
}

/// What reduction did with an updated Gaussian.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    Pruned,
    /// Beyond `max_components`.
    Capped,
    Kept {
        into: u32,
    },
}

/// One Gaussian of a snapshot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ComponentView {
    pub weight: f64,
    pub position: Point,
    pub velocity: Point,
    /// The covariance of the position.
    pub spread: Matrix2<f64>,
    /// How the mean velocity changes with the position.
    pub velocity_slope: Matrix2<f64>,
    /// Of [x, vx, y, vy, turn rate], with zeros for the coordinates that the filter's state lacks.
    pub whole: Gaussian<5>,
    pub newborn: bool,
    pub origin: Origin,
    pub role: Role,
    /// The same for all Gaussians of one track, in all phases.
    pub tag: Tag,
}

impl ComponentView {
    /// The r of a local hypothesis, and the weight of any other Gaussian. An estimate has this for its weight.
    pub fn existence(&self) -> f64 {
        if let Role::LocalHypothesis { existence, .. } = self.role { existence } else { self.weight }
    }
}

/// Marks a particle that owes most of its weight to the chance of a missed detection.
pub const UNCLAIMED: u32 = u32::MAX;

/// One particle of a snapshot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ParticleView {
    /// From [`Snapshot::origin`], which keeps single precision enough for far coordinates.
    pub offset: [f32; 2],
    pub velocity: [f32; 2],
    pub weight: f32,
    /// The detection that gave it most of its weight, in the update phase.
    pub claim: u32,
}

/// What one family of methods knows of the targets beyond their intensity.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum FamilySnapshot {
    #[default]
    Nothing,
    /// The multi-target particle filter groups its particles into sets of targets.
    WholeSets {
        /// The set that each particle belongs to.
        owners: Vec<u32>,
    },
    MultiBernoulli {
        /// The pairings, in the order of the tracks. Only the update phase has any.
        associations: Vec<AssociationView>,
        /// The global hypotheses of the PMBM or the MBM, the heaviest first.
        hypotheses: Vec<GlobalHypothesis>,
    },
}

/// The intensity after one phase.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub components: Vec<ComponentView>,
    /// In the reduce phase: one for each component of the update phase.
    pub fates: Vec<Fate>,
    pub family: FamilySnapshot,
    pub origin: Point,
    pub particles: Vec<ParticleView>,
    /// The covariance about each particle, while the auxiliary filter has yet to draw the process noise.
    pub undrawn_noise: Option<Covariance<5>>,
    /// Particles from this index on were born in this scan.
    pub newborn_from: usize,
    /// In the birth phase. The newborn Gaussians or particles are then only placeholders for it.
    pub undrawn_birth: Option<UndrawnBirth>,
}

/// A birth density before the update, which has no Gaussians or particles to stand for it.
#[derive(Clone, Debug, PartialEq)]
pub struct UndrawnBirth {
    /// With the birth model as it was in this scan.
    pub model: Model,
    pub observation: Observation,
}

impl Snapshot {
    pub fn owners(&self) -> &[u32] {
        match &self.family {
            FamilySnapshot::WholeSets { owners } => owners,
            FamilySnapshot::Nothing | FamilySnapshot::MultiBernoulli { .. } => &[],
        }
    }

    pub fn associations(&self) -> &[AssociationView] {
        match &self.family {
            FamilySnapshot::MultiBernoulli { associations, .. } => associations,
            FamilySnapshot::Nothing | FamilySnapshot::WholeSets { .. } => &[],
        }
    }

    pub fn hypotheses(&self) -> &[GlobalHypothesis] {
        match &self.family {
            FamilySnapshot::MultiBernoulli { hypotheses, .. } => hypotheses,
            FamilySnapshot::Nothing | FamilySnapshot::WholeSets { .. } => &[],
        }
    }

    pub fn position(&self, particle: &ParticleView) -> Point {
        self.origin + Point::new(particle.offset[0].into(), particle.offset[1].into())
    }

    /// Whether the Gaussian only marks where a newborn will be represented. Its weight then means nothing.
    pub fn is_placeholder(&self, component: &ComponentView) -> bool {
        self.undrawn_birth.is_some() && matches!(component.origin, Origin::BornAt { .. })
    }

    /// All but such placeholders.
    pub fn weighted_particles(&self) -> &[ParticleView] {
        if self.undrawn_birth.is_some() { &self.particles[..self.newborn_from] } else { &self.particles }
    }
}

/// One scan of one filter, in full.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    pub scan: usize,
    pub observation: Observation,
    /// Where this scan has a model of its own, as when scans are unevenly spaced.
    pub config: Option<Arc<FilterConfig>>,
    /// The birth model, with what it had learned before this scan.
    pub birth: Box<dyn BirthModel>,
    pub result: ScanResult,
    /// In the order of [`Phase::ALL`].
    pub snapshots: Vec<Arc<Snapshot>>,
    /// One for each Gaussian that the update weighed. For a mixture, in the order of the snapshot after birth.
    pub gaussian_predictions: Vec<PredictedMeasurement>,
    /// ⟨1 − p_D, D⟩ of the prediction, without measurement-driven newborn, which are never missed.
    pub expected_missed: f64,
}

impl Trace {
    pub fn after(&self, phase: Phase) -> &Arc<Snapshot> {
        &self.snapshots[phase as usize]
    }

    /// B(z) in this scan, whose model is given.
    pub fn birth_density(&self, z: Point, model: &Model) -> f64 {
        model.birth_periods()
            * self.birth.density(z, BirthContext { sensor: &model.sensor, observation: &self.observation })
    }

    /// Of the Gaussians or, in a filter that weighs none, of the particles.
    pub fn predictions(&self, sensor: &SensorModel, sensor_position: Point) -> Cow<'_, [PredictedMeasurement]> {
        if !self.gaussian_predictions.is_empty() {
            return Cow::Borrowed(&self.gaussian_predictions);
        }
        let predicted = self.after(Phase::Birth);
        let prediction = |(index, particle): (usize, &ParticleView)| PredictedMeasurement {
            newborn: index >= predicted.newborn_from,
            ..PredictedMeasurement::of_point(
                particle.weight.into(),
                predicted.position(particle),
                sensor,
                sensor_position,
            )
        };
        predicted.weighted_particles().iter().enumerate().map(prediction).collect()
    }

    /// The sum of [`PredictedMeasurement::missed`], without the bearings that a prediction for every particle would cost.
    pub(crate) fn missed_mass(&self, sensor: &SensorModel, sensor_position: Point) -> f64 {
        if !self.gaussian_predictions.is_empty() {
            return self.gaussian_predictions.iter().fold(0.0, |sum, part| sum + part.missed());
        }
        let (predicted, is_even) = (self.after(Phase::Birth), sensor.detects_evenly());
        let detection_probability = |particle: &ParticleView| match is_even {
            true => sensor.detection_probability,
            false => sensor.detection_probability_at(predicted.position(particle), sensor_position),
        };
        let missed = |particle: &ParticleView| (1.0 - detection_probability(particle)) * f64::from(particle.weight);
        predicted.weighted_particles().iter().fold(0.0, |sum, particle| sum + missed(particle))
    }

    /// The estimates that a reduced Gaussian gives, as indices.
    pub fn estimates_of(&self, component: &ComponentView) -> impl Iterator<Item = usize> {
        let estimates = &self.result.estimates;
        (0..estimates.len()).filter(move |&index| {
            (estimates[index].position, estimates[index].weight) == (component.position, component.existence())
        })
    }
}

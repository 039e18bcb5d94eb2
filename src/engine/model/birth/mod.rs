//! Where a filter expects new targets. Each birth model is one file here.
//!
//! A model answers one of two questions:
//!
//! | Question | Method | The newborn are |
//! |---|---|---|
//! | Which terms γ does it add to the prediction? | [`BirthModel::terms`] | Detected with p_D, like any target |
//! | Which density B(z) does it add to a detection? | [`BirthModel::density`] | Always detected |
//!
//! [`example`] shows how to write one.

pub mod current_detections;
pub mod example;
mod first_detections;
pub mod gaussians;
pub mod given;
pub mod learned;
pub mod measurement_driven;
pub mod previous_detections;
pub mod ring;
pub mod rule;
pub mod shaped;
mod term;
pub mod uniform;

use std::any::Any;
use std::fmt::Debug;

pub use term::{BirthGaussian, BirthShape, BirthTerm, GaussianSite, NewbornPrior, NewbornRange};

use super::clutter::Coverage;
use super::sensor::SensorModel;
use crate::numeric::algebra::{Measurement, Point};
use crate::output::{Failure, ScanResult};
use crate::scan::Observation;

/// What a birth model may look at in one scan.
#[derive(Clone, Copy)]
pub struct BirthContext<'a> {
    pub sensor: &'a SensorModel,
    pub observation: &'a Observation,
}

/// How a model places its births. This decides which methods can use it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// Gaussians that do not follow the detections. Every method can use them.
    Gaussians,
    /// Terms over the whole region, which only plain particles can represent.
    Region,
    /// Terms at the last scan's detections. Every method can use them.
    PreviousDetections,
    /// Terms at this scan's detections. The update then uses each detection twice, so its likelihood is no density.
    CurrentDetections,
    /// No terms, but a density B(z). The newborn are represented only at the detections.
    Density,
}

impl Placement {
    /// Whether the newborn cannot be built before this scan's detections are known.
    pub fn needs_detections(self) -> bool {
        matches!(self, Self::CurrentDetections | Self::Density)
    }
}

/// What the inspector says of one scan's births: "The birth model added 0.1 expected targets, `place`. `consequence`."
pub struct BirthWords {
    pub place: String,
    pub consequence: String,
}

/// What the scene draws for a birth model.
pub enum BirthDrawing {
    Nothing,
    /// A dashed ellipse for each.
    Gaussians(Vec<BirthGaussian>),
    /// A dot at each place, whose area shows this weight.
    Weights(Vec<(Point, f64)>),
    /// An even shade over the sensor's region. Under a bearings-only sensor it covers this range prior.
    Region(NewbornRange),
    /// The same, shaded by [`BirthModel::density`].
    Density(NewbornRange),
}

/// A rule for where new targets are expected. Rates are for one scan period: the engine scales them to uneven scans.
///
/// A running filter has its own copy, so a model may keep state. Checkpoints carry it.
pub trait BirthModel: CloneAndCompare + Debug + Send + Sync {
    /// A few words that follow a filter's name, such as "births at 3 sites".
    fn name(&self) -> String;

    fn words(&self, scan: BirthContext<'_>) -> BirthWords;

    fn placement(&self) -> Placement;

    /// The expected number of births, where there are detections to place them on.
    fn per_scan(&self) -> f64;

    /// What it believes of the parts of a state that are not measured. A model with a density must have one.
    fn prior(&self) -> Option<NewbornPrior>;

    /// Called before each scan, for work that is too slow to do for each detection. A second call changes nothing.
    fn prepare(&mut self, _scan: BirthContext<'_>) -> Result<(), Failure> {
        Ok(())
    }

    /// γ, the terms that are added to the prediction.
    fn terms(&self, _scan: BirthContext<'_>) -> Vec<BirthTerm> {
        Vec::new()
    }

    /// B(z), the expected births for each unit of measurement space. Its integral over the region is
    /// [`per_scan`](Self::per_scan). It must not look at this scan's detections.
    fn density(&self, _z: Measurement, _scan: BirthContext<'_>) -> f64 {
        0.0
    }

    /// ∫ B(z) dz over what the sensor can see. A model that knows this integral should replace the quadrature.
    fn births_in_view(&self, scan: BirthContext<'_>, coverage: Coverage) -> f64 {
        if coverage.open_share == 1.0 {
            return self.per_scan();
        }
        let (sensor, place) = (scan.sensor, scan.observation.sensor_position);
        let densities = sensor.region_grid().map(|z| (self.density(z, scan), sensor.shows(z, place)));
        let (open, whole) =
            densities.fold((0.0, 0.0), |(open, whole), (b, shows)| (open + b * f64::from(shows), whole + b));
        self.per_scan() * if whole > 0.0 { open / whole } else { 1.0 }
    }

    /// Called after each scan, with its result. The result's detections are in the order of `scan`.
    fn learn(&mut self, _scan: BirthContext<'_>, _result: &ScanResult) {}

    /// What it has learned, as fixed Gaussians. `None` if it never has any to give.
    fn learned_sites(&self, _sensor: &SensorModel) -> Option<Vec<GaussianSite>> {
        None
    }

    fn drawing(&self, scan: BirthContext<'_>) -> BirthDrawing {
        match (self.placement(), self.prior()) {
            (Placement::Gaussians, _) => {
                BirthDrawing::Gaussians(self.terms(scan).iter().filter_map(BirthTerm::gaussian).collect())
            }
            (Placement::Region, Some(prior)) => BirthDrawing::Region(prior.range),
            (Placement::Density, Some(prior)) => BirthDrawing::Density(prior.range),
            _ => BirthDrawing::Nothing,
        }
    }

    /// Whether it makes no sense for targets on a line.
    fn needs_plane(&self) -> bool {
        false
    }

    /// The memory of its state, which counts against the budget of the checkpoints.
    fn state_bytes(&self) -> usize {
        0
    }
}

/// Lets a boxed model be cloned and compared. A model gets it by deriving `Clone` and `PartialEq`.
pub trait CloneAndCompare: Any {
    fn boxed(&self) -> Box<dyn BirthModel>;
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<T: BirthModel + Clone + PartialEq> CloneAndCompare for T {
    fn boxed(&self) -> Box<dyn BirthModel> {
        Box::new(self.clone())
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

impl Clone for Box<dyn BirthModel> {
    fn clone(&self) -> Self {
        (**self).boxed()
    }
}

impl PartialEq for Box<dyn BirthModel> {
    fn eq(&self, other: &Self) -> bool {
        (**self).equals(&**other)
    }
}

// `#[derive(PartialEq)]` needs this for a field that is a boxed trait object.
impl PartialEq<&Self> for Box<dyn BirthModel> {
    fn eq(&self, other: &&Self) -> bool {
        (**self).equals(&***other)
    }
}

/// "1 Gaussian" or "3 Gaussians".
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

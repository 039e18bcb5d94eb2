//! The birth models that a preset can name, and their settings.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::birth_rule::{NamedNumber, RuleKind, reuters_rule};
use super::schema::{Choice, Range, Shape, choice, group};
use super::world::{BEARING_STD, BIRTHS, Site};
use crate::engine::model::birth::current_detections::CurrentDetections;
use crate::engine::model::birth::gaussians::FixedGaussians;
use crate::engine::model::birth::given::{GivenBirths, GivenScan};
use crate::engine::model::birth::learned::LearnedBirth;
use crate::engine::model::birth::measurement_driven::MeasurementDriven;
use crate::engine::model::birth::previous_detections::PreviousDetections;
use crate::engine::model::birth::ring::GaussianRing;
use crate::engine::model::birth::shaped::ShapedBirth;
use crate::engine::model::birth::uniform::UniformBirth;
use crate::engine::model::birth::{BirthModel, GaussianSite, NewbornPrior, NewbornRange};
use crate::engine::numeric::algebra::Point;

/// Lets an entry give a model, or a box with one of several.
struct Boxed(Box<dyn BirthModel>);

impl<T: BirthModel> From<T> for Boxed {
    fn from(model: T) -> Self {
        Self(Box::new(model))
    }
}

/// Each line is `Name(settings), label, help, |settings| the engine's model`.
macro_rules! birth_models {
    ($($variant:ident($settings:ty), $label:literal, $help:literal, |$own:ident| $model:expr $(, if $when:expr)?;)*) => {
        choice! { Birth { $($variant($settings), $label, $help $(, if $when)?;)* } }

        impl Birth {
            pub fn model(&self) -> Box<dyn BirthModel> {
                match self { $(Self::$variant($own) => Boxed::from($model).0,)* }
            }
        }
    };
}

birth_models! {
    MeasurementDriven(ShapedNewborn), "Measurement-driven", "Uniform over the region or shaped by a formula, and represented only at the detections",
        |own| own.model();
    Gaussians(Vec<Site>), "Fixed Gaussians", "Births at known places",
        |own| FixedGaussians(sites(own));
    Ring(Ring), "Ring of Gaussians", "Evenly spaced in bearing around the sensor",
        |own| GaussianRing { births_per_scan: own.births_per_scan, prior: prior(own.velocity_std, &own.range_prior), count: own.count, bearing_std: own.bearing_std_deg.to_radians() };
    Uniform(Newborn), "Uniform particles", "Drawn uniformly over the region, without using the detections",
        |own| UniformBirth { births_per_scan: own.births_per_scan, prior: own.prior() };
    PreviousDetections(WeightedNewborn), "At the last scan's detections", "A common shortcut, which finds a target one scan late",
        |own| PreviousDetections::new(own.births_per_scan, prior(own.velocity_std, &own.range_prior), RuleKind::Weight.rule(&own.weight, &own.numbers));
    CurrentDetections(Newborn), "At this scan's detections", "A common shortcut with the standard update, which overestimates the number of targets",
        |own| CurrentDetections { births_per_scan: own.births_per_scan, prior: own.prior() };
    Learned(Learning), "Learned from the tracks", "Measurement-driven birth that learns where targets appear",
        |own| LearnedBirth { births_per_scan: own.births_per_scan, prior: prior(own.velocity_std, &own.range_prior), uniform_weight: own.uniform_weight, width: own.width, memory: own.memory, state: Default::default() };
    Given(RuleBirths), "From a rule in Python", "The Gaussians that a rule in Python gave in each scan",
        |own| own.model(Default::default()), if |birth| matches!(birth, Birth::Given(_));
}

group! {
    Newborn {
        births_per_scan: f64 = 0.1, "Births ν_b", "a scan", BIRTHS, "The expected number of new targets";
        velocity_std: f64 = 10.0, "Newborn velocity σ", "m/s", Range::DEVIATION, "The standard deviation on each axis; the mean is zero";
        range_prior: Option<RangePrior> = None, "Range prior", "", Range::ANY, "Needed with a bearings-only sensor";
    }

    ShapedNewborn {
        births_per_scan: f64 = 0.1, "Births ν_b", "a scan", BIRTHS, "The expected number of new targets";
        velocity_std: f64 = 10.0, "Newborn velocity σ", "m/s", Range::DEVIATION, "The standard deviation on each axis; the mean is zero";
        range_prior: Option<RangePrior> = None, "Range prior", "", Range::ANY, "Needed with a bearings-only sensor";
        shape: String = RuleKind::Shape.plain().to_owned(), "Shape", "", Range::ANY, "A formula for where births fall, up to a factor";
        numbers: Vec<NamedNumber> = Vec::new(), "Numbers", "", Range::ANY, "Named numbers that the formula uses. A study can sweep them";
    }

    WeightedNewborn {
        births_per_scan: f64 = 0.1, "Births ν_b", "a scan", BIRTHS, "The expected number of new targets";
        velocity_std: f64 = 10.0, "Newborn velocity σ", "m/s", Range::DEVIATION, "The standard deviation on each axis; the mean is zero";
        range_prior: Option<RangePrior> = None, "Range prior", "", Range::ANY, "Needed with a bearings-only sensor";
        weight: String = RuleKind::Weight.plain().to_owned(), "Weight", "", Range::ANY, "A formula for the weight of the birth at each of the last scan's detections";
        numbers: Vec<NamedNumber> = Vec::new(), "Numbers", "", Range::ANY, "Named numbers that the formula uses. A study can sweep them";
    }

    Learning {
        births_per_scan: f64 = 0.1, "Births ν_b", "a scan", BIRTHS, "The expected number of new targets";
        velocity_std: f64 = 10.0, "Newborn velocity σ", "m/s", Range::DEVIATION, "The standard deviation on each axis; the mean is zero";
        range_prior: Option<RangePrior> = None, "Range prior", "", Range::ANY, "Needed with a bearings-only sensor";
        uniform_weight: f64 = 3.0, "Uniform weight α", "tracks", Range::positive(1e-3, 1e6), "The uniform part has the weight of this many tracks. A larger value makes learning slower";
        width: Option<f64> = None, "Width σ", "m", Range::DEVIATION, "The width of the Gaussian at each track's start. Left out: 1/40 of the region's side";
        memory: usize = 100, "Memory", "tracks", Range::whole(1, 1000), "Older tracks are forgotten";
    }

    Ring {
        count: usize = 16, "Gaussians", "", Range::whole(1, 100_000), "How many Gaussians cover the sensor's range of bearings";
        bearing_std_deg: f64 = 10.0, "Bearing σ", "°", BEARING_STD, "The width of each Gaussian in bearing";
        births_per_scan: f64 = 0.1, "Births ν_b", "a scan", BIRTHS, "The expected number of new targets";
        velocity_std: f64 = 10.0, "Newborn velocity σ", "m/s", Range::DEVIATION, "The standard deviation on each axis; the mean is zero";
        range_prior: Option<RangePrior> = Some(RangePrior::default()), "Range prior", "", Range::ANY, "The ring's radius, and its width in range";
    }

    RuleBirths {
        rule: String = String::new(), "Rule", "", Range::ANY, "The name of the function or class";
        digest: String = String::new(), "Digest", "", Range::ANY, "Tells this rule from another, so that a study does not mix their runs", if |_| false;
        file: String = String::new(), "File", "", Range::ANY, "The births that the rule gave in this run. The path is relative to the preset", if |rule| !rule.file.is_empty();
    }

    RangePrior {
        mean: f64 = 700.0, "Mean range", "m", Range::DEVIATION, "From the sensor";
        std: f64 = 250.0, "Range σ", "m", Range::DEVIATION, "About the mean";
    }
}

impl Newborn {
    fn prior(&self) -> NewbornPrior {
        prior(self.velocity_std, &self.range_prior)
    }
}

impl RuleBirths {
    pub fn model(&self, scans: Arc<BTreeMap<usize, GivenScan>>) -> GivenBirths {
        GivenBirths { rule: self.rule.clone(), scans, last: Default::default() }
    }
}

impl WeightedNewborn {
    pub fn has_reuters_rule(&self) -> bool {
        self.weight == reuters_rule().text
    }

    /// Replaces equal shares by Reuter's rule, and leaves any other formula.
    pub fn prefer_reuters_rule(&mut self) {
        if self.weight == RuleKind::Weight.plain() {
            let rule = reuters_rule();
            self.weight = rule.text.to_owned();
            self.numbers = rule.numbers;
        }
    }
}

impl ShapedNewborn {
    pub fn is_shaped(&self) -> bool {
        RuleKind::Shape.rule(&self.shape, &self.numbers).is_some()
    }

    fn model(&self) -> Boxed {
        let (births_per_scan, prior) = (self.births_per_scan, prior(self.velocity_std, &self.range_prior));
        match RuleKind::Shape.rule(&self.shape, &self.numbers) {
            Some(shape) => ShapedBirth::new(births_per_scan, prior, shape).into(),
            None => MeasurementDriven { births_per_scan, prior }.into(),
        }
    }
}

fn prior(velocity_std: f64, range: &Option<RangePrior>) -> NewbornPrior {
    let RangePrior { mean, std } = range.clone().unwrap_or_default();
    NewbornPrior { velocity_std, range: NewbornRange { mean, std } }
}

pub(super) fn sites(sites: &[Site]) -> Vec<GaussianSite> {
    let site = |&Site { weight, position, velocity, position_std, velocity_std }| GaussianSite {
        weight,
        position: Point::new(position.0, position.1),
        velocity: Point::new(velocity.0, velocity.1),
        position_std,
        velocity_std,
    };
    sites.iter().map(site).collect()
}

/// The settings that most birth models share. They are found by name, so the fit and the window need no case for a model.
impl Birth {
    pub fn births_per_scan(&mut self) -> Option<&mut f64> {
        self.field("births_per_scan")
    }

    pub fn velocity_std(&mut self) -> Option<&mut f64> {
        self.field("velocity_std")
    }

    pub fn range_prior(&mut self) -> Option<&mut Option<RangePrior>> {
        self.field("range_prior")
    }

    fn field<T: Any>(&mut self, name: &str) -> Option<&mut T> {
        let Shape::Group(fields) = self.payload()?.shape() else { return None };
        (fields.into_iter().find(|field| field.spec.name == name)?.value as &mut dyn Any).downcast_mut()
    }
}

//! A birth rule of the user's own, at work beside its filter.

use std::collections::BTreeMap;
use std::sync::Arc;

use nalgebra::Matrix4;

use super::posterior::Posterior;
use super::runner::{Record, Runner, Stopped};
use super::scenario::Scenario;
use crate::base::error::{Error, Result};
use crate::engine::filters::AnyFilter;
use crate::engine::metric::Quantity;
use crate::engine::model::birth::given::{Checksums, GivenBirths, GivenScan};
use crate::engine::reference::gm_phd::WeightedGaussian;
use crate::engine::scan::{Observation, ScanData};
use crate::host::Instant;
use crate::recording::births;

/// What code of one's own returns. An error ends the work, and phdlab adds the run and the scan to its message.
pub type CodeResult<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// One term of a birth intensity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PublicGaussian {
    /// The expected number of its births in one scan period.
    pub weight: f64,
    /// `[x, vx, y, vy]`. On a line, `y` and `vy` are not used.
    pub mean: [f64; 4],
    /// Of the same coordinates. It must be symmetric and positive semi-definite.
    pub covariance: [[f64; 4]; 4],
}

/// Decides the births of each scan, in place of a filter's own birth model.
pub trait PublicBirthRule: Send + Sync {
    /// The Gaussians that are added after the prediction. `last` is the posterior of the scan before, if there is one.
    fn births(&mut self, last: Option<&Posterior>) -> CodeResult<Vec<PublicGaussian>>;

    /// A copy with the same state. Each probe of a birth map goes on from one.
    fn duplicate(&self) -> CodeResult<Box<dyn PublicBirthRule>>;
}

/// Why a filter with a rule has no result for a scan.
pub enum Halt {
    /// Only this filter is affected.
    Filter(Stopped),
    /// All work ends.
    Rule(Error),
}

impl From<Stopped> for Halt {
    fn from(stopped: Stopped) -> Self {
        Self::Filter(stopped)
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Rule(error)
    }
}

impl Halt {
    /// Separates the two causes. The outer error is the rule's, so that `?` ends all work with it.
    pub fn split<T>(result: std::result::Result<T, Self>) -> Result<std::result::Result<T, Stopped>> {
        match result {
            Ok(value) => Ok(Ok(value)),
            Err(Self::Filter(stopped)) => Ok(Err(stopped)),
            Err(Self::Rule(error)) => Err(error),
        }
    }
}

pub struct LiveRule {
    rule: Box<dyn PublicBirthRule>,
    /// How an error names the rule and its run.
    place: String,
    last: Option<Posterior>,
    /// The checksums of the scan that gave `last`.
    seen: Checksums,
    /// What the rule gave for the newest scan.
    pub given: Arc<BTreeMap<usize, GivenScan>>,
}

impl LiveRule {
    pub fn new(rule: Box<dyn PublicBirthRule>, place: String) -> Self {
        Self { rule, place, last: None, seen: Checksums::default(), given: Arc::default() }
    }

    pub fn duplicate(&self) -> Result<Self> {
        let rule = self.rule.duplicate().map_err(|cause| Error::input(cause).at(&self.place))?;
        Ok(Self { last: self.last.clone(), seen: self.seen, ..Self::new(rule, self.place.clone()) })
    }

    /// Gives the filter the births of its next scan.
    pub fn give(&mut self, filter: &mut AnyFilter) -> Result<()> {
        let scan = filter.scan() + 1;
        let gaussians = self.ask().map_err(|error| error.at(format!("{}, scan {scan}", self.place)))?;
        self.given = Arc::new([(scan, GivenScan { gaussians, seen: self.seen })].into());
        filter.set_birth(Box::new(GivenBirths { rule: String::new(), scans: self.given.clone(), last: self.seen }));
        Ok(())
    }

    fn ask(&mut self) -> Result<Vec<WeightedGaussian>> {
        let given = self.rule.births(self.last.as_ref()).map_err(Error::input)?;
        let convert = |one: &PublicGaussian| WeightedGaussian {
            w: one.weight,
            m: one.mean.into(),
            p: Matrix4::from_fn(|row, column| one.covariance[row][column]),
        };
        let mut gaussians: Vec<_> = given.iter().map(convert).collect();
        births::check(&gaussians)?;
        gaussians.retain(|gaussian| gaussian.w > 0.0);
        // The file keeps only the upper triangle, and must give the same numbers.
        gaussians.iter_mut().for_each(|gaussian| gaussian.p.fill_lower_triangle_with_upper_triangle());
        Ok(gaussians)
    }

    /// Takes note of the scan that the filter has just processed.
    pub fn observe(&mut self, filter: &AnyFilter, seen: &Observation, posterior: Posterior) {
        self.seen = Checksums::of(&seen.detections, filter.result());
        self.last = Some(posterior);
    }

    /// One scan of a run. The rule's time counts as the filter's, as that of any birth model does.
    pub fn step(
        &mut self,
        runner: &mut Runner,
        scan: &ScanData,
        scenario: &Scenario,
    ) -> std::result::Result<Record, Halt> {
        let start = Instant::now();
        self.give(&mut runner.filter)?;
        let rule_time = start.elapsed();
        let record = runner.step(scan)?;
        let time = record.get(Quantity::Time).unwrap_or_default();
        let posterior =
            Posterior::of(&runner.filter, &scan.observation, scenario.sensor.measures, time, record.elapsed);
        self.observe(&runner.filter, &scan.observation, posterior);
        Ok(Record { elapsed: record.elapsed + rule_time, ..record })
    }
}

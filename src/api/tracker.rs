//! One filter, stepped by its caller.

use std::sync::Arc;

use super::preset::PublicPreset;
use super::schedule::{Schedule, StepTime};
use crate::base::error::Error;
use crate::base::limits;
use crate::engine::config::FilterConfig;
use crate::engine::filters::AnyFilter;
use crate::engine::inspect::snapshot::Trace;
use crate::engine::model::{SensorKind, SensorModel};
use crate::engine::numeric::algebra::Measurement;
use crate::engine::output::Failure;
use crate::engine::scan::Observation;
use crate::engine::simulate::Trajectory;
use crate::host::Instant;
use crate::preset::{Birth, FieldValue, Preset};
use crate::recording::births;
use crate::run::Stopped;
use crate::run::posterior::{Posterior, PublicComponent, PublicPhase};
use crate::run::rule::{LiveRule, PublicBirthRule};

/// How one step differs from the preset.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StepOptions {
    /// In seconds, on any clock. A step at the time of the last one has no motion, deaths or births.
    pub time: Option<f64>,
    /// Fields of the preset's `sensor`, by their paths, for this step only. `position` is where the sensor is now.
    /// They take the place of the filter's own assumptions.
    pub sensor: Vec<(String, FieldValue)>,
}

/// One filter of a preset, from its first scan on.
pub struct Tracker {
    preset: Preset,
    /// The filter's place in the preset.
    index: usize,
    usual: SensorSetup,
    schedule: Arc<Schedule>,
    last: Option<StepTime>,
    filter: AnyFilter,
    rule: Option<LiveRule>,
    stopped: Option<Stopped>,
}

/// All that follows from the sensor's fields.
#[derive(Clone)]
struct SensorSetup {
    config: Arc<FilterConfig>,
    platform: Trajectory,
}

impl Tracker {
    /// Builds the preset's filter of this name. If its recording has a scan at each time, the steps take those times.
    pub fn new(preset: &PublicPreset, filter: &str) -> Result<Self, Error> {
        let preset = preset.inner();
        let index = preset.filter_index(filter)?;
        let mut config = preset.computed_config(index)?;
        if let Some(births) = births::of(&preset.filters[index]) {
            config = config.with_birth(&births?);
        }
        Self::of(preset.clone(), index, config, None)
    }

    /// The same filter, with a rule in place of its birth model.
    pub fn with_births(preset: &PublicPreset, filter: &str, rule: Box<dyn PublicBirthRule>) -> Result<Self, Error> {
        let mut preset = preset.inner().clone();
        let index = preset.filter_index(filter)?;
        preset.filters[index].birth = Birth::Given(Default::default());
        preset.validate_filter(index).map_err(Error::input)?;
        let config = preset.computed_config(index)?;
        Self::of(preset, index, config, Some(LiveRule::new(rule, format!("the birth rule of {filter}"))))
    }

    fn of(preset: Preset, index: usize, config: FilterConfig, rule: Option<LiveRule>) -> Result<Self, Error> {
        let config = Arc::new(config);
        Ok(Self {
            index,
            filter: AnyFilter::new(config.clone()),
            usual: SensorSetup { config, platform: preset.sensor_trajectory() },
            schedule: Arc::new(Schedule::of(&preset)?),
            last: None,
            rule,
            stopped: None,
            preset,
        })
    }

    /// A copy that goes on exactly as this tracker would. It fails only if its rule cannot be copied.
    pub fn duplicate(&self) -> Result<Self, Error> {
        Ok(Self {
            preset: self.preset.clone(),
            usual: self.usual.clone(),
            schedule: self.schedule.clone(),
            filter: self.filter.checkpoint(),
            rule: self.rule.as_ref().map(LiveRule::duplicate).transpose()?,
            ..*self
        })
    }

    /// Processes the next scan, whose detections have the form of [`Scan::detections`](crate::Scan::detections).
    ///
    /// Malformed detections are refused and leave the filter as it was. A filter that has failed stays failed.
    pub fn step(&mut self, detections: &[impl AsRef<[f64]>]) -> Result<Posterior, Error> {
        self.step_with(detections, &StepOptions::default())
    }

    /// The same step, at a time or with a sensor of its own.
    pub fn step_with(&mut self, detections: &[impl AsRef<[f64]>], options: &StepOptions) -> Result<Posterior, Error> {
        self.advance(detections, options, AnyFilter::step).map(|(posterior, ())| posterior)
    }

    /// The same step, with every Gaussian or particle after each phase: the rows of `components.csv` for this scan.
    ///
    /// It is slower than [`step`](Self::step) and gives the same results, so call it only for the scans that you need.
    pub fn step_with_components(
        &mut self,
        detections: &[impl AsRef<[f64]>],
    ) -> Result<(Posterior, Vec<PublicComponent>), Error> {
        use PublicPhase::{Birth, Predict, Reduce, Update};
        let (posterior, Trace { snapshots, .. }) =
            self.advance(detections, &StepOptions::default(), AnyFilter::trace)?;
        let phases = [Predict, Birth, Update, Reduce].into_iter().zip(&snapshots);
        Ok((posterior, phases.flat_map(|(phase, snapshot)| PublicComponent::all_of(snapshot, phase)).collect()))
    }

    fn advance<T>(
        &mut self,
        detections: &[impl AsRef<[f64]>],
        options: &StepOptions,
        step: fn(&mut AnyFilter, &Observation) -> Result<T, Failure>,
    ) -> Result<(Posterior, T), Error> {
        self.stopped.map_or(Ok(()), |stopped| Err(Error::other(stopped)))?;
        let when = self.schedule.next(self.last, options.time)?;
        let step_sensor = (!options.sensor.is_empty()).then(|| self.with_sensor(&options.sensor)).transpose()?;
        let setup = step_sensor.as_ref().unwrap_or(&self.usual);
        let measures = setup.config.model.sensor.measures;
        let detections = measurements(detections, measures)?;
        let seen = Observation { detections, ..self.schedule.empty_scan(when, &setup.platform) };
        if let Some(rule) = &mut self.rule {
            rule.give(&mut self.filter)?;
        }

        if let Some(step_sensor) = &step_sensor {
            self.filter.set_sensor_of(step_sensor.config.clone());
        }
        let start = Instant::now();
        let extra = step(&mut self.filter, &seen)
            .map_err(|failure| Error::other(self.stopped.insert(Stopped { scan: seen.scan, failure })))?;
        let elapsed = start.elapsed();
        if step_sensor.is_some() {
            self.filter.set_sensor_of(self.usual.config.clone());
        }

        self.last = Some(when);
        let posterior = Posterior::of(&self.filter, &seen, measures, when.time, elapsed);
        if let Some(rule) = &mut self.rule {
            rule.observe(&self.filter, &seen, posterior.clone());
        }
        Ok((posterior, extra))
    }

    fn with_sensor(&self, fields: &[(String, FieldValue)]) -> Result<SensorSetup, Error> {
        let mut preset = self.preset.clone();
        for (path, value) in fields {
            preset.set_value(&format!("sensor.{path}"), value)?;
        }
        let gives = |name: &str| fields.iter().any(|(path, _)| path.split(['.', '[']).next() == Some(name));
        if gives("position") {
            preset.sensor.velocity = (0.0, 0.0);
            preset.sensor.waypoints.clear();
        }
        let assume = &mut preset.filters[self.index].assume;
        assume.detection_probability.take_if(|_| gives("detection_probability"));
        assume.clutter_per_scan.take_if(|_| gives("clutter_per_scan"));
        assume.std.take_if(|_| gives("measures"));
        assume.bearing_std_deg.take_if(|_| gives("measures"));
        assume.ignore_clutter_patches &= !gives("clutter_patches");

        check_change(&preset.filters[self.index].birth, &self.usual.config.model.sensor, &preset.sensor_model())?;
        preset.validate_scenario().and_then(|()| preset.validate_filter(self.index)).map_err(Error::input)?;
        Ok(SensorSetup { config: Arc::new(preset.config(self.index)), platform: preset.sensor_trajectory() })
    }
}

/// Refuses a sensor under which the filter's state, or that of its birth model, would mean something else.
fn check_change(birth: &Birth, usual: &SensorModel, changed: &SensorModel) -> Result<(), Error> {
    let is_same_kind = usual.measures == changed.measures;
    if !is_same_kind && [usual.measures, changed.measures].contains(&SensorKind::Line) {
        return Err(Error::input("sensor.measures: a step cannot change between a line and the plane"));
    }
    let has_same_view = is_same_kind
        && usual.region == changed.region
        && usual.field_of_view == changed.field_of_view
        && usual.blind_zones == changed.blind_zones;
    let bound_to = match birth {
        Birth::PreviousDetections(_) if !is_same_kind => "kind",
        Birth::Learned(_) if !has_same_view => "kind, region and blind zones",
        Birth::MeasurementDriven(settings) if settings.is_shaped() && !has_same_view => "kind, region and blind zones",
        _ => return Ok(()),
    };
    Err(Error::input(format!(
        "sensor: this birth model needs a sensor of the same {bound_to} in every step. Use Gaussians, a rule, or \
         MeasurementDriven without a shape"
    )))
}

fn measurements(detections: &[impl AsRef<[f64]>], measures: SensorKind) -> Result<Vec<Measurement>, Error> {
    if detections.len() > limits::DETECTIONS_PER_SCAN {
        let count = detections.len();
        let limit = limits::DETECTIONS_PER_SCAN;
        return Err(Error::input(format!("{count} detections are more than the limit of {limit} a scan")));
    }
    let axes = measures.axes().len();
    let convert = |(index, z): (usize, &[f64])| {
        if z.len() == axes && z.iter().all(|value| value.abs() <= limits::MAGNITUDE) {
            return Ok(measures.measurement(z));
        }
        let found = if z.len() == axes { format!("{z:?}") } else { z.len().to_string() };
        Err(Error::input(format!("detections[{index}] must be {axes} finite number(s) for this sensor, not {found}")))
    };
    detections.iter().map(AsRef::as_ref).enumerate().map(convert).collect()
}

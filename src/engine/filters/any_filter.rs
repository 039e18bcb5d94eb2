//! A filter of any method and state size, stepped one scan at a time.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::MultiTargetFilter;
use super::auxiliary::AuxiliaryPhd;
use super::gm_phd::GaussianMixture;
use super::mop_phd::MopPhd;
use super::multi_bernoulli::MultiBernoulli;
use super::multi_target::MultiTargetParticles;
use super::phd::Phd;
use super::row_order::RowOrder;
use super::smc_phd::ParticleIntensity;
use crate::config::FilterConfig;
use crate::config::method::FilterMethod;
use crate::context::ScanContext;
use crate::inspect::predicted_measurement::PredictedMeasurement;
use crate::inspect::snapshot::{Snapshot, Trace, UndrawnBirth};
use crate::inspect::truth_index::TruthIndex;
use crate::model::birth::{BirthContext, BirthModel, Placement};
use crate::model::{Coverage, FieldOfView, Model, ScanBirths, SensorKind};
use crate::numeric::random::RandomStream;
use crate::output::{Failure, OutOfView, Phase, ScanResult, TrackLabels};
use crate::scan::{Observation, ScanTime};

/// Beyond this expected number a filter has run away, and listing its estimates would exhaust memory.
const TARGET_LIMIT: usize = 200_000;

/// A running filter. It takes the scans in order.
pub struct AnyFilter {
    config: Arc<FilterConfig>,
    filter: Box<dyn MultiTargetFilter>,
    labels: TrackLabels,
    /// The model's birth, with what it has learned.
    birth: Box<dyn BirthModel>,
    /// Those of the scans that have a model of their own. They learn from every scan too.
    single_scan_births: BTreeMap<usize, Box<dyn BirthModel>>,
    /// The last scan, without its detections.
    previous: Observation,
    /// At the previous scan.
    coverage: Option<Coverage>,
    /// The mass that the previous scan left outside the field of view.
    outside: f64,
    result: ScanResult,
}

impl AnyFilter {
    /// The model must have passed the method's [`check`](crate::config::description::MethodDescription::check).
    pub fn new(config: Arc<FilterConfig>) -> Self {
        let filter = match config.model.motion.turning {
            _ if config.model.sensor.measures == SensorKind::Line => build::<2>(config.method),
            None => build::<4>(config.method),
            Some(_) => build::<5>(config.method),
        };
        Self {
            birth: config.model.birth.clone(),
            single_scan_births: config
                .single_scans
                .iter()
                .map(|(&scan, own)| (scan, own.model.birth.clone()))
                .collect(),
            config,
            filter,
            labels: TrackLabels::default(),
            previous: Observation::default(),
            coverage: None,
            outside: 0.0,
            result: ScanResult::default(),
        }
    }

    /// The last scan that was processed, or 0.
    pub fn scan(&self) -> usize {
        self.previous.scan
    }

    /// Of the last scan, where scans are unevenly spaced.
    pub fn moment(&self) -> Option<ScanTime> {
        self.previous.moment
    }

    /// The next scans take their births from this model.
    pub fn set_birth(&mut self, birth: Box<dyn BirthModel>) {
        self.birth = birth;
        self.single_scan_births.clear();
    }

    /// The next scans use this configuration, which may differ only in its sensor. The birth model keeps its state.
    pub fn set_sensor_of(&mut self, config: Arc<FilterConfig>) {
        self.config = config;
        self.coverage = None;
    }

    pub fn step(&mut self, observation: &Observation) -> Result<(), Failure> {
        let config = self.config_for(observation);
        self.prepare_birth(&config, observation)?;
        self.run(&config, observation, None).map(drop)
    }

    fn config_for(&self, observation: &Observation) -> Arc<FilterConfig> {
        let config = self.config.single_scans.get(&observation.scan).unwrap_or(&self.config);
        let scaled = |moment: ScanTime| {
            Arc::new(FilterConfig { model: config.model.over(moment.interval), single_scans: [].into(), ..**config })
        };
        observation.moment.map_or_else(|| config.clone(), scaled)
    }

    fn birth_at(&self, scan: usize) -> &dyn BirthModel {
        &**self.single_scan_births.get(&scan).unwrap_or(&self.birth)
    }

    fn prepare_birth(&mut self, config: &FilterConfig, observation: &Observation) -> Result<(), Failure> {
        let birth = self.single_scan_births.get_mut(&observation.scan).unwrap_or(&mut self.birth);
        birth.prepare(BirthContext { sensor: &config.model.sensor, observation })
    }

    /// The same step, with a snapshot after each phase.
    pub fn trace(&mut self, observation: &Observation) -> Result<Trace, Failure> {
        let (config, mut snapshots) = (self.config_for(observation), Vec::new());
        self.prepare_birth(&config, observation)?;
        let birth = self.birth_at(observation.scan).boxed();
        let gaussian_predictions = self.run(&config, observation, Some(&mut snapshots))?;
        let (model, sensor_position) = (&config.model, observation.sensor_position);
        if birth.placement() == Placement::Density {
            let undrawn = UndrawnBirth {
                model: Model { birth: birth.clone(), ..model.clone() },
                observation: observation.clone(),
            };
            Arc::make_mut(&mut snapshots[Phase::Birth as usize]).undrawn_birth = Some(undrawn);
        }
        // Estimation leaves the intensity as it is.
        snapshots.extend(snapshots.last().cloned());
        let result = self.result.clone();
        let trace = Trace {
            scan: observation.scan,
            observation: observation.clone(),
            birth,
            config: (!Arc::ptr_eq(&config, &self.config)).then(|| config.clone()),
            result,
            snapshots,
            gaussian_predictions,
            expected_missed: 0.0,
        };
        Ok(Trace { expected_missed: trace.missed_mass(&model.sensor, sensor_position), ..trace })
    }

    fn run(
        &mut self,
        config: &FilterConfig,
        observation: &Observation,
        mut snapshots: Option<&mut Vec<Arc<Snapshot>>>,
    ) -> Result<Vec<PredictedMeasurement>, Failure> {
        // Particles have no ties to break: another order only gives them other random numbers.
        if config.method.mixture().is_none() {
            return self.run_phases(config, observation, snapshots);
        }
        let order = RowOrder::of(observation);
        let predictions = self.run_phases(config, &order.sorted(observation), snapshots.as_deref_mut())?;
        order.restore(&mut self.result, snapshots.map(Vec::as_mut_slice).unwrap_or_default());
        Ok(predictions)
    }

    fn run_phases(
        &mut self,
        FilterConfig { model, seed, report_above, .. }: &FilterConfig,
        observation: &Observation,
        mut snapshots: Option<&mut Vec<Arc<Snapshot>>>,
    ) -> Result<Vec<PredictedMeasurement>, Failure> {
        let (sensor, place) = (&model.sensor, observation.sensor_position);
        self.coverage.take_if(|_| sensor.measures.has_bearing() && place != self.previous.sensor_position);
        self.coverage.take_if(|_| !self.config.single_scans.is_empty());
        let coverage = *self.coverage.get_or_insert_with(|| sensor.coverage(place));
        if sensor.clutter_patches.is_empty() {
            self.result.begin(std::iter::repeat_n(sensor.clutter_density(), observation.detections.len()));
        } else {
            self.result.begin(observation.detections.iter().map(|&z| sensor.clutter_density_at(z, place)));
        }
        self.result.expected_clutter = coverage.clutter;
        let (births, is_first) =
            (ScanBirths::new(self.birth_at(observation.scan), model, observation, coverage)?, self.previous.scan == 0);
        self.result.balance.births = births.expected;
        let context = &mut ScanContext {
            model,
            observation,
            earlier_sensor_position: if is_first { place } else { self.previous.sensor_position },
            births: &births,
            view: &FieldOfView::new(sensor, place),
            report_above: *report_above,
            random: seed.stream(RandomStream::Filter, observation.scan),
            labels: &mut self.labels,
            result: &mut self.result,
            tracing: snapshots.is_some(),
            predictions: Vec::new(),
        };
        let mut look = |filter: &dyn MultiTargetFilter| {
            if let Some(snapshots) = &mut snapshots {
                let family = filter.family_snapshot();
                snapshots.push(Arc::new(Snapshot { family, ..filter.intensity().snapshot() }));
            }
        };
        let filter = &mut *self.filter;
        if is_first {
            filter.start(context);
            self.outside = filter.intensity().unseen(sensor, place).outside;
        }
        filter.predict(context);
        look(filter);
        // The balance has the expected births already, and some methods need memory in proportion to them.
        check_mass(context.result.balance.predicted())?;
        filter.birth(context);
        look(filter);
        filter.update(context)?;
        check_mass(context.result.balance.mass())?;
        look(filter);
        filter.reduce(context);
        look(filter);
        filter.estimate(context);
        let predictions = std::mem::take(&mut context.predictions);
        self.result.family = Some(filter.family_result());
        self.result.unseen = sensor.field_of_view.then(|| {
            let kept = filter.intensity().unseen(sensor, place);
            let left = std::mem::replace(&mut self.outside, kept.outside);
            OutOfView { dropped: left * (1.0 - model.survival.while_outside), kept }
        });

        if self.result.estimates.iter().any(|estimate| !(estimate.position + estimate.velocity).sum().is_finite()) {
            return Err(Failure::Overflow);
        }
        for birth in self.single_scan_births.values_mut().chain([&mut self.birth]) {
            birth.learn(BirthContext { sensor, observation }, &self.result);
        }
        self.previous = Observation { detections: Vec::new(), ..*observation };
        Ok(predictions)
    }

    /// The numbers of the last scan.
    pub fn result(&self) -> &ScanResult {
        &self.result
    }

    pub fn snapshot(&self) -> Snapshot {
        self.filter.intensity().snapshot()
    }

    pub fn smoothed_densities(&self, at: &TruthIndex<'_>, kernel_width: f64) -> Option<Vec<f64>> {
        self.filter.intensity().smoothed_densities(at, kernel_width)
    }

    /// A copy that continues exactly as this filter would. It has no working memory, and no result until it steps.
    pub fn checkpoint(&self) -> Self {
        Self {
            config: self.config.clone(),
            filter: self.filter.checkpoint(),
            labels: self.labels.clone(),
            birth: self.birth.clone(),
            single_scan_births: self.single_scan_births.clone(),
            previous: self.previous.clone(),
            coverage: self.coverage,
            outside: self.outside,
            result: ScanResult::default(),
        }
    }

    /// The memory that a checkpoint takes. A filter at work has buffers besides.
    pub fn checkpoint_bytes(&self) -> usize {
        // The allowance covers the structs themselves and a cardinality distribution.
        const ALLOWANCE: usize = 10_000;
        ALLOWANCE + self.filter.intensity().bytes() + self.labels.bytes() + self.birth.state_bytes()
    }
}

fn check_mass(mass: f64) -> Result<(), Failure> {
    match mass {
        _ if !mass.is_finite() => Err(Failure::Overflow),
        _ if mass > TARGET_LIMIT as f64 => Err(Failure::TooManyTargets(TARGET_LIMIT)),
        _ => Ok(()),
    }
}

fn build<const N: usize>(method: FilterMethod) -> Box<dyn MultiTargetFilter> {
    match method {
        FilterMethod::Mixture(settings, count) => Box::new(Phd::new(GaussianMixture::<N>::new(settings), count)),
        FilterMethod::Particles(settings, count) => Box::new(Phd::new(ParticleIntensity::<N>::new(settings), count)),
        FilterMethod::Auxiliary(settings, proposal) => Box::new(AuxiliaryPhd::<N>::new(settings, proposal)),
        FilterMethod::Mop(mixture, settings) => Box::new(MopPhd::<N>::new(mixture, settings)),
        FilterMethod::MultiBernoulli(settings, form) => Box::new(MultiBernoulli::<N>::new(settings, form)),
        FilterMethod::MultiTarget { particles, resampling } => {
            Box::new(MultiTargetParticles::<N>::new(particles, resampling))
        }
    }
}

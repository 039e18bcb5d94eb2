//! From a preset's units and names to the engine's models.

use super::birth::sites;
use super::{Measures, Method, Motion, Noise, Preset, TruthInStudy, Waypoint};
use crate::engine::config::FilterConfig;
use crate::engine::config::description::MethodDescription;
use crate::engine::config::method::{
    self, AssociationForm, BirthProcess, CardinalityModel, MixtureSettings, MopSettings, MultiBernoulliForm,
    ParticleCount, ParticleSettings,
};
use crate::engine::metric::MetricSettings;
use crate::engine::model::{self, Model, ProcessNoise, Survival, Turning};
use crate::engine::numeric::algebra::{Bounds, Point};
use crate::engine::numeric::random::Seed;
use crate::engine::output::Extraction;
use crate::engine::simulate::{self, ScriptedTarget, Trajectory, World};

fn point((x, y): (f64, f64)) -> Point {
    Point::new(x, y)
}

fn bounds(first: (f64, f64), second: (f64, f64)) -> Bounds {
    Bounds { low: Point::new(first.0, second.0), high: Point::new(first.1, second.1) }
}

fn course(
    scan: usize,
    position: (f64, f64),
    velocity: (f64, f64),
    turn_rate_deg: f64,
    waypoints: &[Waypoint],
) -> Trajectory {
    let waypoint = |scan, position| simulate::TrajectoryPoint { scan, position: point(position) };
    Trajectory {
        start: waypoint(scan, position),
        velocity: point(velocity),
        turn_rate: turn_rate_deg.to_radians(),
        waypoints: waypoints.iter().map(|next| waypoint(next.scan, next.position)).collect(),
    }
}

impl super::Boundary {
    pub fn bounds(&self) -> Bounds {
        bounds(self.x, self.y)
    }
}

impl Motion {
    fn model(&self, period: f64) -> model::MotionModel {
        let (noise, turning) = match self {
            Self::ConstantVelocity(motion) => (&motion.noise, None),
            Self::CoordinatedTurn(motion) => {
                let turning = Turning {
                    change_std: motion.turn_change_std_deg.to_radians(),
                    initial_std: motion.initial_turn_std_deg.to_radians(),
                };
                (&motion.noise, Some(turning))
            }
        };
        let noise = match noise {
            Noise::Acceleration(noise) => ProcessNoise::Acceleration { std: noise.std },
            Noise::Diffusion(noise) => ProcessNoise::Diffusion { intensity: noise.intensity },
            Noise::PerAxis(noise) => {
                ProcessNoise::PerAxis { position_std: noise.position_std, velocity_std: noise.velocity_std }
            }
        };
        model::MotionModel { period, noise, turning }
    }
}

impl Method {
    pub fn description(&self) -> MethodDescription {
        super::Filter { method: self.clone(), ..Default::default() }.engine_method().description()
    }
}

impl super::Filter {
    /// Whether it reports what weighs more than `report_above`.
    pub fn has_threshold(&self) -> bool {
        self.is_computed() && self.engine_method().description().has_threshold()
    }

    fn engine_method(&self) -> method::FilterMethod {
        let super::Mixture { prune_below, merge_within, max_components, gate_probability, update, .. } = self.mixture;
        let super::Mixture { merge_covariance, merge_spread, renormalise, report, .. } = self.mixture;
        let conventions = method::Conventions { merge_covariance, merge_spread, renormalise, report };
        let mixture =
            MixtureSettings { prune_below, merge_within, max_components, gate_probability, update, conventions };
        let super::Particles { per_target, total, per_birth, resampling, tempering, proposal } = self.particles;
        let count = total.map_or(ParticleCount::PerTarget(per_target), ParticleCount::Fixed);
        let particles = ParticleSettings { count, per_birth, resampling, tempering, proposal };
        let cardinalised =
            |&super::Cardinalised { max_targets, estimates }| CardinalityModel::Cardinalised { max_targets, estimates };
        let tracks = |births, association| {
            method::FilterMethod::MultiBernoulli(mixture, MultiBernoulliForm { births, association })
        };
        let up_to = |&super::Hypotheses { hypotheses }| AssociationForm::Mixture { hypotheses };
        match &self.method {
            Method::GmPhd => method::FilterMethod::Mixture(mixture, CardinalityModel::Poisson),
            Method::GmCphd(count) => method::FilterMethod::Mixture(mixture, cardinalised(count)),
            Method::SmcPhd => method::FilterMethod::Particles(particles, CardinalityModel::Poisson),
            Method::SmcCphd(count) => method::FilterMethod::Particles(particles, cardinalised(count)),
            Method::AuxiliaryPhd(auxiliary) => method::FilterMethod::Auxiliary(particles, auxiliary.proposal),
            Method::MopPhd(mop) => {
                method::FilterMethod::Mop(mixture, MopSettings { particles: mop.particles, normaliser: mop.normaliser })
            }
            Method::Pmb => tracks(BirthProcess::Poisson, AssociationForm::Marginal),
            Method::Lmb => tracks(BirthProcess::Bernoulli, AssociationForm::Marginal),
            Method::Pmbm(limit) => tracks(BirthProcess::Poisson, up_to(limit)),
            Method::Mbm(limit) => tracks(BirthProcess::Bernoulli, up_to(limit)),
            Method::MultiTargetParticle(multi) => {
                method::FilterMethod::MultiTarget { particles: multi.sets, resampling }
            }
        }
    }
}

impl Preset {
    pub(crate) fn run_seed(&self) -> Seed {
        Seed { seed: self.seed, run: self.run as u64 }
    }

    pub(crate) fn truth_seed(&self) -> Seed {
        if self.study.truth == TruthInStudy::Fixed { Seed { seed: self.seed, run: 1 } } else { self.run_seed() }
    }

    pub(crate) fn motion_model(&self) -> model::MotionModel {
        self.motion.model(self.scan_period)
    }

    pub(crate) fn sensor_model(&self) -> model::SensorModel {
        let radians = |(from, to): (f64, f64)| (from.to_radians(), to.to_radians());
        let (measures, std, region) = match &self.sensor.measures {
            Measures::Position(sensor) => {
                (model::SensorKind::Position, Point::repeat(sensor.std), bounds(sensor.x, sensor.y))
            }
            Measures::Line(sensor) => {
                (model::SensorKind::Line, Point::new(sensor.std, 0.0), bounds(sensor.x, (0.0, 0.0)))
            }
            Measures::RangeBearing(sensor) => {
                let std = Point::new(sensor.range_std, sensor.bearing_std_deg.to_radians());
                (model::SensorKind::RangeBearing, std, bounds(sensor.range, radians(sensor.bearing_deg)))
            }
            Measures::Bearing(sensor) => {
                let std = Point::new(0.0, sensor.bearing_std_deg.to_radians());
                (model::SensorKind::Bearing, std, bounds((0.0, 0.0), radians(sensor.bearing_deg)))
            }
        };
        let on_line = measures == model::SensorKind::Line;
        let place = |(x, y): (f64, f64)| Point::new(x, if on_line { 0.0 } else { y });
        let zone = |zone: &super::BlindZone| model::Disc { centre: place(zone.centre), radius: zone.radius };
        let patch = |&super::ClutterPatch { centre, radius, clutter_per_scan }| model::ClutterDisc {
            centre: place(centre),
            radius,
            per_scan: clutter_per_scan,
        };
        model::SensorModel {
            measures,
            std,
            region,
            detection_probability: self.sensor.detection_probability,
            half_range: self.sensor.half_range,
            blind_zones: self.sensor.blind_zones.iter().map(zone).collect(),
            field_of_view: self.sensor.field_of_view,
            clutter_per_scan: self.sensor.clutter_per_scan,
            clutter_patches: self.sensor.clutter_patches.iter().map(patch).collect(),
        }
    }

    pub(crate) fn sensor_trajectory(&self) -> Trajectory {
        let mut course = course(1, self.sensor.position, self.sensor.velocity, 0.0, &self.sensor.waypoints);
        if matches!(self.sensor.measures, Measures::Line(_)) {
            course.velocity.y = 0.0;
            course.waypoints.iter_mut().chain([&mut course.start]).for_each(|waypoint| waypoint.position.y = 0.0);
        }
        course
    }

    pub(crate) fn target_trajectory(&self, index: usize) -> Trajectory {
        let target = &self.targets[index];
        course(target.first_scan, target.position, target.velocity, target.turn_rate_deg, &target.waypoints)
    }

    fn survival(&self, probability: Option<f64>) -> Survival {
        let on_line = matches!(self.sensor.measures, Measures::Line(_));
        let boundary =
            self.exit_boundary.as_ref().map(|edge| bounds(edge.x, if on_line { (0.0, 0.0) } else { edge.y }));
        Survival::new(probability.unwrap_or(self.survival_probability), boundary)
    }

    fn spawning_model(&self, rate: Option<f64>) -> Option<model::SpawnModel> {
        let per_target =
            rate.or(self.spawning.as_ref().map(|spawning| spawning.per_target)).filter(|&rate| rate > 0.0)?;
        let super::Spawning { position_std, velocity_std, .. } = self.spawning.clone().unwrap_or_default();
        Some(model::SpawnModel { per_target, position_std, velocity_std })
    }

    pub(crate) fn world(&self) -> World {
        let scripted = self.targets.iter().enumerate().map(|(index, target)| ScriptedTarget {
            id: self.target_name(index).into(),
            trajectory: self.target_trajectory(index),
            last_scan: target.last_scan.unwrap_or(usize::MAX),
            process_noise: target.process_noise,
        });
        World {
            motion: self.motion_model(),
            survival: self.survival(None),
            spawning: self.spawning_model(None),
            scripted_spawn: self.spawning.as_ref().is_some_and(|spawning| spawning.scripted),
            measures: self.sensor_model().measures,
            scripted: scripted.collect(),
            random_births: sites(&self.random_births),
        }
    }

    /// A filter assumes the scenario's true models, except where it overrides them.
    pub(crate) fn config(&self, index: usize) -> FilterConfig {
        let filter = &self.filters[index];
        let assume = &filter.assume;
        let mut sensor = self.sensor_model();
        sensor.detection_probability = assume.detection_probability.unwrap_or(sensor.detection_probability);
        sensor.clutter_per_scan = assume.clutter_per_scan.unwrap_or(sensor.clutter_per_scan);
        if assume.ignore_clutter_patches {
            sensor.clutter_patches.clear();
        }
        for &axis in sensor.measures.axes() {
            let own = if axis == 1 && sensor.measures.has_bearing() {
                assume.bearing_std_deg.map(f64::to_radians)
            } else {
                assume.std
            };
            sensor.std[axis] = own.unwrap_or(sensor.std[axis]);
        }
        let model = Model {
            motion: assume.motion.as_ref().unwrap_or(&self.motion).model(self.scan_period),
            survival: self.survival(assume.survival_probability),
            spawning: self.spawning_model(assume.spawns_per_target),
            sensor,
            birth: filter.birth.model(),
            initial: sites(&filter.initial),
            interval: None,
        };
        let single_scans = self.single_scan_configs(index);
        let report_above = if filter.has_threshold() { filter.report_above } else { Extraction::THRESHOLD };
        FilterConfig { model, method: filter.engine_method(), report_above, seed: self.run_seed(), single_scans }
    }

    pub(crate) fn metric_settings(&self) -> MetricSettings {
        let super::Metric { cutoff, order, window, kernel_width } = self.metric;
        MetricSettings { cutoff, order, window, kernel_width }
    }
}

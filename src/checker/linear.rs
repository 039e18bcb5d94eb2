//! A preset's filter as the reference filter's model, where it is that simple.

use std::sync::Arc;

use nalgebra::{Matrix2, Matrix2x4, Matrix4};

use crate::engine::config::FilterConfig;
use crate::engine::config::method::{CardinalityModel, FilterMethod};
use crate::engine::filters::AnyFilter;
use crate::engine::model::birth::{BirthContext, BirthTerm, Placement};
use crate::engine::model::{Model, SensorKind};
use crate::engine::reference::gm_phd::{LinearModel, WeightedGaussian};
use crate::engine::scan::ScanData;
use crate::host::pause;
use crate::run::scenario::Scenario;

pub struct LinearFilter {
    pub model: LinearModel,
    pub initial: Vec<WeightedGaussian>,
}

impl LinearFilter {
    pub async fn of(config: &FilterConfig, scenario: &Scenario) -> Option<Self> {
        let Model { motion, survival, spawning, sensor, birth, initial, .. } = &config.model;
        let is_plain = matches!(config.method, FilterMethod::Mixture(_, CardinalityModel::Poisson))
            && matches!(birth.placement(), Placement::Gaussians | Placement::Density)
            && (sensor.measures == SensorKind::Position
                && sensor.detects_evenly()
                && sensor.clutter_patches.is_empty())
            && (motion.turning.is_none() && survival.boundary.is_none() && spawning.is_none())
            && (config.single_scans.is_empty() && !scenario.is_uneven());
        let observation = &scenario.scans.first().filter(|_| is_plain)?.observation;
        let gaussian = |term: BirthTerm| {
            let gaussian = term.in_state::<4>(sensor, motion)?;
            Some(WeightedGaussian { w: term.weight, m: gaussian.mean, p: gaussian.covariance })
        };
        let prior = birth.prior().filter(|_| birth.placement() == Placement::Density);
        let sites = if prior.is_some() { Vec::new() } else { birth.terms(BirthContext { sensor, observation }) };
        // A rule gives other Gaussians in each scan, and the reference filter has one set for all.
        let has_sites = |scan: &ScanData| birth.terms(BirthContext { sensor, observation: &scan.observation }) == sites;
        if !scenario.scans.iter().all(has_sites) {
            return None;
        }
        let mut f = Matrix4::identity();
        (f[(0, 1)], f[(2, 3)]) = (motion.period, motion.period);
        let model = LinearModel {
            f,
            q: motion.noise(),
            h: Matrix2x4::new(1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0),
            r: Matrix2::from_diagonal(&sensor.variance()),
            p_s: survival.probability,
            p_d: sensor.detection_probability,
            kappa: sensor.clutter_density(),
            volume: sensor.volume(),
            gamma: sites.into_iter().filter_map(gaussian).collect(),
            w_b: prior.map_or(0.0, |_| birth.per_scan()),
            velocity_variance: prior.map_or(0.0, |prior| prior.velocity_std * prior.velocity_std),
        };
        let initial = initial.iter().filter_map(|site| gaussian(site.term())).collect();
        (prior.is_none() || births_are_even(config, scenario, model.w_b / model.volume).await)
            .then_some(Self { model, initial })
    }
}

/// A birth density may have a shape, or learn one, and only a run shows that.
async fn births_are_even(config: &FilterConfig, scenario: &Scenario, density: f64) -> bool {
    let mut filter = AnyFilter::new(Arc::new(config.clone()));
    for scan in &scenario.scans {
        pause().await;
        let is_even = filter.step(&scan.observation).is_ok()
            && filter
                .result()
                .detection_updates
                .iter()
                .all(|one| (one.support.newborn - density).abs() <= 1e-9 * density);
        if !is_even {
            return false;
        }
    }
    true
}

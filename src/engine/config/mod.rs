//! What a filter is, before it has seen anything.

pub mod description;
pub mod method;
pub mod mismatch;

use std::collections::BTreeMap;
use std::sync::Arc;

use method::FilterMethod;

use crate::model::Model;
use crate::model::birth::BirthModel;
use crate::numeric::random::Seed;

/// All that decides a filter's output besides the detections.
#[derive(Clone, Debug, PartialEq)]
pub struct FilterConfig {
    pub model: Model,
    pub method: FilterMethod,
    /// The weight or existence above which a target is reported, in a method that has such a threshold.
    pub report_above: f64,
    pub seed: Seed,
    /// The scans that have another model. The method must be the same.
    pub single_scans: BTreeMap<usize, Arc<FilterConfig>>,
}

impl FilterConfig {
    /// The same filter with this birth model in every scan.
    pub fn with_birth(&self, birth: &dyn BirthModel) -> Self {
        let single_scans = self.single_scans.iter().map(|(&scan, config)| (scan, Arc::new(config.with_birth(birth))));
        Self {
            model: Model { birth: birth.boxed(), ..self.model.clone() },
            single_scans: single_scans.collect(),
            ..*self
        }
    }
}

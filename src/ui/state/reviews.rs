//! The checker's reviews of another tracker's output. It tries many filters, so it works in the background.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::checker::Review;
use crate::engine::config::FilterConfig;
use crate::host::{Background, Wake};
use crate::run::first_mismatch::Tolerance;
use crate::run::scenario::Scenario;

/// What a review is asked for.
#[derive(Clone)]
pub struct ReviewOrder {
    pub scenario: Arc<Scenario>,
    /// The imported filter's place in the preset.
    pub imported: usize,
    pub tolerance: Tolerance,
    /// The configuration of the filter that the output is checked against.
    pub config: FilterConfig,
}

impl PartialEq for ReviewOrder {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.scenario, &other.scenario)
            && self.imported == other.imported
            && self.tolerance == other.tolerance
            && self.config == other.config
    }
}

#[derive(Default)]
pub struct Reviews {
    /// By the place of the filter that the output is checked against.
    jobs: BTreeMap<usize, Background<ReviewOrder, Review>>,
    /// Whether this frame has asked for a review that is not done.
    is_awaited: bool,
}

impl Reviews {
    pub fn begin_frame(&mut self) {
        self.is_awaited = false;
    }

    /// It never waits, and gives `None` until the review is done.
    pub fn against(&mut self, filter: usize, order: &ReviewOrder, wake: &Wake) -> Option<Review> {
        let output = order.scenario.output(order.imported)?.clone();
        let job = self.jobs.entry(filter).or_default();
        job.update_in_slices(order, wake, |_| {
            let ReviewOrder { scenario, tolerance, config, .. } = order.clone();
            async move || Review::of(&output, tolerance, &config, &scenario).await
        });
        self.is_awaited |= !job.is_current();
        job.latest().filter(|_| job.is_current()).cloned()
    }

    pub fn is_settled(&self) -> bool {
        !self.is_awaited
    }
}

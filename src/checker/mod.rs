//! Checking another program's GM filter: under which conventions it is right, or which mistake gives its numbers.

mod estimates;
mod linear;
mod mixtures;
mod phases;
mod variants;
mod worked;

pub use mixtures::{MixtureDifference, NEGLIGIBLE, RELATIVE};
pub use phases::{PhaseFault, PhaseReview};
pub use variants::Explanation;
use variants::{changes, departures};
pub use worked::{WorkedLine, six_digits};

use crate::engine::config::FilterConfig;
use crate::engine::config::method::MixtureSettings;
use crate::recording::Output;
use crate::run::first_mismatch::Tolerance;
use crate::run::scenario::Scenario;

/// What the checker adds to the plain comparison of two sets of estimates.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Review {
    /// The changes to the filter's `mixture`, as `field=value`, under which the file agrees or has only the mistakes.
    pub convention: Vec<String>,
    /// The same changes in words, each with what the filter does instead.
    pub departures: Vec<String>,
    /// For a file of estimates: the mistakes that give all of them.
    pub explanation: Explanation,
    /// For a file of components.
    pub phases: Option<PhaseReview>,
}

impl Review {
    /// Empty for a particle filter, which no other program can agree with.
    pub async fn of(output: &Output, tolerance: Tolerance, config: &FilterConfig, scenario: &Scenario) -> Self {
        let Some(&configured) = config.method.mixture() else { return Self::default() };
        if let Some(file) = &output.components {
            let (settings, phases) = phases::review(file, config, configured, scenario).await;
            return Self { phases: Some(phases), ..Self::under(&configured, &settings) };
        }
        let review = async |tolerance| estimates::review(output, tolerance, config, configured, scenario).await;
        let mut found = review(tolerance).await;
        // A small mistake, such as no p_S of 0.99, can stay within the tolerance. It then fits the file far better.
        if found.as_ref().is_some_and(|(_, explanation)| explanation.is_empty()) {
            let close = Tolerance { distance: tolerance.distance / 10.0, weight: tolerance.weight.map(|it| it / 10.0) };
            found = review(close).await.filter(|(_, explanation)| !explanation.is_empty()).or(found);
        }
        let (settings, explanation) = found.unwrap_or((configured, Explanation::default()));
        Self { explanation, ..Self::under(&configured, &settings) }
    }

    /// For a file that follows the conventions of `found`, where the filter has `configured`.
    fn under(configured: &MixtureSettings, found: &MixtureSettings) -> Self {
        Self { convention: changes(configured, found), departures: departures(configured, found), ..Self::default() }
    }

    /// Whether the file is right, but only under other conventions than the filter's.
    pub fn agrees_by_convention(&self) -> bool {
        !self.convention.is_empty() && self.explanation.is_empty() && self.faults().is_empty()
    }

    pub fn faults(&self) -> &[PhaseFault] {
        self.phases.as_ref().map_or(&[], |phases| &phases.faults)
    }
}

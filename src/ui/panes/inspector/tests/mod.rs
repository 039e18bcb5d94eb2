//! What the inspector shows, read back from its text and set against separate calculations.

mod boxes;
mod hypotheses;
mod numbers;
mod oracle;
mod verdicts;
mod words;

use std::sync::Arc;

use super::family::{self, FamilyAccount};
use super::ledger::{self, LedgerRow};
use crate::engine::config::FilterConfig;
use crate::engine::filters::AnyFilter;
use crate::engine::inspect::snapshot::Trace;
use crate::preset::Preset;
use crate::run::scenario::Scenario;

/// The last scan of one filter.
struct Shown {
    scenario: Scenario,
    config: FilterConfig,
    trace: Trace,
}

impl Shown {
    fn new(preset: &Preset, filter: usize) -> Self {
        let (scenario, config) = (Scenario::load(preset).unwrap(), preset.config(filter));
        let mut filter = AnyFilter::new(Arc::new(config.clone()));
        let trace = scenario.scans.iter().map(|scan| filter.trace(&scan.observation).unwrap()).last().unwrap();
        Self { scenario, config, trace }
    }

    fn account(&self) -> Box<dyn FamilyAccount + '_> {
        family::of(&self.trace, &self.config).unwrap()
    }

    fn rows(&self) -> Vec<LedgerRow> {
        ledger::rows(&self.trace, &self.config, &*self.account())
    }

    fn row(&self, label: &str) -> Option<f64> {
        self.rows().iter().find(|row| row.label == label).map(|row| read(&row.number))
    }
}

fn read(number: &str) -> f64 {
    let plain = number.replace("− ", "-").replace("+ ", "").replace(r"{\cdot}10^{", "e").replace('}', "");
    plain.parse().unwrap_or_else(|_| panic!("`{number}` is no number"))
}

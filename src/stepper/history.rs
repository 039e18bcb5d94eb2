//! Checkpoints of a filter under a memory budget. What lies between them is computed again.

use crate::engine::filter::Filter;

/// Starts with the filter before its first scan, which is never dropped.
pub struct History {
    checkpoints: Vec<Filter>,
    bytes: usize,
    pub budget: usize,
}

impl History {
    pub fn new(start: &Filter, budget: usize) -> Self {
        Self { checkpoints: vec![start.checkpoint()], bytes: 0, budget }
    }

    /// Filters must come in the order of their scans.
    pub fn add(&mut self, filter: &Filter) {
        let checkpoint = filter.checkpoint();
        let size = checkpoint.checkpoint_bytes();
        while self.bytes + size > self.budget && self.checkpoints.len() > 1 {
            // Dropping the one with the closest neighbours keeps the gaps even.
            let scan = |index: usize| self.checkpoints.get(index).unwrap_or(filter).scan();
            let crowded =
                (1..self.checkpoints.len()).min_by_key(|&index| scan(index + 1) - scan(index - 1)).unwrap_or(1);
            self.bytes -= self.checkpoints.remove(crowded).checkpoint_bytes();
        }
        if size <= self.budget {
            self.bytes += size;
            self.checkpoints.push(checkpoint);
        }
    }

    /// The last checkpoint from which this scan can be computed.
    pub fn before(&self, scan: usize) -> &Filter {
        &self.checkpoints[self.checkpoints.partition_point(|filter| filter.scan() < scan).max(1) - 1]
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::preset::Preset;
    use crate::run::scenario::Scenario;

    #[test]
    fn a_checkpoint_of_particles_is_smaller_and_goes_on_as_the_filter_does() {
        let preset = Preset { scans: Some(8), ..Preset::built_in("adaptive-birth").unwrap() };
        let mut filter = Filter::new(Arc::new(preset.design(0)));
        let mut history = History::new(&filter, 6 << 20);
        for scan in &Scenario::load(&preset).unwrap().scans {
            let mut restored = history.before(scan.observation.scan).checkpoint();
            restored.step(&scan.observation).unwrap();
            filter.step(&scan.observation).unwrap();
            assert_eq!(restored.tally(), filter.tally());
            history.add(&filter);
            assert_eq!(history.bytes, history.checkpoints[1..].iter().map(Filter::checkpoint_bytes).sum::<usize>());
        }
        assert!(filter.checkpoint().checkpoint_bytes() < filter.checkpoint_bytes());
    }

    #[test]
    fn ten_thousand_scans_stay_within_the_budget_and_evenly_spaced() {
        let preset = Preset { scans: Some(10_000), ..Preset::built_in("one-target").unwrap() };
        let mut filter = Filter::new(Arc::new(preset.design(0)));
        let mut history = History::new(&filter, 1 << 20);
        for scan in &Scenario::load(&preset).unwrap().scans {
            filter.step(&scan.observation).unwrap();
            history.add(&filter);
            assert!(history.checkpoints[1..].iter().map(Filter::checkpoint_bytes).sum::<usize>() <= 1 << 20);
        }
        let widest = (1..=10_000).map(|scan| scan - history.before(scan).scan()).max().unwrap();
        assert!(widest <= 3 * 10_000 / history.checkpoints.len(), "{widest}");
    }
}

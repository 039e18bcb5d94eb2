//! The warnings and failures of a study's runs, in sentences that say where they occurred.

use std::collections::{BTreeMap, BTreeSet};

use super::{FilterRun, RunId, StudyResults};
use crate::base::words::plural;

/// More settings of the sweeps would bury the message.
const MOST_POINTS_NAMED: usize = 4;

impl StudyResults {
    /// What is amiss with the sweep, and for each filter its failures and each of its warnings.
    pub fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::from_iter(self.plan.unswept_note());
        for (index, filter) in self.plan.preset.filters.iter().enumerate() {
            let runs = self.results.iter().map(|(id, filters)| (*id, &filters[index]));
            let (stopped, finished): (Vec<(RunId, &FilterRun)>, Vec<_>) =
                runs.partition(|(_, run)| run.failure.is_some());
            // A failure names its scan, so the first one stands for all.
            if let Some(failure) = stopped.first().and_then(|(_, run)| run.failure.as_ref()) {
                let places = self.places(stopped.iter().map(|(id, _)| *id));
                remarks.push(format!("{}, {places}: {failure}", filter.name));
            }
            let warnings: BTreeSet<&String> = finished.iter().flat_map(|(_, run)| &run.warnings).collect();
            for warning in warnings {
                let warned = finished.iter().filter(|(_, run)| run.warnings.contains(warning));
                remarks.push(format!("{}, {}: {warning}", filter.name, self.places(warned.map(|(id, _)| *id))));
            }
        }
        remarks
    }

    /// As in "in 3 runs from run 7 at Clutter λ = 120 a scan".
    fn places(&self, ids: impl Iterator<Item = RunId>) -> String {
        let mut runs_by_point = BTreeMap::<usize, Vec<usize>>::new();
        for id in ids {
            runs_by_point.entry(id.point).or_default().push(id.run);
        }
        let mut places = Vec::new();
        for (&point, runs) in runs_by_point.iter().take(MOST_POINTS_NAMED) {
            let mut place = match runs[..] {
                [only] => format!("in run {only}"),
                _ => format!("in {} runs from run {}", runs.len(), runs[0]),
            };
            if !self.plan.sweeps().is_empty() {
                place += &format!(" at {}", self.plan.describe_point(point));
            }
            places.push(place);
        }
        let unnamed = runs_by_point.len() - places.len();
        if unnamed > 0 {
            places.push(format!("and at {}, which the summary shows", plural(unnamed, "more setting")));
        }
        places.join("; ")
    }
}

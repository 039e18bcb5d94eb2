//! One filter's line in the summary table.

use std::collections::BTreeSet;

use super::average::{Average, GOSPA_AND_PARTS};
use super::statistics::{PairedValues, ratio_of_means};
use super::{FilterRun, Interval};
use crate::base::rounding::difference;
use crate::engine::metric::Quantity;

/// The comparisons with the reference filter use only the runs that both finished. The runs in which a filter stops
/// are often the hard ones, so its other runs would flatter it.
#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    /// Those that the filter finished.
    pub runs: usize,
    /// The finished runs that the reference filter finished too.
    pub paired_runs: usize,
    /// The finished runs that had a warning.
    pub warned_runs: usize,
    pub warnings: BTreeSet<String>,
    /// Of each run's mean over its scans, for each of [`Quantity::ALL`].
    means: Vec<Option<Interval>>,
    /// For each of [`GOSPA_AND_PARTS`].
    root_mean_squares: [Option<Interval>; GOSPA_AND_PARTS.len()],
    pub ms_per_scan: Option<f64>,
    /// Over the reference filter's.
    pub relative_time: Option<f64>,
    /// Beard, eq. 43, averaged over scans: the percentage by which OSPA exceeds the reference's, scan by scan.
    pub paired_ospa_change: Option<Interval>,
    /// The percentage by which the mean OSPA exceeds the reference's.
    pub mean_ospa_change: Option<Interval>,
}

fn percent_above_one(ratio: f64) -> f64 {
    100.0 * difference(ratio, 1.0)
}

/// Beard's eq. 43 for one run. A scan in which the reference is perfect has no percentage.
fn per_scan_change(own: &FilterRun, base: &FilterRun) -> Option<f64> {
    let percentages = own.scans.iter().zip(&base.scans).filter_map(|(own, base)| {
        let base_ospa = base.get(Quantity::Ospa).filter(|&ospa| ospa > 0.0)?;
        Some(percent_above_one(own.get(Quantity::Ospa)? / base_ospa))
    });
    Interval::of(percentages).map(|change| change.mean)
}

impl Summary {
    pub fn new(runs: &[&[FilterRun]], filter: usize, reference: usize) -> Self {
        let finished = || runs.iter().map(|run| &run[filter]).filter(|run| run.failure.is_none());
        let pairs: Vec<[&FilterRun; 2]> = runs
            .iter()
            .map(|run| [&run[filter], &run[reference]])
            .filter(|pair| pair.iter().all(|run| run.failure.is_none()))
            .collect();
        let ratio = |value: fn(&FilterRun) -> Option<f64>| {
            let values =
                pairs.iter().filter_map(|[own, base]| Some(PairedValues { own: value(own)?, base: value(base)? }));
            ratio_of_means(&values.collect::<Vec<_>>())
        };
        Self {
            runs: finished().count(),
            paired_runs: pairs.len(),
            warned_runs: finished().filter(|run| !run.warnings.is_empty()).count(),
            warnings: finished().flat_map(|run| &run.warnings).cloned().collect(),
            means: Quantity::ALL.iter().map(|&quantity| Average::Mean.over_runs(finished(), quantity)).collect(),
            root_mean_squares: GOSPA_AND_PARTS.map(|quantity| Average::RootMeanSquare.over_runs(finished(), quantity)),
            // Imported estimates have no time, since they took it elsewhere.
            ms_per_scan: Interval::of(finished().map(|run| run.ms_per_scan))
                .map(|time| time.mean)
                .filter(|&time| time > 0.0),
            relative_time: ratio(|run| Some(run.ms_per_scan)).map(|ratio| ratio.mean).filter(|&ratio| ratio > 0.0),
            paired_ospa_change: Interval::of(pairs.iter().filter_map(|[own, base]| per_scan_change(own, base))),
            mean_ospa_change: ratio(|run| run.means.get(Quantity::Ospa)).map(|ratio| Interval {
                mean: percent_above_one(ratio.mean),
                margin: ratio.margin.map(|margin| 100.0 * margin),
            }),
        }
    }

    pub fn mean(&self, quantity: Quantity) -> Option<Interval> {
        self.means[quantity as usize]
    }

    /// Only GOSPA and its parts have a root mean square.
    pub fn average(&self, average: Average, quantity: Quantity) -> Option<Interval> {
        match average {
            Average::Mean => self.mean(quantity),
            Average::RootMeanSquare => self.root_mean_squares[GOSPA_AND_PARTS.iter().position(|&it| it == quantity)?],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::metric::Scores;

    #[test]
    fn filters_that_differ_only_by_rounding_show_no_change_and_no_margin() {
        let run = |ospa: f64| {
            let mut scores = Scores::default();
            scores.set(Quantity::Ospa, ospa);
            scores.set(Quantity::Mass, 0.1);
            FilterRun::new(vec![scores])
        };
        let runs = [3.0, 7.0, 11.0].map(|ospa: f64| [run(ospa), run(ospa * (1.0 + 4e-16))]);
        let summary = Summary::new(&runs.each_ref().map(|run| &run[..]), 1, 0);
        let none = Some(Interval { mean: 0.0, margin: Some(0.0) });
        assert_eq!((summary.mean_ospa_change, summary.paired_ospa_change), (none, none));
        assert_eq!(summary.mean(Quantity::Mass).unwrap().margin, Some(0.0));
    }

    #[test]
    fn the_paired_change_is_a_mean_of_ratios() {
        let run = |ospas: [f64; 3]| {
            let scores = ospas.map(|ospa| {
                let mut scores = Scores::default();
                scores.set(Quantity::Ospa, ospa);
                scores
            });
            FilterRun::new(scores.to_vec())
        };
        // +100 % and −25 %; the scan in which the reference is perfect has no percentage.
        let summary = Summary::new(&[&[run([10.0, 40.0, 0.0]), run([20.0, 30.0, 0.0])]], 1, 0);
        assert_eq!((summary.paired_ospa_change.unwrap().mean, summary.mean_ospa_change.unwrap().mean), (37.5, 0.0));
    }
}

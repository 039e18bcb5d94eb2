//! Paired differences: what is subtracted from a filter's value in each run.

use crate::base::rounding::difference;
use crate::engine::metric::Quantity;
use crate::experiment::{Average, FilterAt, FilterRun, Interval, Plan, StudyResults};

#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
pub enum Paired {
    /// The difference from this filter.
    WithFilter(usize),
    /// The same in per cent of that filter's value, which is Beard's eq. 43.
    InPercent(usize),
    /// The difference from the filter's own best value of this sweep.
    WithBest(usize),
}

/// Whether a percentage means something: the others can be negative, or are often zero.
pub fn has_percentage(quantity: Quantity) -> bool {
    matches!(quantity, Quantity::Ospa | Quantity::Gospa | Quantity::Ospa2)
}

pub fn higher_is_better(quantity: Quantity) -> bool {
    matches!(quantity, Quantity::LogLikelihood | Quantity::Ess)
}

impl Paired {
    pub fn reference(self) -> Option<usize> {
        match self {
            Self::WithFilter(filter) | Self::InPercent(filter) => Some(filter),
            Self::WithBest(_) => None,
        }
    }

    /// What `own` is compared with. Any other sweeps keep their values.
    pub fn base(self, study: &StudyResults, own: FilterAt, quantity: Quantity) -> Option<FilterAt> {
        let Self::WithBest(sweep) = self else { return Some(FilterAt { filter: self.reference()?, ..own }) };
        let sign = if higher_is_better(quantity) { -1.0 } else { 1.0 };
        let along = study.plan.points_along(sweep, own.point).into_iter().map(|point| FilterAt { point, ..own });
        let means = along.filter_map(|at| Some((at, sign * study.average(at, quantity)?.mean)));
        means.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
    }

    /// Beard's eq. 43 is a mean of percentages, whatever the order of the metric.
    pub fn average(self, plan: &Plan, quantity: Quantity) -> Average {
        if let Self::InPercent(_) = self { Average::Mean } else { plan.average(quantity) }
    }

    /// One for each pair of runs. For a root mean square, their mean is the difference of the two root mean squares.
    fn differences(
        self,
        pairs: &[[&FilterRun; 2]],
        average: Average,
        value: impl Fn(&FilterRun) -> Option<f64>,
    ) -> Vec<f64> {
        let (own, base) = pairs.iter().filter_map(|[own, base]| value(own).zip(value(base))).unzip();
        let terms = average.terms(own).into_iter().zip(average.terms(base));
        let differences = terms.filter_map(|(own, base)| match self {
            Self::InPercent(_) => (base > 0.0).then(|| 100.0 * difference(own, base) / base),
            _ => Some(difference(own, base)),
        });
        differences.collect()
    }

    /// The paired difference of the two filters' averages over scans and runs.
    pub fn overall(self, study: &StudyResults, own: FilterAt, base: FilterAt, quantity: Quantity) -> Option<Interval> {
        let average = self.average(&study.plan, quantity);
        let pairs = study.paired_runs(own, base);
        Interval::of(self.differences(&pairs, average, |run| average.over_scans(run, quantity)).into_iter())
    }

    /// For each scan, the differences of the runs.
    pub fn by_scan(self, pairs: &[[&FilterRun; 2]], average: Average, quantity: Quantity) -> Vec<Vec<f64>> {
        let scans = pairs.iter().map(|[own, _]| own.scans.len()).max().unwrap_or(0);
        (0..scans).map(|scan| self.differences(pairs, average, |run| run.scans.get(scan)?.get(quantity))).collect()
    }
}

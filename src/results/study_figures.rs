//! The figures that a study has, each with the name of its file.

use super::histogram;
use super::paired::{Paired, has_percentage};
use super::plots::{self, Statistic};
use crate::engine::metric::Quantity;
use crate::experiment::{FilterAt, Plan, StudyResults};
use crate::figure::plot::Figure;

/// The report of a larger sweep gets only the figures against the swept fields.
const MOST_POINTS_REPORTED: usize = 6;

#[derive(Clone, Copy)]
enum FigureKind {
    AgainstSweep { sweep: usize, paired: Option<Paired> },
    ByScan { point: usize, statistic: Statistic, paired: Option<Paired> },
    Histogram(FilterAt),
}

pub struct StudyFigure {
    /// The name of its file, without the extension.
    pub stem: String,
    /// In the report, neighbours with the same group stand side by side.
    pub group: String,
    quantity: Quantity,
    kind: FigureKind,
}

fn point_suffix(plan: &Plan, point: usize) -> String {
    if plan.sweeps().is_empty() { String::new() } else { format!("-point-{}", point + 1) }
}

impl StudyFigure {
    /// The first is the quantity's main figure: against the first sweep, or else by scan.
    pub fn of_quantity(plan: &Plan, quantity: Quantity) -> Vec<Self> {
        let column = quantity.column();
        let reference = plan.preset.reference_filter();
        let from_reference = Some(Paired::WithFilter(reference));
        let mut all = Vec::new();
        for sweep in 0..plan.sweeps().len() {
            let kinds = [("", None), ("-paired", Some(Paired::WithBest(sweep))), ("-difference", from_reference)];
            all.extend(kinds.map(|(suffix, paired)| Self {
                stem: format!("{column}-sweep-{}{suffix}", sweep + 1),
                group: format!("{column} against a sweep"),
                quantity,
                kind: FigureKind::AgainstSweep { sweep, paired },
            }));
        }
        let mut kinds = vec![
            ("mean", Statistic::Mean, None),
            ("median", Statistic::Median, None),
            ("difference", Statistic::Mean, from_reference),
        ];
        if has_percentage(quantity) {
            kinds.push(("percent", Statistic::Mean, Some(Paired::InPercent(reference))));
        }
        for point in 0..plan.points.len() {
            all.extend(kinds.iter().map(|&(name, statistic, paired)| Self {
                stem: format!("{column}-{name}{}", point_suffix(plan, point)),
                group: format!("{column} at point {point}"),
                quantity,
                kind: FigureKind::ByScan { point, statistic, paired },
            }));
        }
        all
    }

    fn histograms(plan: &Plan) -> impl Iterator<Item = Self> {
        (0..plan.points.len()).flat_map(move |point| {
            (0..plan.preset.filters.len()).map(move |filter| Self {
                stem: format!("estimated_count-histogram-{}{}", filter + 1, point_suffix(plan, point)),
                group: "histograms".to_owned(),
                quantity: Quantity::EstimatedCount,
                kind: FigureKind::Histogram(FilterAt { filter, point }),
            })
        })
    }

    /// The histograms, and the figures of these quantities.
    pub fn all(plan: &Plan, quantities: &[Quantity]) -> Vec<Self> {
        let plots = quantities.iter().flat_map(|&quantity| Self::of_quantity(plan, quantity));
        plots.chain(Self::histograms(plan)).collect()
    }

    /// The figures of a result folder, in the order of its report.
    pub fn reported(plan: &Plan) -> Vec<Self> {
        let mut all = Self::all(plan, &plan.preset.study.metrics);
        all.retain(|figure| match figure.kind {
            FigureKind::AgainstSweep { .. } => true,
            FigureKind::ByScan { .. } if plan.points.len() > MOST_POINTS_REPORTED => false,
            FigureKind::ByScan { paired: Some(Paired::InPercent(_)), .. } => plan.preset.study.per_scan_change,
            FigureKind::ByScan { .. } => true,
            // One for each filter and point would bury the rest of a sweep's report.
            FigureKind::Histogram(_) => plan.sweeps().is_empty(),
        });
        all
    }

    pub fn plot(&self, study: &StudyResults, filters: &[usize]) -> Figure {
        match self.kind {
            FigureKind::AgainstSweep { sweep, paired } => {
                plots::against_sweep(study, sweep, filters, self.quantity, paired)
            }
            FigureKind::ByScan { point, statistic, paired } => {
                plots::by_scan(study, point, filters, self.quantity, statistic, paired)
            }
            FigureKind::Histogram(at) => histogram::count_by_scan(study, at),
        }
    }
}

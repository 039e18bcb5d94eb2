//! The histogram of one filter's estimated count over the runs, scan by scan, as in Whiteley's Figs. 4 and 5.

use std::collections::BTreeMap;

use super::plots::{Statistic, labelled_by_scan, true_count};
use crate::base::words::plural;
use crate::engine::metric::Quantity;
use crate::experiment::{Average, FilterAt, StudyResults};
use crate::figure::palette::Ink;
use crate::figure::plot::{Figure, Series, Style};

/// In per cent of the runs. A few classes can be told apart in grey, and a smooth scale cannot.
const CLASSES: [usize; 6] = [0, 5, 20, 50, 80, 100];
/// More would be thinner than a line.
const MOST_COLUMNS: usize = 300;

pub fn count_by_scan(study: &StudyResults, at: FilterAt) -> Figure {
    let counts: Vec<Vec<f64>> = study.values_by_scan(at, Quantity::EstimatedCount).collect();
    let pooled = counts.len().div_ceil(MOST_COLUMNS).max(1);
    let class = |(ends, rank): (&[usize], u8)| {
        let style = Style::Cells { width: pooled as f64, opacity: 0.1 + 0.18 * f32::from(rank) };
        Series::new(format!("{}–{} % of runs", ends[0], ends[1]), Ink::Persistent, style, [])
    };
    let mut series: Vec<Series> = CLASSES.windows(2).zip(0..).map(class).collect();
    for (column, scans) in counts.chunks(pooled).enumerate() {
        let mut runs_with = BTreeMap::<usize, usize>::new();
        scans.iter().flatten().for_each(|&count| *runs_with.entry(count as usize).or_default() += 1);
        let (all, x) = (runs_with.values().sum::<usize>(), (column as f64 + 0.5) * pooled as f64 + 0.5);
        for (count, runs) in runs_with {
            let class = CLASSES[1..].partition_point(|&most| most * all < 100 * runs);
            series[class].points.push([x, count as f64]);
        }
    }
    series.push(true_count(study, at, Statistic::Mean));
    series.retain(|series| !series.points.is_empty());
    let mut figure =
        labelled_by_scan(&study.plan, at.point, &[at.filter], Quantity::EstimatedCount, Average::Mean, None);
    figure.notes.extend((pooled > 1).then(|| format!("Each column pools {pooled} scans")));
    let (name, runs) = (&study.plan.preset.filters[at.filter].name, plural(study.complete_runs(at).count(), "run"));
    let x_range = Some((0.5, counts.len().next_multiple_of(pooled) as f64 + 0.5));
    Figure { title: format!("Estimated count of {name}: histogram, {runs}"), x_range, series, ..figure }
}

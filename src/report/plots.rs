//! The figures of a study.

use super::figure::{BandPoint, Figure, Series, Style};
use super::palette::Ink;
use crate::engine::metric::Quantity;
use crate::experiment::{Plan, Spread, Study, what_if_note};
use crate::preset::schema::short;

/// With more filters than this, their bands would hide each other.
const MOST_BANDS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Statistic {
    Mean,
    Median,
}

impl Statistic {
    pub fn label(self) -> &'static str {
        match self {
            Self::Mean => "mean ± one standard deviation",
            Self::Median => "median, 10th and 90th percentiles",
        }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Mean { "mean" } else { "median" }
    }
}

pub fn by_scan(study: &Study, point: usize, filters: &[usize], quantity: Quantity, statistic: Statistic) -> Figure {
    let banded = filters.len() <= MOST_BANDS;
    let series = |filter: usize, quantity: Quantity, name: &str, ink: Ink, style: Style| {
        let mut series = Series::new(name, ink, style, []);
        for (Spread { mean, std, p10, median, p90 }, scan) in
            study.curve(point, filter, quantity).into_iter().zip(1..).filter_map(|(spread, scan)| Some((spread?, scan)))
        {
            // Only the Bhattacharyya distance of a density can be negative.
            let floor = if quantity == Quantity::Bhattacharyya { f64::MIN } else { 0.0 };
            let (middle, low, high) = if statistic == Statistic::Mean {
                (mean, (mean - std).max(floor), mean + std)
            } else {
                (median, p10, p90)
            };
            series.points.push([f64::from(scan), middle]);
            series.band.extend((banded && ink != Ink::Truth).then_some(BandPoint { x: f64::from(scan), low, high }));
        }
        series
    };
    let names = &study.plan.preset.filters;
    let mut all: Vec<Series> = filters
        .iter()
        .map(|&filter| series(filter, quantity, &names[filter].name, Ink::Filter(filter), Style::Line))
        .collect();
    if let Some(&filter) = filters.first().filter(|_| quantity.counts_targets()) {
        all.push(series(filter, Quantity::TrueCount, "True count", Ink::Truth, Style::Dashed));
    }
    all.retain(|series| !series.points.is_empty());
    let shown = if banded { statistic.label() } else { statistic.name() };
    Figure {
        title: format!("{}: {shown}, {} runs", quantity.label(), study.runs_at(point).count()),
        notes: Some(study.plan.describe_point(point))
            .filter(|setting| !setting.is_empty())
            .into_iter()
            .chain(what_if_note(&study.plan.preset))
            .collect(),
        x_label: "Scan".to_owned(),
        y_label: quantity.axis_label(),
        x_range: None,
        series: all,
    }
}

/// A quantity's mean against one swept field, with a curve for each filter and each setting of the other sweeps.
pub fn against_sweep(study: &Study, sweep: usize, filters: &[usize], quantity: Quantity) -> Figure {
    let plan = &study.plan;
    let mut order: Vec<usize> = (0..plan.points.len()).collect();
    order.sort_by(|&a, &b| plan.points[a][sweep].total_cmp(&plan.points[b][sweep]));
    let mut all: Vec<Series> = Vec::new();
    for point in order {
        let (values, summaries) = (&plan.points[point], study.summaries(point, 0));
        let others: String = values
            .iter()
            .enumerate()
            .filter(|(other, _)| *other != sweep)
            .map(|(_, &value)| format!(", {}", short(value)))
            .collect();
        for &filter in filters {
            let Some(interval) = summaries[filter].mean(quantity) else { continue };
            let name = format!("{}{others}", plan.preset.filters[filter].name);
            let index = all.iter().position(|series| series.name == name).unwrap_or_else(|| {
                all.push(Series::new(
                    name,
                    Ink::Filter(if others.is_empty() { filter } else { all.len() }),
                    Style::Dots,
                    [],
                ));
                all.len() - 1
            });
            let (x, margin) = (values[sweep], interval.margin.unwrap_or(0.0));
            all[index].points.push([x, interval.mean]);
            all[index].band.push(BandPoint { x, low: interval.mean - margin, high: interval.mean + margin });
        }
    }

    Figure {
        title: format!("{}: mean over scans and runs, 95 % confidence", quantity.label()),
        notes: others_note(plan, sweep).into_iter().chain(what_if_note(&plan.preset)).collect(),
        x_label: plan.preset.label_of(&plan.sweeps()[sweep].path).with_unit(),
        y_label: quantity.axis_label(),
        x_range: None,
        series: all,
    }
}

/// Says what the numbers in the legend of a figure against one sweep are.
fn others_note(plan: &Plan, sweep: usize) -> Option<String> {
    let others = plan.sweeps().iter().enumerate().filter(|(other, _)| *other != sweep);
    let labels: Vec<String> = others.map(|(_, other)| plan.preset.label_of(&other.path).with_unit()).collect();
    (!labels.is_empty()).then(|| format!("After each filter's name: {}", labels.join(", ")))
}

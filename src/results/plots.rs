//! The figures of a study, and how any figure labels a quantity.

use std::ops::Range;

use super::paired::{Paired, higher_is_better};
use crate::base::words::{listed, plural};
use crate::engine::metric::Quantity;
use crate::experiment::{Average, FilterAt, Interval, Plan, RunId, Spread, StudyResults, what_if_note};
use crate::figure::axis::AxisScale;
use crate::figure::palette::Ink;
use crate::figure::plot::{BandPoint, Figure, Series, Style};
use crate::preset::schema::short;
use crate::preset::{Filter, Metric};

/// With more filters than this, their bands would hide each other.
const MOST_BANDS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
pub enum Statistic {
    Mean,
    Median,
}

impl Statistic {
    /// The average behind a curve by scan. A median is of the runs' values as they are.
    fn average(self, plan: &Plan, quantity: Quantity, paired: Option<Paired>) -> Average {
        match (self, paired) {
            (Self::Median, _) => Average::Mean,
            (Self::Mean, Some(paired)) => paired.average(plan, quantity),
            (Self::Mean, None) => plan.average(quantity),
        }
    }

    /// What the curve and its band are.
    pub fn label(self, plan: &Plan, quantity: Quantity, paired: Option<Paired>) -> String {
        match (self, self.average(plan, quantity, paired), paired) {
            (Self::Median, ..) => "median, 10th and 90th percentiles".to_owned(),
            (Self::Mean, Average::Mean, None) => "mean ± one standard deviation".to_owned(),
            (Self::Mean, average, _) => format!("{}, 95 % confidence", average.name()),
        }
    }

    fn name(self, average: Average) -> &'static str {
        if self == Self::Mean { average.name() } else { "median" }
    }
}

/// With its unit. `length` is that of the scenario.
pub fn axis_label(quantity: Quantity, length: &str) -> String {
    quantity.axis_label().replace("(m)", &format!("({length})"))
}

/// The settings that a quantity depends on, over all the `metrics` that a figure mixes.
pub fn parameters(quantity: Quantity, metrics: &[Metric], length: &str) -> String {
    let state = |name: &str, unit: &str, of: fn(&Metric) -> f64| match metrics.first().map(of) {
        Some(first) if metrics.iter().all(|metric| of(metric) == first) => {
            format!("{name} = {} {unit}", short(first)).trim_end().to_owned()
        }
        _ => format!("{name} varies"),
    };
    let (cutoff, order) = (state("c", length, |metric| metric.cutoff), state("p", "", |metric| metric.order));
    use Quantity::*;
    match quantity {
        Ospa | OspaLocalisation | OspaCardinality => format!("{cutoff}, {order}"),
        Gospa | GospaLocalisation | GospaMissed | GospaFalse => format!("{cutoff}, {order}, α = 2"),
        Ospa2 => format!("{cutoff}, {order}, {}", state("window", "scans", |metric| metric.window as f64)),
        FalseTracks | Confirmations | ConfirmationDelay => cutoff,
        Bhattacharyya => state("W", length, |metric| metric.kernel_width),
        _ => String::new(),
    }
}

/// What must be said wherever this quantity of these filters is shown.
pub fn caveat<'a>(quantity: Quantity, filters: impl IntoIterator<Item = &'a Filter>) -> Option<String> {
    let doubtful =
        filters.into_iter().filter(|filter| quantity == Quantity::LogLikelihood && !filter.has_true_likelihood());
    let names: Vec<&str> = doubtful.map(|filter| filter.name.as_str()).collect();
    (!names.is_empty()).then(|| {
        format!(
            "The likelihood of {} is too high, and not a true density: the birth model uses the current detections",
            names.join(" and ")
        )
    })
}

/// A figure with nothing but what it must say about a quantity of these filters, at these points of a study.
pub(super) fn labelled(
    plan: &Plan,
    points: Range<usize>,
    filters: &[usize],
    quantity: Quantity,
    average: Average,
    paired: Option<Paired>,
) -> Figure {
    let length = if plan.preset.recording.as_ref().is_some_and(|recording| recording.y_down) { "px" } else { "m" };
    let metrics: Vec<Metric> =
        points.filter_map(|point| Some(plan.preset_of(RunId { run: 1, point }).ok()?.metric)).collect();
    let all = &plan.preset.filters;
    let label = average.label(&axis_label(quantity, length));
    let (y_label, zero) = match paired {
        None => (label, None),
        Some(Paired::WithFilter(filter)) => {
            (format!("Δ {label}"), Some(format!("Each filter minus {}", all[filter].name)))
        }
        Some(Paired::InPercent(filter)) => (
            format!("Δ {} (%)", quantity.label()),
            Some(format!("In per cent of {}, without the runs in which its value is 0", all[filter].name)),
        ),
        Some(Paired::WithBest(sweep)) => {
            let average = plan.average(quantity).name();
            let best = if higher_is_better(quantity) { "highest" } else { "lowest" };
            let field = plan.preset.label_of(&plan.sweeps()[sweep].path).brief();
            (
                format!("Δ {label}"),
                Some(format!(
                    "Each filter minus its own result at the value of {field} that gives its {best} {average}"
                )),
            )
        }
    };
    // The reference is part of every difference, even where it has no curve.
    let is_involved = |filter: &usize| filters.contains(filter) || paired.and_then(Paired::reference) == Some(*filter);
    Figure {
        y_label,
        parameters: parameters(quantity, &metrics, length),
        notes: zero.into_iter().chain(what_if_note(&plan.preset)).collect(),
        caveat: caveat(quantity, (0..all.len()).filter(is_involved).map(|filter| &all[filter])),
        ..Figure::default()
    }
}

/// The same for the scans of one point.
pub(super) fn labelled_by_scan(
    plan: &Plan,
    point: usize,
    filters: &[usize],
    quantity: Quantity,
    average: Average,
    paired: Option<Paired>,
) -> Figure {
    let mut figure = labelled(plan, point..point + 1, filters, quantity, average, paired);
    figure.notes.splice(..0, Some(plan.describe_point(point)).filter(|setting| !setting.is_empty()));
    Figure { x_label: "Scan".to_owned(), ..figure }
}

/// `values` are those of the runs, for each scan.
fn over_runs(
    mut series: Series,
    values: impl IntoIterator<Item = Vec<f64>>,
    statistic: Statistic,
    average: Average,
    paired: Option<Paired>,
    quantity: Quantity,
) -> Series {
    let can_be_negative = matches!(quantity, Quantity::Bhattacharyya | Quantity::LogLikelihood);
    let floor = if can_be_negative { f64::MIN } else { 0.0 };
    for (values, scan) in values.into_iter().zip(1..) {
        let summary = match (statistic, paired) {
            (Statistic::Median, _) => Spread::of(values).map(|spread| [spread.p10, spread.median, spread.p90]),
            (Statistic::Mean, None) if average == Average::RootMeanSquare => {
                average.interval(values).map(with_ends).map(|ends| ends.map(|end| end.max(floor)))
            }
            (Statistic::Mean, None) => {
                Spread::of(values).map(|Spread { mean, std, .. }| [(mean - std).max(floor), mean, mean + std])
            }
            (Statistic::Mean, Some(_)) => Interval::of(values.into_iter()).map(with_ends),
        };
        summary.into_iter().for_each(|summary| add_point(&mut series, f64::from(scan), summary));
    }
    series
}

fn with_ends(Interval { mean, margin }: Interval) -> [f64; 3] {
    [-1.0, 0.0, 1.0].map(|side| mean + side * margin.unwrap_or(0.0))
}

fn add_point(series: &mut Series, x: f64, [low, middle, high]: [f64; 3]) {
    series.points.push([x, middle]);
    series.band.push(BandPoint { x, low, high });
}

pub(super) fn true_count(study: &StudyResults, at: FilterAt, statistic: Statistic) -> Series {
    let values: Vec<Vec<f64>> = study.values_by_scan(at, Quantity::TrueCount).collect();
    let varies = values.iter().any(|runs| runs.iter().any(|&count| count != runs[0]));
    let name = if varies { format!("True count ({})", statistic.name(Average::Mean)) } else { "True count".to_owned() };
    let series = Series::new(name, Ink::Truth, Style::Dashed, []);
    Series { band: Vec::new(), ..over_runs(series, values, statistic, Average::Mean, None, Quantity::TrueCount) }
}

/// In the place of the reference filter's own curve, a line at zero under all the others.
fn add_reference(series: &mut Vec<Series>, plan: &Plan, paired: Option<Paired>) {
    let places = || series.iter().flat_map(|series| &series.points).map(|point| point[0]);
    let ends = places().reduce(f64::min).zip(places().reduce(f64::max));
    if let Some((filter, (first, last))) = paired.and_then(Paired::reference).zip(ends) {
        let name = format!("{} as 0", plan.preset.filters[filter].name);
        series.insert(0, Series::new(name, Ink::Truth, Style::Dashed, [[first, 0.0], [last, 0.0]]));
    }
}

fn compared(filters: &[usize], paired: Option<Paired>) -> impl Iterator<Item = usize> {
    filters.iter().copied().filter(move |&filter| paired.and_then(Paired::reference) != Some(filter))
}

/// Says so if any curve at these points rests on fewer runs than the study has.
fn stopped_note(
    study: &StudyResults,
    points: Range<usize>,
    filters: &[usize],
    paired: Option<Paired>,
) -> Option<String> {
    let involved = compared(filters, paired).chain(paired.and_then(Paired::reference));
    let stops = involved.filter_map(|filter| {
        let runs = study.results.iter().filter(|(id, _)| points.contains(&id.point));
        let count = runs.filter(|(_, run)| run[filter].failure.is_some()).count();
        (count > 0).then(|| format!("{} of {}", plural(count, "run"), study.plan.preset.filters[filter].name))
    });
    let stops = listed(stops);
    (!stops.is_empty()).then(|| format!("Left out, since the filter stopped early: {stops}"))
}

pub fn by_scan(
    study: &StudyResults,
    point: usize,
    filters: &[usize],
    quantity: Quantity,
    statistic: Statistic,
    paired: Option<Paired>,
) -> Figure {
    let plan = &study.plan;
    let average = statistic.average(plan, quantity, paired);
    let banded = compared(filters, paired).count() <= MOST_BANDS;
    let curve = |filter: usize| {
        let (own, mut name) = (FilterAt { filter, point }, plan.preset.filters[filter].name.clone());
        let values = match paired {
            None => study.values_by_scan(own, quantity).collect(),
            Some(paired) => {
                let base = paired.base(study, own, quantity)?;
                if let Paired::WithBest(sweep) = paired {
                    name += &format!(", best at {}", setting(plan, base.point, sweep));
                }
                paired.by_scan(&study.paired_runs(own, base), average, quantity)
            }
        };
        let series = Series::new(name, Ink::Filter(filter), Style::Line, []);
        let mut series = over_runs(series, values, statistic, average, paired, quantity);
        series.band.retain(|_| banded);
        Some(series)
    };
    let mut series: Vec<Series> = compared(filters, paired).filter_map(curve).collect();
    if let Some(&filter) = filters.first().filter(|_| quantity.counts_targets() && paired.is_none()) {
        series.push(true_count(study, FilterAt { filter, point }, statistic));
    }
    series.retain(|series| !series.points.is_empty());
    add_reference(&mut series, plan, paired);
    let shown = if banded { statistic.label(plan, quantity, paired) } else { statistic.name(average).to_owned() };
    let kind = if paired.is_some() { "differences paired by run, " } else { "" };
    let mut figure = labelled_by_scan(plan, point, filters, quantity, average, paired);
    figure.notes.extend(stopped_note(study, point..point + 1, filters, paired));
    Figure {
        title: format!("{}: {kind}{shown}, {}", quantity.label(), plural(study.runs_at(point).count(), "run")),
        series,
        ..figure
    }
}

/// A quantity against one swept field, with a curve for each filter and each setting of the other sweeps.
pub fn against_sweep(
    study: &StudyResults,
    sweep: usize,
    filters: &[usize],
    quantity: Quantity,
    paired: Option<Paired>,
) -> Figure {
    let plan = &study.plan;
    let x_scale = AxisScale::suiting(&plan.sweeps()[sweep].values);
    let mut series = Vec::new();
    let lines = (0..plan.points.len()).map(|point| (point, plan.points_along(sweep, point)));
    for (first, line) in lines.filter(|(point, line)| line[0] == *point) {
        let others = (0..plan.sweeps().len()).filter(|&other| other != sweep);
        let others: String = others.map(|other| format!(", {}", setting(plan, first, other))).collect();
        for filter in compared(filters, paired) {
            let ink = Ink::Filter(if plan.sweeps().len() == 1 { filter } else { series.len() });
            let mut curve = Series::new(format!("{}{others}", plan.preset.filters[filter].name), ink, Style::Dots, []);
            let mut base = None;
            for own in line.iter().map(|&point| FilterAt { filter, point }) {
                let interval = paired.map_or_else(
                    || study.average(own, quantity),
                    |paired| {
                        // A curve has one best point, and finding it takes a pass over all its runs.
                        base = base
                            .filter(|_| paired == Paired::WithBest(sweep))
                            .or_else(|| paired.base(study, own, quantity));
                        paired.overall(study, own, base?, quantity)
                    },
                );
                let x = x_scale.position(plan.points[own.point][sweep]);
                interval.into_iter().for_each(|interval| add_point(&mut curve, x, with_ends(interval)));
            }
            series.extend(Some(curve).filter(|curve| !curve.points.is_empty()));
        }
    }
    add_reference(&mut series, plan, paired);
    let average = plan.average(quantity);
    let mut figure = labelled(plan, 0..plan.points.len(), filters, quantity, average, paired);
    figure.notes.extend(stopped_note(study, 0..plan.points.len(), filters, paired));
    let statistic = match paired {
        Some(_) => "differences paired by run".to_owned(),
        None => format!("{} over scans and runs", average.name()),
    };
    Figure {
        title: format!("{}: {statistic}, 95 % confidence", quantity.label()),
        x_label: plan.preset.label_of(&plan.sweeps()[sweep].path).brief().with_unit(),
        x_scale,
        series,
        ..figure
    }
}

/// One sweep's value at a point, for a legend.
fn setting(plan: &Plan, point: usize, sweep: usize) -> String {
    plan.preset.label_of(&plan.sweeps()[sweep].path).brief().with_value(plan.points[point][sweep])
}

//! The summary of a run or a study: in full as CSV, and in short for reading.

use std::io::{self, Write};

use super::plots::caveat;
use super::table::{APPENDED_QUANTITIES, Column, inner_quantities_of_filters, text, warnings_cell, write_table};
use crate::base::words::rounded;
use crate::engine::metric::Quantity;
use crate::experiment::{Average, GOSPA_AND_PARTS, Interval, Plan, StudyResults, Summary};
use crate::preset::Filter;

struct SummaryRow {
    filter: usize,
    point: usize,
    summary: Summary,
}

/// Scripts read these by position, so a new column goes at the very end.
fn columns(plan: &Plan) -> Vec<Column<'_, SummaryRow>> {
    let value = |name: &str, of: fn(&Summary) -> Option<f64>| {
        Column::of_numbers(name, move |row: &SummaryRow| of(&row.summary))
    };
    let count =
        |name: &str, of: fn(&Summary) -> usize| Column::new(name, move |row: &SummaryRow| of(&row.summary).to_string());
    let middle = |prefix: &str, average: Average, quantity: Quantity| {
        let name = format!("{prefix}{}", quantity.column());
        Column::of_numbers(name, move |row: &SummaryRow| Some(row.summary.average(average, quantity)?.mean))
    };
    let margin = |prefix: &str, average: Average, quantity: Quantity| {
        let name = format!("{prefix}{}_ci95", quantity.column());
        Column::of_numbers(name, move |row: &SummaryRow| row.summary.average(average, quantity)?.margin)
    };
    let mean = |quantity| middle("mean_", Average::Mean, quantity);
    let mean_margin = |quantity| margin("", Average::Mean, quantity);

    let mut columns = vec![
        Column::new("filter", |row: &SummaryRow| text(&plan.preset.filters[row.filter].name)),
        count("runs", |summary| summary.runs),
        mean(Quantity::Ospa),
        mean(Quantity::CountError),
        value("ms_per_scan", |summary| summary.ms_per_scan),
        value("paired_ospa_change_percent", |summary| Some(summary.paired_ospa_change?.mean)),
        value("paired_ospa_change_ci95", |summary| summary.paired_ospa_change?.margin),
        value("mean_ospa_change_percent", |summary| Some(summary.mean_ospa_change?.mean)),
    ];
    let others =
        inner_quantities_of_filters().filter(|quantity| !matches!(quantity, Quantity::Ospa | Quantity::CountError));
    columns.extend(others.map(mean));
    columns.extend(inner_quantities_of_filters().map(mean_margin));
    for (index, sweep) in plan.sweeps().iter().enumerate() {
        columns.push(Column::of_numbers(&sweep.path, move |row: &SummaryRow| Some(plan.points[row.point][index])));
    }
    columns.push(value("ospa_change_ci95", |summary| summary.mean_ospa_change?.margin));
    columns.extend(GOSPA_AND_PARTS.map(|quantity| middle("rms_", Average::RootMeanSquare, quantity)));
    columns.extend(GOSPA_AND_PARTS.map(|quantity| margin("rms_", Average::RootMeanSquare, quantity)));
    columns.push(count("paired_runs", |summary| summary.paired_runs));
    columns.push(count("warned_runs", |summary| summary.warned_runs));
    columns.push(Column::new("warnings", |row: &SummaryRow| warnings_cell(&row.summary.warnings)));
    columns.extend(APPENDED_QUANTITIES.iter().flat_map(|&quantity| [mean(quantity), mean_margin(quantity)]));
    columns
}

pub fn write_csv(out: &mut dyn Write, study: &StudyResults) -> io::Result<()> {
    let plan = &study.plan;
    let rows = (0..plan.points.len()).flat_map(|point| {
        let summaries = study.summaries(point, plan.preset.reference_filter());
        summaries.into_iter().enumerate().map(move |(filter, summary)| SummaryRow { filter, point, summary })
    });
    write_table(out, &columns(plan), rows)
}

/// What the columns that end in "change" mean.
pub fn explain_changes(study: &StudyResults) -> String {
    let means = "The OSPA change compares the means over the runs that both filters finished. Within a run both saw the \
        same detections, and the interval makes use of that.";
    let per_scan = " The per-scan change is Beard's eq. 43: the mean of the percentages in each scan and run. A scan in \
        which the reference is nearly perfect has a large effect on this mean.";
    means.to_owned() + if study.plan.preset.study.per_scan_change { per_scan } else { "" }
}

/// Rows of cells, the header first. `±` is the 95 % confidence interval.
pub fn for_reading(study: &StudyResults, point: usize, reference: usize, metrics: &[Quantity]) -> Vec<Vec<String>> {
    let (filters, per_scan) = (&study.plan.preset.filters, study.plan.preset.study.per_scan_change);
    let mut quantities = vec![Quantity::Ospa, Quantity::CountError];
    for metric in metrics {
        if !quantities.contains(metric) {
            quantities.push(*metric);
        }
    }
    let interval = |interval: Option<Interval>, unit: &str| match interval {
        None => "–".to_owned(),
        Some(Interval { mean, margin: None }) => format!("{}{unit}", rounded(mean)),
        Some(Interval { mean, margin: Some(margin) }) => {
            // Both to the digit that the margin makes meaningful.
            let digits = if margin > 0.0 { (1 - libm::log10(margin).floor() as i32).clamp(0, 4) as usize } else { 0 };
            if margin > 0.0 {
                format!("{mean:.digits$} ± {margin:.digits$}{unit}")
            } else {
                format!("{}{unit}", rounded(mean))
            }
        }
    };
    let plain = |value: Option<f64>, unit| interval(value.map(|mean| Interval { mean, margin: None }), unit);
    // All points have the same columns, since the report puts them in one table.
    let mut all_runs = study.results.values().flat_map(|filters| filters.iter());
    let has_warnings = all_runs.any(|run| run.failure.is_none() && !run.warnings.is_empty());
    let average = |quantity| study.plan.average(quantity);
    let row = |filter: &Filter, summary: &Summary| {
        let mut cells = vec![filter.name.clone(), summary.runs.to_string()];
        let remark = |quantity| if caveat(quantity, [filter]).is_some() { " (no density)" } else { "" };
        cells.extend(
            quantities.iter().map(|&quantity| interval(summary.average(average(quantity), quantity), remark(quantity))),
        );
        cells.push(interval(summary.mean_ospa_change, " %"));
        cells.extend(per_scan.then(|| interval(summary.paired_ospa_change, " %")));
        cells.extend([plain(summary.ms_per_scan, ""), plain(summary.relative_time, "×")]);
        cells.extend(has_warnings.then(|| summary.warned_runs.to_string()));
        cells
    };
    let mut header = vec!["Filter".to_owned(), "Runs".to_owned()];
    header.extend(quantities.iter().map(|&quantity| average(quantity).label(quantity.label())));
    let last =
        ["OSPA change"].into_iter().chain(per_scan.then_some("Per-scan change")).chain(["ms a scan", "Relative time"]);
    header.extend(last.map(str::to_owned));
    header.extend(has_warnings.then(|| "Warned runs".to_owned()));
    let summaries = study.summaries(point, reference);
    std::iter::once(header)
        .chain(filters.iter().zip(&summaries).map(|(filter, summary)| row(filter, summary)))
        .collect()
}

pub fn print(out: &mut dyn Write, study: &StudyResults) -> io::Result<()> {
    let plan = &study.plan;
    for point in 0..plan.points.len() {
        if !plan.sweeps().is_empty() {
            writeln!(out, "{}{}", if point > 0 { "\n" } else { "" }, plan.point_by_paths(point))?;
        }
        let rows = for_reading(study, point, plan.preset.reference_filter(), &plan.preset.study.metrics);
        print_rows(out, &rows)?;
    }
    Ok(())
}

/// In columns: the first to the left, and the others to the right.
pub(super) fn print_rows(out: &mut dyn Write, rows: &[Vec<String>]) -> io::Result<()> {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    for row in rows {
        let rest: String =
            row.iter().enumerate().skip(1).map(|(column, cell)| format!("  {cell:>0$}", width(column))).collect();
        writeln!(out, "{:<1$}{rest}", row[0].replace(char::is_control, " "), width(0))?;
    }
    Ok(())
}

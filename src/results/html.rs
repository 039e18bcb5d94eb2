//! A study's report as one page that needs no other file.

use std::io::{self, Write};

use super::plots::caveat;
use super::summary_table;
use crate::base::words::escaped;
use crate::experiment::{StudyResults, what_if_note};
use crate::preset::schema::short;

/// A table scrolls before it wraps a name or a ± value, and the figures fill the width in one column or two.
const STYLE: &str = "\
body{font:16px/1.5 system-ui,sans-serif;color:#1b1d21;background:#fff;max-width:90rem;margin:2rem auto;padding:0 1rem}\
p{max-width:60rem}.warning{border-left:4px solid #c97a00;background:#fdf6e9;padding:.4rem .8rem}\
.table{overflow-x:auto;margin:1rem 0}table{border-collapse:collapse;width:100%;font-size:15px;font-variant-numeric:tabular-nums}\
th,td{padding:.3rem .6rem;text-align:right;border-bottom:1px solid #ddd}th{vertical-align:bottom}td{white-space:nowrap}\
th:first-child,td:first-child{text-align:left;position:sticky;left:0;background:#fff}tbody{border-top:2px solid #999}\
.figures{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(100%,32rem),1fr));gap:1.5rem 1rem;margin-bottom:1.5rem}\
figure{margin:0;break-inside:avoid}svg{display:block;width:100%;height:auto;max-height:85vh}\
pre{background:#f4f5f7;padding:1rem;font-size:14px;overflow-x:auto}";

pub struct Illustration {
    pub svg: String,
    /// Neighbours with the same group stand side by side where there is room.
    pub group: String,
}

/// One for all points, with a column for each swept field after the filter's name.
fn table(out: &mut dyn Write, study: &StudyResults) -> io::Result<()> {
    let (plan, preset) = (&study.plan, &study.plan.preset);
    let line = |tag: &str, cells: &[String], swept: Vec<String>| -> String {
        let cells = cells[..1].iter().chain(&swept).chain(&cells[1..]);
        cells.map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))).collect()
    };
    writeln!(out, "<div class=\"table\"><table>")?;
    for (point, values) in plan.points.iter().enumerate() {
        let rows = summary_table::for_reading(study, point, preset.reference_filter(), &preset.study.metrics);
        if point == 0 {
            let fields = plan.sweeps().iter().map(|sweep| preset.label_of(&sweep.path).with_unit());
            writeln!(out, "<thead><tr>{}</tr></thead>", line("th", &rows[0], fields.collect()))?;
        }
        writeln!(out, "<tbody>")?;
        for row in &rows[1..] {
            writeln!(out, "<tr>{}</tr>", line("td", row, values.iter().copied().map(short).collect()))?;
        }
        writeln!(out, "</tbody>")?;
    }
    writeln!(out, "</table></div>")
}

pub fn write(out: &mut dyn Write, study: &StudyResults, illustrations: &[Illustration]) -> io::Result<()> {
    let (plan, preset) = (&study.plan, &study.plan.preset);
    let title = escaped(if preset.title.is_empty() { "Study" } else { &preset.title });
    writeln!(
        out,
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{title}</title>\n<style>{STYLE}</style>"
    )?;
    writeln!(out, "<h1>{title}</h1>\n<p>{}</p>\n<h2>Summary</h2>", escaped(&preset.description))?;
    let reference =
        preset.filters.get(preset.reference_filter()).map(|filter| escaped(&filter.name)).unwrap_or_default();
    writeln!(
        out,
        "<p>{} of {} runs, seed {}; report by phdlab {}. Values are means over scans and runs, or root mean squares where a column says RMS, ± the 95 % confidence interval. \
         Changes and times are relative to {reference}. {}</p>",
        study.results.len(),
        preset.study.runs * plan.points.len(),
        preset.seed,
        env!("CARGO_PKG_VERSION"),
        summary_table::explain_changes(study)
    )?;
    for remark in what_if_note(preset).into_iter().chain(study.edition_note()).chain(study.remarks()) {
        writeln!(out, "<p class=\"warning\"><strong>Warning:</strong> {}.</p>", escaped(&remark))?;
    }
    table(out, study)?;
    for caveat in preset.study.metrics.iter().filter_map(|&quantity| caveat(quantity, &preset.filters)) {
        writeln!(out, "<p class=\"warning\">{}.</p>", escaped(&caveat))?;
    }

    writeln!(out, "<h2>Figures</h2>")?;
    // Figures of one kind share a grid, so that a mean stands beside its median.
    for group in illustrations.chunk_by(|a, b| a.group == b.group) {
        writeln!(out, "<div class=\"figures\">")?;
        group.iter().try_for_each(|figure| writeln!(out, "<figure>{}</figure>", figure.svg))?;
        writeln!(out, "</div>")?;
    }
    let mut shown = preset.clone();
    // A report gets passed around, and the author's folders are nobody's business.
    shown.map_paths(|file| file.file_name().unwrap_or_default().into());
    writeln!(out, "<h2>Preset</h2>\n<pre>{}</pre>\n</html>", escaped(&shown.to_ron()))
}

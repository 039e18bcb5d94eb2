//! A study's report as one page that needs no other file.

use std::io::{self, Write};

use super::summary_table;
use crate::experiment::Study;

const STYLE: &str = "body{font:16px/1.5 system-ui,sans-serif;color:#1b1d21;background:#fff;max-width:62rem;margin:2rem auto;padding:0 1rem}\
table{border-collapse:collapse;margin:1rem 0}th,td{padding:.3rem .7rem;text-align:right;border-bottom:1px solid #ddd}\
th:first-child,td:first-child{text-align:left}figure{margin:1.5rem 0}svg{max-width:100%;height:auto}\
pre{background:#f4f5f7;padding:1rem;white-space:pre-wrap}";

pub struct Illustration {
    pub svg: String,
    pub caption: String,
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn write(out: &mut dyn Write, study: &Study, illustrations: &[Illustration]) -> io::Result<()> {
    let (plan, preset) = (&study.plan, &study.plan.preset);
    let title = escape(if preset.title.is_empty() { "Study" } else { &preset.title });
    writeln!(
        out,
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{title}</title>\n<style>{STYLE}</style>"
    )?;
    writeln!(out, "<h1>{title}</h1>\n<p>{}</p>\n<h2>Summary</h2>", escape(&preset.description))?;
    let reference =
        preset.filters.get(preset.reference_filter()).map(|filter| escape(&filter.name)).unwrap_or_default();
    writeln!(
        out,
        "<p>{} of {} runs, seed {}, phdlab {}. Values are means over scans and runs, ± the 95 % confidence interval. \
         Changes and times are relative to {reference}. {}</p>",
        study.results.len(),
        preset.study.runs * plan.points.len(),
        preset.seed,
        env!("CARGO_PKG_VERSION"),
        summary_table::explain_changes(study)
    )?;
    for point in 0..plan.points.len() {
        writeln!(out, "<table><caption>{}</caption>", escape(&plan.describe_point(point)))?;
        for (index, row) in summary_table::for_reading(study, point, preset.reference_filter(), &preset.study.metrics)
            .iter()
            .enumerate()
        {
            let tag = if index == 0 { "th" } else { "td" };
            writeln!(
                out,
                "<tr>{}</tr>",
                row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect::<String>()
            )?;
        }
        writeln!(out, "</table>")?;
    }
    for remark in study.remarks() {
        writeln!(out, "<p><strong>Warning:</strong> {}</p>", escape(&remark))?;
    }
    writeln!(out, "<h2>Figures</h2>")?;
    for Illustration { svg, caption } in illustrations {
        writeln!(out, "<figure>{svg}<figcaption>{}</figcaption></figure>", escape(caption))?;
    }
    let mut shown = preset.clone();
    // A report gets passed around, and the author's folders are nobody's business.
    shown.map_paths(|file| file.file_name().unwrap_or_default().into());
    writeln!(out, "<h2>Preset</h2>\n<pre>{}</pre>\n</html>", escape(&shown.to_ron()))
}

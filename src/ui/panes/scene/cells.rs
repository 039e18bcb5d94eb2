//! For targets on a line: the counts of its two cells as bars, in the place of the scene.

use crate::base::words::rounded;
use crate::engine::inspect::snapshot::Trace;
use crate::engine::model::SensorModel;
use crate::engine::output::Phase;
use crate::figure::palette::Ink;
use crate::figure::plot::{CurveLabel, Figure, Series, Style};
use crate::lesson::{CellSide, CellValue, REPEATS, TwoCells};

/// The distance between two bars as a part of a cell's width, so that four of them fit.
const PITCH: f64 = 0.21;
/// A bar's width as a part of the pitch.
const FILL: f64 = 0.85;
/// A lower bar would not be seen, and its label would only distract.
const LEAST_HEIGHT: f64 = 1e-4;
/// The top of the axis over the highest bar, which leaves room for its label.
const LABEL_ROOM: f64 = 1.15;

/// One kind of bar, with its height in each cell.
struct BarKind {
    name: &'static str,
    ink: Ink,
    heights: [f64; 2],
}

fn bar_kinds(cells: &TwoCells, phase: Phase) -> Vec<BarKind> {
    let kind = |name, ink, of| BarKind { name, ink, heights: CellSide::BOTH.map(|cell| cells.value(cell, of)) };
    let missed = kind("Missed targets", Ink::Muted, CellValue::Missed);
    match phase {
        Phase::Predict => vec![kind("Targets", Ink::Estimate, CellValue::Targets)],
        Phase::Birth => vec![
            missed,
            kind("Detections of left targets", Ink::Persistent, CellValue::DetectionsFrom(CellSide::Left)),
            kind("Detections of right targets", Ink::Filter(3), CellValue::DetectionsFrom(CellSide::Right)),
            kind("False alarms", Ink::Detection, CellValue::FalseAlarms),
        ],
        Phase::Update | Phase::Reduce | Phase::Estimate => vec![
            BarKind { heights: missed.heights.map(|count| count / REPEATS), ..missed },
            kind("Shares of detections", Ink::Persistent, CellValue::Shares),
            kind("All targets", Ink::Estimate, CellValue::Posterior),
        ],
    }
}

/// The prediction shows the targets, the birth phase what the sensor makes of them, and later phases the new masses.
pub fn figure(trace: &Trace, sensor: &SensorModel, phase: Phase) -> Figure {
    let cells = TwoCells::new(trace, sensor);
    let kinds = bar_kinds(&cells, phase);
    let pitch = PITCH * cells.width;
    let mut series = Vec::new();
    let mut labels = Vec::new();
    for (index, kind) in kinds.iter().enumerate() {
        let offset = pitch * (index as f64 - (kinds.len() - 1) as f64 / 2.0);
        let bars = CellSide::BOTH.map(|cell| [cells.centre(cell) + offset, kind.heights[cell as usize]]);
        let bars = bars.into_iter().filter(|[_, height]| *height >= LEAST_HEIGHT);
        labels.extend(bars.clone().map(|point| CurveLabel { text: label(point[1]), ink: kind.ink, point }));
        series.push(Series::new(kind.name, kind.ink, Style::Bars { width: FILL * pitch }, bars));
    }
    let is_count = phase < Phase::Update;
    // The counts of both phases share one scale, so that a bar is seen to split.
    let most_targets = CellSide::BOTH.map(|cell| cells.value(cell, CellValue::Targets));
    let least_top = if is_count { most_targets[0].max(most_targets[1]) } else { 1.0 };
    let top = LABEL_ROOM * labels.iter().map(|label| label.point[1]).fold(least_top, f64::max);
    series.push(Series::new("", Ink::Truth, Style::Line, [[cells.border, 0.0], [cells.border, top]]));
    Figure {
        title: "the two cells".to_owned(),
        x_label: "x, in the left cell and the right cell".to_owned(),
        y_label: if is_count { format!("Count in {REPEATS} repeats") } else { "Mass after the update".to_owned() },
        x_range: Some((cells.border - cells.width, cells.border + cells.width)),
        is_continuous: true,
        least_top: top,
        series,
        labels,
        ..Figure::default()
    }
}

/// A whole count is written without decimals, also if it carries a rounding error.
fn label(height: f64) -> String {
    rounded(rounded(height).parse().unwrap_or(height))
}

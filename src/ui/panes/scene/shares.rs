//! For targets on a line: how each detection is shared, in a picture in which it can be dragged.

use egui::Ui;

use super::gesture::Effect;
use crate::base::words::rounded;
use crate::engine::inspect::snapshot::Trace;
use crate::figure::palette::Ink;
use crate::figure::plot::{CurveLabel, Figure, Series, Style, round_to};
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::{figure, keyboard_pointer};

/// A drag takes a detection to one of so many round places on the line.
const PLACES: f64 = 400.0;
/// A bar's width as a part of the line on view.
const BAR_WIDTH: f64 = 0.025;
/// The top of the axis over the highest curve, which leaves room for a label.
const LABEL_ROOM: f64 = 1.15;

/// At each detection, one bar is as high as κ and one as high as the targets' curve. Their labels are the shares.
/// `series` has the curves of κ and of the targets.
pub fn figure(trace: &Trace, mut series: Vec<Series>, (low, high): (f64, f64), unit: &str) -> Figure {
    let highest = series.iter().flat_map(|curve| &curve.points).map(|point| point[1]).fold(0.0, f64::max);

    let width = BAR_WIDTH * (high - low);
    let mut labels = Vec::new();
    for (z, update) in trace.observation.detections.iter().zip(&trace.result.detection_updates) {
        let bars = [
            ("clutter", Ink::Detection, [z.x - width / 2.0, update.support.clutter], update.shares.clutter),
            ("targets", Ink::Persistent, [z.x + width / 2.0, update.support.targets()], update.shares.targets()),
        ];
        for (cause, ink, point, share) in bars {
            series.push(Series::new("", ink, Style::Bars { width }, [point]));
            labels.push(CurveLabel { text: format!("share of {cause} {}", rounded(share)), ink, point });
        }
    }
    labels.retain(|label| (low..=high).contains(&label.point[0]));
    labels.sort_by(|a, b| a.point[1].total_cmp(&b.point[1]));
    Figure {
        title: "the shares of the detections".to_owned(),
        x_label: format!("z ({unit})"),
        y_label: format!("Intensity (1/{unit})"),
        x_range: Some((low, high)),
        is_continuous: true,
        least_top: LABEL_ROOM * highest,
        series,
        labels,
        ..Figure::default()
    }
}

/// A click or a drag in the plot takes the nearest detection there.
pub fn ui(ui: &mut Ui, bench: &mut Workbench, figure: &Figure) {
    let drawn = ui.scope(|ui| figure::ui(ui, figure, None));
    let focused = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id));
    if let Some(plot) = focused.filter(|widget| drawn.response.rect.contains(widget.rect.center())) {
        keyboard_pointer::offer(ui, &plot, || None);
    }
    let pointer = drawn.inner.filter(|_| !bench.is_question_open);
    if let Some(effect) = pointer.and_then(|x| move_nearest(bench, figure, x)) {
        effect.apply(bench);
    }
}

fn move_nearest(bench: &Workbench, figure: &Figure, pointer: f64) -> Option<Effect> {
    let (low, high) = figure.x_range?;
    let place = round_to(pointer.clamp(low, high), (high - low) / PLACES);
    let scan = bench.current_scan()?;
    let distances = scan.observation.detections.iter().map(|z| (z.x - place).abs());
    let (_, nearest) = distances.zip(&scan.provenance).min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(Effect::Detect { which: Some(nearest.clone()), reading: vec![place] })
}
